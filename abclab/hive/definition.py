"""What a variant and a part have in common: a user's function, and its compiled code."""

import multiprocessing
import uuid
import warnings
from functools import lru_cache
from typing import Any

from abclab.plumbing import checks
from abclab.plumbing.compiler import fidelity, user_code
from abclab.plumbing.fingerprints.values import identify


class Definition:
    """A function with its compiled forms. A worker compiles each definition only once."""

    _compile: Any  # the method of each subclass that compiles it, for options of some types
    _unsettled: Any = None  # until `settle`: the usual types, and the function as it was given

    def __init__(self, func: Any, compile: bool | None) -> None:
        self.py_func, self.name = func, func.__name__.strip("<>")
        self.compile = compile is None or checks.flag("compile", compile)
        self._insists, self._objections = bool(compile), dict[Any, str]()
        self._token, self._routines = uuid.uuid4().hex, dict[Any, Any]()

    @property
    def identity(self) -> str | None:
        """A fingerprint of the code, or None if its results could change unseen."""
        return identify(self.py_func, seeded=True)

    def _freeze(self, kinds: tuple[Any, ...]) -> None:
        """Keep today's outside values, and compile now, so that a refusal shows at this line.

        A worker waits for a run that needs it, as it may import a whole file of definitions.
        """
        if self.compile:
            self._unsettled, self.py_func = (kinds, self.py_func), user_code.frozen(self.py_func)
            if multiprocessing.current_process().name == "MainProcess":
                self.settle()

    def settle(self) -> None:
        """Decide whether it runs compiled. If not, it reads outside values as Python does."""
        if self._unsettled:
            kinds, func = self._unsettled
            if not self._compiles(kinds, self._insists):
                self.py_func, self.compile = func, False
            self._unsettled = None

    def _compiles(self, kinds: tuple[Any, ...], insist: bool) -> bool:
        """Say whether it is compiled for options of these types. Warn once of any objection.

        To `insist` overrules a doubt, and makes any other objection an error.
        """
        if kinds not in self._objections:
            error = self._failure(kinds, doubting=True)
            self._objections[kinds] = why = user_code.explain(self.py_func, error) if error else ""
            if error and not insist:
                checks.warn(self._message("falls_back", why))
        if insist and self._objections[kinds] and kinds not in self._routines:
            if error := self._failure(kinds, doubting=False):
                why = user_code.explain(self.py_func, error)
                refusal = TypeError(self._message("refused", why))
                refusal.__context__, refusal.__suppress_context__ = error, True
                raise refusal
            checks.warn(self._message("doubted", self._objections[kinds]))
        return insist or not self._objections[kinds]

    def _message(self, outcome: str, why: str) -> str:
        return fidelity.HINTS["outcomes"][outcome].format(name=self.name, why=why)

    def _failure(self, kinds: tuple[Any, ...], doubting: bool) -> Exception | None:
        """Try to compile, and return what went wrong."""
        before = fidelity.doubting.set(doubting)
        try:
            with warnings.catch_warnings(action="ignore"):  # Numba's own are about its speed.
                self._routine(kinds)
        except Exception as error:  # On code that it cannot take, Numba may raise anything.
            return error
        finally:
            fidelity.doubting.reset(before)
        return None

    def _routine(self, kinds: tuple[Any, ...]) -> Any:
        """Return the compiled function, for options of these types."""
        if kinds not in self._routines:
            routine = self._compile(kinds)
            routine.build()
            self._routines[kinds] = routine
        return self._routines[kinds]

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_routines": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _routines=_compiled_here(state["_token"]))


@lru_cache(maxsize=64)
def _compiled_here(token: str) -> dict[Any, Any]:
    return {}
