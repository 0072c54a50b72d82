"""fk-PSO: Nepomuceno and Engelbrecht's heterogeneous swarm (CEC 2013), reconstructed.

The rule for changing behaviour and the behaviours' constants are those of the authors' library,
CIlib, whose example charges half of the particles: the others fly as usual when quantum.
The competition's settings were not found. Guessed: 50 particles, a patience of 5, tournaments of
two, these six behaviours, a cloud that scales with the box, and the rule at the bounds.
"""

import math

import numpy as np

from abclab.hive import variant
from abclab.hive.colony.clock import next_cycle
from abclab.hive.colony.evaluation import RunState
from abclab.plumbing.compiler.jit import Matrix, compiled
from abclab.rivals.swarm import RANGES, Swarm, accelerate, fly, launch, schedule

BEHAVIOURS = 6
FALLING_INERTIA, SHIFTING_TRUST, COGNITIVE, SOCIAL, BARE_BONES, QUANTUM = range(BEHAVIOURS)
MEMORY = 10  # k, in generations
W, C = 0.729844, 1.49618
CLOUD = 0.025  # the quantum radius over the range: 5 in the competition's box


@compiled
def tournament(hive: RunState, successes: Matrix) -> int:
    """Return the more successful of two random behaviours."""
    a = hive.integer(BEHAVIOURS)
    b = (a + 1 + hive.integer(BEHAVIOURS - 1)) % BEHAVIOURS
    return a if successes[a].sum() >= successes[b].sum() else b


@compiled
def steer(hive: RunState, swarm: Swarm, i: int, kind: int, charged: float) -> None:
    """Set particle i's velocity by its behaviour. A jump leaves it at rest instead."""
    best = hive.memory
    v, x, p, g = swarm.velocity[i], hive.points[hive.food_sources + i], hive.x[i], hive.best
    if kind == FALLING_INERTIA:
        accelerate(hive, swarm, i, schedule(hive, 0.9, 0.4), C, i, C, best)
    elif kind == SHIFTING_TRUST:
        accelerate(hive, swarm, i, W, schedule(hive, 2.5, 0), i, schedule(hive, 0, 2.5), best)
    elif kind == COGNITIVE:
        accelerate(hive, swarm, i, W, 2.5, i, 0.0, best)
    elif kind == SOCIAL:
        accelerate(hive, swarm, i, W, 0.0, i, 2.5, best)
    elif kind == BARE_BONES:
        for j in range(hive.dim):
            stays = hive.uniform() < 0.5
            x[j] = p[j] if stays else hive.normal((p[j] + g[j]) / 2, abs(p[j] - g[j]))
            v[j] = 0.0
    elif i + 0.5 >= charged * hive.food_sources:
        accelerate(hive, swarm, i, W, C, i, C, best)
    else:
        squares = 1e-300
        for j in range(hive.dim):
            v[j] = hive.normal()
            squares += v[j] ** 2
        radius = hive.uniform(0, CLOUD) / math.sqrt(squares)
        for j in range(hive.dim):
            x[j], v[j] = g[j] + radius * v[j] * (hive.upper[j] - hive.lower[j]), 0.0


@variant(ranges=RANGES | {"patience": (0, 10**9), "charged": (0, 1)}, reconstructed=True)
def fk_pso(
    hive: RunState,
    food_sources: int = 50,
    max_speed: float = 1.0,
    clip: bool = False,
    patience: int = 5,
    charged: float = 0.5,  # the share of particles that can make a quantum jump
) -> None:
    """Nepomuceno and Engelbrecht's swarm, whose stalled particles take up successful behaviours."""
    behaviour = [hive.integer(BEHAVIOURS) for _ in range(food_sources)]
    successes = np.zeros((BEHAVIOURS, MEMORY))  # in the last k generations, by behaviour
    swarm = launch(hive, max_speed, clip, False)
    while next_cycle(hive):
        for i in range(hive.food_sources):
            if hive.trials[i] > patience:
                behaviour[i], hive.trials[i] = tournament(hive, successes), 0
        now = hive.nit % MEMORY
        successes[:, now] = 0
        for i in range(hive.food_sources):
            steer(hive, swarm, i, behaviour[i], charged)
            successes[behaviour[i], now] += fly(hive, swarm, i)
