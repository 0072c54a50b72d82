"""Calls by address. One cached kernel thus serves every part and objective, Python's too."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from abclab.plumbing.compiler.arrays import by_types


def _emit_call(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    kinds, values = list(signature.args[1]), cgutils.unpack_tuple(builder, args[1])
    convention, result = context.call_conv, signature.return_type
    callee = builder.inttoptr(args[0], convention.get_function_type(result, kinds).as_pointer())
    status, value = convention.call_function(builder, callee, result, kinds, values)
    with cgutils.if_unlikely(builder, status.is_error):
        convention.return_status_propagate(builder, status)
    return value


@intrinsic
def call_function(typing: Any, address: Any, *args: Any) -> Any:
    """Call the compiled function at `address`, which returns a float. Exceptions pass through."""
    return types.float64(types.int64, types.StarArgTuple.from_types(args)), _emit_call


@intrinsic
def call_procedure(typing: Any, address: Any, *args: Any) -> Any:
    """Call the compiled function at `address`, which returns nothing."""
    return types.none(types.int64, types.StarArgTuple.from_types(args)), _emit_call


def emit_python_call(context: Any, builder: Any, identity: Any) -> Any:
    """Write the instructions of `call_python`."""
    python = context.get_python_api(builder)
    gil = python.gil_ensure()
    result = python.call_function_objargs(builder.inttoptr(identity, python.pyobj), [])
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, result)):
        python.gil_release(gil)
        context.call_conv.return_exc(builder)
    value = python.float_as_double(result)
    python.decref(result)
    python.gil_release(gil)
    return value


@intrinsic
def call_python(typing: Any, identity: Any) -> Any:
    """Call the Python function whose `id` is given, without arguments. It returns a float.

    The caller keeps the function alive. Its exceptions pass through with their traceback, which
    ctypes would swallow.
    """
    signature = types.float64(types.int64)
    return signature, lambda context, builder, _, args: emit_python_call(context, builder, *args)


@intrinsic
def nonnegative(typing: Any, index: Any) -> Any:
    """Return an index that is known not to be negative, which spares Numba's check for that."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.assume(builder.icmp_signed(">=", args[0], args[0].type(0)))
        return args[0]

    return types.int64(types.int64), emit


@intrinsic
def opaque(typing: Any, word: Any) -> Any:
    """Return 64 bits as they are, but hide from the optimiser how they were computed."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.asm(ir.FunctionType(args[0].type, [args[0].type]), "", "=r,0", args, False)

    return types.uint64(types.uint64), emit


@by_types
def letter(text: Any, k: Any) -> Any:
    """In compiled code, return ``ord(text[k])``, without making a string of one letter."""
    from numba.cpython.unicode import _get_code_point  # Slow to import.

    return lambda text, k: _get_code_point(text, k)
