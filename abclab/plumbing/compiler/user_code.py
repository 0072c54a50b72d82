"""A user's function: a copy that keeps its outside values, its compiling, and why that fails."""

import builtins
import linecache
import re
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.errors import NumbaError
from numba.core.registry import CPUDispatcher

from abclab.plumbing.bytecode import is_users, outside, reached, usage
from abclab.plumbing.compiler import fidelity, lowering
from abclab.plumbing.compiler.jit import NO_WAY_IN

_HARMLESS = {"nopython", "nogil", "boundscheck"}  # options of njit that change no result
_SIMPLE = int | float | str | tuple | np.generic | None


def _rebuilt(func: FunctionType, finish: Any, done: dict[Any, Any]) -> Any:
    """Copy a function with all that it reads, and pass each of its helpers through `finish`."""
    code, used, done[func] = func.__code__, usage(func.__code__), None
    names = used["LOAD_ATTR"]

    def copy(value: Any, modules: tuple[Any, ...] = ()) -> Any:
        if isinstance(value, np.ndarray):
            return value.copy()
        if type(value) is tuple:
            return tuple(map(copy, value))
        if isinstance(value, ModuleType) and is_users(value) and value not in modules:
            twin, used = ModuleType(f"{value.__name__} (copy)"), names & vars(value).keys()
            vars(twin).update({name: copy(vars(value)[name], (*modules, value)) for name in used})
            return twin
        helper = value
        if type(value) is CPUDispatcher and value._can_compile and not value.locals:
            helper = value.py_func if value.targetoptions.keys() <= _HARMLESS else value
        if isinstance(helper, FunctionType) and is_users(helper):
            if helper not in done:
                twin = _rebuilt(helper, finish, done)
                done[helper] = finish(twin) if finish else twin
            return done[helper] or value  # It is not yet done if it calls itself.
        return value

    if finish and used["PUSH_EXC_INFO"]:  # Compiled, it would swallow the objective's errors.
        raise TypeError(f"Hint: {func.__name__} uses try or with.\n{_place(code, 'try:', 'with ')}")
    if finish and used["STORE_DEREF"].intersection(code.co_freevars):
        raise TypeError(f"STORE_GLOBAL, {_place(code, 'nonlocal ')}")
    values = {name: copy(value) for name, value in outside(func).items()}
    cells = tuple(CellType(*[values.pop(n)] if n in values else []) for n in code.co_freevars)
    scope = values | {"__name__": func.__module__, "__builtins__": builtins}
    twin = FunctionType(code, scope, func.__name__, func.__defaults__, cells)
    twin.__kwdefaults__, twin.__doc__ = func.__kwdefaults__, func.__doc__
    twin.__annotations__ = dict(func.__annotations__)
    return twin


def frozen(func: FunctionType) -> FunctionType:
    """Return a plain copy that keeps today's outside values, as compiled code does."""
    return _rebuilt(func, None, {})


def jit(func: Any, trusted: bool = False) -> Any:
    """Compile for any types. Unless trusted, indices are checked and loops yield to Ctrl-C."""
    options = {"boundscheck": not trusted, "error_model": "numpy", "nogil": True}
    steps = lowering.pipeline(0, draft=True) if trusted else lowering.pipeline(2**14)
    return numba.njit(func, pipeline_class=steps, **options, **NO_WAY_IN if trusted else {})


def with_compiled_helpers(func: FunctionType, trusted: bool = False) -> FunctionType:
    """Return a copy in which the functions that it calls are compiled."""
    return _rebuilt(func, partial(jit, trusted=trusted), {})


def _place(code: CodeType, *beginnings: str) -> str:
    """Write down, as Numba does, a function's first line that begins in one of these ways."""
    lines = enumerate(linecache.getlines(code.co_filename), 1)
    found = (n for n, x in lines if n > code.co_firstlineno and x.lstrip().startswith(beginnings))
    return f"{code.co_filename} ({next(found, code.co_firstlineno)})"


def for_types(func: FunctionType, *kinds: Any) -> tuple[Any, Any]:
    """Compile a user's function for these types alone. Return it, and the type of its result."""
    jitted = jit(with_compiled_helpers(func))
    jitted.compile(kinds)
    jitted.disable_compile()
    return jitted, jitted.nopython_signatures[0].return_type


def type_of(option: Any) -> Any:
    """Return Numba's type for an option, or None if compiled code cannot take it."""
    if isinstance(option, tuple) and None in map(type_of, option):
        return None
    if isinstance(option, _SIMPLE) or type(option) is np.ndarray:
        with suppress(NumbaError, ValueError):
            return numba.typeof(option)
    return None


def explain(func: FunctionType, error: Exception) -> str:
    """Cut the compiler's long report down to the user's line, the reason and the usual mend."""
    text = re.sub(r"\w+ of abclab\.[\w.]+", "hive", re.sub(r"\x1b\[\d*m", "", str(error)))
    paths = [f.__code__.co_filename for f, _ in reached(func) if isinstance(f, FunctionType)]
    own = [path for path in paths if path == paths[0] or "-packages" not in path]
    files = {Path(path).name: path for path in reversed(own)}
    place = re.search(rf'({"|".join(map(re.escape, files))})(?:", line | \(|:)(\d+)', text)
    line = place and f"Line {place[2]}: {linecache.getline(files[place[1]], int(place[2])).strip()}"
    return "\n".join(filter(None, [line, fidelity.hint("reported", text)]))
