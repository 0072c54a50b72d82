"""The points of a run. Each file of this folder adds its own fields, up to `RunState`."""

import numpy as np

from abclab.hive.colony.objective import Objective
from abclab.hive.colony.random_stream import RandomStream
from abclab.plumbing.compiler.jit import Floats, Ints, Matrix, compiled


class Population(RandomStream):
    """Every point is a row of `points`.

    The SN food sources come first, then SN spare rows (for a batch of candidates, or a second
    swarm). The last three rows are `candidate`, `memory` (the best source at the end of any
    cycle) and `record` (the best point ever evaluated).
    """

    sized_by = dict.fromkeys(("x", "f", "trials"), "food_sources")

    x: Matrix  # the food sources
    f: Floats  # their values: smaller is better, and NaN counts as infinity
    trials: Ints  # failures since each last improved
    best: Floats  # the papers' x_best or gbest
    lower: Floats
    upper: Floats
    food_sources: int
    dim: int

    objective: Objective
    points: Matrix
    values: Floats
    u: Floats  # room for a batch of random numbers
    candidate: int
    memory: int
    record: int

    def allocate(self) -> None:
        """Make the arrays, once the objective, the bounds and the options are set."""
        self.points = self.objective.points
        rows, self.dim = self.points.shape
        self.candidate, self.memory, self.record = range(rows - 3, rows)
        room, self.values = self.candidate // 2, np.full(rows, np.inf)
        self.x, self.f, self.best = self.points[:room], self.values[:room], self.points[self.memory]
        self.trials = np.zeros(room, np.int64)
        self.u = np.zeros(2 * self.dim)  # A move may draw two numbers for each coordinate.

    @compiled(inline=True)
    def other(self, i: int, k: int = -1, m: int = -1, n: int = -1, p: int = -1) -> int:
        """Draw a food source that is none of those given."""
        while True:
            r = self.integer(self.food_sources)
            if r != i and r != k and r != m and r != n and r != p:
                return r
            if self.food_sources <= 1 + (k >= 0) + (m >= 0) + (n >= 0) + (p >= 0):
                raise ValueError("Too few food sources to draw another: raise food_sources.")
