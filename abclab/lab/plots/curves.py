"""Curves of a study: against the evaluations spent, or against an option."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from abclab.lab.plots import layout
from abclab.lab.plots.style import literal, styles
from abclab.lab.studies import scores
from abclab.lab.studies.study import Study, check_study
from abclab.plumbing.checks import one_of

_CLOCKS = {"evaluations": "nfev", "cycles": "nit"}


def convergence(
    study: Study,
    problem: str | None = None,
    *,
    dim: int | None = None,
    statistic: str = "median",
    against: str = "evaluations",
    column: str | None = None,
    floor: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw how each method's error falls during its runs on one problem.

    Each method gets one curve, which sums up all its runs. A run that has ended keeps its last
    error. A run that has found no feasible point yet counts as infinitely bad, so a curve may
    start late. The function returns the Axes, on which you can draw more.

    Parameters
    ----------
    study : Study
        The runs.
    problem, dim : optional
        Which problem to draw, if the study has several.
    statistic : {"median", "mean"}
        The median with a band between the quartiles, or the mean alone.
    against : {"evaluations", "cycles"}
        The horizontal axis.
    column : str, optional
        A column of ``study.history``: by default "error", or "value" if the optimum is unknown.
        Only "error" gets a logarithmic axis.
    floor : float, optional
        Smaller errors are drawn at this height, which the axis then states. By default it is
        the problem's rounding error or, if that is 0, a power of ten below all positive errors.
        Likewise, penalties beyond 1e100 are drawn at a ceiling a little above the rest.
    ax : Axes, optional
        Where to draw.

    Examples
    --------
    >>> import abclab
    >>> sphere = abclab.problem("sphere", dim=5)
    >>> study = abclab.compare(["abc", "gabc"], sphere, runs=5, max_evals=2000, rng=0)
    >>> ax = abclab.plots.convergence(study)
    >>> ax.get_title(), ax.get_ylabel()
    ('sphere, D = 5', 'median error')
    """
    one_of("statistic", statistic, ("median", "mean"))
    clock = _CLOCKS[one_of("horizontal axis", against, _CLOCKS)]
    check_study(study, "This plot")
    chosen = layout.select_one(scores.scored(study), problem, dim)
    history = layout.select(study.history, *layout.problems_of(chosen)[0])
    column = column or chosen["measure"].iloc[0]
    if column not in (drawable := history.drop(columns=[*scores.CELL, "run"])):
        raise ValueError(f"The history has no column {column!r}. Choose from {list(drawable)}.")
    sign = -1 if column == "value" and chosen["maximize"].iloc[0] else 1
    curves = {}
    for method, own in chosen.groupby("method", sort=False):
        rows = history[(history["method"] == method) & history["run"].isin(own["run"])]
        wide = rows.groupby([clock, "run"])[column].last().unstack().ffill()
        curves[method] = sign * _spread(sign * wide.astype(float), statistic)
    numbers = np.concatenate([curve.to_numpy().ravel() for curve in curves.values()])
    ends = layout.limits(study, chosen, numbers, floor, log=column == "error")

    ax = layout.axes_for(ax, chosen)
    style = styles(study.runs["method"])
    opacity = min(0.15, 0.8 / len(curves))  # many bands must not bury the lines
    for method, curve in curves.items():
        middle, *band = curve.clip(*ends).to_numpy().T
        ax.plot(curve.index, middle, label=literal(method), **style[method])
        if band:
            ax.fill_between(curve.index, *band, color=style[method]["color"], alpha=opacity, lw=0)
    ax.set(xlabel=against, ylabel=f"{statistic} {literal(column)}")
    ax.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 2.5, 5, 10]))
    layout.mark_limits(ax, numbers, ends, "y")
    layout.legend(ax)
    return ax


def _spread(losses: pd.DataFrame, statistic: str) -> pd.DataFrame:
    """Reduce a column per run to the mean, or to the median and the two quartiles."""
    losses = losses.where(np.isfinite(losses))
    if statistic == "mean":
        return losses.mean(axis=1, skipna=False).to_frame()
    # Missing numbers sort last, and a quantile that rests on one is missing too.
    ordered = np.sort(losses.to_numpy(), axis=1)
    position = np.array([0.5, 0.25, 0.75]) * (losses.shape[1] - 1)
    below, above = (ordered[:, end(position).astype(int)] for end in (np.floor, np.ceil))
    return pd.DataFrame(below + (above - below) * (position % 1), losses.index)


