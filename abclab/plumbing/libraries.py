"""The optional libraries, which supply suites, rivals and clusters."""

from functools import cache
from importlib import import_module, metadata, util
from typing import Any


def shield_matplotlib() -> None:
    """Keep Matplotlib working beside minionpy, whichever of them is loaded first.

    Where their builds share pybind11's state, as on Python 3.14, minionpy turns every error from
    Matplotlib's C++ into a RuntimeError. `from ft2font import ...` asks for `__path__` and expects
    an AttributeError, so it would fail. With an empty `__path__` there is no error to spoil.
    """
    vars(import_module("matplotlib.ft2font")).setdefault("__path__", [])


def library(name: str) -> Any:
    """Import an optional library, or say how to install it."""
    if util.find_spec(name) is None:
        message = f"This needs the optional library {name}. Install it with: pip install {name}"
        raise ModuleNotFoundError(message, name=name)
    if name in ("minionpy", "cma"):  # cma imports Matplotlib.
        shield_matplotlib()
    return import_module(name)


version_of = cache(metadata.version)  # the version of a library that this process uses
