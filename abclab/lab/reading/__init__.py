"""Read a paper's table of results, in whatever form the user has it.

Every source becomes rows of cells (`sources`). These are sorted into tables and lined up (`rows`,
`columns`). Each cell of figures is described by its headings and labels (`lines`, `headings`), each
of its numbers gets a statistic (`figures`), and they become the rows of the `result`. Every stage
writes its doubts, and what it leaves out, into one `account`.
"""
