"""OABC: El-Abd's generalised opposition-based ABC (2012), reconstructed.

The paper was not at hand. He et al. say only that it uses generalised opposition at the start
and to jump between generations. The rest is guessed: the formula, one k for each jump, the rule
at the bounds, the jumping rate, and a fresh count of failures for an opposite that gets in.
"""

import numpy as np

from abclab.hive import Hive, variant


@variant(ranges={"jumping_rate": (0, 1)}, reconstructed=True)
def oabc(hive: Hive, jumping_rate: float = 0.3) -> None:
    """El-Abd's ABC with generalised opposition, at the start and in jumps."""
    x, lower, upper, opposites = hive.x, hive.lower, hive.upper, np.empty(hive.x.shape)

    def oppose() -> None:
        """Keep the better half of the sources x and their opposites k (a + b) - x."""
        k = hive.uniform()
        for j in range(hive.dim):
            # The box at the start, and later the sources' range
            a, b = (x[:, j].min(), x[:, j].max()) if hive.nit else (lower[j], upper[j])
            for i in range(hive.food_sources):
                v = k * (a + b) - x[i, j]
                opposites[i, j] = v if lower[j] <= v <= upper[j] else hive.uniform(a, b)
        hive.keep_best(opposites)

    hive.start()
    oppose()
    while hive.next_cycle():
        hive.employed_phase()
        hive.onlooker_phase()
        hive.scout_phase()
        if hive.uniform() < jumping_rate:
            oppose()
