"""Read a paper's table of results, in whatever form the user has it.

Every source becomes rows of cells (`sources`). These are sorted into tables and lined up (`rows`,
`columns`). Each cell of figures is described by its headings and labels (`lines`, `headings`), each
of its numbers gets a statistic (`figures`), and they become the rows of the `result`. Every stage
writes its doubts, and what it leaves out, into one `account`.
"""

from abclab.lab.reading.long_form import COLUMNS
from abclab.lab.reading.run_files import read_runs
from abclab.lab.reading.table import Source, read_table

__all__ = ["COLUMNS", "Source", "read_runs", "read_table"]
