"""CLPSO: Liang, Qin, Suganthan and Baskar's comprehensive learning swarm (2006)."""

import math

import numpy as np

from abclab.hive import variant
from abclab.hive.colony import clock, feasibility
from abclab.hive.colony.evaluation import RunState
from abclab.plumbing.compiler.jit import Ints, compiled
from abclab.rivals.evolution import MAX_POPULATION
from abclab.rivals.swarm import RANGES, Swarm, fly, launch, schedule


@compiled
def choose_exemplars(hive: RunState, i: int, exemplars: Ints) -> None:
    """Let each coordinate follow the better of two others with chance Pc, and at least one."""
    chance = 0.05 + 0.45 * math.expm1(10 * i / (hive.food_sources - 1)) / math.expm1(10)
    learns = False
    for j in range(hive.dim):
        exemplars[j] = i
        if hive.uniform() < chance:
            a = hive.other(i)
            b = hive.other(i, a)
            exemplars[j], learns = a if feasibility.better(hive, a, b) else b, True
    if not learns:
        exemplars[hive.integer(hive.dim)] = hive.other(i)
    hive.trials[i] = 0


@compiled(inline=True)
def learn(hive: RunState, swarm: Swarm, i: int, w: float, gap: int, choices: Ints) -> None:
    """Pull each coordinate of particle i towards its exemplar, chosen anew if it has stalled."""
    v, x, exemplars = swarm.velocity[i], hive.points[hive.food_sources + i], choices[i * hive.dim :]
    if hive.nit == 1 or hive.trials[i] >= gap:
        choose_exemplars(hive, i, exemplars)
    for j in range(hive.dim):
        v[j] = w * v[j] + 1.49445 * hive.uniform() * (hive.x[exemplars[j], j] - x[j])


@variant(ranges=RANGES | {"food_sources": (3, MAX_POPULATION), "gap": (1, 10**9)})
def clpso(
    hive: RunState,
    food_sources: int = 20,
    max_speed: float = 0.2,
    clip: bool = False,
    gap: int = 7,  # the failures in a row after which a particle chooses anew
) -> None:
    """Liang et al.'s comprehensive learning swarm: each coordinate follows its own exemplar."""
    swarm, choices = launch(hive, max_speed, clip, True), np.zeros(hive.x.size, np.int64)
    while clock.next_cycle(hive):
        w = schedule(hive, 0.9, 0.4)
        for i in range(food_sources):
            learn(hive, swarm, i, w, gap, choices)
            fly(hive, swarm, i)
