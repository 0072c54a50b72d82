"""A run that fetches the values of a batch together. The method sees no difference.

The values come from a source: this process, workers, one call for them all, or a `Search`.
"""

import math
import multiprocessing
import os
import time
import traceback
import zlib
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from abclab.functions.function import value_at
from abclab.hive.colony import clock, evaluation, feasibility
from abclab.plumbing import chance, checks, paths
from abclab.solve.costly.journal import Journal
from abclab.solve.methods import ADAPTERS, METHODS
from abclab.solve.problems import Problem
from abclab.solve.run import Plan, Run
from abclab.solve.run_keys import code_key, problem_key

# A source is given the evaluations' numbers, their points and a deadline. As values come, it
# yields them in groups of (place among the points, value). If it ends early, the time is up.
Numbers = Iterable[int]
Values = Iterator[list[tuple[int, float]]]
Source = Callable[[Numbers, np.ndarray, float], Values]


class ValueSource:
    """An objective that is itself a source, and is told which run it serves."""

    run: Any


def one_each(values: Any, count: int, who: str) -> list[float]:
    """Return `count` values as floats, with NaN for any that is masked."""
    if type(values) is np.ndarray and values.dtype == float and values.shape == (count,):
        return values.tolist()
    listed = [values] if np.ndim(values) == 0 else np.ma.ravel(values)
    if len(listed) != count:
        raise ValueError(f"{who} must give {count} values, one for each point, not {len(listed)}.")
    return [checks.scalar(value) for value in listed]


def _vectorised(p: Problem, numbers: Numbers, points: np.ndarray, deadline: float) -> Values:
    values = p(points) if p._builtin else p._func(points.T, *p._args)  # in columns, as SciPy does
    yield [*enumerate(one_each(values, len(points), "A vectorized objective, given columns,"))]


def _attempt(p: Problem, x: np.ndarray) -> Any:
    """Return the value or the error. If that were raised, a pool would drop the other values."""
    try:
        return p(x)
    except Exception as error:
        if multiprocessing.parent_process():  # Pickle leaves the traceback behind.
            error.add_note(f"In a worker:\n{traceback.format_exc()}")
        return error


def _mapped(mapper: Any, p: Problem, _: Numbers, points: np.ndarray, deadline: float) -> Values:
    results, errors = mapper(partial(_attempt, p), list(points)), []
    pairs = zip(range(len(points)), results, strict=False)
    for group in ([pair] for pair in pairs) if isinstance(results, Iterator) else [list(pairs)]:
        errors += [value for _, value in group if isinstance(value, Exception)]
        yield [(n, checks.scalar(value)) for n, value in group if not isinstance(value, Exception)]
        # Only Python's own map has begun no further point by now.
        if time.monotonic() > deadline or (errors and mapper is map):
            break
    else:
        errors.append(ValueError("workers, as a function, must return a value for each point."))
    if errors:
        raise errors[0]


def _check(plan: Plan, workers: Any, vectorized: Any) -> None:
    """Refuse a way of evaluating that cannot serve this plan."""
    if not callable(workers):
        checks.workers(workers)
    if checks.flag("vectorized", vectorized) and workers != 1:
        raise ValueError("Give either workers or vectorized=True, not both.")
    known = plan.method._algorithm or plan.method._adapter
    if (vectorized or workers != 1) and not (known and known.batched):
        others = ", ".join(name for name, method in (METHODS | ADAPTERS).items() if method.batched)
        raise ValueError(
            f"{plan.method.name} needs each value before it makes its next move, so evaluating "
            f"several at once would alter it. Use a method that proposes batches ({others}, or a "
            "variant that moves by try_points), or make whole runs in parallel with compare."
        )
    builtin = plan.problem._builtin
    if builtin and (builtin.noisy or len(builtin.make(1, plan.problem.dim).g)):
        raise ValueError(
            f"{plan.problem.name} has noise or constraints built in, so it takes no workers, "
            "vectorized or journal."
        )


