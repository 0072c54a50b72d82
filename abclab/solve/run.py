"""One run of a method on a problem."""

import math
import time
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from abclab.hive.colony import clock
from abclab.hive.definition import Definition
from abclab.hive.hive import Hive
from abclab.plumbing import chance, checks
from abclab.plumbing.compiler import fidelity, lowering
from abclab.plumbing.fingerprints.values import identify
from abclab.solve import constraints, library_problems, outside
from abclab.solve.costly.visited import Visited
from abclab.solve.history import History
from abclab.solve.methods import Method
from abclab.solve.new_hive import MAX_HISTORY, new_hive
from abclab.solve.problems import Problem

_POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Plan:
    """Everything that decides a run, but for its seed."""

    problem: Problem
    method: Method
    settings: dict[str, Any]
    max_evals: int
    target: float | None
    traces: bool
    every: int | None

    @property
    def needs_python(self) -> bool:
        """Whether a run calls Python for each evaluation, so that threads would take turns."""
        return self.problem._needs_python or not self._compiled

    @cached_property
    def users_code(self) -> list[Any]:
        """The user's variant, if it is one, and the user's parts."""
        given = [self.method._base, *self.settings.values(), *self.settings.get("moves", ())]
        return [v for v in given if isinstance(v, Definition) and not getattr(v, "_built_in", 0)]

    @property
    def _compiled(self) -> bool:
        parts = (each.compile for each in self.users_code if each is not self.method._base)
        return bool(self.settings.get("compile")) and all(parts)

    @cached_property
    def _may_draw(self) -> bool:
        """Whether the user's code may draw from NumPy's or Python's own generators."""
        code = *(each.py_func for each in self.users_code), *self.settings.values()
        return bool(self.users_code) and not identify(code)

    def compile(self) -> None:
        """Compile or load all the code that a run needs."""
        new_hive(self, 0)
        self._search()

    def _search(self) -> Callable[[Hive], None] | None:
        algorithm = self.method._algorithm
        return algorithm.prepare(self.settings, self.problem._needs_python) if algorithm else None


