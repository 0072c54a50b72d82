// The order of search results. The weights are Sphinx's own, which a scorer has to repeat.
var Scorer = {
  objNameMatch: 11,
  objPartialMatch: 6,
  objPrio: { 0: 15, 1: 5, 2: -5 },
  objPrioDefault: 0,
  title: 15,
  partialTitle: 7,
  term: 5,
  partialTerm: 2,
  // Someone who looks for "constraints" wants the guide first, and a paper's notebook later.
  score: ([page, , , , score]) => (page.startsWith("docs/") ? score + 2 : score),
};
