"""Decorators that turn a user's few lines into a part."""

import inspect
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numba import types

from abclab.hive.colony.evaluation import evaluate
from abclab.hive.definition import Definition
from abclab.hive.hive import Hive
from abclab.hive.parts.selections import spin
from abclab.hive.python_hive import PlainHive
from abclab.plumbing.compiler import calls, user_code
from abclab.plumbing.compiler.jit import Compiled, Floats, compiled


def _number(func: Any) -> Compiled:
    name = func.__name__
    not_a_number = f"{name} returned NaN: check it for 0/0 and for infinite values."

    @compiled(allocates=True)
    def move(hive: Hive, i: int, j: int) -> float:
        value = func(hive, i, j)
        if math.isnan(value):
            raise ValueError(not_a_number)
        return value

    return move


def _scout(func: Any) -> Compiled:
    coordinate = _number(func)

    @compiled
    def scout(hive: Hive, i: int) -> None:
        for j in range(hive.dim):
            hive.points[hive.candidate, j] = coordinate(hive, i, j)
        evaluate(hive, hive.candidate)

    return scout


def _start(func: Any) -> Compiled:
    coordinate = _number(func)

    @compiled
    def start(hive: Hive) -> None:
        for i in range(hive.food_sources):
            for j in range(hive.dim):
                hive.x[i, j] = coordinate(hive, i, j)
            evaluate(hive, i)

    return start


def _selection(func: Any) -> Compiled:
    wrong = f"{func.__name__} must return a weight for each food source, none negative or NaN."

    @compiled(allocates=True)
    def selection(hive: Hive) -> None:
        weights = func(hive)
        if len(weights) != hive.food_sources:
            raise ValueError(wrong)
        for i in range(hive.food_sources):
            if not weights[i] >= 0:
                raise ValueError(wrong)
            hive.weights[i] = weights[i]
        spin(hive)

    return selection


_WRAPPERS = {"move": _number, "start": _start, "scout": _scout, "selection": _selection}
_RESULTS = "the new coordinate, a number", "an array with a weight for each food source"
_NUMBERS = types.integer_domain | types.real_domain


def _from_python(number: int, kind: str) -> Compiled:
    """Return compiled code that stands for a plain part, and has `answer` call it."""

    @compiled
    def coordinate(hive: Hive, i: int, j: int) -> float:
        hive.part, hive.part_i, hive.part_j = number, i, j
        return calls.call_python(hive.on_part)

    @compiled(allocates=True)
    def weights(hive: Hive) -> Floats:
        coordinate(hive, 0, 0)
        return hive.weights[: hive.food_sources]

    return weights if kind == "selection" else coordinate


def answer(hive: Hive, parts: list["Part"]) -> Callable[[], float]:
    """Return the function through which a run's compiled code calls its plain parts."""
    view, by_number = PlainHive(hive, "for_parts"), {part._number: part for part in parts}

    def call() -> float:
        part = by_number[hive.part]
        weighs = part.kind == "selection"
        result = part.py_func(view) if weighs else part.py_func(view, hive.part_i, hive.part_j)
        if weighs or not isinstance(result, float):
            array = np.asarray(result)
            if array.dtype.kind not in "fiub" or array.shape != (hive.food_sources,) * weighs:
                raise TypeError(f"{part.name} must return {_RESULTS[weighs]}, not {result!r:.80}.")
            hive.weights[: array.size * weighs] = array
        return 0.0 if weighs else float(result)

    return call


class Part(Definition):
    """A user's start, move, selection or scout.

    Compiled, it keeps the values that outside variables had when it was defined.
    """

    def __init__(self, kind: str, func: Any, compile: bool | None = None) -> None:
        arguments = ("hive",) if kind == "selection" else ("hive", "i", "j")
        func = getattr(func, "py_func", func)
        if not inspect.isfunction(func) or func.__code__.co_argcount != len(arguments):
            raise TypeError(f"@abclab.{kind} needs a plain function of ({', '.join(arguments)}).")
        super().__init__(func, compile)
        self.kind, self._number = kind, int(self._token[:15], 16)
        self._freeze(())

    def _compile(self, kinds: tuple[Any, ...]) -> Compiled:
        weighs = self.kind == "selection"
        if self.compile:
            indices = () if weighs else (types.int64, types.int64)
            func, result = user_code.for_types(self.py_func, Hive.view("for_parts"), *indices)
            if not (getattr(result, "ndim", 0) == 1 if weighs else result in _NUMBERS):
                raise TypeError(f"Hint: It must return {_RESULTS[weighs]}, not {result}.")
        else:
            func = _from_python(self._number, self.kind)
            func.__name__ = self.name
        return _WRAPPERS[self.kind](func)

    def __repr__(self) -> str:
        return self.name


def _decorated(kind: str, func: Any, compile: bool | None) -> Any:
    return partial(Part, kind, compile=compile) if func is None else Part(kind, func, compile)


def move(func: Any = None, *, compile: bool | None = None) -> Any:
    """Make a search equation, for the options `move`, `employed` and `onlooker`.

    Parameters
    ----------
    func : function of (hive, i, j)
        Returns a new value for coordinate j of food source i. docs/own-variants.md lists what
        `hive` offers. The value is clipped to the bounds.
    compile : bool, optional
        As for `variant`: by default it runs as plain Python if it cannot be compiled.

    Returns
    -------
    Part

    Examples
    --------
    >>> @move
    ... def halfway(hive, i, j):
    ...     x, k = hive.x, hive.other(i)
    ...     return (x[i, j] + hive.best[j]) / 2 + hive.uniform(-1, 1) * (x[i, j] - x[k, j])
    """
    return _decorated("move", func, compile)


def start(func: Any = None, *, compile: bool | None = None) -> Any:
    """Make a start, for the option `init`.

    Parameters
    ----------
    func : function of (hive, i, j)
        Returns coordinate j of food source i. Earlier sources and coordinates are in `hive.x`.
    compile : bool, optional
        As for `variant`: by default it runs as plain Python if it cannot be compiled.

    Returns
    -------
    Part

    Examples
    --------
    >>> @start
    ... def lower_half(hive, i, j):
    ...     return hive.uniform(hive.lower[j], (hive.lower[j] + hive.upper[j]) / 2)
    """
    return _decorated("start", func, compile)


def selection(func: Any = None, *, compile: bool | None = None) -> Any:
    """Make a rule by which onlookers choose, for the option `selection`.

    Parameters
    ----------
    func : function of (hive)
        Returns an array with a weight for each food source. Onlookers choose in proportion.
    compile : bool, optional
        As for `variant`: by default it runs as plain Python if it cannot be compiled.

    Returns
    -------
    Part

    Examples
    --------
    >>> @selection
    ... def least_tried(hive):
    ...     return 1 / (1 + hive.trials)
    """
    return _decorated("selection", func, compile)


def scout(func: Any = None, *, compile: bool | None = None) -> Any:
    """Make a scout, for the option `scout`.

    Parameters
    ----------
    func : function of (hive, i, j)
        Returns coordinate j of the point that replaces the abandoned food source i.
    compile : bool, optional
        As for `variant`: by default it runs as plain Python if it cannot be compiled.

    Returns
    -------
    Part

    Examples
    --------
    >>> @scout
    ... def near_the_best(hive, i, j):
    ...     return hive.normal(hive.best[j], (hive.upper[j] - hive.lower[j]) / 10)
    """
    return _decorated("scout", func, compile)
