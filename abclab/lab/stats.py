"""Statistics of a study, or of any table with a row for each run.

Each function takes `runs` and `tolerance` as `summary` describes them. A run has *failed* if it
ended with NaN or with a broken constraint. It then ranks below every other run, and is never a
success. In tests and ranks, results that differ only by rounding are equal. docs/studies.md
explains the tests.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy.stats

from abclab.lab.studies import scores
from abclab.lab.studies.scores import CELL, PROBLEM, Runs
from abclab.lab.studies.study import Study
from abclab.plumbing.checks import one_of, warn

summary = scores.summary
# (problem, dim, rival), the reference's runs there, and the rival's
_Duel = tuple[tuple, pd.DataFrame, pd.DataFrame]


def pairwise(
    runs: Runs,
    reference: str,
    *,
    test: str = "ranksum",
    alpha: float = 0.05,
    tolerance: float | None = None,
) -> pd.DataFrame:
    """Test on each problem whether one method is really better or worse than each other method.

    Parameters
    ----------
    runs : Study or DataFrame
        A row for each run; see `summary`.
    reference : str
        The method that is compared with all the others, its *rivals*. Usually it is your own.
    test : {"ranksum", "t"}
        Wilcoxon's rank-sum test, which uses only the order of the runs, or Student's t-test with
        pooled variance, which compares their means. Both are two-sided. Runs that include a failed
        or infinite one have no mean, so they always get the rank-sum test. A mean that is quoted
        from a paper has no runs, so it always gets Welch's t-test.
    alpha : float
        A p-value below this counts as a real difference, however many tests are made.
    tolerance : float, optional
        Errors up to this count as 0, so that all the runs that solved a problem are equal.

    Returns
    -------
    DataFrame
        A row for each problem, dimension and rival, with the p-value `p` and a `mark`. The mark is
        "+" if the reference is better, "-" if it is worse, and "=" if the test cannot tell. It is
        "?" if a quoted mean cannot be tested: it has no deviation, or some of our runs failed.

    Examples
    --------
    >>> errors = [1, 2, 3, 4, 5, 6, 7, 8]
    >>> runs = pd.DataFrame({"method": list("aaaabbbb"), "problem": "p", "error": errors})
    >>> p, mark = pairwise(runs, "a").iloc[0]
    >>> print(round(p, 3), mark)
    0.029 +
    """
    one_of("test", test, ("ranksum", "t"))
    check_alpha(alpha)
    rows = []
    for key, ours, theirs in _duels(scores.contest(runs, tolerance), reference):
        both = pd.concat([ours, theirs])
        quoted = both["quoted"].any()
        by_means = quoted or (test == "t" and np.isfinite(both["loss"]).all())
        p, better = (_t_test if by_means else _rank_sum)(ours, theirs)
        rows.append((*key, p, "?" if quoted and np.isnan(p) else _mark(p, better, alpha)))
    return scores.indexed(rows, CELL, ["p", "mark"])


def check_alpha(alpha: float) -> None:
    """Refuse a level that no test can have."""
    if not 0 < alpha < 1:
        raise ValueError(f"alpha must lie between 0 and 1, such as 0.05, and not be {alpha}.")


def _mark(p: float, better: bool, alpha: float) -> str:
    return ("+" if better else "-") if p < alpha else "="


def _duels(table: pd.DataFrame, reference: str) -> Iterator[_Duel]:
    """Set the reference against each rival on each problem."""
    if reference not in (methods := list(table["method"].unique())):
        raise ValueError(f"The reference must be one of the names {methods}, not {reference!r}.")
    met = False
    for key, problem in table.groupby(PROBLEM, sort=False):
        cells = dict(list(problem.groupby("method", sort=False)))
        if (ours := cells.pop(reference, None)) is not None:
            for method, theirs in cells.items():
                met = True
                yield (*key, method), ours, theirs
    if not met:
        raise ValueError(f"Nothing to compare: no other method ran on a problem of {reference!r}.")


def _rank_sum(ours: pd.DataFrame, theirs: pd.DataFrame) -> tuple[float, bool]:
    if len({*ours["loss"], *theirs["loss"]}) == 1:
        return 1.0, False
    result = scipy.stats.mannwhitneyu(ours["loss"], theirs["loss"])
    return result.pvalue, result.statistic < len(ours) * len(theirs) / 2


def _t_test(ours: pd.DataFrame, theirs: pd.DataFrame) -> tuple[float, bool]:
    """Return the p-value of Student's test, or of Welch's for a quoted mean, and who is ahead."""
    (mean_a, std_a, n_a), (mean_b, std_b, n_b) = scores.described(ours), scores.described(theirs)
    both = pd.concat([ours, theirs])
    if np.isnan([std_a, std_b]).any() or both["score"].isna().any():
        return np.nan, False
    # Only the gap that the printed digits leave no doubt of counts.
    gap = max(abs(mean_a - mean_b) - both["quoted_rounding"].sum(), 0.0)
    better = ours["sign"].iloc[0] * (mean_a - mean_b) < 0
    return t_pvalue(gap, (std_a, std_b), (n_a, n_b), pooled=not both["quoted"].any()), better


def t_pvalue(
    gap: float, stds: tuple[float, float], sizes: tuple[int, int], *, pooled: bool
) -> float:
    """Return the two-sided p-value of a gap between two means: Student's if pooled, or Welch's."""
    unit = max(stds)  # t has no unit, and in this one no variance underflows
    if unit == 0:
        return float(gap == 0)
    one, other = (gap / unit, stds[0] / unit, sizes[0]), (0.0, stds[1] / unit, sizes[1])
    return float(scipy.stats.ttest_ind_from_stats(*one, *other, equal_var=pooled).pvalue)


def wins_ties_losses(
    runs: Runs,
    reference: str,
    *,
    test: str = "ranksum",
    alpha: float = 0.05,
    tolerance: float | None = None,
) -> pd.DataFrame:
    """Count the problems on which one method is better than, equal to or worse than each other.

    These are the marks of `pairwise`, which describes the parameters.

    Returns
    -------
    DataFrame
        A row for each rival, with the `wins`, `ties` and `losses` of the reference against it.

    Examples
    --------
    >>> errors = [1, 2, 3, 4, 5, 6, 7, 8]
    >>> runs = pd.DataFrame({"method": list("aaaabbbb"), "problem": "p", "error": errors})
    >>> wins_ties_losses(runs, "a").loc["b"].to_dict()
    {'wins': 1, 'ties': 0, 'losses': 0}
    """
    marks = pairwise(runs, reference, test=test, alpha=alpha, tolerance=tolerance)["mark"]
    outcomes = pd.DataFrame({"wins": marks == "+", "ties": marks == "=", "losses": marks == "-"})
    return outcomes.groupby(level="method", sort=False).sum()


def a12(runs: Runs, reference: str, *, tolerance: float | None = None) -> pd.DataFrame:
    """Measure how often a run of one method beats a run of another: Vargha and Delaney's A12.

    A test says whether there is a difference, and this says how large it is. The parameters are
    those of `pairwise`.

    Returns
    -------
    DataFrame
        A row for each problem, dimension and rival. `a12` is the chance that a run of the reference
        beats a run of the rival. A tie counts as half, so 0.5 means no difference. `effect` is
        "small" from 0.56, "medium" from 0.64 and "large" from 0.71, and the same at those distances
        below 0.5. Otherwise it is "negligible". A quoted mean has no runs, and gets NaN.

    Examples
    --------
    >>> runs = pd.DataFrame({"method": list("aabb"), "problem": "p", "error": [1, 3, 2, 4]})
    >>> print(*a12(runs, "a").iloc[0])
    0.75 large
    """
    rows = []
    for key, ours, theirs in _duels(scores.contest(runs, tolerance), reference):
        if ours["quoted"].iloc[0] or theirs["quoted"].iloc[0]:
            rows.append((*key, np.nan, ""))
            continue
        ranks = scipy.stats.rankdata(np.append(theirs["loss"], ours["loss"]))[: len(theirs)]
        share = (ranks.mean() - (len(theirs) + 1) / 2) / len(ours)
        size = np.searchsorted([0.56, 0.64, 0.71], round(max(share, 1 - share), 12), "right")
        rows.append((*key, share, ("negligible", "small", "medium", "large")[size]))
    return scores.indexed(rows, CELL, ["a12", "effect"])


def signed_rank(
    runs: Runs, reference: str, *, alpha: float = 0.05, tolerance: float | None = None
) -> pd.DataFrame:
    """Test whether one method is better than each other method over all the problems together.

    This is Wilcoxon's signed-rank test. Each problem gives one number: the difference between the
    two methods' means. Ties are left out. A method with a larger share of failed runs loses that
    problem by the widest margin. Problems with large errors weigh most. To avoid that, pass a table
    whose `value` is the logarithm of the error.

    The parameters are those of `pairwise`, but here `alpha` holds for all the rivals together.

    Returns
    -------
    DataFrame
        A row for each rival. `wins`, `ties` and `losses` count the problems, by the reference's
        mean. `p` is the two-sided p-value, and `holm` is that after Holm's correction for the
        number of rivals. The `mark` follows `holm`.

    Examples
    --------
    >>> errors = [1, 2, 3, 4, 5, 6, 2, 4, 6, 8, 10, 12]
    >>> methods, problems = ["a"] * 6 + ["b"] * 6, list("pqrstu") * 2
    >>> runs = pd.DataFrame({"method": methods, "problem": problems, "error": errors})
    >>> print(*signed_rank(runs, "a").loc["b", ["wins", "p", "mark"]])
    6 0.03125 +
    """
    check_alpha(alpha)
    leads: dict[str, list[float]] = {}
    merits = scores.merits(runs, tolerance).reset_index()
    for (*_, rival), ours, theirs in _duels(merits, reference):
        fewer, gap = (theirs[name].item() - ours[name].item() for name in ("failed", "mean"))
        leads.setdefault(rival, []).append(fewer * np.inf if fewer else gap)
    rows = {}
    for rival, gaps in leads.items():
        lead = pd.Series(gaps).fillna(0)  # where all runs of both failed
        decided = lead[lead != 0]
        ranks = np.sign(decided) * scores.levelled(decided.abs(), decided.abs()).rank()
        p = scipy.stats.wilcoxon(ranks).pvalue if len(ranks) > 1 else 1.0
        rows[rival] = (lead > 0).sum(), (lead == 0).sum(), (lead < 0).sum(), p, ranks.sum() > 0
    table = pd.DataFrame.from_dict(rows, "index", columns=["wins", "ties", "losses", "p", "ahead"])
    rising = table["p"].sort_values()
    table["holm"] = (rising * np.arange(len(rising), 0, -1)).cummax().clip(upper=1)
    table["mark"] = [_mark(row.holm, row.ahead, alpha) for row in table.itertuples()]
    return table.drop(columns="ahead").rename_axis("method")


class Friedman(NamedTuple):
    """The result of `friedman`.

    Attributes
    ----------
    ranks : Series
        Each method's mean rank, best (lowest) first.
    pvalue : float
        Of the hypothesis that all methods rank alike.
    pairwise : DataFrame
        Holm-corrected p-values of the differences in mean rank, method by method.
    """

    ranks: pd.Series
    pvalue: float
    pairwise: pd.DataFrame


def friedman(runs: Runs, *, tolerance: float | None = None) -> Friedman:
    """Rank the methods on each problem, and test whether their mean ranks differ.

    On each problem the method with the smallest share of failed runs comes first. Among equals, the
    better mean comes first. The p-values are approximate, and need about ten problems or more.

    Returns
    -------
    Friedman
        The mean `ranks`, the `pvalue` of Friedman's test with its correction for ties, and Siegel
        and Castellan's z-test of each pair of methods, as `pairwise`.

    Examples
    --------
    >>> errors = [1, 2, 3, 4, 5, 6, 2, 4, 6, 8, 10, 12]
    >>> methods, problems = ["a"] * 6 + ["b"] * 6, list("pqrstu") * 2
    >>> runs = pd.DataFrame({"method": methods, "problem": problems, "error": errors})
    >>> ranks, pvalue, pairs = friedman(runs)
    >>> ranks.to_dict(), round(pvalue, 3)
    ({'a': 1.0, 'b': 2.0}, 0.014)
    """
    import scikit_posthocs  # slow to import: it loads statsmodels and seaborn

    ranks = scores.standings(runs, tolerance)
    if min(ranks.shape) < 2:
        raise ValueError("Friedman's test needs at least two methods and two problems.")
    for row, column in np.argwhere(ranks.isna()):
        problem, dim = ranks.index[row]
        raise ValueError(
            f"{ranks.columns[column]!r} has no runs on {problem!r} (dim {dim}). Friedman's test "
            "needs every method on every problem: leave out one or the other."
        )
    mean = ranks.mean().sort_values(kind="stable").rename("rank")
    blocks = ranks[mean.index].to_numpy()
    tests = scikit_posthocs.posthoc_siegel_friedman(blocks, p_adjust="holm")
    return Friedman(mean, _friedman_p(blocks), pd.DataFrame(tests.values, mean.index, mean.index))


def _friedman_p(ranks: np.ndarray) -> float:
    """Return the p-value of Friedman's statistic with ties. SciPy's wants three methods or more."""
    off, freedom = ranks - ranks.mean(), ranks.shape[1] - 1
    statistic = freedom * (off.sum(axis=0) ** 2).sum() / (off**2).sum() if off.any() else 0.0
    return float(scipy.stats.chi2.sf(statistic, freedom))


def success(runs: Runs, tolerance: float) -> pd.DataFrame:
    """Measure how often each method reaches an error of `tolerance`, and in how many evaluations.

    A study's history says when a run got there. That count is exact if the study ran with
    ``target_error=tolerance``. Otherwise it is rounded up, by at most about 5%. A DataFrame has no
    history, so a run's `nfev` is taken as its count.

    Returns
    -------
    DataFrame
        A row for each problem, dimension and method. `success_rate` is from 0 to 1. `mean_evals`
        is the mean count of the successful runs. `ert`, the expected running time, adds up the
        evaluations of all runs, each until its success or its end, and divides by the successes.
        All three are NaN for a quoted mean, and where the optimum is unknown.

    Examples
    --------
    >>> runs = pd.DataFrame({"method": "a", "problem": "p", "error": [0, 5], "nfev": [100, 900]})
    >>> success(runs, tolerance=1e-8).iloc[0].to_dict()
    {'success_rate': 0.5, 'mean_evals': 100.0, 'ert': 1000.0}
    """
    table = scores.scored(runs, tolerance)
    target = max((p.get("target_error") or 0 for p in scores.stated(runs).values()), default=0)
    if tolerance < target:
        warn(
            f"Some runs stopped at an error of {target:.3g}, so they cannot show who reaches "
            f"tolerance={tolerance:g}. Run them again with a smaller target_error."
        )
    solved = table["loss"] == 0
    cost = table["nfev"].astype(float) if "nfev" in table else pd.Series(np.nan, table.index)
    if isinstance(runs, Study):
        cost = cost.clip(upper=scores.running_times(table, runs.history, tolerance))
    known, rows = (table["measure"] == "error") & ~table["quoted"], []
    for key, cell in table.groupby(CELL, sort=False):
        costs, wins = cost[cell.index], solved[cell.index]
        ert = costs.sum(skipna=False) / wins.sum() if wins.any() else np.inf
        found = wins.mean(), costs[wins].mean(), ert
        rows.append((*key, *(found if known[cell.index[0]] else [np.nan] * 3)))
    return scores.indexed(rows, CELL, ["success_rate", "mean_evals", "ert"])
