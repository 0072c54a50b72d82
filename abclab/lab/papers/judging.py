"""`judge`: verdicts on any paper's table."""

from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from abclab.lab.papers import samples, tables
from abclab.lab.papers.pairing import Labels, Pairing, as_tidy
from abclab.lab.papers.paper import Paper
from abclab.lab.reading.table import Source
from abclab.lab.studies.study import Study, check_study
from abclab.plumbing.checks import warn

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Verdicts(pd.DataFrame):
    """What `judge` returns: a DataFrame that is displayed in the paper's layout.

    Whatever is selected or computed from it is a plain DataFrame.

    Attributes
    ----------
    paper : Paper
        The ledger behind it.
    unpaired : str
        The labels and dimensions that only the table or only the study has.
    """

    _metadata: ClassVar[list[str]] = ["paper", "unpaired"]
    paper: Paper
    unpaired: str

    def show(self, **options: Any) -> tables.Table:
        """Lay out the paper's figures, ours and the verdicts; see `Paper.show` for the options."""
        return self.paper.show(**options)

    def scoreboard(self) -> pd.DataFrame:
        """Count each algorithm's verdicts, and the matches that could hardly have disagreed."""
        cells = self.paper.cells
        saturated = cells.groupby("algorithm").saturated.sum()
        board = tables.tally(cells, ["algorithm"])
        return board.assign(saturated=saturated[list(board.index)].to_numpy())

    def chart(self, **options: Any) -> "Axes":
        """Plot the ratio of our figures to the paper's; see `Paper.plot` for the options."""
        return self.paper.plot(**options)

    def _parts(self) -> list[tables.Table]:
        board = tables.captioned(self.scoreboard(), "The verdicts, counted.", self.unpaired)
        return [*(self.show(table=n) for n in self.paper.cells.table.unique()), board]

    def __repr__(self) -> str:
        return "\n\n".join(map(repr, self._parts()))

    def _repr_html_(self) -> str:
        return "\n".join(part._repr_html_() for part in self._parts())


def judge(
    table: Source,
    study: Study,
    *,
    methods: Labels = None,
    problems: Labels = None,
    as_errors: bool | None = None,
    floor: float = 0.0,
) -> Verdicts:
    r"""Say for each result in a paper's table whether your own runs agree with it.

    Each mean, success rate and count of evaluations gets a *verdict*: match, close,
    inconclusive, better or worse. docs/verdicts.md gives the rule. Names pair up whatever their
    case, and labels such as F01 pair by number with a study of one suite. A warning names what
    the table has and the study lacks.

    Parameters
    ----------
    table : DataFrame
        From `read_table`, or anything that it reads.
    study : Study
        Runs made as the paper describes.
    methods, problems : dict or list, optional
        A dict pairs labels that differ, as in ``{"f1": "sphere"}``. Either label may come first.
        With a list, only the labels in it are judged.
    as_errors : bool, optional
        True if the table prints errors (distances from the optimum), False if it prints the
        function's values. You need it only if an optimum is not 0 and the means do not show which.
    floor : float
        An error that the paper counts as zero, such as 1e-8.

    Returns
    -------
    Verdicts
        A DataFrame of the table's rows with ``ours`` and ``verdict``, which is blank where there
        is none. It has `show`, `scoreboard` and `chart`.

    Examples
    --------
    >>> import abclab
    >>> step = abclab.problem("step", dim=2)
    >>> study = abclab.compare("abc", step, runs=5, max_evals=5000, cache=False)
    >>> judge("Function,D,ABC\nStep,2,0", study).verdict.tolist()
    ['match']
    """
    check_study(study, "judge")
    given = as_tidy(table)
    aimed = any(p["target_error"] is not None for p in study.settings["problems"])
    cells, timed = given, given.statistic.isin(["success_rate", "mean_evals"])
    if timed.any() and not aimed and (given.statistic == "mean").any():
        warn("Success rates and evaluations are not judged: the study has no target_error.")
        cells = given[~timed]
    paper = Paper("table", cells)
    pairs = Pairing(paper._printed, study, methods, problems, rest=True)
    ours = samples.samples(study, pairs, pairs.prints_errors(as_errors), floor, None)
    paper._fill(pairs, ours, "printed", None)
    if pairs.only_printed and not any(isinstance(x, list | tuple) for x in (methods, problems)):
        warn(f"{pairs.advice} To judge only some, list them, as in methods=['ABC'].")
    _check_ranges(pairs)
    found = paper.cells.set_axis(cells.index).reindex(given.index)
    result = Verdicts(given.assign(ours=found.ours, verdict=found.verdict.fillna("")))
    result.paper, result.unpaired = paper, pairs.unpaired.strip()
    return result


def _check_ranges(pairs: Pairing) -> None:
    ends = pairs.cells.reindex(columns=["lower", "upper"]).apply(pd.to_numeric, errors="coerce")
    boxes = ends.dropna().groupby([pairs.cells.function, pairs.cells.dim]).first().astype(float)
    for key, box in boxes.iterrows():
        if (p := pairs.facts.get(key)) and p.bounds and not np.allclose(p.bounds, box, rtol=1e-3):
            warn(
                f"The table gives {p.label} the range {box.tolist()}, and the study "
                f"{p.bounds[0]}. Pass bounds= to abclab.problem."
            )
