"""The hive: all that a variant may read and do. Each verb checks what it is given.

`Hive` ends a chain of classes. Each adds the fields for one job to the one before it:

- `RandomStream` (colony/random_stream.py): the run's random numbers.
- `Population` (colony/population.py): the points and their values.
- `ConstrainedPopulation` (colony/feasibility.py): their constraints, and which of two is better.
- `Clock` (colony/clock.py): the counts, the stopping rules, the history and the traces.
- `RunState` (colony/evaluation.py): evaluating a point, and keeping it if it is better.
- `Colony` (parts/bees.py): the bees' parts, and who is flying.
- `Hive`: the verbs that a variant calls.
"""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from abclab.hive.colony import clock, evaluation, feasibility, rows
from abclab.hive.parts.bees import EMPLOYED, ONLOOKER, SCOUT, Colony, count_trial, forage
from abclab.plumbing.compiler.calls import call_function, call_procedure, nonnegative
from abclab.plumbing.compiler.jit import Flags, Floats, Hook, Ints, Point, Points, compiled

F = TypeVar("F")
_verb: Callable[..., Callable[[F], F]] = compiled  # Editors go on seeing a method's signature.


class Hive(Colony):
    """The colony, as the first argument of a variant or a part.

    The hive calls the objective for you, counts the evaluations, and remembers the best point. It
    also takes care of constraints, whole numbers and NaN. It moves any point that is outside the
    bounds onto them. When the budget is used up, the next evaluation ends the run, so your function
    need not count.

    Attributes
    ----------
    x, f : ndarray
        The food sources and their values, read-only. Smaller is better, also when maximising,
        and NaN is stored as infinity.
    trials : ndarray
        Each source's failures since it last improved. A variant may change them.
    best : ndarray
        The best point so far, which the papers call x_best or gbest. `next_cycle` updates it.
    lower, upper : ndarray
        The bounds.
    rng : numpy.random.Generator
        Draw your random numbers from this generator. The run's seed decides them.
    food_sources, dim : int
        The number of food sources, and of variables.
    limit : int
        How many failures in a row a source may have before a scout replaces it.
    nfev, nit : int
        The number of evaluations so far, and the number of the present cycle.
    max_evals : int
        The budget, which is huge if the run is counted in cycles.
    blocked : int
        A sign that the colony is stuck at a constraint. It goes up by 1 when a whole point has a
        better value but loses by breaking a constraint, and down by 1 when a whole point wins.
    constrained, traces : bool
        Whether the problem has constraints, and whether the run keeps traces.
    """

    for_parts = (
        *("x", "f", "trials", "best", "lower", "upper", "food_sources", "dim"),
        *("nfev", "nit", "progress", "uniform", "normal", "integer", "other", "rng"),
    )
    for_variants = (
        *for_parts,
        *("limit", "constrained", "traces", "fill_uniform", "better", "violation", "ranking"),
        *("start", "next_cycle", "employed_phase", "onlooker_phase", "scout_phase", "choose"),
        *("forage", "propose", "try_coordinate", "try_point", "try_points", "keep_best"),
        *("evaluate", "evaluate_points", "replace", "add", "resize", "trace"),
        *("max_evals", "max_sources", "blocked"),
    )

    # How many sources may be moved: none until all have been evaluated, since a move reuses the
    # terms of its source.
    ready: int
    max_sources: int
    placed: Ints
    last_move: int  # what `forage` tried last, which tells the plots an onlooker
    on_part: Hook  # It calls a plain part: this one, with i and j.
    part: int
    part_i: int
    part_j: int

    def allocate(self) -> None:
        """Add the note of which sources have been evaluated."""
        super().allocate()
        self.placed, self.max_sources = np.zeros(self.food_sources, np.int64), self.candidate // 2

    @_verb()
    def start(self, sources: int = 0) -> None:
        """Give the food sources their first places, as the option `init` says, and evaluate them.

        With `sources`, the colony gets that many. A second call starts the colony afresh.
        """
        if sources:
            _check_size(self, sources)
            self.food_sources = sources
        for i in range(self.food_sources):
            self.trials[i] = 0
        call_procedure(self.init, self)
        if self.separate_onlookers:
            for bee in range(self.food_sources):
                evaluation.place_uniformly(self, self.food_sources + bee)  # Anescu, Eq. 8
        self.ready = self.food_sources
        _stand_in_for_best(self)

    @_verb()
    def next_cycle(self) -> bool:
        """Begin a cycle: update `best`, and return False if the run is over."""
        self.role = self.last_move = EMPLOYED
        if not self.ready and (self.xtol > 0 or (self.ftol > 0 and self.nit > 0)):
            raise ValueError("xtol and ftol measure the sources, so they need hive.start().")
        going = clock.next_cycle(self)
        _stand_in_for_best(self)
        return going

    @_verb()
    def employed_phase(self) -> None:
        """Send one bee to each source. It tries the move in the option `employed`."""
        _check_source(self, 0)
        _address(self, EMPLOYED)
        self.role = EMPLOYED
        call_procedure(self.phase_loops[EMPLOYED], self, self.everyone, False)
        self.role = ONLOOKER  # To the plots, whatever flies after a phase belongs to the next.

    @_verb()
    def onlooker_phase(self) -> None:
        """Send as many bees again, to sources that the option `selection` chooses.

        Each tries the move in the option `onlooker`.
        """
        _check_source(self, 0)
        _address(self, ONLOOKER)
        self.role = ONLOOKER
        call_procedure(self.selection, self)
        call_procedure(self.phase_loops[ONLOOKER], self, self.chosen, self.separate_onlookers)
        self.role = SCOUT

    @_verb()
    def scout_phase(self) -> int:
        """Replace the source with the most failures, if it has more than `limit`.

        The option `scout` gives the new point. It returns the index of that source, or -1 for none.
        """
        _check_source(self, 0)
        self.role = SCOUT
        most = 0
        for trials in self.trials[: self.food_sources]:
            most = max(most, trials)
        if most <= self.limit or not self.scout:
            return -1
        i = 0
        while self.trials[i] < most:
            i += 1
        call_procedure(self.scout, self, i)
        rows.copy_row(self, self.candidate, i)
        self.trials[i] = 0
        return i

    @_verb(allocates=True)
    def choose(self) -> Ints:
        """Return a source for each onlooker, by the option `selection`."""
        self.role = ONLOOKER
        call_procedure(self.selection, self)
        return self.chosen[: self.food_sources].copy()

    @_verb(inline=True)
    def forage(self, i: int, move: int) -> bool:
        """Try a move from source i, on a random axis, as `try_coordinate` does.

        The move is an argument of the variant: `employed`, `onlooker`, or one of `moves`.
        """
        _check_source(self, i)
        self.last_move, i = move, nonnegative(i)
        return count_trial(self, i, forage(self, _address(self, move), i, i))

    @_verb(inline=True)
    def propose(self, i: int, j: int, move: int) -> float:
        """Return the value that a move gives coordinate j of source i, without trying it."""
        _check_source(self, i)
        _check_coordinate(self, j, 0.0)
        return call_function(_address(self, move), self, i, j)

    @_verb(inline=True)
    def try_coordinate(self, i: int, j: int, value: float) -> bool:
        """Evaluate source i with coordinate j changed, keep the better, and say whether it won.

        A win clears ``trials[i]``, and a failure adds one.
        """
        _check_source(self, i)
        _check_coordinate(self, j, value)
        return count_trial(self, i, evaluation.try_coordinate(self, i, j, value, i))

    @_verb(inline=True)
    def try_point(self, i: int, point: Point) -> bool:
        """Evaluate a point, and let it replace source i if it is better. Say whether it did.

        A win clears ``trials[i]``, and a failure adds one.

        With `separate_onlookers`, ``food_sources + n`` is the place of onlooker n.
        """
        _check_source(self, i - self.ready if self.separate_onlookers and i >= self.ready else i)
        _load(self, point, self.candidate)
        evaluation.score(self, self.candidate)
        return count_trial(self, i, evaluation.offer(self, self.candidate, nonnegative(i)))

    @_verb(allocates=True)
    def try_points(self, points: Points) -> Flags:
        """Do as `try_point` for a table of points: row i against source i.

        It returns True for each row that won. The rows can be evaluated at the same time.
        """
        _evaluate_candidates(self, points)
        won = np.empty(self.food_sources, np.bool_)
        for i in range(self.food_sources):
            won[i] = count_trial(self, i, evaluation.offer(self, self.food_sources + i, i))
        return won

    @_verb()
    def keep_best(self, points: Points) -> None:
        """Evaluate as many new points as there are sources, and keep the best half of them all."""
        _evaluate_candidates(self, points)
        rows.keep_best(self)

    @_verb()
    def evaluate(self, point: Point) -> float:
        """Return a point's value. This uses one evaluation, and changes no source.

        As in `f`, the sign is turned round if you maximise, and NaN becomes infinity.
        """
        _use_up_given(self)
        _load(self, point, self.candidate)
        evaluation.evaluate(self, self.candidate)
        _stand_in_for_best(self)
        return self.values[self.candidate]

    @_verb(allocates=True)
    def evaluate_points(self, points: Points) -> Floats:
        """Return the value of each row of a table of points, as `evaluate` does."""
        _use_up_given(self)
        values, first = np.empty(len(points)), self.food_sources * (1 + self.separate_onlookers)
        done = 0
        while done < len(points):
            count = min(len(points) - done, self.candidate + 1 - first)
            _evaluate_batch(self, points[done : done + count], first)
            for n in range(count):
                values[done + n] = self.values[first + n]
            done += count
        _stand_in_for_best(self)
        return values

    @_verb()
    def replace(self, i: int, point: Point) -> None:
        """Evaluate a point, make it source i whatever its value, and clear ``trials[i]``."""
        _check_index(self, i)
        _load(self, point, self.candidate)
        _settle(self, i)
        _stand_in_for_best(self)
        if not self.ready:
            self.placed[i] = 1
            self.ready = self.food_sources if self.placed.all() else 0

    @_verb()
    def add(self, point: Point) -> None:
        """Evaluate a point, and make it a further source."""
        _check_source(self, 0)
        _check_size(self, self.food_sources + 1)
        _load(self, point, self.candidate)
        _settle(self, self.food_sources)
        self.ready = self.food_sources = self.food_sources + 1

    @_verb(allocates=True)
    def resize(self, n: int) -> Ints:
        """Change the number of sources to n, by dropping the worst or by adding random ones.

        It returns the old indices of the sources that stay. They keep their order.
        """
        _check_source(self, 0)
        _check_size(self, n)
        kept = np.empty(min(n, self.food_sources), np.int64)
        rows.shrink(self, kept)
        self.ready = self.food_sources = len(kept)
        for i in range(len(kept), n):
            evaluation.place_uniformly(self, i)
            self.trials[i], self.ready, self.food_sources = 0, i + 1, i + 1
        return kept

    @_verb(inline=True)
    def better(self, i: int, k: int) -> bool:
        """Say whether source i beats source k, by Deb's rules if there are constraints."""
        _check_index(self, i)
        _check_index(self, k)
        return feasibility.better(self, nonnegative(i), nonnegative(k))

    @_verb()
    def violation(self, i: int) -> float:
        """Return how far source i is from feasible (Anescu's Eq. 5), which is 0 if it is."""
        _check_index(self, i)
        return self.violations[i]

    @_verb(allocates=True)
    def ranking(self) -> Ints:
        """Return the sources from best to worst, as `better` orders them."""
        rows.sort_rows(self, self.food_sources)
        return self.order[: self.food_sources].copy()