@contextmanager
def _source_of(plan: Plan, workers: Any, vectorized: bool, seed: int) -> Iterator[Source]:
    """Yield the way to evaluate a plan's objective."""
    p = plan.problem
    if isinstance(p._func, ValueSource):
        yield cast(Source, p._func)
    elif vectorized:
        yield partial(_vectorised, p)
    elif callable(workers) or workers == 1:
        yield partial(_mapped, map if workers == 1 else workers, p)
    else:
        from abclab.plumbing.workers import pools, tasks

        def in_parallel(numbers: Numbers, points: np.ndarray, deadline: float) -> Values:
            calls = ((job, seed + n, x) for n, x in zip(numbers, points, strict=True))
            yield from ([pair] for pair in pool.results(calls, deadline))
            if cause := job.refusal:
                raise ValueError(
                    f"The objective cannot go to workers: {cause}. Fix that, or use workers=1."
                )

        job, reuse = tasks.Job(p, partial(code_key, plan)), problem_key(p) is not None
        with closing(pools.as_configured(checks.workers(workers), reuse)) as pool:
            yield in_parallel


class SuppliedRun(Run):
    """Stands in for its own objective: it asks the journal for a value, and then the source.

    The hive counts a batch's values in their order, each as soon as it can. So a target ends
    the run where it would end without a batch.
    """

    def __init__(
        self, plan: Plan, seed: int, x0: np.ndarray, source: Source, journal: Journal | None
    ) -> None:
        p = replace(plan.problem, _func=self._value, _args=(), _shift=None, _rotation=None)
        super().__init__(replace(plan, problem=p), seed, x0)
        self._source, self.journal, self._count, self._gate = source, journal, 0, None
        self._unchecked = max(len(journal.rows) if journal else 0, 1)
        # The batch: its points in the search box, its values, and the first one not handed over.
        self._points, self._values, self._next = x0[:0], list[Any]([None]), 0
        self._hooked: Any = self.hive.objective
        while hasattr(self._hooked, "inner"):  # within a log scale, integers or constraints
            self._hooked = self._hooked.inner
        if p._constraints and len(p._constraints.kept):  # Its NaN marks what keep_feasible bars.
            self._gate = replace(p, _func=lambda x: 0.0)._objective(1, None)

    def announce(self, points: np.ndarray) -> None:
        """Send for the values of the points that the hive evaluates next."""
        hive, nfev = self.hive, self.hive.nfev
        if self.in_batches and not hive.ending and (left := self.plan.max_evals - nfev) > 0:
            self._check_time()  # Within the batch, the source watches the time.
            points = points[:left]
            self._unchecked = max(self._unchecked, nfev + len(points))
            if self._gate is not None:
                points = points[value_at(self._gate, points) == 0]
            self._send_for(points, self.plan.problem._rounded(points))
            self._hooked.expect(self._ready() if len(points) else [])

    def _send_for(self, searched: np.ndarray, points: np.ndarray) -> None:
        journal, first, count = self.journal, self._count + 1, len(points)
        values: list[Any] = [None] * count
        new = list(range(count))
        if journal:
            values, new = journal.recall(points)
            points = points[new]
            if journal.fault:
                clock.end(self.hive, clock.INTERRUPTED)
        self._points, self._values, self._next, self._new = searched, [*values, None], 0, new
        self._coming = self._source(map(first.__add__, new), points, self._deadline)
        self._count += count

    def _value(self, x: np.ndarray) -> float:
        """Return the value of the next point, and hand over those behind it that are ready."""
        if self._next == len(self._points):  # It belongs to no batch.
            self._send_for(self.plan.problem._searched(x[None]), x[None])
        value, *rest = self._ready()
        if rest:
            self._hooked.expect(rest)
        return value

    def _ready(self) -> list[float]:
        """Wait for the next value, and take it with all that follow it without a gap."""
        values, first, new = self._values, self._next, self._new
        while values[first] is None:
            with chance.set_aside():
                group = next(self._coming, None)
            if group is None:
                clock.end(self.hive, clock.MAX_TIME)
            for n, value in group:
                values[new[n]] = value
            if self.journal:
                self.journal.record(group)
        self._next = values.index(None, first)
        return values[first : self._next]

    def _inherit(self) -> None:
        """Count the journal's earlier legs, and make their best points the method's first."""
        hive, p, journal = self.hive, self.plan.problem, self.journal
        if not (journal and journal.earlier):
            return
        earlier, ranks = journal.earlier[: hive.max_evals], []
        recorded = np.clip([row.x for row in earlier], *p.bounds.T)
        known = [np.isclose(x, recorded, atol=0).all(axis=1).any() for x in p._rounded(hive.x0)]
        given = hive.x0[~np.array(known, bool)]
        hive.x0 = points = p._searched(recorded).clip(hive.lower, hive.upper)
        answers = [(tuple(x), earlier[n].value) for n, x in enumerate(p._rounded(points))]
        self.inherited = len(earlier)
        for x, value in answers:  # Each passes the hive as a first point does.
            journal.free = {x: value}
            evaluation.evaluate_batch(hive, row := hive.candidate, 1)
            broken = feasibility.violation(hive, row, hive.delta_last) if hive.constrained else 0.0
            ranks.append((hive.values[row] == math.inf, broken, hive.values[row]))
        if hive.ending:  # at a target
            raise clock.Finished
        # A run's best points lie close together, so half of the colony is left to be new.
        room = max(min(hive.food_sources // 2, hive.food_sources - len(given)), 1)
        order, firsts = sorted(range(len(ranks)), key=ranks.__getitem__), dict[Any, int]()
        best = [n for n in order if firsts.setdefault(answers[n][0], n) == n][:room]
        # The method is to evaluate them as its first points, and they must not count twice.
        hive.nfev -= len(best)
        journal.free = dict(answers[n] for n in best)
        hive.x0 = np.vstack([points[: hive.nfev], points[best], given])

    def settled(self) -> Run:
        """Return a copy that has also counted the values that wait behind a missing one."""
        first = self._next - self._hooked.waiting
        places = [n for n, value in enumerate(self._values) if n >= first and value is not None]
        if not places or self.hive.ending == clock.TARGET:
            return self
        place: int
        problem = replace(self.plan.problem, _func=lambda x: self._values[place])
        twin = Run(replace(self.plan, problem=problem), self.seed)
        hive, twin._history.traces = twin.hive, self._history.traces
        for name in ("food_sources", "nfev", "nit", "record_value", "ending", "logged"):
            setattr(hive, name, getattr(self.hive, name))
        for name in ("points", "values", "g", "log"):
            getattr(hive, name)[:] = getattr(self.hive, name)
        for place in places:
            hive.points[hive.candidate], hive.pause_at = self._points[place], -1  # never
            with suppress(Exception):  # The constraint that ended the run may fail again.
                evaluation.evaluate(hive, hive.candidate)
        return twin


def runs_of(
    plan: Plan, rng: Any, first: np.ndarray, workers: Any, vectorized: Any, path: Any
) -> Generator[Run, None, None]:
    """Yield the run for `minimize` to execute, and another if that one cannot be replayed."""
    seed, asks = checks.seed(rng), isinstance(plan.problem._func, ValueSource)
    in_batches = asks or (workers, vectorized) != (1, False)
    if not in_batches and path is None:
        yield Run(plan, seed, first)
        return
    _check(plan, workers, vectorized)
    journal = None
    if path is not None:
        path = paths.expanded(path).absolute()
        if asks and rng is None:  # Reopened before its first value, a search must ask the same.
            seed = zlib.crc32(os.fsencode(path.name))
        journal = Journal(path, plan, seed, rng is not None)
    while True:
        seed = journal.start() if journal else seed
        with _source_of(plan, workers, vectorized, seed) as source:
            run = SuppliedRun(plan, seed, first, source, journal)
            run.in_batches = in_batches
            if asks:
                plan.problem._func.run = run
            try:
                yield run
            finally:
                if journal and not asks:  # A dropped search must not bring back a deleted file.
                    journal.file.mend()
        if not (journal and journal.fault):
            return
