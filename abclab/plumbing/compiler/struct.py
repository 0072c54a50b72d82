"""Mutable state that Python and compiled code share, passed around as a single pointer.

Numba's own containers count references or copy every field at each call, which costs more than
a bee's whole move.
"""

import inspect
from functools import cache
from struct import Struct as Layout
from typing import Any, ClassVar

import numpy as np
from numba import types
from numba.core import cgutils
from numba.core.errors import TypingError
from numba.core.imputils import lower_builtin, lower_cast, lower_setattr_generic
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr
from numba.extending import NativeValue, lower_getattr_generic, models, register_model, unbox

from abclab.plumbing.compiler.jit import Compiled, numba_type

_WORD = cgutils.intp_t


class StructType(types.Type):
    """Numba's type for a `Struct`. A view shows only the names that the class lists under it."""

    def __init__(self, owner: type["Struct"], view: str = "") -> None:
        self.owner, self.view = owner, view
        name = f"{owner.__module__}.{owner.__qualname__}"
        super().__init__(f"{view} of {name}" if view else name)

    def can_convert_to(self, context: Any, other: Any) -> Any:
        """Let a subclass stand for its base."""
        fits = isinstance(other, StructType) and issubclass(self.owner, other.owner)
        return Conversion.safe if fits else None


class _Field:
    """A field's place among the struct's 8-byte words, and access to it from Python."""

    def __init__(self, name: str, kind: Any, offset: int) -> None:
        self.name, self.kind, self.offset = name, kind, offset
        self.is_array = isinstance(kind, types.Array)
        self.size = 1 + kind.ndim if self.is_array else 1
        self.form = (np.dtype(str(kind.dtype)), kind.ndim, True) if self.is_array else None
        self.number = float if kind == types.float64 else int
        self.layout = Layout(self.size * {types.float64: "d", types.uint64: "Q"}.get(kind, "q"))

    def __get__(self, struct: "Struct", owner: type) -> Any:
        if self.name in struct._held:
            held, count = struct._held[self.name], struct.sized_by.get(self.name)
            return held[: getattr(struct, count)] if count else held
        return self.layout.unpack_from(struct._memory, 8 * self.offset)[0]

    def __set__(self, struct: "Struct", value: Any) -> None:
        if self.is_array:
            if (value.dtype, value.ndim, value.flags.c_contiguous) != self.form:
                raise TypeError(f"{self.name} must be a contiguous {self.kind}")
            words = [value.ctypes.data, *value.shape]
        elif hasattr(value, "address") or callable(value):  # a struct, or a function
            words = [getattr(value, "address", id(value))]
        else:
            return self.layout.pack_into(struct._memory, 8 * self.offset, self.number(value))
        self.layout.pack_into(struct._memory, 8 * self.offset, *words)
        struct._held[self.name] = value  # Keeps the memory alive.


class Struct:
    """A record whose annotated fields, and `compiled` methods, work in compiled code.

    Fields start as zero or empty. Compiled code may assign to numbers and into arrays; only
    Python may replace an array, and not during a compiled call. An `int` field that is given a
    compiled function holds its address.
    """

    numba_type: ClassVar[StructType]
    fields: ClassVar[dict[str, _Field]] = {}
    # Arrays with room to grow, and the field up to which Python and views see each.
    sized_by: ClassVar[dict[str, str]] = {}
    _size: ClassVar[int] = 0

    def __init_subclass__(cls) -> None:
        cls.numba_type = cls._numba_type_ = StructType(cls)  # type: ignore[attr-defined]
        cls.fields = dict(cls.fields)
        for field, annotation in inspect.get_annotations(cls).items():
            if field in cls.fields:  # The base's compiled code would go on using the old one.
                raise TypeError(f"{cls.__name__} inherits a field {field!r}: choose another name.")
            cls.fields[field] = _Field(field, numba_type(annotation), cls._size)
            cls._size += cls.fields[field].size
            setattr(cls, field, cls.fields[field])

    @classmethod
    def view(cls, names: str) -> StructType:
        """Return the type that shows users' code only the names in this class attribute."""
        return StructType(cls, names)

    def disguise(self, names: str) -> dict[str, Any]:
        """Return the attributes with which another object passes for a view, under `numba.njit`."""
        return {"address": self.address, "_numba_type_": self.view(names)}

    def __init__(self, **values: Any) -> None:
        # The padding keeps two threads' structs out of each other's cache lines.
        memory = np.zeros(8 * (self._size + 32), np.uint8)[128:]
        self._memory, self.address = memory.data, memory.ctypes.data
        self._held: dict[str, Any] = {}
        for name, value in values.items():
            setattr(self, name, value)


register_model(StructType)(models.OpaqueModel)


