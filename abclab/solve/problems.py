"""Problems: a built-in or a user's function, with its box and whatever else restricts it."""

import inspect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

from abclab.functions.function import Function, at, value_at
from abclab.functions.suites import CATALOGUE
from abclab.hive.colony.objective import Objective
from abclab.plumbing import cards, checks, libraries
from abclab.solve import library_problems, placement
from abclab.solve.constraints import Constraints
from abclab.solve.objectives import exponentiate, needs_python, user_objective, wrap

Constraint: TypeAlias = NonlinearConstraint | LinearConstraint | Bounds | dict[str, Any]


class Protocol(NamedTuple):
    """How a suite's problem is run: how often, for how long, and what error counts as none."""

    runs: int
    max_evals: int
    floor: float


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """A function to optimise over a box. `abclab.problem` and `abclab.suite` make them.

    Call it with a point to get its value, or with rows of points to get an array.

    Attributes
    ----------
    name : str
        Its label in a study.
    bounds : ndarray, shape (dim, 2)
    dim : int
    optimum : float or None
        The best value within the bounds, or the best that anyone has found, if known.
    minimiser : ndarray or None
        A point with that value, if known.
    maximize : bool
    summary : str
    kind, source : str
        Its group within its suite, such as "hybrid", and who defined it; or else empty.
    protocol : Protocol or None
        The `runs`, `max_evals` and error `floor` of the suite that it came from.
    """

    name: str
    bounds: np.ndarray
    optimum: float | None
    minimiser: np.ndarray | None
    maximize: bool
    _func: Any  # a built-in function's name, or the user's callable
    _args: tuple[Any, ...] = ()
    _shift: np.ndarray | None = None
    _rotation: np.ndarray | None = None
    _centre: np.ndarray | None = None
    _constraints: Constraints | None = None
    _integers: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int64))
    protocol: Protocol | None = None
    _logs: tuple[int, ...] = ()  # the variables whose logarithms are searched
    kind: str = ""
    source: str = ""

    def __repr__(self) -> str:
        return f"<problem {self.name}, dim={self.dim}>"

    def _repr_html_(self) -> str:
        ranges = [f"[{low:g}, {high:g}]" for low, high in self.bounds[:13]]
        box = " × ".join(ranges) + " × …" * (self.dim > len(ranges))
        moves = {"shifted": self._shift, "rotated": self._rotation}
        own = self._builtin.make(1, self.dim).equality if self._builtin else []
        equality = [*own, *(self._constraints.equality if self._constraints else [])]
        counts = {"inequalities": len(equality) - sum(equality), "equalities": sum(equality)}
        protocol = "{} runs of {:,} evaluations, with an error floor of {:.3g}"
        rows = {
            "Maximise" if self.maximize else "Minimise": self.summary or self.name,
            "Moved": " and ".join(name for name, move in moves.items() if move is not None),
            "Variables": self.dim,
            "Bounds": f"{ranges[0]} for each" if (self.bounds == self.bounds[0]).all() else box,
            "Integers": len(self._integers),
            **{name.capitalize(): count for name, count in counts.items()},
            "Optimum": "unknown" if self.optimum is None else f"{self.optimum:.10g}",
            "Source": self.source,
            "Protocol": self.protocol and protocol.format(*self.protocol),
        }
        return cards.card(self.name, "", [row for row in rows.items() if row[1]])

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @property
    def dim(self) -> int:
        """The number of variables."""
        return len(self.bounds)

    @property
    def summary(self) -> str:
        """A built-in function's formula or title, or the first line of your own's docstring."""
        if self._builtin:
            return self._builtin.summary
        func = self._func.func if isinstance(self._func, partial) else self._func
        return (inspect.getdoc(func) or "").partition("\n")[0]

    def __call__(self, x: ArrayLike) -> Any:
        """Evaluate a point, or each row of an array."""
        x, builtin = self._points(x), self._builtin
        if builtin is None:
            rows = x.reshape(-1, x.shape[-1]).copy()
            values = np.array([checks.scalar(self._func(row, *self._args)) for row in rows])
            return values.reshape(x.shape[:-1]) if x.ndim > 1 else float(values[0])
        # An objective is slow to make, and serves one thread at a time.
        try:
            objective = self._idle.pop()
        except IndexError:
            objective = self._bare(1, None)
        if builtin.noisy:
            objective.seed(np.random.SFC64())
        found = value_at(objective, x)
        self._idle.append(objective)
        return found

    def violation(self, x: ArrayLike) -> float:
        """Return by how much a point breaks its worst constraint, as a result's `maxcv` does."""
        objective = self._objective(1, np.random.SFC64(0))
        value_at(objective, self._points(x).reshape(self.dim))
        return float(np.where(objective.equality, abs(objective.g), objective.g).max(initial=0))

    def _points(self, x: ArrayLike) -> np.ndarray:
        x = np.asarray(x, float)
        if not x.ndim or x.shape[-1] != len(self.bounds):
            raise ValueError(
                f"{self.name} takes points of {self.dim} numbers, not shape {x.shape}."
            )
        return x

    @cached_property
    def _idle(self) -> list[Objective]:
        return []

    @cached_property
    def _builtin(self) -> Function | None:
        return CATALOGUE[self._func] if isinstance(self._func, str) else None

    @cached_property
    def _constrained(self) -> bool:
        return len(self._objective(1, None).g) > 0

    @property
    def _needs_python(self) -> bool:
        rules = self._constraints.rules if self._constraints else []
        borrowed = self._builtin and self._builtin.library
        return bool(borrowed) or needs_python(self._func, self._args, rules)

    @cached_property
    def _floor(self) -> float:
        """The largest error that is only rounding: of the arithmetic, or of the point."""
        builtin, best = self._builtin, self.minimiser
        if self.optimum is None:
            return 0.0
        scale = max(abs(self.optimum), at(builtin.scale, self.dim) if builtin else 0)
        floor = max(self.dim * math.ulp(1), builtin.precision if builtin else 0) * scale
        if builtin and best is not None and not builtin.noisy:
            near = np.clip(np.nextafter(best, [[-np.inf], [np.inf]]), *self.bounds.T)
            floor = max(floor, *np.abs(self(near) - self.optimum))
        return float(floor)

    def _bare(self, rows: int, noise: np.random.SFC64 | None) -> Objective:
        builtin = self._builtin
        if builtin is None:
            return user_objective(self._func, self._args, rows, self.dim)
        objective = builtin.make(rows, self.dim)
        if noise is not None and builtin.noisy:
            objective.seed(noise)
        if self._shift is not None:
            objective.shift = self._shift
        if self._rotation is not None and self._centre is not None:
            objective.columns, objective.centre = self._rotation.T.ravel(), self._centre
            objective.evaluate_change = 0
        if builtin.confined and (self._shift is not None or self._rotation is not None):
            objective.wrap_from, objective.wrap_period = builtin.bounds[0], np.ptp(builtin.bounds)
        return objective

    def _objective(self, rows: int, noise: np.random.SFC64 | None) -> Objective:
        """Return a new objective for one run."""
        if not (self._constraints or len(self._integers) or self._logs):
            return self._bare(rows, noise)
        inner, logs, box = self._bare(1, noise), np.array(self._logs, np.int64), self._widened_box()
        return wrap(inner, rows, self._constraints, logs=logs, box=box, integers=self._integers)

    def _search_box(self) -> np.ndarray:
        """Return the lower and upper bounds that a method sees."""
        return self._searched(self._widened_box())

    def _widened_box(self) -> np.ndarray:
        """Return the lower and upper bounds, widened so that every integer gets an equal share."""
        low, high = box = self.bounds.T.copy()
        if not len(self._integers):
            return box
        first, last = np.ceil(low[self._integers]), np.floor(high[self._integers])
        low[self._integers] = np.nextafter(first - 0.5, first).clip(max=first)
        high[self._integers] = np.nextafter(last + 0.5, last).clip(min=last)
        return box

    def _searched(self, x: np.ndarray) -> np.ndarray:
        """Return the points of the search box that stand for these."""
        if self._logs:
            x = x.copy()  # NumPy's logarithm would differ between processors.
            x[..., self._logs] = np.vectorize(math.log)(x[..., self._logs])
        return x

    def _rounded(self, x: np.ndarray) -> np.ndarray:
        """Return a copy of points of the search box, as the function sees them."""
        x = x.copy()
        if self._logs:
            exponentiate(x.reshape(-1, self.dim), np.array(self._logs), self._widened_box())
        if len(self._integers):
            x[..., self._integers] = np.rint(x[..., self._integers]) + 0.0
        return x


