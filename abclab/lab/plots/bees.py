"""The bees at work on a landscape of two variables."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.animation import FuncAnimation
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from abclab.hive.parts.bees import ONLOOKER, ROLES, SCOUT
from abclab.lab.plots.style import BESIDE, PALETTE, literal
from abclab.plumbing import checks
from abclab.solve import methods
from abclab.solve.problems import Problem
from abclab.solve.run import Run, plan

_MAX_EVALS = 100_000
_PIXELS = 150
_Frames = list[tuple[str, np.ndarray]]  # each whole cycle's title and food sources


def colony(
    problem: Problem, method: Any = "abc", *, cycles: int = 1, rng: Any = 0, ax: Axes | None = None
) -> Axes:
    """Run a colony on a problem of two variables, and draw the bees of its last cycle.

    The background shows the function, lighter where it is better. A ring marks each food source,
    and a coloured marker each point that a bee tried. A line joins a bee to its source if the bee
    is a scout, or moved along one axis. The run is that of `minimize` with ``max_cycles=cycles``,
    up to 100,000 evaluations.

    Parameters
    ----------
    problem : Problem
        What `abclab.problem` returned, with two variables.
    method : str or Method
        A bee colony, or a variant of your own. Give its options to `abclab.method`.
    cycles : int
        The length of the run.
    rng : int or numpy.random.Generator
        As for `minimize`.
    ax : Axes, optional
        Where to draw.

    Examples
    --------
    >>> import abclab
    >>> ax = abclab.plots.colony(abclab.problem("rastrigin", dim=2), cycles=3)
    >>> [text.get_text() for text in ax.get_legend().texts]
    ['food source', 'employed', 'onlooker', 'scout', 'optimum']
    """
    ax, draw, flown = _scene(problem, method, cycles, rng, ax)
    draw(flown)
    return ax


def colony_animation(
    problem: Problem, method: Any = "abc", *, cycles: int = 30, rng: Any = 0, ax: Axes | None = None
) -> FuncAnimation:
    """Make a film of a run, with the picture that `colony` draws for each cycle.

    The parameters are those of `colony`. Write the film to a file with ``film.save("bees.gif")``,
    or show it in a notebook with ``IPython.display.HTML(film.to_jshtml())``.

    Examples
    --------
    >>> import abclab
    >>> film = abclab.plots.colony_animation(abclab.problem("rastrigin", dim=2), cycles=2)
    >>> film.to_jshtml().count("data:image/png")  # one picture for each cycle
    2
    """
    ax, draw, flown = _scene(problem, method, cycles, rng, ax)
    return FuncAnimation(ax.figure, draw, range(1, flown + 1), interval=400)  # type: ignore[arg-type]


def _watch(problem: Problem, method: Any, cycles: int, rng: Any) -> tuple[pd.DataFrame, _Frames]:
    """Return a row for each evaluation, and a frame for each whole cycle."""
    if not isinstance(problem, Problem) or problem.dim != 2:
        raise ValueError(f"A landscape needs abclab.problem(..., dim=2), not {problem!r}.")
    if (builtin := problem._builtin) and (builtin.noisy or len(builtin.make(1, 2).g)):
        raise ValueError(f"{problem.name} has noise or constraints built in, and cannot be drawn.")
    method = methods.method(method)
    if method._algorithm is None or method._algorithm._takes_run_state:
        raise ValueError(f"{method.name} has no bees to draw. Choose a colony such as 'abc'.")
    flights: list[tuple[Any, ...]] = []
    frames: _Frames = []
    before: list[np.ndarray] = []

    class Watched(Run):
        def _trace(self) -> float:  # called between any two evaluations
            before[:] = self.hive.x.copy()
            return 0.0

    def spy(x: np.ndarray) -> float:
        hive = run.hive
        if hive.nit:
            # A move along one axis is tried in place, so the row that differs is its source.
            left = np.not_equal(hive.x, before).any(axis=1)
            if hive.role == SCOUT and not left.any():
                left = hive.trials >= max(hive.trials.max(), hive.limit + 1)
            source = problem._rounded(before[left.argmax()]) if left.any() else x
            role = ROLES[hive.role or int(hive.last_move == ONLOOKER)]
            flights.append((hive.nit, role, *source, *x))
        return problem(x)

    def after_cycle() -> bool:
        title = f"{literal(method.name)}, cycle {run.hive.nit}: best {run.best()[1]:.3g}"
        frames.append((title, problem._rounded(run.hive.x)))
        return False

    bounded = methods.method(method, max_cycles=checks.whole("cycles", cycles, 1))
    spied = replace(problem, _func=spy, _args=())
    run = Watched(plan(spied, bounded, _MAX_EVALS, None, True, 1), checks.seed(rng))
    run.execute(cycle=after_cycle)
    if not frames:
        raise ValueError(f"{method.name} ended before its first cycle did. Give it a loop.")
    return pd.DataFrame(flights, columns=["cycle", "role", "x0", "y0", "x", "y"]), frames


def _scene(
    problem: Problem, method: Any, cycles: int, rng: Any, ax: Axes | None
) -> tuple[Axes, Callable[[int], None], int]:
    """Return the Axes with the landscape, a function that draws a cycle, and the cycles flown."""
    flights, frames = _watch(problem, method, cycles, rng)
    if ax is None:  # Fixed margins keep an animation's frames in register.
        ax = plt.figure(figsize=(6, 4.5)).add_axes((0.125, 0.11, 0.615, 0.82))
    grid = np.meshgrid(*(np.linspace(low, high, _PIXELS) for low, high in problem.bounds))
    # Shades by rank show the low ground even where the walls are orders of magnitude higher.
    heights = pd.Series(problem(np.dstack(grid)).ravel())
    ranks = heights.rank(ascending=not problem.maximize, pct=True).to_numpy().reshape(_PIXELS, -1)
    ax.contourf(*grid, ranks, np.linspace(0, 1, 9), cmap="Greys", vmin=0, vmax=2)
    ax.set(xlabel="$x_1$", ylabel="$x_2$", box_aspect=1, autoscale_on=False)

    marker: dict[str, Any] = {"linestyle": "", "clip_on": False, "in_layout": False, "zorder": 3}
    (rings,) = ax.plot([], [], "ko", ms=9, mfc="none", label="food source", **marker)
    bees = {}
    for role, (colour, shape, size) in PALETTE["bees"].items():
        (dots,) = ax.plot([], [], shape, c=colour, ms=size, mec="w", mew=0.5, label=role, **marker)
        ax.add_collection(lines := LineCollection([], colors=colour, linewidths=1))
        bees[role] = dots, lines
    if problem.minimiser is not None:
        ax.plot(*problem.minimiser, "k+", ms=11, label="optimum", **marker)
    ax.legend(handletextpad=0.2, **BESIDE)

    def draw(cycle: int) -> None:
        title, sources = frames[cycle - 1]
        ax.set_title(title, loc="left", fontsize="medium")
        rings.set_data(*sources.T)
        for role, (dots, lines) in bees.items():
            own = flights[(flights["cycle"] == cycle) & (flights["role"] == role)]
            dots.set_data(own["x"], own["y"])
            lines.set_segments(list(own[["x0", "y0", "x", "y"]].to_numpy().reshape(-1, 2, 2)))

    return ax, draw, len(frames)
