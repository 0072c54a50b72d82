"""The `compiled` decorator: Numba's jit, typed by annotations and safely cached on disk."""

import inspect
import operator
import sys
import typing
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, cached_property, partial
from types import FunctionType
from typing import Annotated, Any

import numba
import numpy as np
from numba import types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numpy.typing import NDArray

from abclab.plumbing.compiler.code_cache import DiskCache
from abclab.plumbing.compiler.lowering import pipeline
from abclab.plumbing.fingerprints.package import code_digest
from abclab.plumbing.garbage_collection import collector_resting

Word = Annotated[Any, types.uint64]
Hook = Annotated[Any, types.int64]  # a Python function, which `call_python` knows by its `id`
Floats = Annotated[NDArray[np.float64], types.float64[::1]]
Ints = Annotated[NDArray[np.int64], types.int64[::1]]
Flags = Annotated[NDArray[np.bool_], types.boolean[::1]]
Matrix = Annotated[NDArray[np.float64], types.float64[:, ::1]]
Point = Annotated[NDArray[Any], types.Array(types.float64, 1, "C", readonly=True)]
Points = Annotated[NDArray[Any], types.Array(types.float64, 2, "C", readonly=True)]

_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean, None: types.none}
# Most functions are never called from Python, and its ways in take time to compile.
NO_WAY_IN = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def numba_type(annotation: Any) -> Any:
    """Translate an annotation into Numba's type."""
    if typing.get_origin(annotation) is Annotated:
        return annotation.__metadata__[0]
    if typing.get_origin(annotation) is tuple:
        return types.Tuple([numba_type(item) for item in typing.get_args(annotation)])
    if hasattr(annotation, "_fields"):
        kinds = map(numba_type, inspect.get_annotations(annotation).values())
        return types.NamedTuple(list(kinds), annotation)
    if annotation is str:
        return types.unicode_type
    return getattr(annotation, "numba_type", None) or _SCALARS[annotation]


def _as_array(kind: Any, value: Any) -> Any:
    """Return a value from Python as compiled code would take it, if that wants an array."""
    if getattr(value, "ndim", 0) > 1 and kind == numba_type(Floats) and value.flags.c_contiguous:
        return value.ravel()  # A table to fill is passed as one long row.
    if not isinstance(kind, types.Array) or kind.mutable:
        return value
    if (array := np.asarray(value, float, "C")).ndim != kind.ndim:
        raise ValueError(f"Expected a {kind.ndim}-D array, not one of shape {array.shape}.")
    return array


@contextmanager
def _operators_remembered() -> Iterator[None]:
    """Have Numba work out the type of `a + b` or `a[i]` once, and not at every place."""
    resolve = types.Function.get_call_type
    known = cache(lambda func, context, *args: resolve(func, context, args, {}))

    def remembering(func: Any, context: Any, args: Any, kws: Any) -> Any:
        operates = getattr(func.typing_key, "__module__", None) == "_operator" and not kws
        return known(func, context, *args) if operates else resolve(func, context, args, kws)

    types.Function.get_call_type = remembering
    try:
        yield
    finally:
        types.Function.get_call_type = resolve


