"""Plots of where the runs ended."""

import warnings
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from abclab.lab import stats
from abclab.lab.plots import layout
from abclab.lab.plots.style import literal, styles
from abclab.lab.studies import scores
from abclab.lab.studies.scores import Runs
from abclab.plumbing.checks import one_of


def final_errors(
    runs: Runs,
    problem: str | None = None,
    *,
    dim: int | None = None,
    floor: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the error at which each run ended as a dot, with a row for each method.

    A bar marks the method's median, and a diamond a mean that is quoted from a paper. If runs
    failed, the row's label counts them. If the optimum is unknown, the dots are values, not errors.
    To draw more on the Axes, note that the rows lie at heights 0, 1, 2, ... from the top.

    Parameters
    ----------
    runs : Study or DataFrame
        The runs.
    problem, dim, floor, ax : optional
        As for `convergence`.

    Examples
    --------
    >>> import abclab
    >>> sphere = abclab.problem("sphere", dim=5)
    >>> study = abclab.compare(["abc", "gabc"], sphere, runs=5, max_evals=2000, rng=0)
    >>> ax = abclab.plots.final_errors(study)
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['abc', 'gabc']
    """
    ax, ours, colours = _rows_of_methods(runs, problem, dim, floor, ax)
    for (row, method), dots in ours.groupby(["row", "method"])["score"]:
        heights = row + np.linspace(-0.3, 0.3, len(dots) + 2)[1:-1]
        ax.scatter(dots, heights, 14, colours[method], alpha=0.6, lw=0)
        ax.vlines(dots.median(), row - 0.4, row + 0.4, "0.2", linewidth=1)
    return ax


def distributions(
    runs: Runs,
    problem: str | None = None,
    *,
    dim: int | None = None,
    kind: str = "box",
    floor: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the spread of each method's final errors as a box or a violin.

    The rows are those of `final_errors`, which shows every run instead.

    Parameters
    ----------
    runs : Study or DataFrame
        The runs.
    kind : {"box", "violin"}
        A box covers the middle half of the runs, and its lines reach the best and the worst. A
        violin is widest where most runs ended.
    problem, dim, floor, ax : optional
        As for `convergence`.

    Examples
    --------
    >>> import abclab
    >>> sphere = abclab.problem("sphere", dim=5)
    >>> study = abclab.compare(["abc", "gabc"], sphere, runs=5, max_evals=2000, rng=0)
    >>> abclab.plots.distributions(study, kind="violin").get_xlabel()
    'final error'
    """
    import seaborn  # slow to import

    one_of("kind", kind, ("box", "violin"))
    ax, ours, colours = _rows_of_methods(runs, problem, dim, floor, ax)
    kept = {"xlabel": ax.get_xlabel(), "ylabel": "", "ylim": ax.get_ylim()}
    ticks = ax.get_yticks(), [label.get_text() for label in ax.get_yticklabels()]
    common = {"x": "score", "y": "row", "orient": "y", "native_scale": True, "ax": ax}
    for method, own in ours.groupby("method", sort=False):
        look = common | {"color": colours[method], "fill": False, "width": 0.7, "linewidth": 1.2}
        with warnings.catch_warnings():  # Seaborn 0.13 calls Matplotlib in a way that is going out.
            warnings.filterwarnings("ignore", "vert")
            if kind == "box":
                seaborn.boxplot(own, whis=(0, 100), **look)
            else:
                seaborn.violinplot(own, cut=0, inner="quart", **look)
    ax.set_yticks(*ticks)
    ax.set(**kept)
    return ax


def _rows_of_methods(
    runs: Runs, problem: str | None, dim: int | None, floor: float | None, ax: Axes | None
) -> tuple[Axes, pd.DataFrame, dict[str, str]]:
    """Prepare Axes with a row per method; return them, our runs to draw, and the colours."""
    table = scores.scored(runs)
    chosen = layout.select_one(table, problem, dim)
    measure, found = chosen["measure"].iloc[0], chosen["score"].to_numpy()
    ends = layout.limits(runs, chosen, found, floor, log=measure == "error")
    colours = {method: style["color"] for method, style in styles(table["method"]).items()}
    failures = chosen["score"].isna().groupby(chosen["method"], sort=False).sum()
    labels = [literal(method) + (f" ({n} failed)" if n else "") for method, n in failures.items()]

    ax = layout.axes_for(ax, chosen, height=1.4 + 0.3 * len(labels))
    ax.set_yticks(range(len(labels)), labels)
    ax.set(xlabel=f"final {measure}", ylim=(len(labels) - 0.5, -0.5))
    if measure == "error" and np.isfinite(found).any():
        ax.set_xscale("log")
        low, high = np.log10([np.nanmin(found.clip(*ends)), np.nanmax(found.clip(*ends))])
        margin = 0.05 * (high - low) or 0.5
        low, high = low - margin, high + margin
        if high < low + 2:  # whole decades, since labels between them would collide
            low, high = np.floor(low), np.ceil(high)
        ax.set_xlim(10**low, 10**high)
        ax.tick_params("x", which="minor", labelbottom=False)
    drawn = chosen.assign(row=pd.factorize(chosen["method"])[0], score=found.clip(*ends))
    for mean in drawn[drawn["quoted"]].itertuples():
        ax.scatter(mean.score, mean.row, 40, "none", marker="D", edgecolors=colours[mean.method])
    layout.mark_limits(ax, found, ends, "x")
    return ax, drawn[~drawn["quoted"]].dropna(subset="score"), colours


def heat_map(table: Runs, *, floor: float = 1e-8, ax: Axes | None = None, **options: Any) -> Axes:
    """Draw a table of numbers as coloured cells. Smaller numbers are lighter.

    Parameters
    ----------
    table : Study or DataFrame
        Runs become the log10 of each method's mean error on each problem. Any other table is
        drawn as it stands.
    floor : float
        Mean errors below this count as this.
    ax : Axes, optional
        Where to draw.
    **options
        For `seaborn.heatmap`, such as `vmin`, `vmax`, `cmap`, `fmt` and `cbar`.

    Examples
    --------
    >>> import abclab
    >>> import pandas as pd
    >>> ranks = pd.DataFrame({"abc": [2, 1], "gabc": [1, 2]}, index=["sphere", "step"])
    >>> [cell.get_text() for cell in abclab.plots.heat_map(ranks).texts]
    ['2.0', '1.0', '1.0', '2.0']
    """
    import seaborn  # slow to import

    title = ""
    if not isinstance(table, pd.DataFrame) or scores.is_runs(table):
        if not floor > 0:
            raise ValueError(f"floor must be a positive number, not {floor}.")
        summary = scores.summary(table)
        if (summary["measure"] == "value").any():
            raise ValueError("A heat map of runs needs every optimum. Pass a table of your own.")
        means = summary["mean"].where(summary["failed"] == 0).unstack("method")
        table = np.log10(means.clip(lower=floor)).set_axis(scores.problem_names(list(means.index)))
        title = f"log10 of the mean error (floor at {floor:.2g})"
    rows, columns = _labels(table.index), _labels(table.columns)
    ax = layout.given_or_new(ax, 2.5 + 0.75 * len(columns), 1.2 + 0.32 * len(rows))
    defaults = {"annot": True, "fmt": "z.1f", "cmap": "Blues", "cbar": False, "linewidths": 0.5}
    defaults |= {"xticklabels": columns, "yticklabels": False, "annot_kws": {"fontsize": 9}}
    seaborn.heatmap(table.to_numpy(float), ax=ax, **defaults | options)
    if "yticklabels" not in options:  # seaborn would stand them on end first, crushing the layout.
        ax.set_yticks(np.arange(len(rows)) + 0.5, rows)
    ax.tick_params(length=0)
    ax.tick_params("y", labelrotation=0)
    if title:
        ax.set_title(title, fontsize="medium")
    return ax


def _labels(keys: pd.Index) -> list[str]:
    return [literal(", ".join(map(str, key)) if isinstance(key, tuple) else key) for key in keys]


def critical_difference(
    runs: Runs, *, alpha: float = 0.05, tolerance: float | None = None, ax: Axes | None = None
) -> Axes:
    """Draw each method's mean rank over the problems, with the best on the left.

    A thick bar joins methods that the tests of `abclab.stats.friedman` cannot tell apart.

    Parameters
    ----------
    runs : Study or DataFrame
        Runs of several methods on several problems.
    alpha : float
        Two methods differ if their p-value, after Holm's correction, is below this.
    tolerance : float, optional
        Errors below this count as equal.
    ax : Axes, optional
        Where to draw.

    Examples
    --------
    >>> import abclab
    >>> problems = [abclab.problem(name, dim=5) for name in ("sphere", "ackley", "rastrigin")]
    >>> study = abclab.compare(["abc", "gabc", "mabc"], problems, runs=3, max_evals=2000, rng=0)
    >>> abclab.plots.critical_difference(study).get_title()  # doctest: +ELLIPSIS
    'Mean rank (Friedman p = ...)'
    """
    import scikit_posthocs  # slow to import

    stats.check_alpha(alpha)
    ranks, pvalue, pairwise = stats.friedman(runs, tolerance=tolerance)
    ax = layout.given_or_new(ax, 7, 1.4 + 0.2 * len(ranks))
    style = styles(scores.scored(runs)["method"])
    artists = scikit_posthocs.critical_difference_diagram(
        ranks.rename(literal),
        # Older scikit-posthocs has no alpha, and cuts at 0.05.
        (pairwise >= alpha).astype(float).rename(index=literal, columns=literal),
        ax=ax,
        label_fmt_left="{label} ({rank:.2f}) ",
        label_fmt_right=" ({rank:.2f}) {label}",
        color_palette={literal(method): style[method]["color"] for method in ranks.index},
        elbow_props={"linewidth": 1},
        crossbar_props={"color": "0.2", "linewidth": 3},
    )
    plt.setp(artists["labels"], color="black")
    ax.set_title(f"Mean rank (Friedman p = {pvalue:.2g})")
    return ax
