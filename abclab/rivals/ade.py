"""ADE: Coelho, Ayala and Freire's differential evolution steered by variance (CEC 2013)."""

import numpy as np

from abclab.hive import Count, variant
from abclab.hive.colony import clock, feasibility, rows
from abclab.hive.colony.evaluation import RunState, evaluate_batch, scatter
from abclab.plumbing.compiler.jit import Floats, compiled
from abclab.rivals.evolution import MAX_POPULATION, select

PATIENCE = 90  # generations without a new best, after which the search counts as stalled


@compiled
def measure(hive: RunState, diversity: Floats, peak: Floats) -> float:
    """Renew each axis's variance over its peak so far, times D / 20, and return the least."""
    centre, share = hive.u[: hive.dim], 1 / hive.food_sources
    diversity[:] = centre[:] = 0.0
    for i in range(hive.food_sources):
        for j in range(len(centre)):
            centre[j] += share * hive.x[i, j]
    for i in range(hive.food_sources):
        for j in range(len(centre)):
            diversity[j] += share * (hive.x[i, j] - centre[j]) ** 2
    least = 1.0
    for j in range(hive.dim):
        peak[j] = max(peak[j], diversity[j])
        diversity[j] = hive.dim / 20 * diversity[j] / peak[j] if peak[j] > 0 else 0.0
        least = min(least, diversity[j])
    return least


@compiled
def build_trial(
    hive: RunState, i: int, diversity: Floats, rate: float, to_best: bool, late_scale: float
) -> None:
    """Copy member i, and mutate one cyclic block of it, with a fresh F for each coordinate."""
    x, v, r1 = hive.x, hive.points[hive.food_sources + i], hive.integer(hive.food_sources)
    r2 = hive.other(r1)
    r3, length = hive.other(r1, r2), 0
    hive.fill_uniform(hive.u[: hive.dim])
    for j in range(hive.dim):
        v[j] = x[i, j]
        length += hive.u[j] < rate
    j = hive.integer(hive.dim)
    for _ in range(length):
        steered = min(max(1 - diversity[j], 0.3), 0.6)
        scale = steered if hive.uniform() < 0.8 else late_scale
        base = x[i, j] + scale * (hive.best[j] - x[i, j]) if to_best else x[r3, j]
        v[j] = base + scale * (x[r1, j] - x[r2, j])
        j = j + 1 if j + 1 < hive.dim else 0


@compiled
def contract(hive: RunState, diversity: Floats, chance: float) -> None:
    """Move some of the trials' coordinates towards the middle of their range."""
    trials, low, high = hive.points[hive.food_sources :], hive.u[: hive.dim], hive.u[hive.dim :]
    for j in range(hive.dim):
        low[j], high[j] = rows.extent(hive, hive.food_sources, j)
    for i in range(hive.food_sources):
        for j in range(len(low)):
            if hive.uniform() < chance * diversity[j]:
                trials[i, j] = hive.uniform(trials[i, j], (low[j] + high[j]) / 2)


@variant(ranges={"food_sources": (3, MAX_POPULATION), "to_best": (0, 1)})
def ade(
    hive: RunState,
    # A line through the authors' 50, 100 and 150 members at D = 10, 30 and 50.
    food_sources: Count = lambda _, dim: min(25 + 5 * dim // 2, 150),
    to_best: float = 0.5,  # the chance that a generation mutates by current-to-best/1, not rand/1
) -> None:
    """Coelho et al.'s differential evolution that sets F and CR by the population's variance."""
    diversity, peak = np.zeros(hive.dim), np.zeros(hive.dim)
    scatter(hive)
    idle = 0
    while clock.next_cycle(hive):
        stalled = idle > PATIENCE
        rate = (1 - measure(hive, diversity, peak)) * (0.1 if stalled else 1.0)
        greedy, late_scale = hive.uniform() < to_best, 0.2 + 0.7 * hive.progress()
        for i in range(hive.food_sources):
            build_trial(hive, i, diversity, rate, greedy, late_scale)
        contract(hive, diversity, hive.dim * (1 / 60 if stalled else 0.03))
        evaluate_batch(hive, hive.food_sources, hive.food_sources)
        select(hive)
        idle = 0 if feasibility.better(hive, rows.best_source(hive), hive.memory) else idle + 1
