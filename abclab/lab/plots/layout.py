"""What the plots share: the choice of problem, the axes, the legend, and a grid of panels."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abclab.lab.plots.style import BESIDE, literal
from abclab.lab.studies import scores
from abclab.plumbing.checks import whole

_LOWEST_FLOOR = 1e-300  # leaves the axis room for a margin above the smallest double
_HUGE = 1e100  # beyond this lie penalties, which would overflow an axis or flatten all else


def panels(
    plot: Callable[..., Axes],
    runs: scores.Runs,
    *,
    problems: Sequence[str] | None = None,
    dim: int | None = None,
    columns: int = 3,
    **options: Any,
) -> Figure:
    """Draw one small plot for each problem, in a grid with one legend below it.

    Parameters
    ----------
    plot : callable
        A plot that takes `problem`, `dim` and `ax`, such as `convergence`, or one of your own.
    runs : Study or DataFrame
        What `plot` takes.
    problems : sequence of str, optional
        The problems to draw, in order; by default all.
    dim : int, optional
        Draw only this dimension.
    columns : int
        Panels in a row.
    **options
        Passed to `plot`.

    Examples
    --------
    >>> import abclab
    >>> problems = [abclab.problem(name, dim=5) for name in ("sphere", "ackley")]
    >>> study = abclab.compare(["abc", "gabc"], problems, runs=5, max_evals=2000, rng=0)
    >>> figure = abclab.plots.panels(abclab.plots.convergence, study)
    >>> [ax.get_title() for ax in figure.axes]
    ['sphere', 'ackley']
    """
    table = scores.scored(runs)
    names: Sequence[str | None] = [problems] if isinstance(problems, str) else problems or [None]
    keys = [key for name in names for key in problems_of(select(table, name, dim))]
    columns = min(whole("columns", columns, 1), len(keys))
    rows = math.ceil(len(keys) / columns)
    height = max(2.6, 0.8 + 0.16 * table["method"].nunique())
    figure = plt.figure(figsize=(3.5 * columns, height * rows + 0.5), layout="constrained")
    entries: dict[str, Any] = {}
    titles = scores.problem_names(keys)
    for i, (problem, size) in enumerate(keys):
        ax = figure.add_subplot(rows, columns, i + 1)
        plot(runs, problem=problem, dim=size, ax=ax, **options)
        ax.set_title(literal(titles[i]), fontsize="medium")
        if own := ax.get_legend():
            entries |= {t.get_text(): h for t, h in zip(own.texts, own.legend_handles, strict=True)}
            own.remove()
    if entries:
        per_row = max(1, int(35 * columns / (8 + 0.8 * max(map(len, entries)))))
        below: dict[str, Any] = {"loc": "outside lower center", "frameon": False, "handlelength": 3}
        figure.legend(entries.values(), entries, ncols=min(per_row, len(entries)), **below)
    return figure


def problems_of(table: pd.DataFrame) -> list[tuple]:
    """List each (problem, dim) once."""
    return list(dict.fromkeys(table[scores.PROBLEM].itertuples(index=False, name=None)))


def select(table: pd.DataFrame, problem: str | None, dim: int | None) -> pd.DataFrame:
    """Keep the rows of a problem and a dimension; None keeps all."""
    chosen = table if problem is None else table[table["problem"] == problem]
    chosen = chosen if dim is None else chosen[chosen["dim"] == dim]
    if chosen.empty:
        raise ValueError(f"No run has {problem=} and {dim=}. Choose from {problems_of(table)}.")
    return chosen


def select_one(table: pd.DataFrame, problem: str | None, dim: int | None) -> pd.DataFrame:
    """Keep the rows of exactly one problem."""
    chosen = select(table, problem, dim)
    if len(keys := problems_of(chosen)) > 1:
        raise ValueError(f"Choose one of {keys} by problem= and dim=, or draw all with panels.")
    return chosen


def given_or_new(ax: Axes | None, width: float, height: float) -> Axes:
    """Return the user's Axes, or else those of a new figure of this size."""
    return plt.subplots(figsize=(width, height), layout="constrained")[1] if ax is None else ax


def axes_for(ax: Axes | None, chosen: pd.DataFrame, height: float = 4.0) -> Axes:
    """Prepare the user's Axes, or new ones, titled by the problems drawn."""
    ax = given_or_new(ax, 7, height)
    (problem, dim), *others = problems_of(chosen)
    title = f"{len(others) + 1} problems" if others else literal(problem)
    ax.set_title(f"{title}, D = {dim}" if dim else title)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def legend(ax: Axes) -> None:
    """Name the labelled lines beside the Axes, where the legend hides no curve."""
    # Matplotlib's own search would skip a user's label that starts with an underscore.
    lines = [line for line in ax.lines if not str(line.get_label()).startswith("_child")]
    labels = [str(line.get_label()) for line in lines]
    compact: dict[str, Any] = {"fontsize": "small", "labelspacing": 0.3, "handlelength": 3}
    ax.legend(lines, labels, ncols=math.ceil(len(lines) / 20), **compact, **BESIDE)


def limits(
    runs: scores.Runs, chosen: pd.DataFrame, numbers: np.ndarray, floor: float | None, log: bool
) -> tuple[float, float]:
    """Return the range into which `numbers` are clipped for a log or a linear axis."""
    top = _ceiling(numbers, log)
    if not log:
        return -top, top
    if floor is None:  # the problem's rounding error, or else a power of ten under all numbers
        rounding = scores.stated(runs).get(problems_of(chosen)[0], {}).get("floor")
        below = 10.0 ** (math.floor(math.log10(numbers[numbers > 0].min(initial=1.0))) - 1)
        floor = max(rounding or below, _LOWEST_FLOOR)
    if not 0 < floor < np.inf:
        raise ValueError(f"floor must be a positive number, not {floor}.")
    return floor, max(top, 100 * floor)


def _ceiling(numbers: np.ndarray, log: bool) -> float:
    """Choose where to draw huge numbers: a little above all others. Infinite if there are none."""
    numbers = numbers[np.isfinite(numbers)]
    rest = numbers[np.abs(numbers) < _HUGE]
    if len(rest) == len(numbers):
        return math.inf
    if not len(rest):
        return _HUGE
    if log:
        return 10.0 ** (math.ceil(math.log10(rest[rest > 0].max(initial=1e-3))) + 2)
    return float(np.abs(rest).max() + (np.ptp(rest) or 1.0))


def mark_limits(ax: Axes, numbers: np.ndarray, ends: tuple[float, float], axis: str) -> None:
    """Fit the "x" or "y" axis to these ends, and draw and state each that `numbers` reach."""
    line, label = (ax.axvline, ax.xaxis.label) if axis == "x" else (ax.axhline, ax.yaxis.label)
    if axis == "y" and ends[0] > 0 and np.isfinite(numbers).any():  # Only a log axis has a floor.
        ax.set_yscale("log")
    notes = []
    reached = {"floor": numbers <= ends[0], "ceiling": numbers >= ends[1]}
    for end, (name, beyond) in zip(ends, reached.items(), strict=True):
        if math.isfinite(end) and beyond.any():
            line(end, color="0.6", linewidth=0.6, zorder=0)
            notes.append(f"{name} at {end:.2g}")
    if notes:
        label.set_text(f"{label.get_text()}\n({', '.join(notes)})")