@compiled(inline=True)
def _check_index(hive: Hive, i: int) -> None:
    if np.uint64(i) >= np.uint64(hive.food_sources):
        raise IndexError("No such food source: they run from 0 to hive.food_sources - 1.")


@compiled(inline=True)
def _check_source(hive: Hive, i: int) -> None:
    if np.uint64(i) >= np.uint64(hive.ready):
        _check_index(hive, i)
        raise ValueError("The food sources have no places yet: call hive.start() first.")


@compiled(inline=True)
def _check_coordinate(hive: Hive, j: int, value: float) -> None:
    if np.uint64(j) >= np.uint64(hive.dim):
        raise IndexError("No such coordinate: they run from 0 to hive.dim - 1.")
    if math.isnan(value):
        raise ValueError("A coordinate is NaN: check the move for 0/0 and for infinite values.")


@compiled
def _check_size(hive: Hive, n: int) -> None:
    if not 2 <= n <= hive.max_sources:
        raise ValueError("A colony needs from 2 to max_sources sources. You can raise that option.")


@compiled(inline=True)
def _address(hive: Hive, move: int) -> int:
    place = np.uint64(move)
    if place >= np.uint64(len(hive.move_addresses)) or not hive.move_addresses[place]:
        raise IndexError("No such move: name employed, onlooker or moves among the arguments.")
    return hive.move_addresses[place]


