"""`@variant`: one function becomes a method."""

import inspect
from collections.abc import Callable, Mapping
from copy import deepcopy
from functools import cache, cached_property, partial
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Any, TypeAlias

import numpy as np
from numba import types

from abclab.hive.colony.evaluation import RunState
from abclab.hive.definition import Definition
from abclab.hive.hive import Hive
from abclab.hive.options import ALWAYS, COMMON, checked, common_options
from abclab.hive.python_hive import PlainHive
from abclab.plumbing import bytecode, cards, checks, paths
from abclab.plumbing.compiler import user_code
from abclab.plumbing.compiler.calls import call_procedure
from abclab.plumbing.compiler.jit import Compiled, compiled
from abclab.plumbing.fingerprints.package import code_digest

_BATCHES = {"try_points", "keep_best", "evaluate_points", "evaluate_batch"}
_IN_TURN = {"employed_phase", "onlooker_phase", "forage", "try_coordinate", "try_point"}
_BAGS = list, dict, set
Ranges = Mapping[str, tuple[float, float]]
# For annotations. These options are given in one form, and reach the function as an integer.
Move: TypeAlias = Any  # a move's name, or what `abclab.move` made
Count: TypeAlias = Any  # a whole number, or a function of (food_sources, dim) that gives one


class Variant(Definition):
    """A method that is one function. `abclab.variant` makes one.

    Attributes
    ----------
    name, summary : str
        The function's name, and the first paragraph of its docstring with any "(reconstructed)".
    reconstructed : bool
        Whether part of the definition is a guess, for want of the source.
    py_func : function
        The function.
    """

    def __init__(self, func: Any, compile: Any, ranges: Ranges, reconstructed: bool) -> None:
        super().__init__(func, compile)
        self.__wrapped__, self.__name__ = func, self.name
        self.__doc__ = inspect.getdoc(func) or ""
        self.summary = " ".join(self.__doc__.partition("\n\n")[0].split()).removesuffix(".")
        self.summary += " (reconstructed)" * reconstructed
        self.ranges, self.reconstructed = dict(ranges), reconstructed
        self._built_in = Path(func.__code__.co_filename).resolve().is_relative_to(paths.PACKAGE)
        # Swarms and differential evolutions work on the layer below the hive.
        self._takes_run_state = self._built_in and func.__annotations__.get("hive") is RunState

        _, *options = inspect.signature(func).parameters.values()
        for option in options:
            if option.default is option.empty or option.kind is option.POSITIONAL_ONLY:
                raise TypeError(f"Write {option} of {self.name} as an option: {option.name}=value.")
            if option.name in ("name", "move", "compile"):
                raise TypeError(f"abclab.method uses {option.name!r} itself: rename that option.")
        self._own = {option.name: option.default for option in options}
        if not self._built_in:
            usual = {name: for_problem(value, 20, 2) for name, value in self._own.items()}
            self._freeze(_kinds(self._arguments(usual)))

    @cached_property
    def _names(self) -> set[str]:
        # Read on first use, or importing the package would take apart every method's bytecode.
        return set().union(*(names for _, names in bytecode.reached(self.py_func)))

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """Every option that it is seen to have a use for, with its default."""
        return common_options(() if self._takes_run_state else self._names) | self._own

    @property
    def _hands_on(self) -> bool:
        """Whether the hive is given to other code, which may then do anything with it."""
        code = self.py_func.__code__
        return not self._built_in and code.co_varnames[0] in bytecode.usage(code)["ALONE"]

    @property
    def accepted(self) -> dict[str, Any]:
        """Every option that may be given. One is refused only where it is sure to have no use."""
        return COMMON | self._own if self._hands_on else self.defaults

    @cached_property
    def batched(self) -> bool:
        """Whether it may propose its moves in batches, which can be evaluated at once."""
        if not self._built_in:
            return self._hands_on or bool(self._names & _BATCHES)
        calls = self._names | bytecode.usage(self.py_func.__code__)["LOAD_GLOBAL"]
        return bool(calls & _BATCHES) and not self._names & _IN_TURN

    def checked(self, name: str, value: Any) -> Any:
        """Return an option's value in its standard form, or raise ValueError."""
        if name == "compile":
            return value if value is None else checks.flag(name, value)
        usual = for_problem(self._own.get(name), 20, 2)
        counts = self.py_func.__annotations__.get(name, float) is not float
        return checked(name, value, usual, self.ranges.get(name), counts)

    @property
    def identity(self) -> str | None:
        """A fingerprint of the code, or None if its results could change unseen."""
        if self._built_in:
            return self.name + code_digest(self.py_func.__module__)
        return super().identity

    def __repr__(self) -> str:
        return f"<method {self.name}>"

    def _repr_html_(self) -> str:
        return self.card(self.name, {})

    def card(self, name: str, given: Mapping[str, Any]) -> str:
        """Return the summary and every option as HTML, beside any that were `given`."""
        options = self.defaults | ALWAYS
        rows = [(option, _shown(v), _shown(given.get(option, ""))) for option, v in options.items()]
        compiles = self.compile if given.get("compile") is None else given["compile"]
        runs = ["runs", "compiled" if compiles else "as plain Python", *self._objections.values()]
        heads = "option", "default", "given" * bool(given)
        return cards.card(name, self.summary, [heads, *rows, runs])

    def __reduce_ex__(self, protocol: Any) -> Any:
        if self._built_in:
            return _built_in, (self.py_func.__module__, self.name, self.compile)
        return super().__reduce_ex__(protocol)

    def _compile(self, kinds: tuple[Any, ...]) -> Compiled:
        if None in kinds:
            bad = list(self._own)[kinds.index(None)]
            raise TypeError(f"Hint: Make the option {bad} a number, a string, an array or a tuple.")
        func = user_code.with_compiled_helpers(self.py_func, trusted=self._built_in)
        routine = compiled(func, allocates=True, **{} if self._built_in else {"boundscheck": True})
        hive = Hive.numba_type if self._takes_run_state else Hive.view("for_variants")
        routine.signature = types.none(hive, *kinds)
        return routine

    def compiles(self, settings: Mapping[str, Any]) -> bool:
        """Say whether a run with these settings is compiled. Their `compile` may be None."""
        asked = settings.get("compile")
        if self._built_in or asked is False or not (asked or self.compile):
            return self.compile if asked is None else asked
        return self._compiles(_kinds(self._arguments(settings)), asked or self._insists)

    def prepare(self, settings: Mapping[str, Any], gil: bool = False) -> Callable[[Hive], None]:
        """Return the function that makes a run with these settings. It may keep the `gil`."""
        values = self._arguments(settings)
        if settings["compile"]:
            kinds, arguments = _kinds(values), [*map(_as_tuple, values.values())]
            address, entry = self._routine(kinds).address, _entry_from_python(kinds, gil)
            return lambda hive: entry(address, (hive, *arguments))
        if self._takes_run_state:
            return partial(self.py_func, **values)
        return lambda hive: PlainHive(hive)._run(self.py_func, values)

    def _arguments(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """Return what the function receives. A move is its place among the hive's."""
        values = {name: settings[name] for name in self._own}
        for (name, value), default in zip(values.items(), self._own.values(), strict=True):
            if name in ("employed", "onlooker"):
                values[name] = int(name == "onlooker")
            elif name == "moves":
                values[name] = np.arange(2, 2 + len(value))
            elif name in ("init", "selection", "scout"):
                values[name] = str(value)
            elif isinstance(value, np.ndarray) or (value is default and type(value) in _BAGS):
                # No run alters the next, as by filling `archive=[]`.
                values[name] = deepcopy(value)
        return values


def _shown(value: Any) -> str:
    """Write a default as its source does."""
    if not inspect.isfunction(value):
        return str(value)
    try:
        return inspect.getsource(value).rpartition("dim:")[2].strip().rstrip(",")
    except OSError:
        return "a function of (food_sources, dim)"


def _as_tuple(value: Any) -> Any:
    return tuple(value) if isinstance(value, list) else value


def _kinds(values: dict[str, Any]) -> tuple[Any, ...]:
    return tuple(user_code.type_of(_as_tuple(value)) for value in values.values())


def _enter(address: int, arguments: Any) -> None:
    call_procedure(address, *arguments)


@cache
def _entry_from_python(kinds: tuple[Any, ...], gil: bool) -> Any:
    """Compile the way in from Python. Keeping the GIL spares a Python objective taking it."""
    entry = compiled(_enter, allocates=True, nogil=not gil)
    entry.signature = types.none(types.int64, types.Tuple([Hive.numba_type, *kinds]))
    return entry.unchecked


def variants_in(package: str, path: list[str]) -> dict[str, Variant]:
    """Return the variants in a folder's files, so that there is no list to add a new one to."""
    files = [import_module(f"{package}.{file.name}") for file in iter_modules(path)]
    return {v.name: v for file in files for v in vars(file).values() if isinstance(v, Variant)}


def _built_in(module: str, name: str, compile: bool) -> Variant:
    found = getattr(import_module(module), name)
    return found if compile else variant(found, compile=False)


def variant(
    func: Any = None,
    /,
    *,
    compile: bool | None = None,
    ranges: Ranges | None = None,
    reconstructed: bool = False,
) -> Any:
    """Turn a function into a method, for `minimize`, `method`, `compare` and the colony plots.

    Parameters
    ----------
    func : function of (hive, option=default, ...), or a variant
        The whole algorithm. `Hive` lists what it may do. Its keyword arguments are its options,
        and naming a common option such as `food_sources` or `init` sets that one's default.
    compile : bool, optional
        By default it is compiled if it can be, and otherwise runs as plain Python, with a warning.
        True makes that warning an error. False always runs it as plain Python, where the debugger
        works. Compiled, it keeps the values that outside variables have now.
    ranges : mapping, optional
        The least and greatest value of numeric options, which are then checked.
    reconstructed : bool
        Label it as a reconstruction of a paper that was not at hand.

    Returns
    -------
    Variant

    Examples
    --------
    >>> @variant
    ... def gaussian(hive, food_sources=10, width=0.5):
    ...     hive.start()
    ...     while hive.next_cycle():
    ...         for i in range(hive.food_sources):
    ...             j, k = hive.integer(hive.dim), hive.other(i)
    ...             gap = abs(hive.x[i, j] - hive.x[k, j])
    ...             hive.try_coordinate(i, j, hive.normal(hive.best[j], width * gap))
    ...         hive.scout_phase()
    >>> gaussian.defaults["width"]
    0.5
    """
    if func is None:
        return partial(variant, compile=compile, ranges=ranges, reconstructed=reconstructed)
    if isinstance(func, Variant):
        ranges, reconstructed = {**func.ranges, **(ranges or {})}, func.reconstructed
    func = getattr(func, "py_func", func)
    if not inspect.isfunction(func) or not func.__code__.co_argcount:
        raise TypeError(
            "@abclab.variant needs a function of (hive, option=default, ...). To step through a "
            "built-in method, use abclab.method(name, compile=False)."
        )
    if inspect.isgeneratorfunction(func) or inspect.iscoroutinefunction(func):
        raise TypeError(f"{func.__name__} must not yield: to watch its cycles, give a callback.")
    return Variant(func, compile, ranges or {}, reconstructed)


def for_problem(value: Any, food_sources: int | None, dim: int) -> Any:
    """Return an option's value, where it may be a function of (food_sources, dim)."""
    names = list(inspect.signature(value).parameters) if inspect.isfunction(value) else []
    if names[1:2] == ["dim"] and names[0] != "hive":
        value = value(food_sources, dim)
    return value.item() if isinstance(value, np.generic) else value
