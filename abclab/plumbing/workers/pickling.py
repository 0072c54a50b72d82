"""Pickle users' code and data as they are now.

Pickle names a module's functions and classes, and another process then finds whatever it once
imported, without the settings made since. So whatever is not installed goes by value.
"""

import ctypes
import functools
import importlib
import importlib.util
import os
import sys
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FunctionType, ModuleType
from typing import IO, Any, TypeVar
from weakref import WeakKeyDictionary

import cloudpickle
from numba.core import ir
from numba.core.registry import CPUDispatcher

from abclab.plumbing.bytecode import is_users, outside, usage
from abclab.plumbing.fingerprints.values import identify
from abclab.plumbing.workers import generators

_STANDARD_LIBRARY = os.path.dirname(os.__file__) + os.sep
_MEMOISED: Any = type(functools.cache(abs))
# These cannot be copied, so a worker takes them from its own import of their module.
_HANDLES: Any = (
    ctypes.CDLL,
    ctypes.CFUNCTYPE(None).__base__,
    type(threading.Lock()),
    type(threading.RLock()),
)


class Unsendable(BaseException):
    """A worker would not make the run that this process makes. No objective should catch this."""


def _is_own(name: str, place: Any) -> bool:
    """Say whether a module in this file or folder is the user's, and not an installed one."""
    if not isinstance(place, str) or name.partition(".")[0] in ("abclab", "__main__"):
        return False
    installed = place.startswith(_STANDARD_LIBRARY) or "-packages" + os.sep in place
    return not installed and (place.endswith(".py") or os.path.isdir(place))


def numbers(module: ModuleType) -> dict[str, str]:
    """Return the public numbers of a module, any of which a user may have set."""
    items = vars(module).items()
    return {k: repr(v) for k, v in items if type(v) in (bool, int, float) and k[:1] != "_"}


def _check_frozen(jitted: Any) -> None:
    """Refuse a Numba function that a worker would compile with other constants than it has."""
    func, now = jitted.py_func, outside(jitted.py_func)
    for compiled in jitted.overloads.values():
        for block in getattr(compiled.type_annotation, "blocks", {}).values():
            for read in (step.value for step in block.find_insts(ir.Assign)):
                if isinstance(read, ir.Global | ir.FreeVar):
                    value = now.get(read.name, read.value)
                    if value is not read.value and (identify(value) or "") != identify(read.value):
                        raise Unsendable(
                            f"{read.name} has changed since Numba compiled {func.__name__} "
                            f"(call {func.__name__}.recompile())"
                        )


class _Call:
    """Is unpickled as the result of a call."""

    def __init__(self, func: Any, *args: Any) -> None:
        self.call = func, args

    def __reduce__(self) -> Any:
        return self.call


def _same(value: Any) -> Any:
    return value


def _fill(module: ModuleType, state: tuple[dict[str, Any], list[str]]) -> None:
    names, left_out = state

    def missing(name: str) -> Any:
        if name in left_out:
            raise Unsendable(f"{module.__name__}.{name} is used up as it is read")
        if "__getattr__" in names:
            return names["__getattr__"](name)
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    vars(module).update(names, __getattr__=missing)


@contextmanager
def _by_value(module: ModuleType) -> Iterator[None]:
    """Have cloudpickle copy a module's definitions, but not for long: the setting is global."""
    already = module.__name__ in cloudpickle.list_registry_pickle_by_value()
    cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        if not already:
            cloudpickle.unregister_pickle_by_value(module)


def _used_up(value: Any) -> bool:
    return isinstance(value, Iterator) and value is not sys.stdout and value is not sys.stderr


