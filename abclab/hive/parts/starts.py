"""Starts. Each places and evaluates the first food sources."""

import math

from abclab.hive.colony import evaluation, rows
from abclab.hive.parts.bees import Colony
from abclab.plumbing.arithmetic.branchless import sin
from abclab.plumbing.compiler.jit import compiled

CHAOTIC_STEPS = 300  # K


@compiled
def place_chaotically(hive: Colony, row: int) -> None:
    """Place a row by the sine map (Gao and Liu, Algorithm 2, lines 4 to 10), and evaluate it."""
    ch = hive.points[row]
    hive.fill_uniform(ch)
    for _ in range(CHAOTIC_STEPS):
        for j in range(hive.dim):
            ch[j] = sin(math.pi * ch[j])  # Eq. 3.1
    for j in range(hive.dim):
        hive.points[row, j] = hive.lower[j] + ch[j] * (hive.upper[j] - hive.lower[j])
    evaluation.evaluate(hive, row)


@compiled
def place_opposite(hive: Colony, source: int, row: int) -> None:
    """Put a row opposite another (Gao and Liu, Algorithm 2, line 16), and evaluate it."""
    for j in range(hive.dim):
        hive.points[row, j] = hive.lower[j] + hive.upper[j] - hive.points[source, j]
    evaluation.evaluate(hive, row)


@compiled
def _keep_best_with_opposites(hive: Colony) -> None:
    for i in range(hive.food_sources):
        place_opposite(hive, i, hive.food_sources + i)
    rows.keep_best(hive)


def uniform(hive: Colony) -> None:
    """Uniform points."""
    evaluation.scatter(hive)


def opposition(hive: Colony) -> None:
    """The better half of uniform points and their opposites."""
    evaluation.scatter(hive)
    _keep_best_with_opposites(hive)


def chaotic(hive: Colony) -> None:
    """The better half of chaotic points and their opposites (Gao and Liu, Algorithm 2)."""
    for i in range(hive.food_sources):
        place_chaotically(hive, i)
    _keep_best_with_opposites(hive)


def ssd(hive: Colony) -> None:
    """Search space division: source i lies in slice i of every axis (He et al., Algorithm 2)."""
    for i in range(hive.food_sources):
        for j in range(hive.dim):
            half_slice = (hive.upper[j] - hive.lower[j]) / (2 * hive.food_sources)
            centre = hive.lower[j] + (2 * i + 1) * half_slice  # Eq. 5, with i counted from 0
            hive.x[i, j] = centre + hive.uniform(-1, 1) * half_slice  # Eq. 6
        evaluation.evaluate(hive, i)