def sweep(
    runs: scores.Runs,
    problem: str | None = None,
    *,
    option: str | None = None,
    by: str | Sequence[str] | None = None,
    dim: int | None = None,
    floor: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw how the final error depends on the value of an option.

    Each point is the median of the runs with that value. Its bar covers the middle half of them.

    Parameters
    ----------
    runs : Study or DataFrame
        What `abclab.sweep` returned, or any table of runs with a column for the option.
    option : str, optional
        The column for the horizontal axis; by default the first option that was swept. Numbers
        that span more than tenfold get a log axis.
    by : str or sequence of str, optional
        The columns that tell the lines apart; by default whatever else was swept.
    problem, dim, floor, ax : optional
        As for `convergence`.

    Examples
    --------
    >>> import abclab
    >>> sphere = abclab.problem("sphere", dim=5)
    >>> runs = abclab.sweep("abc", sphere, {"limit": [10, 50]}, runs=5, max_evals=2000, rng=0)
    >>> ax = abclab.plots.sweep(runs)
    >>> ax.get_xlabel(), ax.get_ylabel()
    ('limit', 'median final error')
    """
    table = scores.scored(runs)
    swept = getattr(runs, "settings", {}).get("swept", [])
    option = option or next(iter(swept), None)
    if by is None:
        by = [name for name in ("base", *swept) if name != option and name in table]
    by = [by] if isinstance(by, str) else list(by)
    if option not in table or not set(by) <= set(table):
        raise ValueError(f"option= and by= must name columns of the runs, not {option!r}, {by}.")
    chosen = layout.select_one(table, problem, dim)
    if (chosen.groupby([option, *by], dropna=False)["method"].nunique() > 1).any():
        raise ValueError(f"Several methods share a value of {option}. Tell them apart with by=.")
    values = chosen[option]
    if not (numeric := values.dtype.kind in "iuf" and np.isfinite(values).all()):
        values = values.map(literal)
    names = pd.Series("", chosen.index)
    for name in (name for name in by if chosen[name].nunique(dropna=False) > 1):
        names += ", " + ("" if name == "base" else f"{name}=") + chosen[name].map(str)
    places = values if numeric else pd.Series(pd.factorize(values)[0], chosen.index)
    curves = {}
    for name, own in chosen.groupby(names, sort=False):
        points = {x: _spread(at.to_frame().T, "median") for x, at in own["loss"].groupby(places)}
        curves[name.removeprefix(", ")] = own["sign"].iloc[0] * pd.concat(points).droplevel(1)
    numbers = np.concatenate([curve.to_numpy().ravel() for curve in curves.values()])
    measure = chosen["measure"].iloc[0]
    ends = layout.limits(runs, chosen, numbers, floor, log=measure == "error")

    ax = layout.axes_for(ax, chosen)
    for name, style in styles(curves).items():
        x, (middle, *band) = curves[name].index, curves[name].clip(*ends).to_numpy().T
        style["linestyle"] = style["linestyle"] if numeric else "none"
        x = x if numeric else x + 0.06 * (list(curves).index(name) - (len(curves) - 1) / 2)
        ax.plot(x, middle, marker="o", markersize=4, label=literal(name), **style)
        ax.vlines(x, *band, color=style["color"], alpha=0.5, linewidth=1)
    ax.set(xlabel=literal(option), ylabel=f"median final {measure}")
    if not numeric:
        ax.set_xticks(range(values.nunique()), values.unique())
    elif 0 < 10 * values.min() < values.max():
        ax.set_xscale("log")
        if values.nunique() <= 8:
            ax.set_xticks(values.unique(), [f"{value:g}" for value in values.unique()])
            ax.set_xticks([], minor=True)
    layout.mark_limits(ax, numbers, ends, "y")
    if len(curves) > 1:
        layout.legend(ax)
    return ax


def ecdf(
    study: Study,
    problem: str | None = None,
    *,
    dim: int | None = None,
    targets: Sequence[float] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the share of targets that each method has reached, as its evaluations grow.

    A target is an error to get below, such as 0.01. Every run tries for every target, and the
    curve counts all these tries, including those that never succeed. Higher is better. (ECDF
    stands for empirical cumulative distribution function.)

    Parameters
    ----------
    study : Study
        The runs. A curve ends with its method's longest run.
    problem, dim : optional
        By default the problems are pooled. Dimensions never are: choose one if there are several.
    targets : sequence of float, optional
        Errors to reach; by default 51, evenly spaced in the logarithm from 1e2 to 1e-8.
    ax : Axes, optional
        Where to draw.

    Examples
    --------
    >>> import abclab
    >>> sphere = abclab.problem("sphere", dim=5)
    >>> study = abclab.compare(["abc", "gabc"], sphere, runs=5, max_evals=2000, rng=0)
    >>> ax = abclab.plots.ecdf(study, targets=[100, 1])
    >>> float(ax.lines[0].get_ydata()[-1])  # In the end, all runs of ABC reach both.
    1.0
    """
    check_study(study, "This plot")
    chosen = layout.select(scores.scored(study), problem, dim)
    if len(dims := chosen["dim"].unique().tolist()) > 1:
        raise ValueError(f"This plot shows one dimension at a time: choose dim= from {dims}.")
    if unknown := layout.problems_of(chosen[chosen["measure"] == "value"]):
        raise ValueError(
            f"This plot needs a known optimum, which {unknown} lack. "
            "Give abclab.problem an optimum=, or choose another problem=."
        )
    errors = np.logspace(2, -8, 51) if targets is None else np.array(targets, float, ndmin=1)
    if not (errors.size and (errors >= 0).all()):
        raise ValueError(f"targets must be one or more errors of at least 0, not {targets}.")
    history = layout.select(study.history, problem, dims[0])
    times = pd.concat([scores.running_times(chosen, history, error) for error in errors], axis=1)

    ax = layout.axes_for(ax, chosen)
    style = styles(study.runs["method"])
    for method, own in chosen.groupby("method", sort=False):
        pairs = np.sort(times.loc[own.index].to_numpy().ravel())
        budgets = np.unique([dims[0], *pairs[np.isfinite(pairs)], own["nfev"].max()])
        budgets = budgets[budgets <= own["nfev"].max()]
        share = np.searchsorted(pairs, budgets, side="right") / len(pairs)
        ax.step(budgets / dims[0], share, where="post", label=literal(method), **style[method])
    ax.set(xscale="log", ylim=(-0.02, 1.02))
    ax.set(xlabel="evaluations / dimension", ylabel="share of targets reached")
    layout.legend(ax)
    return ax
