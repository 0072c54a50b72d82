"""Checks of users' arguments. Each error names the cause and the mend."""

import difflib
import inspect
import math
import numbers
import os
import sys
import warnings
from collections.abc import Collection, Iterable
from importlib import import_module
from typing import Any

import numpy as np
from scipy.optimize import Bounds

MAX_DIM = 1_000_000
MAX_SOURCES = 100_000
MAX_COORDINATES = 20_000_000  # food sources times dimension: at most about 3 GB
UNLIMITED = 2**62


def unknown(what: str, name: Any, known: Iterable[Any]) -> ValueError:
    """Build the error for a name that is not among the known ones, with the nearest that is."""
    names = [str(each) for each in dict.fromkeys(known)]
    near = difflib.get_close_matches(str(name).lower(), names, n=1)
    hint = f"Did you mean {near[0]!r}? " if near else ""
    listed = f"Choose from {', '.join(names)}"
    choices = "`abclab list` names them all" if len(names) > 50 else listed
    return ValueError(f"Unknown {what} {name!r}. {hint}{choices}.")


def warn(message: str) -> None:
    """Warn at the user's own line, so that one call says each thing once."""
    package, frame, level = os.path.dirname(os.path.dirname(__file__)), inspect.currentframe(), 1
    while frame and frame.f_code.co_filename.startswith(package + os.sep):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def one_of(what: str, name: Any, known: Collection[str]) -> str:
    """Return `name` if it is known."""
    if not (isinstance(name, str) and name in known):
        raise unknown(what, name, known)
    return name


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """Return a real number within a range."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value != value:
        raise ValueError(f"{name} must be a number, not {value!r}.")
    real: Any = value  # Compared as it is: a huge integer would overflow a float.
    if not low <= real <= high:
        limit = f"at least {low:,}" if real < low else f"at most {high:,}"
        raise ValueError(f"{name} must be {limit}, not {value!r}.")
    return float(value)


def whole(name: str, value: Any, low: float = 0, high: float = UNLIMITED) -> int:
    """Return a whole number within a range. 1e5 is one."""
    if not number(name, value, low, high).is_integer():
        raise ValueError(f"{name} must be a whole number, not {value!r}.")
    return int(value)


def workers(value: Any) -> int:
    """Return a number of workers. -1 stands for one on each core."""
    if whole("workers", value, -1, 4096) == 0:
        raise ValueError("workers must be a positive number, or -1 for every core.")
    count = import_module("joblib").cpu_count() if value == -1 else int(value)
    return min(count, 60) if sys.platform == "win32" else count  # It can wait for no more.


def flag(name: str, value: Any) -> bool:
    """Return True or False."""
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def finite_array(name: str, value: Any, shape: tuple[int, ...]) -> np.ndarray:
    """Return a new array of finite numbers with this shape."""
    try:
        array = np.array(value, float, order="C")
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be an array of numbers with shape {shape}.") from None
    if array.shape != shape:
        raise ValueError(f"{name} must have shape {shape}, not {array.shape}.")
    if not np.isfinite(array).all() or np.ma.is_masked(value):
        raise ValueError(f"{name} must be finite: it holds NaN, infinity or a masked value.")
    return array


def box(bounds: Any, dim: int | None) -> np.ndarray:
    """Return bounds as a (dim, 2) array. One pair serves every coordinate if `dim` is given."""
    usage = "Give a (low, high) pair for each coordinate, such as [(-5, 5)] * 3, or a Bounds."
    if isinstance(bounds, Bounds):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    try:
        pairs = np.array(bounds, float)
    except (TypeError, ValueError):
        raise ValueError(f"bounds are not pairs of numbers. {usage}") from None
    if dim is not None and pairs.shape in ((2,), (1, 2)):
        pairs = np.tile(pairs, (dim, 1))
    if bounds is None or pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs):
        found = "are missing" if bounds is None else f"have shape {pairs.shape}"
        raise ValueError(f"bounds {found}. {usage}")
    if dim not in (None, len(pairs)):
        raise ValueError(f"bounds have {len(pairs)} pairs, but the dimension is {dim}. {usage}")
    whole("The dimension", len(pairs), 1, MAX_DIM)
    if not (np.abs(pairs) <= 1e300).all() or np.ma.is_masked(bounds):
        raise ValueError("bounds must be finite, and within ±1e300: the bees search a box.")
    for j in np.flatnonzero(pairs[:, 0] > pairs[:, 1])[:1]:
        raise ValueError(f"bounds[{j}] = {pairs[j].tolist()} is reversed: put the low end first.")
    if len(pairs) == 2 and pairs[0, 0] == pairs[0, 1] < min(pairs[1]):  # as curve_fit takes them
        warn(f"bounds fix x[0] at {pairs[0, 0]:g}. Are they a list of lows and of highs? {usage}")
    return pairs


def scalar(value: Any) -> float:
    """Return an objective's result as a float. A masked one is missing, like NaN."""
    if isinstance(value, float):
        return value
    array = np.asarray(value)
    if array.size != 1:
        raise ValueError(
            f"The objective must return one number, not an array of shape {array.shape}. "
            "Reduce it, for example to a sum of squares."
        )
    if np.ma.is_masked(value):
        return math.nan
    item = array.item()
    if isinstance(item, str | bytes | complex) or not hasattr(item, "__float__"):
        raise ValueError(f"The objective must return a real number, not {value!r}.")
    return float(item)


def generator(rng: Any) -> np.random.Generator:
    """Return NumPy's generator for a seed, a generator or None."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ValueError(
            f"rng must be a whole number from 0 up, a numpy.random.Generator or None, not {rng!r}."
        ) from None


def seed(rng: Any) -> int:
    """Return a seed as it is, or else draw one from a generator or from fresh entropy."""
    source = generator(rng)
    return int(rng if isinstance(rng, numbers.Integral) else source.integers(2**63))