@compiled(inline=True)
def _load(hive: Hive, point: Point, row: int) -> None:
    if len(point) != hive.dim:
        raise ValueError("A point has the wrong length: it needs hive.dim coordinates.")
    _check_coordinate(hive, 0, 0.0 if evaluation.place(hive, point, row) else math.nan)


@compiled
def _stand_in_for_best(hive: Hive) -> None:
    """Until a cycle has begun with a colony, `best` is the best point evaluated."""
    if hive.nfev and not (hive.nit and hive.ready):
        rows.copy_row(hive, hive.record, hive.memory)


@compiled
def _use_up_given(hive: Hive) -> None:
    """Evaluate the user's first points now, as they would take the place of the next ones."""
    while hive.nfev < len(hive.x0):
        evaluation.evaluate_batch(hive, hive.candidate, 1)


@compiled
def _settle(hive: Hive, i: int) -> None:
    role, hive.role = hive.role, SCOUT
    evaluation.evaluate(hive, hive.candidate)
    rows.copy_row(hive, hive.candidate, i)
    hive.trials[i], hive.role = 0, role


@compiled
def _evaluate_batch(hive: Hive, points: Points, first: int) -> None:
    for n in range(len(points)):
        _load(hive, points[n], first + n)
    evaluation.evaluate_batch(hive, first, len(points))


@compiled(inline=True)
def _evaluate_candidates(hive: Hive, points: Points) -> None:
    _check_source(hive, 0)
    if len(points) != hive.food_sources:
        raise ValueError("A batch has the wrong length: it needs a row for each food source.")
    _evaluate_batch(hive, points, hive.food_sources)