def plan(p: Problem, method: Method, max_evals: Any, target: Any, traces: Any, every: Any) -> Plan:
    """Check that a run can be made, and settle its defaults."""
    settings, own = method._settings(p.dim, p._constrained), library_problems.own_options(p._func)
    settings |= {name: own[name] for name in own.keys() - method.options}
    if max_evals is None:
        max_evals = 5000 * p.dim if settings["max_cycles"] is None else checks.UNLIMITED
    max_evals = checks.whole("max_evals", max_evals, 1)
    if every is not None:
        least = -(-max_evals // MAX_HISTORY) if max_evals < checks.UNLIMITED else 1
        every = checks.whole("history_every", every, least)
    if checks.flag("traces", traces) and method._algorithm is None:
        raise ValueError(f"The outside optimiser {method.name} has no traces.")
    target = None if target is None else checks.number("target", target)
    made = Plan(p, method, settings, max_evals, target, bool(traces), every)
    for code in made.users_code:
        code.settle()
        chance.warn_of_ungoverned(code.name, code.py_func, *method.options.values())
    return made


@dataclass(frozen=True)
class Outcome:
    """What a run found. `history` is a record array of nfev, nit, value and any traces."""

    x: np.ndarray
    value: float
    nfev: int
    nit: int
    feasible: bool
    ending: int
    history: np.ndarray
    seconds: float


def _paced(poll: Callable[[], Any], steps: int, most: int) -> Callable[[], float]:
    """Return a function that polls, and says after how many more steps to call it again."""
    polled = time.perf_counter()

    def on_poll() -> float:  # Being Python, this also lets Ctrl-C through.
        nonlocal steps, polled
        poll()
        last, polled = polled, time.perf_counter()
        steps = min(int(steps * min(_POLL_SECONDS / (polled - last + 1e-9), 4)), most) or 1
        return steps

    return on_poll


class Run:
    """A run that can be watched, and read even after an exception has ended it."""

    time_limit = math.inf  # in seconds
    inherited = 0  # evaluations that an earlier run has made for it
    in_batches = False  # whether `announce` is to see each batch

    def __init__(self, plan: Plan, seed: int, x0: np.ndarray | None = None) -> None:
        self.plan, self.seed, self.hive = plan, seed, new_hive(plan, seed)
        self.hive.x0 = np.zeros((0, plan.problem.dim)) if x0 is None else x0
        self._deadline, self._unchecked = math.inf, 1  # The clock waits for so many evaluations.
        skips = len(plan.problem._integers) and not plan.settings.get("revisit", True)
        self._visited = Visited(self.hive, plan.problem, seed) if skips else None
        self.seconds, self._history = 0.0, History(self.hive)

    def execute(
        self, poll: Callable[[], Any] | None = None, cycle: Callable[[], bool] | None = None
    ) -> None:
        """Run to the end, calling `poll` about 20 times a second and `cycle` after each cycle."""
        hive, plan = self.hive, self.plan
        search = plan._search() or partial(outside.run_outside, self)
        # Built-in code is known to be quick; anything else is timed from one evaluation.
        quick = not plan.users_code and plan.problem._builtin and not plan.needs_python
        hive.poll_at = 1 + 10**7 // (hive.dim + 100) ** 2 * 20 * bool(quick)
        self._deadline, most = time.monotonic() + self.time_limit, checks.UNLIMITED
        if self.time_limit < math.inf and plan.needs_python:
            most = 1  # The next evaluation may take far longer than those before it.

        def look() -> None:
            self._check_time()
            if poll is not None:
                poll()

        hooks = _paced(look, hive.poll_at, most), self._trace, self._on_batch
        hive.on_batch = id(hooks[2]) if self.in_batches or self._visited else 0
        hive.on_poll, hive.on_checkpoint = id(hooks[0]), id(hooks[1]) if plan.traces else 0
        hive.on_cycle = id(cycle) if cycle else 0
        outer, began = lowering.watch.poll, time.perf_counter()
        lowering.watch.poll = _paced(look, 1, 2**18)
        fidelity.failed.lines = []  # An earlier error may have been caught before it was shown.
        try:
            self._inherit()
            governed = chance.governed(self.seed, plain=not plan._compiled)
            with governed if plan._may_draw else nullcontext():
                search(hive)
            hive.ending = hive.ending or clock.OWN_RULE
        except clock.Finished:
            if hive.ending == clock.RUNNING:  # It ends an outer run, whose method made this one.
                raise
        except Exception as error:
            fidelity.with_lines(error)
            if note := fidelity.hint("raised", f"{type(error).__name__}: {error}"):
                error.add_note(note.format(sources=hive.food_sources - 1, last=hive.dim - 1))
            raise
        finally:
            self.seconds, lowering.watch.poll = time.perf_counter() - began, outer
            # The hooks end with this call, but a user's code may keep the hive for longer.
            hive.on_batch = hive.on_checkpoint = hive.on_cycle = 0
            hive.poll_at = checks.UNLIMITED
        if hive.nfev == 0 and hive.ending not in (clock.MAX_TIME, clock.INTERRUPTED):
            verb = "hive.start() or hive.evaluate()" if plan.method._algorithm else "func"
            raise ValueError(f"{plan.method.name} returned without calling {verb}.")
        if hive.constrained and hive.nfev > hive.dim:  # Fewer points tell too little.
            chosen = {*plan.method.options, *library_problems.own_options(plan.problem._func)}
            constraints.check_tolerance(hive, plan.problem._constraints, chosen)

    def _check_time(self) -> None:
        if time.monotonic() > self._deadline and self.hive.nfev >= self._unchecked:
            clock.end(self.hive, clock.MAX_TIME)

    def _on_batch(self) -> float:
        """Look at the hive's batch before it is evaluated. Return 1 if that is now done."""
        hive, first = self.hive, self.hive.batch_first
        points = hive.points[first : first + hive.batch_size]
        if self._visited:
            return self._visited.evaluate(points, self.announce)
        self.announce(points)
        return 0.0

    def announce(self, points: np.ndarray) -> None:
        """Take note of the points that are evaluated next. A plain run has no use for them."""

    def _inherit(self) -> None:
        """Count what is known before the method starts. A plain run knows nothing."""

    def settled(self) -> "Run":
        """Return the run with all its finished evaluations counted, as a plain run's are."""
        return self

    def _trace(self) -> float:
        self._history.trace()
        return 0.0

    def best(self) -> tuple[np.ndarray, float]:
        """Return the best point evaluated so far, and its value."""
        hive = self.hive
        x = hive.points[hive.record] if hive.nfev else np.full(hive.dim, math.nan)
        return self.plan.problem._rounded(x), hive.sign * hive.record_value

    def outcome(self) -> Outcome:
        """Return what has been found so far."""
        hive, (x, value) = self.hive, self.best()
        feasible = not hive.constrained or (hive.nfev > 0 and clock.record_is_feasible(hive))
        history = self._history.table(value if feasible else math.nan)
        ending = hive.ending or clock.INTERRUPTED
        return Outcome(x, value, hive.nfev, hive.nit, bool(feasible), ending, history, self.seconds)
