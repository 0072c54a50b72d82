"""The hive as plain Python sees it, with the rules that the compiler enforces elsewhere."""

import inspect
import threading
from collections.abc import Callable
from operator import attrgetter
from typing import Any

from abclab.hive.hive import Hive
from abclab.plumbing.compiler.jit import Compiled

_COUNTS, _ARRAYS = ("food_sources", "nfev", "nit"), ("best", "lower", "upper", *Hive.sized_by)


def _rows(name: str) -> property:
    return property(lambda self: vars(self)[name][: self._hive.food_sources])


class PlainHive:
    """Shows a hive's public names, and remembers what ended the run in case that is caught."""

    x, f, trials = map(_rows, Hive.sized_by)
    food_sources, nfev, nit = (property(attrgetter(f"_hive.{name}")) for name in _COUNTS)

    def __init__(self, hive: Hive, view: str = "for_variants") -> None:
        vars(self).update(hive.disguise(view), _hive=hive, _names=getattr(Hive, view))
        vars(self).update(_raised=[], _lock=threading.RLock())
        for name in _ARRAYS:
            vars(self)[name] = array = hive._held[name].view()
            array.flags.writeable = (view, name) == ("for_variants", "trials")

    def __dir__(self) -> tuple[str, ...]:
        return vars(self).get("_names", ())

    def __repr__(self) -> str:
        return f"<hive in cycle {self.nit}: {self.food_sources} sources, {self.nfev} evaluations>"

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"hive.{name} is read-only: keep your state in local variables.")

    def __getattr__(self, name: str) -> Any:
        """Look up, once, what stays the same during a run."""
        if name not in dir(self):
            raise AttributeError(f"The hive has no {name!r}. It has {', '.join(dir(self))}.")
        method = inspect.getattr_static(Hive, name, None)
        value = self._verb(method) if isinstance(method, Compiled) else getattr(self._hive, name)
        return vars(self).setdefault(name, value)

    def _verb(self, method: Compiled) -> Callable[..., Any]:
        hive, raised, lock = self._hive, self._raised, self._lock
        # Only the slower way in checks an array that is written to.
        entry = method if method is Hive.fill_uniform else method.for_users.unchecked

        def verb(*args: Any, **kwargs: Any) -> Any:
            args = method.arguments(hive, *args, **kwargs)
            with lock:  # A variant's threads would otherwise write into the same rows.
                if raised:
                    raise raised[0].with_traceback(None)
                try:
                    return entry(*args)
                except BaseException as error:
                    raised.append(Caught(error))
                    raise

        return verb

    def _run(self, func: Callable[..., Any], options: dict[str, Any]) -> None:
        """Call a variant. It can neither ignore what ends its run, nor go on with it later."""
        try:
            func(self, **options)
            if self._raised:
                raise self._raised[0]
        except Caught as caught:
            raise caught.args[0] from None
        finally:
            with self._lock:
                self._raised[:] = [RuntimeError("This hive's run is over: it can only be read.")]


class Caught(BaseException):
    """Carries an exception that a variant tried to ignore, past any `except Exception`."""
