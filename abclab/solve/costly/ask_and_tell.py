"""`Search`: a run whose values come from outside the program."""

import threading
import time
import weakref
from functools import partial
from queue import SimpleQueue
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, OptimizeResult

from abclab.plumbing import checks
from abclab.solve.costly.batches import Values, ValueSource, one_each
from abclab.solve.minimize import MethodLike, minimize
from abclab.solve.results import result_of


class _Abandoned(BaseException):
    """No one holds the search any more."""


class _Line(ValueSource):
    """Connects a search to `minimize`, which runs in a thread and waits here for its values."""

    def __init__(self) -> None:
        self.questions: SimpleQueue[Any] = SimpleQueue()
        self.answers: SimpleQueue[Any] = SimpleQueue()

    def __call__(self, numbers: Any, points: np.ndarray, deadline: float) -> Values:
        places = np.arange(len(points))  # of the points that have no value yet
        while True:
            self.questions.put(points[places])
            if (told := self.answers.get()) is None:
                raise _Abandoned
            yield [(places[n], value) for n, value in told.items()]
            places = np.delete(places, list(told))
            if time.monotonic() > deadline:
                return

    def work(self, call: partial[Any]) -> None:
        try:
            self.questions.put(call(self))
        except BaseException as error:
            self.questions.put(error)


def _places(points: np.ndarray, asked: np.ndarray) -> list[int | None]:
    """Find each point among those asked for, where one may stand several times; or else None."""
    free: dict[tuple[float, ...], list[int]] = {}
    for place, x in enumerate(map(tuple, asked.tolist())):
        free.setdefault(x, []).append(place)
    return [free[x].pop(0) if free.get(x) else None for x in map(tuple, points.tolist())]


class Search:
    """A run that asks for values and is told them. It is the same run as `minimize` makes.

    Parameters
    ----------
    bounds, method
        As for `minimize`.
    **options
        Whatever else `minimize` takes, but for `args`, `workers` and `vectorized`. With a
        `journal`, the same call in a later program goes on where this one stopped.

    Examples
    --------
    >>> search = Search([(-5, 5)] * 2, max_evals=500, rng=0)
    >>> while not search.done:
    ...     search.tell([x @ x for x in search.ask()])
    >>> search.result.nfev
    500
    """

    def __init__(
        self, bounds: ArrayLike | Bounds, method: MethodLike | None = None, **options: Any
    ) -> None:
        for name in options.keys() & {"args", "workers", "vectorized"}:
            raise TypeError(f"A Search takes no {name}: you evaluate the points that it asks for.")
        self._call = partial(minimize, bounds=bounds, method=method, **options)
        self._open()

    def _open(self) -> None:
        self._line = line = _Line()
        self._latest: Any = None  # points, the result or an error; None while the method thinks
        self._abandon = weakref.finalize(self, line.answers.put, None)
        self._abandon.atexit = False
        threading.Thread(target=line.work, args=[self._call], daemon=True).start()
        self._state()

    def _state(self) -> np.ndarray | OptimizeResult:
        if self._latest is None:
            self._latest = self._line.questions.get()
        if isinstance(self._latest, BaseException):
            raise self._latest
        return self._latest

    @property
    def done(self) -> bool:
        """Whether the run has ended."""
        return isinstance(self._state(), OptimizeResult)

    @property
    def result(self) -> OptimizeResult:
        """What `minimize` would return. Before the end, it is the best so far, with status 4."""
        return self._state() if self.done else result_of(self._line.run)

    def ask(self) -> np.ndarray:
        """Return the next points, a row each: one, or a method's whole batch.

        Asking again gives those of them that have not been told yet.
        """
        if self.done:
            raise RuntimeError("The search has ended: check search.done, and read search.result.")
        return self._latest.copy()

    def tell(self, points: ArrayLike | None = None, values: ArrayLike | None = None) -> None:
        """Give the values of points that `ask` returned, with NaN for any that failed.

        ``tell(points, values)`` takes any of those points, in any order. ``tell(values)`` takes
        a value for each of them, in their order. With a journal, ``tell(points, values)`` also
        takes points that were not asked for, and the search then goes on as another run.
        """
        asked = self.ask()
        if points is None or values is None:
            points, values = asked, points if values is None else values
        rows, dim = np.asarray(points, float), asked.shape[1]
        rows = rows.reshape(-1, dim) if rows.size in (0, dim) else rows
        rows = checks.finite_array("points", rows, (*rows.shape[:1], dim))
        places, values = _places(rows, asked), one_each(values, len(rows), "tell")
        if None not in places:
            self._latest = None
            self._line.answers.put(dict(zip(places, values, strict=True)))
            self._state()  # By now they are in the journal.
        elif journal := self._line.run.journal:
            journal.adopt(rows, values)
            self._abandon()
            self._line.questions.get()  # The old run has ended.
            self._open()
        else:
            raise ValueError(
                f"The search is not waiting for the point {rows[places.index(None)].tolist()}, so "
                "nothing was told. It was told before, or rounded, or another search asked for it. "
                "Give rows of ask() with all their digits, and each only once. To keep the values "
                "of other points, tell them to a Search that has a journal."
            )

    def __reduce__(self) -> NoReturn:
        raise TypeError("A Search cannot be pickled or copied. To save it, give it a journal=.")

    def __repr__(self) -> str:
        state = "done" if self.done else f"waiting for {len(self._latest)} more"
        return f"<Search: {self.result.nfev} evaluations, {state}>"
