"""APSO: Zhan, Zhang, Li and Chung's adaptive swarm (2009), reconstructed without the paper.

It follows a third party's account. Guessed: the full step in the state of jumping out, that the
swarm's best is renewed after every flight, and that an elitist trial which fails moves the worst
particle but leaves its personal best alone.
"""

import math

import numpy as np

from abclab.hive import variant
from abclab.hive.colony import clock, feasibility, rows
from abclab.hive.colony.evaluation import RunState, try_candidate
from abclab.plumbing.arithmetic.branchless import copy
from abclab.plumbing.compiler.jit import Floats, compiled
from abclab.rivals.swarm import RANGES, accelerate, fly, launch, schedule

EXPLORATION, EXPLOITATION, CONVERGENCE, JUMPING_OUT = range(4)  # a ring
# How each state changes c1 and c2.
C1_STEPS, C2_STEPS = (1.0, 0.5, 0.5, -1.0), (-1.0, -0.5, 0.5, 1.0)


@compiled
def evolutionary_factor(hive: RunState, leader: int, distance: Floats) -> float:
    """Say how far the leader is from the others: 0 if it is the most central, 1 if the least."""
    position = hive.points[hive.food_sources :]
    for i in range(hive.food_sources):
        distance[i] = 0.0
        for k in range(i):
            a, b, squares = position[i], position[k], 0.0
            for j in range(hive.dim):
                squares += (a[j] - b[j]) ** 2
            distance[i] += math.sqrt(squares)
            distance[k] += math.sqrt(squares)
    low, high = math.inf, 0.0
    for d in distance:
        low, high = min(low, d), max(high, d)
    return (distance[leader] - low) / (high - low) if low < high < math.inf else 0.0


@compiled
def classify(factor: float, old: int) -> int:
    """Name the swarm's state. Where two fit, take the one nearer to the old state on the ring."""
    if factor <= 0.2:
        return CONVERGENCE
    if 0.3 < factor <= 0.4:
        return EXPLOITATION
    if 0.6 < factor <= 0.7:
        return EXPLORATION
    if factor > 0.8:
        return JUMPING_OUT
    first = EXPLOITATION if factor <= 0.3 else EXPLORATION if factor <= 0.6 else JUMPING_OUT
    return first if (first - old) % 4 <= 1 else (first + 1) % 4


@compiled
def learn_from_elite(hive: RunState, leader: int) -> None:
    """Disturb one coordinate of the best point. A failure becomes the worst particle's place."""
    sn, v, j = hive.food_sources, hive.points[hive.candidate], hive.integer(hive.dim)
    copy(hive.x[leader], v)
    v[j] += (hive.upper[j] - hive.lower[j]) * hive.normal(0, schedule(hive, 1, 0.1))
    if not try_candidate(hive, leader):
        worst = sn
        for row in range(sn, 2 * sn):
            worst = row if feasibility.better(hive, worst, row) else worst
        rows.copy_row(hive, hive.candidate, worst)


# A generation measures every pair of particles, so there may not be many.
@variant(ranges=RANGES | {"food_sources": (2, 1000)}, reconstructed=True)
def apso(
    hive: RunState,
    food_sources: int = 20,
    max_speed: float = 0.2,
    clip: bool = True,
    always_learn: bool = False,  # make the elitist trial in every state, not only in convergence
) -> None:
    """Zhan et al.'s adaptive swarm, which sets its parameters by how the particles are spread."""
    swarm, distance = launch(hive, max_speed, clip, False), np.empty(food_sources)
    c1, c2, state = 2.0, 2.0, EXPLORATION
    while clock.next_cycle(hive):
        leader = rows.best_source(hive)
        factor = evolutionary_factor(hive, leader, distance)
        w, state = 1 / (1 + 1.5 * math.exp(-2.6 * factor)), classify(factor, state)
        step = hive.uniform(0.05, 0.1)
        c1 = min(max(c1 + step * C1_STEPS[state], 1.5), 2.5)
        c2 = min(max(c2 + step * C2_STEPS[state], 1.5), 2.5)
        shrink = min(4 / (c1 + c2), 1.0)
        c1, c2 = shrink * c1, shrink * c2
        if state == CONVERGENCE or always_learn:
            learn_from_elite(hive, leader)
        for i in range(hive.food_sources):
            accelerate(hive, swarm, i, w, c1, i, c2, leader)
            if fly(hive, swarm, i) and feasibility.better(hive, i, leader):
                leader = i
