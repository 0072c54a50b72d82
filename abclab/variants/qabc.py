"""qABC: Karaboga and Gorkemli's quick ABC (2014), reconstructed from a third party's code."""

import math

import numpy as np

from abclab.hive import Hive, Move, variant


@variant(ranges={"radius": (0, 1e6)}, reconstructed=True)
def qabc(
    hive: Hive,
    food_sources: int = 25,
    onlooker: Move = "neighbour",
    radius: float = 1.0,  # r; 0 gives plain ABC
) -> None:
    """Karaboga and Gorkemli's quick ABC: an onlooker works on the best source near its choice."""
    x, sn, distance = hive.x, hive.food_sources, np.empty(hive.food_sources)
    hive.start()
    while hive.next_cycle():
        hive.employed_phase()
        for m in hive.choose():
            for n in range(sn):
                squares = 0.0
                for j in range(hive.dim):
                    squares += (x[m, j] - x[n, j]) * (x[m, j] - x[n, j])
                distance[n] = math.sqrt(squares)
            best, reach = m, radius * distance.sum() / (sn - 1)
            for n in range(sn):
                if distance[n] <= reach and hive.better(n, best):
                    best = n
            hive.forage(best, onlooker)
        hive.scout_phase()