class Compiled(CPUDispatcher):
    """A function that compiles once, on first use, for the types in its annotations.

    Compiled callers get it as a draft. A twin holds its machine code, if that is ever needed.
    """

    _built: Any = None

    def __init__(self, func: Any, home: str | None, draft: bool = True, **options: Any) -> None:
        # A user's code, known by its checked indices, lets Python look in on its loops.
        steps = pipeline(int(options.get("boundscheck", 0)), draft)
        options = {"nopython": True, "nogil": True, "error_model": "numpy", **options}
        super().__init__(func, targetoptions=options, pipeline_class=steps)
        self.home, self.draft = home, draft
        self.for_users = self  # A method may name a form with more checks, for users' code.

    @cached_property
    def signature(self) -> Any:
        """Numba's signature. What has no annotation, as in a lambda, is a float."""
        hints = inspect.get_annotations(self.py_func, eval_str=True)
        names = [*inspect.signature(self.py_func).parameters, "return"]
        kinds = [self.owner if name == "self" else hints.get(name, float) for name in names]
        *args, result = map(numba_type, kinds)
        return result(*args)

    def __set_name__(self, owner: Any, name: str) -> None:
        self.owner = owner

    def record(self) -> Any:
        """Compile or load the function, and return Numba's record of it."""
        with global_compiler_lock:
            if not self.overloads:
                if self.home is not None:
                    self._open_cache(self.home)
                with collector_resting(), _operators_remembered():
                    self.compile(self.signature)
                self.disable_compile()
        return next(iter(self.overloads.values()))

    def _open_cache(self, home: str) -> None:
        machine = self.targetctx.codegen().magic_tuple(), sys.version, numba.__version__
        key = (home, self.py_func.__qualname__, self.targetoptions, str(self.signature), machine)
        with suppress(RuntimeError):  # No folder is writable: compile in every process.
            self._cache = DiskCache(self.py_func, f"{key}{code_digest(home)}", self.draft)

    def _twin(self, **options: Any) -> "Compiled":
        twin = Compiled(self.py_func, self.home, False, **self.targetoptions | options)
        twin.signature = self.signature
        twin.record()
        return twin

    def build(self) -> Any:
        """Make or load the machine code, and return Numba's record of it."""
        with global_compiler_lock:
            self._built = self._built or self._twin().record()
        return self._built

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Offer callers the one signature, whatever types they pass."""
        self.record()
        return super().get_call_template(args, kws)

    @cached_property
    def address(self) -> int:
        """Where the machine code is, for `abclab.plumbing.compiler.calls.call_function`."""
        record = self.build()
        with global_compiler_lock:
            return record.library.get_pointer_to_function(record.fndesc.llvm_func_name)

    @cached_property
    def _wrapped(self) -> "Compiled":
        return self._twin(no_cpython_wrapper=False)

    @cached_property
    def unchecked(self) -> Callable[..., Any]:
        """The quickest way in from Python, for arguments of exactly the annotated types."""
        return self._wrapped.record().entry_point

    @cached_property
    def _converters(self) -> list[Any]:
        simple = {types.int64: operator.index, types.float64: float, types.unicode_type: str}
        return [simple.get(kind) or partial(_as_array, kind) for kind in self.signature.args]

    def arguments(self, *args: Any, **kwargs: Any) -> tuple[Any, ...]:
        """Return a call's arguments in their order and types, with the defaults."""
        missing, defaults = len(self._converters) - len(args), self.py_func.__defaults__ or ()
        if kwargs or not 0 <= missing <= len(defaults):
            (bound := self._compiler.pysig.bind(*args, **kwargs)).apply_defaults()
            args = bound.args
        elif missing:  # Binding takes ten times as long.
            args += defaults[-missing:]
        return tuple(map(operator.call, self._converters, args))

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        """Call the function from Python."""
        return CPUDispatcher.__call__(self._wrapped, *self.arguments(*args, **kwargs))


def compiled(func: Any = None, *, like: Any = None, **options: Any) -> Any:
    """Compile a function, without the GIL.

    Parameters
    ----------
    func : function
        Its annotations give its only signature.
    like : function, optional
        For a closure or a lambda: the module-level function that it is made for. The closure is
        cached under that function's name and renewed with that function's module.
    **options
        Options for Numba, and two of ours. ``inline=True`` always copies it into its callers.
        ``allocates=True`` lets it make arrays, at the price of counting references to all that it
        touches.
    """
    if func is None:
        return partial(compiled, like=like, **options)
    if like is not None:
        hints = func.__annotations__  # A copy, as one lambda may serve several functions.
        func = FunctionType(func.__code__, func.__globals__, closure=func.__closure__)
        func.__annotations__ = hints
        func.__qualname__ = f"{like.__qualname__}.{func.__name__.strip('<>')}"
    home = (like or func).__module__
    ours = str(home).startswith("abclab.") and not options.get("boundscheck")
    cacheable = ours and "<locals>" not in func.__qualname__
    numbas = {"_nrt": options.pop("allocates", False), "forceinline": options.pop("inline", False)}
    return Compiled(func, home if cacheable else None, **NO_WAY_IN | numbas | options)
