"""What all particle swarms share, and the three that add least: FIPS, HPSO-TVAC and DMS-PSO.

Particle i's personal best is food source i, and its position is spare row SN + i. `hive.trials`
counts its flights since that best last improved.
"""

from typing import NamedTuple

import numpy as np

from abclab.hive import variant
from abclab.hive.colony import clock, feasibility, rows
from abclab.hive.colony.evaluation import RunState, evaluate, scatter
from abclab.plumbing.compiler.jit import Floats, Ints, Matrix, compiled
from abclab.rivals.evolution import MAX_POPULATION, shuffle

# A flight outside the box costs no evaluation. So that every run ends, a particle is put back on
# the boundary after this many in a row.
MAX_ABSENCE = 50
RANGES = {"food_sources": (2, MAX_POPULATION), "max_speed": (0, 1)}  # as a share of each range


class Swarm(NamedTuple):
    """What particles have beyond their places."""

    velocity: Matrix
    v_max: Floats
    absence: Ints
    clip: bool  # whether a particle that leaves the box is put back at once


@compiled(inline=True)
def schedule(hive: RunState, first: float, last: float) -> float:
    """Return a parameter that changes linearly over the run."""
    return first + (last - first) * hive.progress()


@compiled(allocates=True)
def launch(hive: RunState, max_speed: float, clip: bool, moving: bool) -> Swarm:
    """Place the particles uniformly, at rest or with uniform velocities."""
    scatter(hive)
    sn, velocity, v_max = hive.food_sources, np.empty(hive.x.shape), np.empty(hive.dim)
    for i in range(sn):
        rows.copy_row(hive, i, sn + i)
        for j in range(hive.dim):
            v_max[j] = max_speed * (hive.upper[j] - hive.lower[j])
            velocity[i, j] = moving * hive.uniform(-1, 1) * v_max[j]
    return Swarm(velocity, v_max, np.zeros(sn, np.int64), clip)


@compiled(inline=True)
def accelerate(
    hive: RunState, swarm: Swarm, i: int, w: float, c1: float, a: int, c2: float, b: int
) -> None:
    """Keep a share w of particle i's velocity, and pull it towards rows a and b."""
    v, x = swarm.velocity[i], hive.points[hive.food_sources + i]
    first, second = hive.points[a], hive.points[b]
    hive.fill_uniform(hive.u)
    for j in range(hive.dim):
        r1, r2 = hive.u[2 * j], hive.u[2 * j + 1]
        v[j] = w * v[j] + c1 * r1 * (first[j] - x[j]) + c2 * r2 * (second[j] - x[j])


@compiled(inline=True)
def fly(hive: RunState, swarm: Swarm, i: int) -> bool:
    """Move particle i, evaluate it unless it is outside, and say whether its best improved."""
    row, outside = hive.food_sources + i, 0
    v, x, v_max = swarm.velocity[i], hive.points[row], swarm.v_max
    for j in range(hive.dim):
        speed = v[j] if v[j] < v_max[j] else v_max[j]
        speed = speed if speed > -v_max[j] else -v_max[j]
        v[j], x[j] = speed, x[j] + speed
    for j in range(hive.dim):
        outside += (x[j] < hive.lower[j]) | (x[j] > hive.upper[j])
    hive.trials[i] += 1
    if outside and not swarm.clip and swarm.absence[i] < MAX_ABSENCE:
        swarm.absence[i] += 1
        return False
    swarm.absence[i] = 0
    evaluate(hive, row)
    improved = feasibility.better(hive, row, i)
    if improved:
        rows.copy_row(hive, row, i)
        hive.trials[i] = 0
        hive.improvements += 1
    return improved


@variant(ranges=RANGES)
def fips(
    hive: RunState, food_sources: int = 20, max_speed: float = 0.5, clip: bool = False
) -> None:
    """Mendes et al.'s fully informed particle swarm, on a ring.

    Both neighbours pull, and the particle does not.
    """
    sn, chi, swarm = food_sources, 0.7298, launch(hive, max_speed, clip, True)
    while clock.next_cycle(hive):
        for i in range(sn):
            accelerate(hive, swarm, i, chi, chi * 2.05, (i + sn - 1) % sn, chi * 2.05, (i + 1) % sn)
            fly(hive, swarm, i)


@variant(ranges=RANGES)
def hpso_tvac(
    hive: RunState, food_sources: int = 20, max_speed: float = 0.5, clip: bool = False
) -> None:
    """Ratnaweera et al.'s self-organising swarm with time-varying acceleration.

    It has no inertia, and kicks any coordinate that has come to rest.
    """
    swarm = launch(hive, max_speed, clip, True)
    velocity, v_max = swarm.velocity, swarm.v_max
    while clock.next_cycle(hive):
        c1, c2, kick = schedule(hive, 2.5, 0.5), schedule(hive, 0.5, 2.5), schedule(hive, 1, 0.1)
        for i in range(food_sources):
            accelerate(hive, swarm, i, 0.0, c1, i, c2, hive.memory)
            for j in range(hive.dim):
                if velocity[i, j] == 0:
                    velocity[i, j] = hive.uniform(-kick, kick) * v_max[j]
            fly(hive, swarm, i)


@variant(
    ranges=RANGES | {"group_size": (1, MAX_POPULATION), "regroup_every": (1, 10**9)},
    reconstructed=True,
)
def dms_pso(
    hive: RunState,
    food_sources: int = 20,
    max_speed: float = 0.2,
    clip: bool = False,
    group_size: int = 3,  # m
    regroup_every: int = 5,  # R
) -> None:
    """Liang and Suganthan's dynamic multi-swarm: small groups, often regrouped.

    They are dealt anew every R generations, and merge for the last tenth. Guessed: both
    accelerations are 2, and particles that are left over form a smaller group.
    """
    sn, members = food_sources, np.arange(food_sources, dtype=np.int64)
    swarm = launch(hive, max_speed, clip, True)
    while clock.next_cycle(hive):
        if hive.nit % regroup_every == 0:
            shuffle(hive, members)
        w, size = schedule(hive, 0.9, 0.2), group_size if hive.progress() < 0.9 else sn
        for first in range(0, sn, size):
            group, leader = range(first, min(first + size, sn)), members[first]
            for n in group:
                leader = members[n] if feasibility.better(hive, members[n], leader) else leader
            for n in group:
                accelerate(hive, swarm, members[n], w, 2.0, members[n], 2.0, leader)
                fly(hive, swarm, members[n])
