"""A picture of verdicts: how far our figures are from the printed ones."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from abclab.lab.plots.layout import given_or_new
from abclab.lab.plots.style import BESIDE, PALETTE, literal

QUANTITIES = {
    "mean": "mean error",
    "mean_evals": "evaluations to target",
    "success_rate": "success rate (%)",
}
_RATIO_TICKS = (1, 3, 10, 30, 100, 300)  # in orders of magnitude


def agreement(cells: pd.DataFrame, statistic: str | None, labels: int, ax: Axes | None) -> Axes:
    """Plot how far each judged cell is from its printed figure, and name the worst misses.

    Whatever the statistic, a cell in which we do better lies above the line.
    """
    cells = cells[(cells.verdict != "") & cells.ours.notna() & cells.published.notna()]
    judged = [name for name in QUANTITIES if name in set(cells.statistic)]
    if not judged or statistic not in (None, *judged):
        raise ValueError(f"Nothing to plot. The statistics judged here are {judged}.")
    statistic = statistic or judged[0]
    cells = cells[cells.statistic == statistic]
    ax = given_or_new(ax, 8.5, 4)

    x = cells.published.to_numpy()
    if statistic == "mean":
        x, y = _decades(cells.published_error.to_numpy(), ax), _orders(cells.ratio.to_numpy(), ax)
        ax.set_ylabel("Our error ÷ published error")
    elif statistic == "mean_evals":
        y = np.log2(cells.ratio.to_numpy())
        ax.set(xscale="log", ylabel="Our evaluations ÷ published")
        ax.tick_params("x", which="minor", labelbottom=False)
        ax.update_datalim([(x[0], -1), (x[0], 1)])
        ax.yaxis.set_major_locator(MaxNLocator(8, integer=True))
        ax.yaxis.set_major_formatter(lambda y, _: f"{'×' if y >= 0 else '÷'}{2 ** abs(y):.0f}")
    else:
        y = cells.ours.to_numpy() - x
        ax.set_ylabel("Our rate − published rate (points)")
    ax.axhline(0, color="0.6", linewidth=0.8, zorder=0)
    ax.yaxis.set_inverted(statistic != "success_rate")
    ax.set_ylabel(f"{ax.get_ylabel()}\n← ours worse      ours better →")
    for verdict, (colour, marker) in PALETTE["verdicts"].items():
        if (own := (cells.verdict == verdict).to_numpy()).any():
            label = f"{verdict} ({own.sum()})"
            ax.scatter(x[own], y[own], 28, colour, marker=marker, alpha=0.8, lw=0, label=label)
    ax.set_xlabel(f"Published {QUANTITIES[statistic]}")
    ax.spines[["top", "right"]].set_visible(False)
    # Where one side is exactly 0 the ratio has no size, so those cells are named last.
    size = np.where(cells.ratio.isin([0, math.inf]), 0, np.abs(y))
    missed = [i for i in np.argsort(-size, kind="stable") if not cells.reproduced.iloc[i]]
    named = pd.Series(_names(cells)).iloc[missed].drop_duplicates()[:labels]
    _number(ax, np.column_stack([x, y])[named.index])
    # The names stand beside the axes, where they hide no cell and need no lines to their points.
    handles = ax.get_legend_handles_labels()[0]
    handles += [Patch(visible=False, label=f"{n}: {name}") for n, name in enumerate(named, 1)]
    ax.legend(handles=handles, fontsize=9, **BESIDE)
    return ax


def _decades(errors: np.ndarray, ax: Axes) -> np.ndarray:
    """Return the errors' logarithms and label the x axis, with a tick for zero below the rest."""
    positive = errors > 0
    logs = np.log10(np.where(positive, errors, 1.0))
    known = logs[positive] if positive.any() else logs
    low, high = math.floor(known.min()), math.ceil(known.max())
    steps = MaxNLocator(5, integer=True).tick_values(low, max(high, low + 1))
    ticks = {step: f"$10^{{{step:.0f}}}$" for step in steps if low <= step <= high}
    zero = low - max(1.0, 0.12 * (high - low))
    if not positive.all():
        ticks[zero] = "0"
    ax.set_xticks(list(ticks), list(ticks.values()))
    return np.where(positive, logs, zero)


def _orders(ratios: np.ndarray, ax: Axes) -> np.ndarray:
    """Return the ratios' heights and label the y axis, with a row each for 0 and infinity.

    The height is the inverse hyperbolic sine of the orders of magnitude, so that a tenfold miss
    stands clear of the line even beside one of a hundred orders.
    """
    with np.errstate(divide="ignore"):
        heights = np.arcsinh(np.log10(ratios))
    ticks, ends = {0.0: "1"}, []
    for sign, operator, unbounded in ((-1, "÷", "ours is 0"), (1, "×", "theirs is 0")):
        reach = max((sign * heights[np.isfinite(heights)]).max(initial=0), math.asinh(1))
        for orders in _RATIO_TICKS:
            if math.asinh(orders) <= reach + 0.2:
                factor = str(10**orders) if orders <= 3 else f"$10^{{{orders}}}$"
                ticks[sign * math.asinh(orders)] = operator + factor
        if (heights == sign * math.inf).any():
            reach += 0.8
            ticks[sign * reach] = unbounded
        ends.append(sign * reach)
    ax.set_yticks(list(ticks), list(ticks.values()))
    ax.set_ylim(ends[0] - 0.5, ends[1] + 0.5)
    twofold = math.asinh(math.log10(2))
    ax.axhspan(-twofold, twofold, color="0.93", zorder=-1)
    return heights.clip(*ends)


def _names(cells: pd.DataFrame) -> list[str]:
    """Name each cell by its function, and by whatever else differs among the cells."""
    parts = cells.assign(dim="D=" + cells.dim.astype(str))[["algorithm", "dim", "setting"]]
    parts = parts.loc[:, parts.nunique() > 1]
    rows = zip(cells.function, parts.to_numpy(), strict=True)
    return [literal(", ".join(filter(None, [function, *details]))) for function, details in rows]


def _number(ax: Axes, points: np.ndarray) -> None:
    """Write 1, 2, ... beside the points. Points that nearly touch share one label."""
    ax.autoscale_view()
    places = (ax.transData - ax.transAxes).transform(points)
    groups: dict[int, list[str]] = {}
    for i, place in enumerate(places):
        first = next((k for k in groups if (abs(places[k] - place) < 0.05).all()), i)
        groups.setdefault(first, []).append(str(i + 1))
    for first, numbers in groups.items():
        spot = tuple(points[first])
        rise = 4 if (spot[1] > 0) != ax.yaxis_inverted() else -11  # away from the crowded middle
        ax.annotate(",".join(numbers), spot, (3, rise), textcoords="offset points", fontsize=9)
