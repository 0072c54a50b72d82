"""Four CEC suites from minionpy, and BBOB from ioh."""

import threading
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np

from abclab.functions.function import Function
from abclab.hive.colony.objective import UserObjective, ask_python
from abclab.plumbing import libraries, paths

_DATA = paths.read_toml("suites/library_suites.toml")
_thread = threading.local()


def _objective(hook_for: Callable[[np.ndarray], Any], rows: int, dim: int) -> UserObjective:
    objective = UserObjective(evaluate_row=ask_python, asked=np.zeros(dim))
    objective.allocate(rows, dim)
    objective.hook = hook_for(objective.asked)
    return objective


def _cec_hook(year: int, number: int, x: np.ndarray) -> Callable[[], float]:
    # minionpy keeps one function's constants in each thread, and knows them by number and
    # dimension but not by year. After another year's function of the same number it returns
    # wrong values or crashes, so we first make it load a harmless other one.
    make = getattr(libraries.library("minionpy"), f"CEC{year}Functions")
    function, other = (make(n, len(x)).cpp_func for n in (number, 3 if number == 1 else 1))
    rows, state = x[None].tolist, _thread

    def evaluate() -> float:
        if getattr(state, "loaded", None) is not function:
            state.loaded = None  # in case Ctrl-C comes in between
            other(rows())
            state.loaded = function
        return function(rows())[0]

    return evaluate


def _cec(year: int, number: int) -> dict[str, Any]:
    return {"make": partial(_objective, partial(_cec_hook, year, number)), "minimiser": None}


def _instance(number: int, dim: int) -> Any:
    return libraries.library("ioh").problem.BBOB.create(number, 1, dim)


@lru_cache(maxsize=256)
def _best(number: int, dim: int) -> tuple[list[float], float]:
    instance = _instance(number, dim)
    return list(instance.optimum.x), instance.optimum.y


def _bbob(number: int) -> dict[str, Any]:
    return {
        # An instance counts its calls, so each run gets one of its own.
        "make": partial(_objective, lambda x: partial(_instance(number, len(x)), x)),
        "minimiser": lambda dim: _best(number, dim)[0],
        "optimum": lambda dim: _best(number, dim)[1],
        "dims": range(2, 641),
    }


def _suite(name: str, computed: Callable[[int], dict[str, Any]]) -> dict[str, Function]:
    """Return a suite's functions, with the facts that are listed and those that are computed."""
    shared: Any = {k: tuple(v) if type(v) is list else v for k, v in _DATA[name]["shared"].items()}
    return {
        f"{name}_f{n}": Function(module=__name__, **shared, **own, **computed(int(n)))
        for n, own in _DATA[name]["functions"].items()
    }


SUITES = {f"cec{y}": _suite(f"cec{y}", partial(_cec, y)) for y in (2014, 2017, 2020, 2022)}
SUITES["bbob"] = _suite("bbob", _bbob)
