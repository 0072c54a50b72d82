"""Users' objectives and constraints, in the form that the colony calls."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, cast

import numpy as np

from abclab.hive.colony.objective import Objective, UserObjective, ask_python
from abclab.plumbing.arithmetic.branchless import copy, exp
from abclab.plumbing.checks import scalar
from abclab.plumbing.compiler.arguments import flat, hold, kernel_around
from abclab.plumbing.compiler.calls import call_function
from abclab.plumbing.compiler.jit import Compiled, Floats, Ints, Matrix, compiled
from abclab.solve.constraints import Constraints, Rule

_RESIZED = "A constraint returned another number of values than it did at first."


def _objective_kernel(func: Any, fetch: Any) -> Any:
    def evaluate_row(objective: UserObjective, row: int) -> float:
        copy(objective.points[row], objective.asked)
        return func(objective.asked, *fetch(objective.args))

    return evaluate_row


def _constraint_kernel(func: Any, fetch: Any) -> Any:
    def evaluate_row(objective: UserObjective, row: int) -> float:
        copy(objective.points[row], objective.asked)
        values = flat(func(objective.asked, *fetch(objective.args)))
        if len(values) != len(objective.g):
            raise ValueError(_RESIZED)
        for k in range(len(values)):
            objective.g[k] = values[k]
        return 0.0

    return evaluate_row


def needs_python(func: Any, args: tuple[Any, ...], rules: list[Rule]) -> bool:
    """Say whether Python must call a user's function, if there is one, or any constraint."""
    kernels = [kernel_around(_constraint_kernel, rule.fun, rule.args) for rule in rules]
    return None in kernels or (callable(func) and not kernel_around(_objective_kernel, func, args))


def _hooked(
    kernel: Compiled | None, args: tuple[Any, ...], asked: np.ndarray, hook: Callable[[], float]
) -> UserObjective:
    """Return an objective that calls `kernel` if there is one, and otherwise `hook`."""
    objective = UserObjective(evaluate_row=kernel or ask_python, asked=asked, hook=hook)
    if kernel:
        objective.held, objective.args = hold(args)  # type: ignore[attr-defined]
    return objective


def user_objective(func: Any, args: tuple[Any, ...], rows: int, dim: int) -> Objective:
    """Return an objective that calls a user's function."""
    asked = np.zeros(dim)

    def evaluate() -> float:
        value = func(asked.copy(), *args) if args else func(asked.copy())
        return value if type(value) is float else scalar(value)

    objective = _hooked(kernel_around(_objective_kernel, func, args), args, asked, evaluate)
    objective.allocate(rows, dim)
    return objective


def _fill(rule: Rule, asked: np.ndarray, out: np.ndarray) -> float:
    out[:] = rule(asked.copy())
    return 0.0


def _measurers(constraints: Constraints, points: Matrix, values: Floats) -> Iterator[Objective]:
    """Yield objectives that each write what a constraint returns at `points` into `values`."""
    asked, ends = np.zeros(points.shape[1]), np.cumsum([r.size for r in constraints.rules])
    for rule, out in zip(constraints.rules, np.split(values, ends[:-1]), strict=True):
        kernel = kernel_around(_constraint_kernel, rule.fun, rule.args)
        objective = _hooked(kernel, rule.args, asked, partial(_fill, rule, asked, out))
        objective.points, objective.g = points, out
        yield objective


class Wrapped(Objective):
    """Another objective, with logarithmic or integer coordinates, or further constraints.

    The colony keeps unrounded points, so sources that agree on an integer can still leave it.
    """

    inner: Objective
    logs: Ints
    box: Matrix  # which holds a variable once its logarithm is undone
    integers: Ints
    measurers: Ints  # the address of each one's `evaluate_row`, and then its own
    measured: Floats
    # As in `Constraints`.
    index: Ints
    limit: Floats
    sign: Floats
    kept: Ints


@compiled
def exponentiate(points: Matrix, logs: Ints, box: Matrix) -> None:
    """Undo the logarithms of these coordinates, and let no rounding take them out of the box."""
    for row in range(len(points)):
        for j in logs:
            points[row, j] = min(max(exp(points[row, j]), box[0, j]), box[1, j])


@compiled(inline=True)
def _constrain(objective: Wrapped) -> None:
    for n in range(0, len(objective.measurers), 2):
        call_function(objective.measurers[n], objective.measurers[n + 1], 0)
    own, index, limit = len(objective.inner.g), objective.index, objective.limit
    for k in range(len(index)):
        objective.g[own + k] = objective.sign[k] * (objective.measured[index[k]] - limit[k])


@compiled
def _evaluate_wrapped(objective: Wrapped, row: int) -> float:
    x, own = objective.inner.points[0], len(objective.inner.g)
    copy(objective.points[row], x)
    if len(objective.logs):
        exponentiate(objective.inner.points, objective.logs, objective.box)
    for j in objective.integers:
        x[j] = np.rint(x[j]) + 0.0  # Adding zero turns -0 into 0.
    if len(objective.kept):
        _constrain(objective)
        for k in objective.kept:
            if not objective.g[own + k] <= 0:
                for n in range(own):
                    objective.g[n] = 0.0
                return math.nan
    value = call_function(objective.inner.evaluate_row, objective.inner, 0)
    copy(objective.inner.g, objective.g)
    # Otherwise the objective goes first, as a constraint may read what it has simulated.
    if len(objective.index) and not len(objective.kept):
        _constrain(objective)
    return value


def wrap(inner: Objective, rows: int, constraints: Constraints | None, **fields: Any) -> Objective:
    """Wrap an objective that has room for one point."""
    own, dim = len(inner.g), inner.points.shape[1]
    outer = Wrapped(evaluate_row=_evaluate_wrapped, inner=inner, **fields)
    outer.allocate(rows, dim, own + (len(constraints.equality) if constraints else 0))
    outer.equality[:own] = inner.equality
    if constraints:
        outer.equality[own:], outer.measured = constraints.equality, np.zeros(constraints.size)
        alive = vars(outer)["alive"] = list(_measurers(constraints, inner.points, outer.measured))
        outer.measurers = np.ravel([(cast(Any, m.evaluate_row).address, m.address) for m in alive])
        outer.index, outer.kept = constraints.index, constraints.kept
        outer.limit, outer.sign = constraints.limit, constraints.sign
    return outer
