"""Scouts. Each places and evaluates the row `candidate`, which replaces abandoned source i."""

from abclab.hive.colony import evaluation, feasibility, rows
from abclab.hive.parts.bees import Colony
from abclab.hive.parts.starts import place_chaotically, place_opposite


def uniform(hive: Colony, i: int) -> None:
    """Anywhere in the box."""
    evaluation.place_uniformly(hive, hive.candidate)


def chaotic(hive: Colony, i: int) -> None:
    """The better of a chaotic point and its opposite."""
    place_chaotically(hive, i)
    place_opposite(hive, i, hive.candidate)
    if feasibility.better(hive, i, hive.candidate):
        rows.copy_row(hive, i, hive.candidate)


def guided(hive: Colony, i: int) -> None:
    """Around the best point, as far away as the abandoned source (He et al., Eq. 10)."""
    v, best = hive.points[hive.candidate], hive.best
    for j in range(hive.dim):
        v[j] = best[j] + hive.uniform(-1, 1) * (best[j] - hive.x[i, j])
    evaluation.evaluate(hive, hive.candidate)


def within_colony(hive: Colony, i: int) -> None:
    """Anywhere in the smallest box around the sources (Anescu, Eqs. 20 and 21)."""
    for j in range(hive.dim):
        low, high = rows.extent(hive, 0, j)
        hive.points[hive.candidate, j] = hive.uniform(low, high)
    evaluation.evaluate(hive, hive.candidate)
