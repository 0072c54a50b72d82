"""What the colony knows of the function that it minimises, be that ours or a user's."""

import numpy as np

from abclab.hive.colony.random_stream import RandomStream
from abclab.plumbing.arithmetic.branchless import copy
from abclab.plumbing.compiler.calls import call_python
from abclab.plumbing.compiler.jit import Floats, Hook, Ints, Matrix, compiled


class Objective(RandomStream):
    """A function, the points at which it may be asked, and what it remembers about each.

    Attributes
    ----------
    evaluate_row : address of (objective, row) -> float
        Evaluates `points[row]`, and fills `terms[row]`.
    evaluate_change : address of (objective, row, j, x) -> float, or 0
        The value that the row would have if coordinate j were x. Leaves `terms` as it is.
    may_skip_losers : bool
        Whether a change that is no better than the row may be given the largest float instead.
    keep_change : address of (objective, row, j) -> None
        Brings `terms[row]` up to date with the last change evaluated.
    g : array
        The constraints at the last point evaluated: g <= 0, or g = 0 where `equality` is set.
    """

    evaluate_row: int
    evaluate_change: int
    may_skip_losers: bool
    keep_change: int
    points: Matrix
    terms: Matrix
    g: Floats
    equality: Ints

    def allocate(self, rows: int, dim: int, constraints: int = 0) -> None:
        """Make room for this many points."""
        self.points, self.terms = np.zeros((rows, dim)), np.zeros((rows, 0))
        self.g, self.equality = np.zeros(constraints), np.zeros(constraints, np.int64)


class UserObjective(Objective):
    """An objective that puts a copy of the point in `asked`, for a function to read."""

    asked: Floats
    hook: Hook  # reads `asked`, and returns its value
    args: int  # where a compiled function's further arguments are held
    ready: Floats  # the values of the next `waiting` points, last first, if they are known
    waiting: int

    def expect(self, values: list[float]) -> None:
        """Answer the next calls with these values, and spare each its way through Python."""
        self.ready, self.waiting = np.array(values[::-1], float), len(values)


@compiled
def ask_python(objective: UserObjective, row: int) -> float:
    """Evaluate a point by the attached function."""
    if objective.waiting:
        objective.waiting -= 1
        return objective.ready[objective.waiting]
    copy(objective.points[row], objective.asked)
    return call_python(objective.hook)