@unbox(StructType)
def _unbox(kind: Any, obj: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(obj, "address")
    pointer = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    return NativeValue(pointer)


@lower_cast(StructType, StructType)
def _cast(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return value


def _fitted(kind: StructType, name: str, given: Any, wanted: Any) -> Any:
    """Return the type in which an argument is passed. Any list of numbers may stand for a point."""
    if isinstance(wanted, types.Array) and not wanted.mutable:
        listed = isinstance(given, types.List | types.BaseTuple)
        if getattr(given, "ndim", int(listed)) != wanted.ndim:
            raise TypingError(f"{name} must be a {wanted.ndim}-D array, not {given}.")
        return wanted if not listed and given.copy(readonly=True) == wanted else given
    if isinstance(wanted, types.Array) and wanted.mutable and given != wanted:
        if wanted.ndim == 1 and given == wanted.copy(ndim=getattr(given, "ndim", 1)):
            return given  # A table to fill is passed as one long row.
        raise TypingError(f"{name} must be a writable, contiguous array of floats, not {given}.")
    if kind.view == "for_variants" and wanted == types.int64 and isinstance(given, types.Float):
        raise TypingError(f"{name} must be an integer, not a float: write int(...).")
    return wanted


def _as_floats(values: Any) -> Any:
    return np.ascontiguousarray(np.asarray(values, np.float64))


def _method_type(kind: StructType, method: Compiled) -> Any:
    result, (_, *wanted) = method.signature.return_type, method.signature.args
    _, *parameters = inspect.signature(method.py_func).parameters.values()
    shape = inspect.Signature(parameters)

    class Template(AbstractTemplate):
        key = method.py_func

        def generic(self, args: Any, kws: Any) -> Any:
            try:
                given = shape.bind(*args, **kws).arguments
            except TypeError as error:
                raise TypingError(f"{method.__name__}: {error}.") from None
            kinds = [
                _fitted(kind, name, given.get(name, want), want)
                for name, want in zip(shape.parameters, wanted, strict=True)
            ]
            return result(*kinds).replace(recvr=kind, pysig=shape)

    _teach_call(method)
    return types.BoundFunction(Template, kind)


@cache
def _teach_call(method: Compiled) -> None:
    """Tell Numba, once, how to call a method. Lists and tables are converted on the way."""

    @lower_builtin(method.py_func, StructType, types.VarArg(types.Any))
    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        callee = (method.for_users if context.enable_boundscheck else method).record()
        context.add_linking_libs([callee.library])
        made = [(k, w) for k, w in enumerate(method.signature.args) if k and signature.args[k] != w]
        args = list(args)
        for k, want in made:
            convert = (lambda table: table.ravel()) if want.mutable else _as_floats
            args[k] = context.compile_internal(builder, convert, want(signature.args[k]), [args[k]])
        call = callee.fndesc, callee.signature, args
        status, value = context.call_internal_no_propagate(builder, *call)
        for k, want in made:
            context.nrt.decref(builder, want, args[k])
        with cgutils.if_unlikely(builder, status.is_error):
            context.call_conv.return_status_propagate(builder, status)
        return value


@infer_getattr
class _Attributes(AttributeTemplate):
    key = StructType

    def generic_resolve(self, kind: StructType, name: str) -> Any:
        if kind.view and name not in getattr(kind.owner, kind.view):
            return None
        if field := kind.owner.fields.get(name):
            writable = not kind.view or (kind.view, name) == ("for_variants", "trials")
            return field.kind if writable or not field.is_array else field.kind.copy(readonly=True)
        method = inspect.getattr_static(kind.owner, name, None)
        return _method_type(kind, method) if isinstance(method, Compiled) else None


def _slot(builder: Any, struct: Any, offset: int, kind: Any) -> Any:
    word = builder.gep(builder.bitcast(struct, _WORD.as_pointer()), [_WORD(offset)])
    return builder.bitcast(word, kind.as_pointer())


@lower_getattr_generic(StructType)
def _get(context: Any, builder: Any, kind: StructType, struct: Any, name: str) -> Any:
    field = kind.owner.fields[name]
    if not field.is_array:
        slot = _slot(builder, struct, field.offset, context.get_data_type(field.kind))
        return context.unpack_value(builder, field.kind, slot)
    item = context.get_data_type(field.kind.dtype)
    kinds = [item.as_pointer(), *[_WORD] * field.kind.ndim]
    slots = [_slot(builder, struct, field.offset + k, kind) for k, kind in enumerate(kinds)]
    data, *shape = loads = [builder.load(slot) for slot in slots]
    for load in loads:  # Lets LLVM lift the loads out of loops, and so vectorise them.
        load.set_metadata("invariant.load", builder.module.add_metadata([]))
    if kind.view and name in kind.owner.sized_by:
        shape[0] = _get(context, builder, kind, struct, kind.owner.sized_by[name])
    strides = [builder.mul(shape[1], _WORD(8)), _WORD(8)] if len(shape) == 2 else [_WORD(8)]
    return borrowed_array(context, builder, field.kind, data, shape, strides)


def borrowed_array(
    context: Any, builder: Any, kind: Any, data: Any, shape: list[Any], strides: list[Any]
) -> Any:
    """Emit an array of 8-byte items over memory that someone else owns."""
    from numba.np import arrayobj  # Slow to import, and of no use to code that is on disk.

    array = context.make_array(kind)(context, builder)
    shape, strides = cgutils.pack_array(builder, shape), cgutils.pack_array(builder, strides)
    arrayobj.populate_array(array, data, shape, strides, _WORD(8), meminfo=None)
    return array._getvalue()


@lower_setattr_generic(StructType)
def _set(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    kind, given = signature.args
    field = kind.owner.fields[name]
    if kind.view or field.is_array:
        raise TypeError(f"'{name}' is read-only")
    slot = _slot(builder, args[0], field.offset, context.get_data_type(field.kind))
    context.pack_value(builder, field.kind, context.cast(builder, args[1], given, field.kind), slot)
