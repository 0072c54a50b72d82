"""SaDE: Qin, Huang and Suganthan's differential evolution with strategy adaptation (2009)."""

import numpy as np

from abclab.hive import variant
from abclab.hive.colony.clock import next_cycle
from abclab.hive.colony.evaluation import RunState, evaluate_batch, scatter
from abclab.plumbing.compiler.jit import Floats, Ints, compiled
from abclab.rivals.evolution import MAX_POPULATION, cross, mutate, select, shuffle, survives

RAND_1, TO_BEST_2, RAND_2, TO_RAND_1 = range(4)
PERIOD = 50  # LP, in generations
STEPS = 1000  # CR is a multiple of 1 / STEPS, so that its median needs counts and no sorting.
FAILED = STEPS + 1
OUTCOMES = STEPS + 2


@compiled
def learn(hive: RunState, outcomes: Ints, chances: Floats, medians: Floats) -> None:
    """Set each strategy's chance by its success rate, and its CRm by its successful trials."""
    for s in range(4):
        counts = outcomes[s * OUTCOMES :]
        wins = counts[:FAILED].sum()
        chances[s] = wins / max(wins + counts[FAILED], 1) + 0.01
        step, seen = 0, counts[0]
        while 2 * seen < wins:
            step += 1
            seen += counts[step]
        medians[s] = step / STEPS if wins else hive.uniform()
    chances /= chances.sum()


@compiled
def deal(hive: RunState, chances: Floats, strategy: Ints) -> None:
    """Share the strategies among the members by stochastic universal sampling."""
    offset, s, edge = hive.uniform(), 0, chances[0]
    for i in range(hive.food_sources):
        while s < 3 and (i + offset) / hive.food_sources >= edge:
            s += 1
            edge += chances[s]
        strategy[i] = s
    shuffle(hive, strategy)


@compiled
def build_trial(hive: RunState, i: int, s: int, rate: float, pull: float) -> None:
    """Build member i's trial by strategy s. `pull` is current-to-rand's K."""
    trial, scale = hive.food_sources + i, hive.normal(0.5, 0.3)
    r1 = hive.other(i)
    r2 = hive.other(i, r1)
    r3 = hive.other(i, r1, r2)
    mutate(hive, i, r1 if s in (RAND_1, RAND_2) else i, scale, r2, r3)
    if s in (TO_BEST_2, RAND_2):
        r4 = hive.other(i, r1, r2, r3)
        mutate(hive, i, trial, scale, r4, hive.other(i, r1, r2, r3, r4))
    if s == TO_BEST_2:
        mutate(hive, i, trial, scale, hive.memory, i)
    if s == TO_RAND_1:
        mutate(hive, i, trial, pull, r1, i)
    else:
        cross(hive, i, rate)
    v, lower, upper = hive.points[trial], hive.lower, hive.upper
    for j in range(hive.dim):
        if not lower[j] <= v[j] <= upper[j]:
            v[j] = hive.uniform(lower[j], upper[j])


@variant(ranges={"food_sources": (6, MAX_POPULATION)})
def sade(hive: RunState, food_sources: int = 50) -> None:
    """Qin et al.'s differential evolution that learns which of four strategies to use."""
    sn, strategy = food_sources, np.zeros(food_sources, np.int64)
    steps = np.zeros(sn, np.int64)  # each trial's CR
    chances, medians = np.full(4, 0.25), np.full(4, 0.5)  # each strategy's probability and CRm
    # A trial of the last LP generations is strategy * OUTCOMES + (its CR in steps, or FAILED).
    recent, counts = np.zeros(PERIOD * sn, np.int64), np.zeros(4 * OUTCOMES, np.int64)
    scatter(hive)
    while next_cycle(hive):
        if hive.nit > PERIOD:
            learn(hive, counts, chances, medians)
        deal(hive, chances, strategy)
        pull, first = hive.uniform(), hive.nit % PERIOD * sn
        for i in range(sn):
            s, step = strategy[i], -1
            while not 0 <= step <= STEPS:
                step = round(STEPS * hive.normal(medians[s], 0.1))
            build_trial(hive, i, s, step / STEPS, pull)
            steps[i] = step
        evaluate_batch(hive, sn, sn)
        for i in range(sn):
            s, step = strategy[i], steps[i]
            if hive.nit > PERIOD:
                counts[recent[first + i]] -= 1
            recent[first + i] = s * OUTCOMES + (step if survives(hive, i) else FAILED)
            counts[recent[first + i]] += 1
        select(hive)
