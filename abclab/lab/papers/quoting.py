"""`quote`: a paper's means as rivals to a study's runs."""

import math
from typing import Any

import pandas as pd

from abclab.lab.papers import pairing, verdicts
from abclab.lab.papers.pairing import ADVICE, Labels, Pairing, listed, paired
from abclab.lab.reading.table import Source
from abclab.lab.studies import scores
from abclab.plumbing import checks


def quote(
    table: Source,
    study: scores.Runs,
    *,
    runs: int,
    algorithms: list[str] | str | None = None,
    problems: Labels = None,
    as_errors: bool | None = None,
) -> pd.DataFrame:
    r"""Add a paper's means and deviations to your runs, so that you can compare with them.

    The paper's methods are always labelled "(quoted)", as nobody ran them here.

    Parameters
    ----------
    table : DataFrame
        From `read_table`, or anything that it reads.
    study : Study or DataFrame
        Your runs. The comparison is fair only if they had the paper's ranges and budget.
    runs : int
        The number of runs behind each quoted mean.
    algorithms : list of str, optional
        The table's algorithms to quote; by default all.
    problems, as_errors
        As for `judge`. Only the study's problems are quoted.

    Returns
    -------
    DataFrame
        The runs, and a row for each quoted mean. `stats`, `export` and the plots of final errors
        take it as they take a study.

    Examples
    --------
    >>> mine = pd.DataFrame({"method": "mine", "problem": "sphere", "dim": 2, "error": [1.0, 3.0]})
    >>> both = quote("Function,D,ABC\nSphere,2,5.0 ± 0.5", mine, runs=30)
    >>> both[["method", "error"]].to_numpy().tolist()
    [['mine', 1.0], ['mine', 3.0], ['ABC (quoted)', 5.0]]
    """
    runs = checks.whole("runs", runs, 2, 10**9)
    cells = pairing.completed(pairing.as_tidy(table))
    if algorithms is not None:
        names = [algorithms] if isinstance(algorithms, str) else algorithms
        known = dict.fromkeys(cells.algorithm, ())
        cells = cells[cells.algorithm.isin(paired("method", names, known, known, False))]
    scored, pairs = scores.scored(study), Pairing(cells, study, [], problems, rest=True)
    as_errors = pairs.prints_errors(as_errors)

    figures = cells[cells.statistic.isin(["mean", "std"]) & cells.value.notna()]
    rows = [
        _row(own, pairs, as_errors) | {"quoted_runs": runs}
        for key, own in figures.groupby(["function", "dim", "algorithm"], sort=False)
        if key[:2] in pairs.facts and "mean" in set(own.statistic)
    ]
    if bare := listed(scored.problem[~scored.problem.isin([row["problem"] for row in rows])]):
        message = f"The table has no mean for {bare} at D={listed(scored.dim)}. {ADVICE}"
        if not rows:
            raise ValueError(message)
        checks.warn(message)
    ours = study if isinstance(study, pd.DataFrame) else study.runs
    quoted = pd.DataFrame(rows)
    quoted = quoted[[name for name in quoted if name in ours or name in scores.QUOTED]]
    # Beside missing numbers these would turn into floats, and a seed would lose digits.
    counts = [name for name in ("run", "seed") if name in ours and ours[name].dtype.kind == "i"]
    return pd.concat([ours.astype(dict.fromkeys(counts, "Int64")), quoted], ignore_index=True)


def _row(figures: pd.DataFrame, pairs: Pairing, as_errors: bool) -> dict[str, Any]:
    """Turn a mean, and its deviation if one is printed, into a row of a table of runs."""
    mean = next(figures[figures.statistic == "mean"].itertuples())
    p = pairs.facts[mean.function, mean.dim]
    if figures.statistic.duplicated().any():
        raise ValueError(
            f"The table has several means of {mean.algorithm} on {mean.label} at D={mean.dim}. "
            "Select one table and setting, as in table.query('table == 2')."
        )
    if as_errors and math.isnan(p.optimum):
        raise ValueError(f"The table prints errors: give {p.label} its optimum in the study.")
    if fault := pairs.other_budget(mean):
        checks.warn(f"{fault} A comparison is fair only with equal budgets.")
    sign, rounding = -1 if p.maximize else 1, verdicts.rounding(mean.printed)
    error = mean.value if as_errors else sign * (mean.value - p.optimum)
    if -rounding <= error < 0:  # such as -12569.5 for -12569.487
        error = 0.0
    return {
        "method": mean.algorithm + scores.QUOTED_MARK,
        "problem": p.label,
        "dim": mean.dim,
        "value": mean.value if math.isnan(p.optimum) else p.optimum + sign * error,
        "error": error,
        "feasible": True,
        "maximize": p.maximize,
        "quoted_std": figures.value[figures.statistic == "std"].max(),
        "quoted_rounding": rounding,
    }
