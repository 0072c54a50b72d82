"""What is known about a test function, and the objective that evaluates it moved and turned."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from abclab.hive.colony.objective import Objective
from abclab.plumbing.arithmetic.branchless import LANES, copy, rotate
from abclab.plumbing.compiler.calls import call_function
from abclab.plumbing.compiler.jit import Compiled, Floats, Matrix, compiled
from abclab.plumbing.paths import read_toml

TWO_PI = 2 * math.pi
FACTS = read_toml("suites/problems.toml")


class Formula(Objective):
    """A built-in objective f(z), where z = M (x - shift - centre) + centre.

    A function with constants of its own adds fields in a subclass.
    """

    formula: int  # address of (objective, z) -> float, for `evaluate_formula`
    dim: int
    z: Floats
    shift: Floats
    centre: Floats  # the minimiser, which a rotation leaves in place
    columns: Floats  # M, or empty
    spare: Floats  # work space, padded so that a loop over it is whole vectors
    wrap_from: float
    wrap_period: float  # if positive, z wraps round into the function's own range

    def allocate(self, rows: int, dim: int, constraints: int = 0) -> None:
        """Add the work space."""
        super().allocate(rows, dim, constraints)
        self.dim, self.shift, self.spare = dim, np.zeros(dim), np.zeros(dim + -dim % LANES)
        self.z = np.zeros(len(self.spare) + 1)

    @compiled(inline=True)
    def wrapped(self, z: float) -> float:
        """Bring a coordinate into the function's own range, if it must stay there."""
        if self.wrap_period > 0 and not 0 <= z - self.wrap_from <= self.wrap_period:
            return z - self.wrap_period * np.floor((z - self.wrap_from) / self.wrap_period)
        return z

    @compiled(inline=True)
    def moved(self, x: float, j: int, confined: bool) -> float:
        """Return z_j for this x_j, when there is no rotation."""
        z = x - self.shift[j]
        return self.wrapped(z) if confined else z

    @compiled
    def transform(self, row: int) -> None:
        """Fill z. Entry D repeats the first, for terms that join neighbours."""
        x, z = self.points[row], self.z
        if len(self.columns):
            for j in range(len(x)):
                self.spare[j] = x[j] - self.shift[j] - self.centre[j]
            rotate(self.columns, self.spare[: len(x)], z)
            for j in range(len(x)):
                z[j] += self.centre[j]
        else:
            for j in range(len(x)):
                z[j] = x[j] - self.shift[j]
        if self.wrap_period > 0:
            for j in range(len(x)):
                z[j] = self.wrapped(z[j])
        z[len(x)] = z[0]


@compiled
def evaluate_formula(objective: Formula, row: int) -> float:
    """Evaluate a function that keeps no terms."""
    objective.transform(row)
    return call_function(objective.formula, objective, objective.z[: objective.dim])


@compiled
def _evaluate_constrained(objective: Formula, row: int) -> float:
    objective.transform(row)
    return call_function(objective.formula, objective.z[: objective.dim], objective.g)


@dataclass(frozen=True)
class Function:
    """A test function in every dimension.

    `minimiser`, `optimum` and `scale` are constants, or functions of the dimension.

    Attributes
    ----------
    summary : str
        Its formula, or its name.
    make : function of (rows, dim)
        Returns a new objective.
    module : str
        Where it is defined, to tell when its code changes.
    bounds : pair of float, or a list of pairs
        The usual range of every coordinate, or of each.
    minimiser, optimum
        Where the best value is, and what it is. Either is None where unknown.
    scale
        The size of the quantities that cancel at the optimum, which sets the rounding error.
    ceiling : function of (dim, r)
        A value that it never exceeds while every |x_i| ≤ r, which may be infinite. `audit` uses it.
    confined : bool
        Whether the optimum holds only within `bounds`.
    shift : int, optional
        The seed of the shift that it has unless another is given.
    dims : range or tuple
        The dimensions for which it is defined.
    movable : bool
        Whether it may be shifted and rotated.
    integers : sequence of int
        The variables that are whole numbers.
    precision : float
        The share of `optimum` by which it may be off, as it has only so many digits.
    kind, source : str
        Its group within its suite, and who defined it.
    library : str, optional
        The package that evaluates it, through Python.
    py_func : function, optional
        The Python that defines it, for `show_source`.
    """

    summary: str
    make: Callable[[int, int], Any]
    module: str
    bounds: Any
    minimiser: Any = 0.0
    optimum: Any = 0.0
    scale: Any = 0.0
    ceiling: Callable[[int, float], float] = lambda dim, r: math.inf
    confined: bool = False
    maximize: bool = False
    noisy: bool = False
    shift: int | None = None
    dims: range | tuple[int, ...] = range(1, 2**31)
    movable: bool = True
    integers: Sequence[int] = ()
    precision: float = 0.0
    kind: str = ""
    source: str = ""
    library: str | None = None
    py_func: Any = None


def at(fact: Any, dim: int) -> Any:
    """Return a fact about a function, which may depend on the dimension."""
    return fact(dim) if callable(fact) else fact


@compiled
def _evaluate_rows(objective: Objective, points: Matrix, values: Floats) -> None:
    for row in range(len(points)):
        copy(points[row], objective.points[0])
        values[row] = call_function(objective.evaluate_row, objective, 0)


def value_at(objective: Objective, x: Any) -> Any:
    """Evaluate a point from Python, or each row of an array."""
    x = np.array(x, float, order="C")
    values = np.empty(x.shape[:-1])
    _evaluate_rows.unchecked(objective, x.reshape(-1, x.shape[-1]), values.reshape(-1))
    return values if x.ndim > 1 else values.item()


def describe(func: Any, make: Callable[[int, int], Formula], **facts: Any) -> Function:
    """Make a `Function` whose summary is the docstring of `func`."""
    summary, source = " ".join((func.__doc__ or "").split()), getattr(func, "py_func", func)
    return Function(summary, make, func.__module__, py_func=source, **facts)


def plain(
    constraints: int = 0, equalities: int = 0, new: Any = Formula, **facts: Any
) -> Callable[[Any], Function]:
    """Define a function by a formula of (objective, z), evaluated in full every time.

    The formula writes so many `equalities` into `objective.g`, and then so many `constraints`.
    One that needs nothing else of the objective takes (x, g) instead. `new` makes the objective.
    """

    def define(func: Any) -> Function:
        formula = func if isinstance(func, Compiled) else compiled(func)
        takes_g = "g" in formula.py_func.__annotations__
        evaluate = _evaluate_constrained if takes_g else evaluate_formula

        def make(rows: int, dim: int) -> Formula:
            objective = new(evaluate_row=evaluate, formula=formula)
            objective.allocate(rows, dim, equalities + constraints)
            objective.equality[:equalities] = 1
            return objective

        return describe(func, make, **facts)

    return define


def fixed(func: Any, **facts: Any) -> Function:
    """Define, as `plain` does, a problem that has one dimension and one place.

    Its bounds and its optimum are among `facts`, or under its name in data/suites/problems.toml.
    """
    facts |= FACTS.get(func.__name__, {})
    return plain(dims=(len(facts["bounds"]),), confined=True, movable=False, **facts)(func)