class Packer(cloudpickle.Pickler):
    """A pickler that notes the generators, exception classes and whole modules that it copies."""

    def __init__(self, file: IO[bytes], remote: bool) -> None:
        super().__init__(file)
        self.generators: list[Any] = []
        self.errors: list[type] = []
        self.modules: dict[str, ModuleType] = {}
        # The modules that pickle would have a worker import, with installed ones' settings.
        self.named: dict[str, dict[str, str]] = {}
        self._remote = remote
        self._imported: set[str] = set()
        self._own: dict[str, ModuleType] = {}
        self._blanks: dict[str, _Call] = {}
        self._survey()

    def _survey(self) -> None:
        """Note the user's modules that have been imported since the last survey."""
        for name, module in list(sys.modules.items()):
            names = vars(module) if type(module) is ModuleType else {}
            place = names.get("__file__") or next(iter(names.get("__path__", ())), None)
            if _is_own(name, place) and names.get("__name__") == name and name not in self._own:
                self._own[name], self._blanks[name] = module, _Call(ModuleType, name)
                # A module's copy is its functions' globals, so `model.k = 2` reaches them.
                known = {key: names.get(key) for key in ("__file__", "__package__")}
                self.globals_ref[id(names)] = _Call(_globals, self._blanks[name], known)

    def pack(self, value: Any) -> None:
        """Write a value, and then the user's modules that its functions will import."""
        self.dump(value)
        while wanted := [
            module
            for name, module in self._own.items()
            if name.partition(".")[0] in self._imported and name not in self.modules
        ]:
            self.dump(wanted)

    def reducer_override(self, value: Any) -> Any:
        """Say how to rebuild a value."""
        if isinstance(value, type | FunctionType):
            return self._definition(value)
        if isinstance(value, generators.KINDS):
            self.generators.append(value)
        elif type(value) is ModuleType:
            self._note_named(value.__name__)
            if self._own.get(value.__name__) is value:
                return self._module(value)
        elif type(value) is CPUDispatcher:
            # Numba would pickle it with its own pickler, and a worker reuse what it last compiled.
            _check_frozen(value)
            fields = value._reduce_states() | {"uuid": identify(value) or uuid.uuid4().hex}
            return functools.partial(CPUDispatcher._rebuild, **fields), ()
        elif type(value) is _MEMOISED and value.__module__ in (*self._own, "__main__"):
            return _memoised, (value.__wrapped__, value.cache_parameters())
        elif type(value) is functools.cached_property:  # Before Python 3.12 it holds a lock.
            return type(value), (value.func,), {"attrname": value.attrname}
        elif type(value) is TypeVar and value.__module__ in self._own:
            with _by_value(self._own[value.__module__]):
                return self.dispatch_table[TypeVar](value)
        elif type(value) is WeakKeyDictionary:  # As in every `functools.singledispatch`.
            return type(value), (), None, None, iter(list(value.items()))
        elif isinstance(value, _HANDLES) or type(value).__name__ == "fortran":
            for name, module in self._own.items():
                for key in (key for key, item in vars(module).items() if item is value):
                    return getattr, (_Call(importlib.import_module, name), key)
        elif _used_up(value):
            raise Unsendable(f"a {type(value).__name__} is used up as it is read")
        return NotImplemented

    def _definition(self, value: Any) -> Any:
        recipe, module = super().reducer_override(value), self._own.get(value.__module__)
        if recipe is NotImplemented:
            self._note_named(value.__module__)
        if recipe is NotImplemented and module is not None:
            with _by_value(module):
                recipe = super().reducer_override(value)
        if recipe is not NotImplemented and isinstance(value, FunctionType):
            home = value.__globals__.get("__package__") or ""
            names = {(x or home).partition(".")[0] for x in usage(value.__code__)["IMPORT_NAME"]}
            for name in names - self._imported - {""}:
                self._note_import(name)
        elif recipe is not NotImplemented and issubclass(value, BaseException):
            self.errors.append(value)
        return recipe

    def _note_named(self, name: Any) -> None:
        if name in self._own:
            self.named[name] = {}
        elif name not in (*self.named, "__main__") and is_users(sys.modules.get(name, sys)):
            self.named[name] = numbers(sys.modules[name])

    def _note_import(self, name: str) -> None:
        self._imported.add(name)
        self._note_named(name)
        # A new process imports today's file, but a cluster's worker may hold an older one.
        spec = self._remote and name not in sys.modules and importlib.util.find_spec(name)
        if spec and _is_own(name, spec.origin):
            with suppress(ImportError):  # What it needs may be only on the workers.
                importlib.import_module(name)
            self._survey()

    def _module(self, module: ModuleType) -> Any:
        self.modules[module.__name__] = module
        # Such as the file of a `with open(...) as file`, which no run is likely to want.
        left_out = [name for name, value in vars(module).items() if _used_up(value)]
        skipped = {"__builtins__", "__loader__", "__spec__", *left_out}
        names = {name: value for name, value in vars(module).items() if name not in skipped}
        if "__path__" in names:
            names["__path__"] = list(names["__path__"])
        return _same, (self._blanks[module.__name__],), (names, left_out), None, None, _fill


def _globals(module: ModuleType, names: dict[str, Any]) -> dict[str, Any]:
    vars(module).update(names)
    return vars(module)


def _memoised(func: Any, options: dict[str, Any]) -> Any:
    return functools.lru_cache(**options)(func)
