"""What all differential evolutions share, and the two that add least to it: ODE and jDE.

A generation builds member i's trial in spare row SN + i, so every trial has the old generation
for its donors.
"""

import numpy as np

from abclab.hive import variant
from abclab.hive.colony import clock, feasibility, rows
from abclab.hive.colony.evaluation import RunState, evaluate_batch, scatter
from abclab.plumbing.compiler.jit import Ints, compiled
from abclab.rivals.de import de

MAX_POPULATION = 100_000


@compiled
def shuffle(hive: RunState, items: Ints) -> None:
    """Put an array in random order."""
    for n in range(1, len(items)):
        pick = hive.integer(n + 1)
        items[n], items[pick] = items[pick], items[n]


@compiled(inline=True)
def mutate(hive: RunState, i: int, base: int, scale: float, r1: int, r2: int) -> None:
    """Set member i's trial to row `base` plus a scaled difference of two others."""
    points = hive.points
    v, start, a, b = points[hive.food_sources + i], points[base], points[r1], points[r2]
    for j in range(hive.dim):
        v[j] = start[j] + scale * (a[j] - b[j])


@compiled(inline=True)
def cross(hive: RunState, i: int, rate: float) -> None:
    """Cross a trial with its parent, binomially. One random coordinate is sure to stay."""
    v, x, certain = hive.points[hive.food_sources + i], hive.x[i], hive.integer(hive.dim)
    kept = v[certain]
    hive.fill_uniform(hive.u[: hive.dim])
    for j in range(hive.dim):
        mutant, parent = v[j], x[j]
        v[j] = mutant if hive.u[j] < rate else parent
    v[certain] = kept


@compiled
def rand_1_bin(hive: RunState, i: int, scale: float, rate: float) -> None:
    """Build member i's trial by DE/rand/1/bin."""
    r1 = hive.other(i)
    r2 = hive.other(i, r1)
    mutate(hive, i, r1, scale, r2, hive.other(i, r1, r2))
    cross(hive, i, rate)


@compiled(inline=True)
def survives(hive: RunState, i: int) -> bool:
    """Say whether member i's trial is at least as good as the member."""
    return not feasibility.better(hive, i, hive.food_sources + i)


@compiled
def select(hive: RunState) -> None:
    """End a generation: each trial that survives replaces its parent."""
    for i in range(hive.food_sources):
        if survives(hive, i):
            hive.improvements += feasibility.better(hive, hive.food_sources + i, i)
            rows.copy_row(hive, hive.food_sources + i, i)


@compiled
def jump(hive: RunState, whole_box: bool) -> None:
    """Keep the better half of the members and their opposites in the box or their own range."""
    sn = hive.food_sources
    for j in range(hive.dim):
        low, high = (hive.lower[j], hive.upper[j]) if whole_box else rows.extent(hive, 0, j)
        for i in range(sn):
            hive.points[sn + i, j] = low + high - hive.x[i, j]
    evaluate_batch(hive, sn, sn)
    rows.keep_best(hive)


@variant(ranges={**de.ranges, "jumping_rate": (0, 1)})
def ode(
    hive: RunState,
    food_sources: int = 100,
    scale_factor: float = 0.5,
    crossover_rate: float = 0.9,
    jumping_rate: float = 0.3,
) -> None:
    """Rahnamayan et al.'s opposition-based differential evolution.

    Its rule at the bounds was not found: clipping is a guess.
    """
    scatter(hive)
    jump(hive, True)
    while clock.next_cycle(hive):
        for i in range(food_sources):
            rand_1_bin(hive, i, scale_factor, crossover_rate)
        evaluate_batch(hive, food_sources, food_sources)
        select(hive)
        if hive.uniform() < jumping_rate:
            jump(hive, False)


@variant(ranges={"food_sources": (4, MAX_POPULATION)})
def jde(hive: RunState, food_sources: int = 100) -> None:
    """Brest et al.'s differential evolution with self-adapting F and CR.

    A member sometimes tries a new F or CR, and keeps it if the trial survives.
    """
    scales, rates = np.full(food_sources, 0.5), np.full(food_sources, 0.9)
    new_scales, new_rates = np.empty(food_sources), np.empty(food_sources)
    scatter(hive)
    while clock.next_cycle(hive):
        for i in range(food_sources):
            new_scales[i] = hive.uniform(0.1, 1) if hive.uniform() < 0.1 else scales[i]
            new_rates[i] = hive.uniform() if hive.uniform() < 0.1 else rates[i]
            rand_1_bin(hive, i, new_scales[i], new_rates[i])
        evaluate_batch(hive, food_sources, food_sources)
        for i in range(food_sources):
            if survives(hive, i):
                scales[i], rates[i] = new_scales[i], new_rates[i]
        select(hive)
