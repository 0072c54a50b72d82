"""`audit`: the printed figures that no runs could have given."""

import math
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import pandas as pd

from abclab.functions.suites import CATALOGUE
from abclab.lab.papers.pairing import as_tidy, built_in
from abclab.lab.papers.verdicts import Printed
from abclab.lab.reading.table import Source
from abclab.lab.studies.scores import NOISE
from abclab.plumbing import checks
from abclab.solve.problems import problem

_GROUP = ["table", "function", "dim", "algorithm", "setting", "max_evals"]
_LEVELS = ("best", "worst", "mean", "median")
_SUBNORMAL = 1e-163, 1e-150  # The variance of such a spread has few digits; below, it is 0.


class _Span(NamedTuple):
    """What a figure lies within. For a function's figures, also whether larger is better."""

    low: float = -math.inf
    high: float = math.inf
    maximize: bool | None = None


def audit(
    table: Source,
    runs: int | Mapping[int, int] = 30,
    *,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    as_errors: bool | None = None,
) -> pd.DataFrame:
    """Find the numbers in a table of results that no runs could have given. It runs nothing.

    An example is a mean that is larger than the worst run. Each number may be off by one unit of
    its last digit, and a standard deviation may divide by n or by n - 1. When two numbers
    contradict each other, the one that is named may not be the wrong one.

    Parameters
    ----------
    table : DataFrame
        From `read_table` or `published`, or anything that `read_table` reads.
    runs : int or dict
        The number of runs behind each mean, or that number for each table.
    bounds : dict, optional
        Each function's range, such as ``{"sphere": (-100, 100)}``, which limits how large it can
        be. By default the table's columns ``lower`` and ``upper``, if it has them.
    as_errors : bool, optional
        Whether the table prints errors or objective values. By default a figure is flagged only
        if it is impossible as either.

    Returns
    -------
    DataFrame
        The impossible rows, with the `check` that failed (``"range"``, ``"order"``, ``"std"`` or
        ``"median"``) and the `reason`.

    Examples
    --------
    >>> from abclab import published
    >>> audit(published("he2014").query("table == 2"), runs=100).reason.tolist()[0]
    'ackley cannot exceed 22.35'
    """
    cells = as_tidy(table)
    numbers = cells[cells.value.abs().lt(math.inf) & (cells.function != "")]
    finest = min((Printed(text).unit for text in numbers.printed[numbers.value != 0]), default=0.0)
    found: dict[int, tuple[str, str]] = {}
    ours = built_in(cells)
    for _, group in numbers.groupby([k for k in _GROUP if k in cells], dropna=False, sort=False):
        first = group.iloc[0]
        box = (bounds or {}).get(first.function, (first.get("lower"), first.get("upper")))
        known = None if pd.isna(list(box)).any() else tuple(box)
        function = first.function if first.function in ours else ""
        limits = _limits(function, int(first.dim), known, as_errors)
        rows = dict(zip(group.statistic, group.index, strict=True))
        size = group.value[group.statistic.isin(_LEVELS)].abs().to_numpy().max(initial=0)
        spans = {k: _span(cells.printed[row], finest, NOISE * size) for k, row in rows.items()}
        count = _count(runs, first.get("table", 1))
        for statistic, check, reason in _faults(spans, count, limits, first.function):
            found.setdefault(rows[statistic], (check, reason))
    reasons = pd.DataFrame(list(found.values()), list(found), ["check", "reason"], dtype=str)
    return cells.loc[sorted(found)].assign(**reasons.sort_index())


def _count(runs: int | Mapping[int, int], table: int) -> int:
    if isinstance(runs, Mapping) and table not in runs:
        raise ValueError(f"runs has no entry for Table {table}: add it, or leave that table out.")
    return checks.whole("runs", runs[table] if isinstance(runs, Mapping) else runs, 1, 10**9)


def _span(text: str, finest: float, noise: float) -> _Span:
    printed = Printed(text)
    # "0" and "0.00E+00" are below whatever else the table prints.
    unit = min(printed.unit, finest) if printed.exact else printed.unit
    return _Span(printed.value - unit - noise, printed.value + unit + noise)