ProblemLike: TypeAlias = Problem | str | library_problems.ForeignProblem


def _built_in(name: str, dim: int | None, bounds: Any, shift: Any, rotate: Any) -> Problem:
    function = CATALOGUE[checks.one_of("function", name, CATALOGUE)]
    if function.library:
        libraries.library(function.library)
    bounds = placement.box_for(name, function, dim, bounds)
    p = Problem(name, bounds, None, None, function.maximize, name)
    p = restricted(p, (), np.isin(np.arange(p.dim), function.integers), False)
    place = placement.placed(name, function, bounds, shift, rotate)
    return replace(p, kind=function.kind, source=function.source, **place)


def _marked(name: str, mask: Any, dim: int) -> np.ndarray:
    """Return the variables that an option marks, with a flag for each or one for all."""
    mask = np.full(dim, mask) if np.ndim(mask) == 0 else mask
    return np.flatnonzero(checks.finite_array(name, mask, (dim,)))


def log_scaled(p: Problem, log_scale: Any) -> Problem:
    """Return the problem with these variables on a logarithmic scale."""
    if log_scale is False or log_scale is None:
        return p
    logs = _marked("log_scale", log_scale, p.dim)
    for j in logs[p.bounds[logs, 0] <= 0][:1]:
        raise ValueError(f"bounds[{j}] must be positive for a log scale: raise its low end.")
    return replace(p, _logs=tuple(logs.tolist()))


