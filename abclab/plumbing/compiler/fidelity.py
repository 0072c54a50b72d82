"""Where Numba departs from Python in silence, refuse a user's code or add Python's check.

Compiled code also notes its line when it raises an error, for `with_lines`.
What a user is told of a refusal is in hints.toml.
"""

import ast
import operator
import re
import sys
import threading
from collections.abc import Callable
from contextvars import ContextVar
from functools import cache
from types import TracebackType
from typing import Any

import numpy as np
from numba import types
from numba.core import callconv, cgutils, ir, ir_utils, lowering
from numba.core.errors import TypingError

from abclab.plumbing.compiler.calls import emit_python_call
from abclab.plumbing.paths import PACKAGE, read_toml

HINTS = read_toml(PACKAGE / "plumbing/compiler/hints.toml")
_DIVISIONS = operator.truediv, operator.floordiv, operator.mod
_STEPS = ir.Expr, ir.SetItem, ir.StaticSetItem, ir.SetAttr
_PYTHONS = int, float, len, range  # These give Python's numbers, whatever they are given.
failed = threading.local()  # Its `lines` are those that an error has passed.
doubting = ContextVar("doubting", default=False)  # whether to refuse what only may go wrong


def hint(table: str, text: str) -> str | None:
    """Return the first hint of a table whose pattern is found in a text."""
    for row in HINTS[table]:
        if found := re.search(row["pattern"], text, re.MULTILINE):
            return row["hint"].format(next(filter(None, found.groups()), ""))
    return None


@cache  # It also keeps the functions alive.
def _noter(file: str, name: str, line: int) -> Callable[[], float]:
    return lambda: vars(failed).setdefault("lines", []).append((file, name, line)) or 0.0


def with_lines(error: BaseException) -> None:
    """Extend an error's traceback by the lines of compiled code that it has come through."""
    last: Any = error.__traceback__
    while last.tb_next and last.tb_next.tb_frame.f_globals:  # Numba adds a bare one for `raise`.
        last = last.tb_next
    for file, name, line in reversed(vars(failed).pop("lines", [])):
        # A traceback needs a frame that has really run at that line. It is given no columns.
        at: Any = {"lineno": line, "end_lineno": line, "col_offset": -1, "end_col_offset": -1}
        call = ast.Expression(ast.Call(ast.Name("here", ast.Load(), **at), [], [], **at))
        frame = eval(compile(call, file, "eval").replace(co_name=name), {"here": sys._getframe})
        last.tb_next = TracebackType(None, frame, frame.f_lasti, line)
        last = last.tb_next


@cache
def _in_place(op: Any) -> Any:
    """Return NumPy's ``a += b``. Numba's checks no shapes, and misses that b may be a part of a."""
    return lambda a, b: op(a, np.broadcast_to(b.copy(), a.shape))


def _move_items(items: Any, target: Any, source: Any, count: Any) -> None:
    """Shift a list's items as Numba does, and empty the places that they leave.

    Numba leaves copies there. After ``rows.pop(0)``, its `append` frees an array that is in use.
    """
    builder = items._builder
    cgutils.raw_memmove(builder, items._gep(target), items._gep(source), count, items._itemsize)
    down = builder.icmp_signed("<", target, source)
    first = builder.select(down, builder.add(target, count), source)
    items.zfill(first, builder.select(down, builder.add(source, count), target))
    items.set_dirty(True)


class Faithful(lowering.Lower):
    """Turns a user's function into machine code that does what Python would."""

    def pre_lower(self) -> None:
        """Mend Numba's lists, and make room for the note of the line."""
        sys.modules["numba.cpython.listobj"].ListInstance.move = _move_items
        super().pre_lower()
        self.file, self.made = self.func_ir.loc.filename, ir_utils.build_definitions(self.blocks)
        self.line = cgutils.alloca_once_value(self.builder, self._note(self.func_ir.loc.line))

    def _note(self, line: int) -> Any:
        return cgutils.intp_t(id(_noter(self.file, self.func_ir.func_id.func_name, line)))

    def leave(self, status: Any) -> None:
        """Tell Python the line, on the way out with an error that compiled code has raised."""
        raised = self.builder.icmp_signed("==", status, callconv.RETCODE_USEREXC)
        with cgutils.if_unlikely(self.builder, raised):
            emit_python_call(self.context, self.builder, self.builder.load(self.line))

    def lower_inst(self, inst: Any) -> None:
        """Look at a statement before it is compiled."""
        if inst.loc.filename == self.file and inst.loc.line:
            self.builder.store(self._note(inst.loc.line), self.line)
            step = inst.value if isinstance(inst, ir.Assign) else inst
            text = self._describe(step) if isinstance(step, _STEPS) else ""
            if objection := hint("refused", text) or (doubting.get() and hint("doubted", text)):
                raise TypingError(f"Hint: {objection}", loc=inst.loc)
        super().lower_inst(inst)

    def _describe(self, step: Any) -> str:
        """Write a step down in the form that hints.toml explains."""
        name = type(step).__name__
        if isinstance(step, ir.Expr):
            which = step._kws.get("fn") or step._kws.get("attr", "")
            name = f"{step.op} {getattr(which, '__name__', which)}"
        return " | ".join([name, *(str(self.typeof(var.name)) for var in step.list_vars())])

    def _pythons(self, var: Any, seen: set[str]) -> bool:
        """Say whether a number is sure to be Python's: no array and no NumPy went into it."""
        if var.name in seen:
            return True
        seen.add(var.name)
        kind = self.typeof(var.name)

        holder = isinstance(kind, types.Array | types.List | types.DictType | types.BaseTuple)
        sure = not holder and "Generator" not in kind.name
        for made in self.made[var.name]:
            if isinstance(made, ir.Const | ir.Global | ir.FreeVar):
                sure &= type(made.value) in (int, float) or any(made.value is x for x in _PYTHONS)
            elif isinstance(made, ir.Arg):  # the hive, or a variant's option, but not a helper's
                sure &= self.turns == 1 or not isinstance(kind, types.Number)
            else:  # A call is judged by what is called.
                parts = [made] if isinstance(made, ir.Var) else made.list_vars()
                parts = parts[:1] if getattr(made, "op", "") == "call" else parts
                sure = sure and all(self._pythons(part, seen) for part in parts)
        return sure

    def lower_binop(self, resty: Any, expr: Any, op: Any) -> Any:
        """Check arithmetic. It raises where Python's numbers are divided by zero."""
        kinds = [self.typeof(var.name) for var in (expr.lhs, expr.rhs)]
        values = [self.loadvar(var.name) for var in (expr.lhs, expr.rhs)]
        if expr.op == "inplace_binop" and all(isinstance(kind, types.Array) for kind in kinds):
            return self.context.compile_internal(self.builder, _in_place(op), resty(*kinds), values)
        if op in _DIVISIONS and self._pythons(expr.lhs, set()) and self._pythons(expr.rhs, set()):
            nonzero = self.context.is_true(self.builder, kinds[1], values[1])
            with cgutils.if_unlikely(self.builder, self.builder.not_(nonzero)):
                self.return_exception(ZeroDivisionError, ("division by zero",), self.loc)
        return super().lower_binop(resty, expr, op)