@lru_cache(256)
def _limits(function: str, dim: int, box: Any, as_errors: bool | None) -> _Span:
    """Return the range of a function's values, of its errors, or of both together."""
    try:
        p = problem(function, dim, box)
    except (ValueError, ImportError):  # not a function of ours, or not in this dimension
        return _Span(0.0, math.inf, False) if as_errors else _Span()
    # A constrained problem's optimum is only the best known.
    if p.optimum is None or p._constrained:
        return _Span(maximize=False if as_errors else None)
    reach = max(map(abs, box)) if box and p._shift is None else math.inf
    top = CATALOGUE[function].ceiling(dim, reach)
    # Another program rounds in another order, which can take most functions below their optimum.
    slack = 0.0 if function in ("griewank", "rastrigin") else 10 * p._floor
    errors = _Span(-slack, top - p.optimum, False)
    values = _Span(p.optimum - slack, top, False)
    if p.maximize:
        values = _Span(-math.inf, p.optimum + slack, True)
    if as_errors is None:
        low, high = min(errors.low, values.low), max(errors.high, values.high)
        return _Span(low, high, None if p.maximize else False)
    return errors if as_errors else values


def _faults(
    spans: dict[str, _Span], n: int, limits: _Span, function: str
) -> Iterator[tuple[str, str, str]]:
    """Yield (statistic, check, reason). A figure that fails takes no part in later checks."""
    for statistic, span in list(spans.items()):
        low, high = 0.0, 100.0 if statistic == "success_rate" else math.inf
        subject = f"a {statistic}"
        if statistic in _LEVELS:
            subject, (low, high, _) = function, limits
        elif statistic not in ("std", "success_rate", "mean_evals", "mean_iterations", "seconds"):
            continue
        if span.high < low or span.low > high:
            shown = f"be below {round(low, 7):z.7g}" if span.high < low else f"exceed {high:.4g}"
            yield statistic, "range", f"{subject} cannot {shown}"
            del spans[statistic]

    best, worst = spans.get("best"), spans.get("worst")
    maximize = limits.maximize
    if maximize is None:  # The figures themselves say which way is up.
        order = [spans[name].low for name in ("best", "mean", "worst") if name in spans]
        maximize = len(order) > 1 and order[0] > order[-1]
    least, most = (worst, best) if maximize else (best, worst)
    if least and most and least.low > most.high:
        yield "best", "order", "the best run is worse than the worst"
        least = most = None
    low = max(limits.low, least.low) if least else limits.low
    high = min(limits.high, most.high) if most else limits.high
    for name in ("mean", "median"):
        if name in spans and (spans[name].high < low or spans[name].low > high):
            yield name, "order", f"the {name} is not between the best and the worst"
            del spans[name]
    if "mean" in spans:
        yield from _spread_faults(spans, n, _Span(low, high), least, most)


def _spread_faults(
    spans: dict[str, _Span], n: int, ends: _Span, least: _Span | None, most: _Span | None
) -> Iterator[tuple[str, str, str]]:
    """Check the mean, deviation and median of n numbers that lie within `ends`."""
    mean, std, median = spans["mean"], spans.get("std"), spans.get("median")
    if most and mean.high < (limit := (most.low + (n - 1) * ends.low) / n):
        yield "mean", "order", f"the largest of {n} runs alone makes the mean at least {limit:.3g}"
        return
    if least and mean.low > (limit := (least.high + (n - 1) * ends.high) / n):
        yield "mean", "order", f"the smallest of {n} runs alone makes the mean at most {limit:.3g}"
        return
    below, above = mean.high - ends.low, ends.high - mean.low
    if std and n > 1:
        # One run may hold the whole distance from an end; or, after Bhatia and Davis, all sit at
        # the two ends. Roots are taken first, since products of tiny numbers underflow.
        largest = math.sqrt(n) * min(below, above)
        if math.isfinite(below + above):
            largest = min(largest, math.sqrt(n / (n - 1) * below) * math.sqrt(above))
        gaps = [most.low - mean.high if most else 0, mean.low - least.high if least else 0]
        smallest = math.hypot(*(max(gap, 0) for gap in gaps)) / math.sqrt(n)
        if std.low > largest and not _SUBNORMAL[0] < std.low < _SUBNORMAL[1]:
            yield "std", "std", f"{n} runs with this mean have a std of at most {largest:.3g}"
            std = None
        elif std.high + _SUBNORMAL[1] < smallest:
            yield "std", "std", f"the extremes of {n} runs alone give a std of {smallest:.3g}"
            std = None
    if median:
        gap = max(median.low - mean.high, mean.low - median.high)
        if std and gap > std.high + _SUBNORMAL[1]:
            yield "median", "median", "a median is never more than one std from the mean"
        elif median.low - ends.low > 2 * below or ends.high - median.high > 2 * above:
            yield "median", "median", "half the runs lie beyond the median, which moves the mean"
