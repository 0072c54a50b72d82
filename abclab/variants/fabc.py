"""F-ABC: Anescu's fast artificial bee colony (Section 5 of his paper)."""

import math

import numpy as np

from abclab.hive import Count, Hive, variant


@variant
def fabc(
    hive: Hive,
    food_sources: int = 100,
    limit: Count = lambda food_sources, dim: 4 * dim,
    selection: str = "binary_tournament",
    scout: str = "within_colony",  # Eqs. 20 and 21
    separate_onlookers: bool = True,
    mirror: bool = False,  # reflect a move at the bounds; the paper does not say
) -> None:
    """Anescu's fast ABC: moves of many coordinates, towards better sources."""
    sn, dim, x, lower, upper = hive.food_sources, hive.dim, hive.x, hive.lower, hive.upper
    w, v, u = np.empty(sn), np.empty(dim), np.empty(2 * dim)

    def weigh() -> None:
        """Give poor sources a high w, so that they explore, and good ones a low w."""
        best, worst = hive.f.min(), hive.f.max()  # Eq. 19
        if hive.constrained or not math.isfinite(worst - best):
            for rank, i in enumerate(hive.ranking()):
                w[i] = (rank + 1) / sn
        else:
            for i in range(sn):
                w[i] = (hive.f[i] - best) / (worst - best) if worst > best else 0.0  # Eq. 18

    def better_source(i: int) -> int:
        """Draw among the sources that beat i (the random greedy topology), or any if none does."""
        for _ in range(8):  # Most sources have many betters, and a lucky draw spares counting them.
            m = hive.integer(sn)
            if hive.better(m, i):
                return m
        count = 0
        for m in range(sn):
            count += hive.better(m, i)
        if count == 0:
            return hive.other(i)
        m, skipped = -1, hive.integer(count)
        while skipped >= 0:
            m += 1
            skipped -= hive.better(m, i)
        return m

    def fly(i: int, m: int, rival: int) -> None:
        """Move source i towards m on one random axis, and on each other with chance w_i."""
        certain, chance = hive.integer(dim), w[i]
        hive.fill_uniform(u)  # two numbers from [0, 1) for each axis
        for j in range(dim):
            changes, r = (j == certain) | (u[2 * j] < chance), -0.5 + 2 * u[2 * j + 1]
            v[j] = x[i, j] + changes * r * (x[m, j] - x[i, j])  # Eqs. 9 and 10
        if mirror:
            for j in range(dim):
                v[j] = min(max(v[j], 2 * lower[j] - v[j]), 2 * upper[j] - v[j])
        hive.try_point(rival, v)

    hive.start()
    while hive.next_cycle():
        weigh()
        for i in range(sn):
            fly(i, hive.other(i), i)
        weigh()
        for bee, i in enumerate(hive.choose()):
            fly(i, better_source(i), sn + bee if separate_onlookers else i)
        hive.scout_phase()