def restricted(p: Problem, constraints: Any, integrality: Any, maximize: bool) -> Problem:
    """Return a problem with these additions. They void what was known of its optimum."""
    changes: dict[str, Any] = {}
    if checks.flag("maximize", maximize) and not p.maximize:
        changes["maximize"] = True
    if integrality is not None:
        integers = _marked("integrality", integrality, p.dim)
        low, high = p.bounds[integers].T
        for j in integers[np.ceil(low) > high][:1]:
            raise ValueError(f"bounds[{j}] holds no integer: widen it, or change integrality.")
        if not np.isin(integers, p._integers).all():
            changes["_integers"] = np.union1d(p._integers, integers).astype(np.int64)
    if constraints is not None and not (isinstance(constraints, list | tuple) and not constraints):
        if p._constraints:
            raise ValueError("The problem has constraints already: give them all in one place.")
        q = replace(p, **changes)
        changes["_constraints"] = Constraints(constraints, q._rounded(q._search_box().mean(axis=0)))
    return replace(p, optimum=None, minimiser=None, protocol=None, **changes) if changes else p


def problem(
    func: str | Callable[..., Any] | library_problems.ForeignProblem,
    dim: int | None = None,
    bounds: ArrayLike | Bounds | None = None,
    shift: int | np.random.Generator | ArrayLike | None = None,
    rotate: int | np.random.Generator | ArrayLike | None = None,
    *,
    args: tuple[Any, ...] | object = (),
    constraints: Constraint | Sequence[Constraint] = (),
    integrality: ArrayLike | None = None,
    maximize: bool = False,
    optimum: float | None = None,
    name: str | None = None,
) -> Problem:
    """Make a problem from a built-in test function, or from your own function.

    Parameters
    ----------
    func : str, callable, or a problem of ioh, pygmo or pymoo
        A name from `abclab list`, or a function ``func(x, *args)`` that returns a number. Another
        library's problem brings its own bounds, constraints, integers and optimum.
    dim : int, optional
        The number of variables. By default the number of pairs in `bounds`, or else 30
        if the function has that dimension, or else its least.
    bounds : pair, sequence of pairs or scipy.optimize.Bounds, optional
        By default a built-in function's usual range.
    shift : int or array, optional
        Moves a built-in function by this vector. A seed puts the optimum at a random point in
        the middle 80% of each axis.
    rotate : int or array, optional
        Turns a built-in function about its optimum by this orthogonal matrix, or by a random one
        from this seed.
    args, constraints, integrality, maximize
        As for `minimize`.
    optimum : float, optional
        The best value, from which a study measures errors.
    name : str, optional
        Its label in a study. By default the function's name.

    Returns
    -------
    Problem
        Callable, with `bounds`, `dim`, `optimum` and `minimiser`.

    Examples
    --------
    >>> p = problem("rastrigin", dim=2)
    >>> p([1, 0]), p.optimum
    (1.0, 0.0)
    """
    dim = None if dim is None else checks.whole("dim", dim, 1, checks.MAX_DIM)
    args = args if isinstance(args, tuple) else (args,)
    if isinstance(func, str):
        if args:
            raise ValueError("A built-in function takes no args.")
        p = _built_in(func, dim, bounds, shift, rotate)
    elif shift is not None or rotate is not None:
        raise ValueError("shift and rotate are for built-in functions: apply them in your own.")
    elif (bounds is None or not callable(func)) and (read := library_problems.translator(func)):
        facts = read(func)
        if bounds is not None or args:
            raise ValueError(f"{facts['name']} has its own bounds, and takes no args.")
        minimiser = facts.pop("minimiser", None)
        p = replace(problem(dim=dim, **facts), minimiser=minimiser)
    elif not callable(func):
        raise TypeError(f"func must be a function or the name of a built-in one, not {func!r}.")
    else:
        label = getattr(func, "__name__", type(func).__name__).strip("<>")
        p = Problem(label, checks.box(bounds, dim), None, None, False, func, args)
    p = restricted(p, constraints, integrality, maximize)
    p.bounds.flags.writeable = False
    if optimum is not None:
        p = replace(p, optimum=checks.number("optimum", optimum))
    return p if name is None else replace(p, name=str(name))
