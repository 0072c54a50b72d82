"""Evaluate a point and keep it if it is better. Every evaluation of every method passes here."""

import math

from abclab.hive.colony import feasibility, rows
from abclab.hive.colony.clock import TARGET, Clock, pause, record_is_feasible
from abclab.plumbing.arithmetic.branchless import copy
from abclab.plumbing.compiler.calls import call_function, call_procedure, call_python, nonnegative
from abclab.plumbing.compiler.jit import Matrix, Point, compiled

GREEDY_RULES = ("objective", "fitness", "fitness_or_equal")
OBJECTIVE, FITNESS, FITNESS_OR_EQUAL = range(3)


class RunState(Clock):
    """What every method shares, be it a colony, a swarm or an outside optimiser."""

    sign: float  # -1 when maximising
    x0: Matrix  # the user's points, which replace a run's first
    on_batch: int  # the `id` of a Python function that sees these rows beforehand, or 0
    batch_first: int
    batch_size: int
    greedy: int
    by_value: bool  # whether a candidate with no smaller a value is sure to lose
    improvements: int
    blocked: int  # by how many the losses to a constraint have lately outnumbered the wins

    def allocate(self) -> None:
        """Settle whether values alone decide."""
        super().allocate()
        self.by_value = not self.constrained and self.greedy != FITNESS_OR_EQUAL
        self.objective.may_skip_losers = (
            self.by_value and self.sign > 0 and not self.separate_onlookers
        )


@compiled(inline=True)
def fitness(f: float) -> float:
    """Return Karaboga's fitness. It cannot tell values under 1e-16 apart."""
    return 1 / (1 + f) if f >= 0 else 1 + abs(f)


@compiled(inline=True)
def _clip(hive: RunState, j: int, value: float) -> float:
    low, high = hive.lower[j], hive.upper[j]
    value = value if value > low else low
    return value if value < high else high


@compiled
def _update_record(hive: RunState, point: int, row: int, value: float) -> None:
    new = old = 0.0
    if hive.constrained:
        old = feasibility.violation(hive, hive.record, hive.delta_last)
        if old == 0 and value >= hive.record_value:
            return
        new = feasibility.violation(hive, row, hive.delta_last)
    if math.isnan(value) != math.isnan(hive.record_value):
        improved = not math.isnan(value)
    else:
        improved = new < old or (new == old and value < hive.record_value)
    if improved or hive.nfev == 1:
        copy(hive.points[point], hive.points[hive.record])
        rows.copy_score(hive, row, hive.record)
        hive.record_value = value
        if value <= hive.target and record_is_feasible(hive):
            hive.ending, hive.pause_at = TARGET, hive.nfev


@compiled(inline=True)
def _count(hive: RunState, point: int, row: int, value: float) -> None:
    """Count an evaluation of `points[point]`, and file its score under `row`."""
    value *= hive.sign
    hive.nfev += 1
    hive.values[row] = value if value < math.inf else math.inf
    if hive.constrained:
        call_procedure(hive.note_constraints, hive, row)
    if hive.constrained or not value >= hive.record_value:
        _update_record(hive, point, row, value)


@compiled(inline=True)
def place(hive: RunState, point: Point, row: int) -> bool:
    """Clip a point to the bounds, put it in a row, and say whether it was free of NaN."""
    target, missing = hive.points[nonnegative(row)], 0
    for j in range(len(point)):
        missing |= point[j] != point[j]
        target[j] = _clip(hive, j, point[j])
    return not missing


@compiled(inline=True)
def score(hive: RunState, row: int) -> None:
    """Evaluate a row that is within the bounds."""
    if hive.nfev == hive.pause_at:
        pause(hive)
    if hive.nfev < len(hive.x0):
        copy(hive.x0[hive.nfev], hive.points[row])
    value = call_function(hive.objective.evaluate_row, hive.objective, row)
    _count(hive, nonnegative(row), nonnegative(row), value)


@compiled
def evaluate(hive: RunState, row: int) -> None:
    """Clip a row to the bounds and evaluate it."""
    point = hive.points[row]
    for j in range(hive.dim):
        point[j] = _clip(hive, j, point[j])
    score(hive, row)


@compiled
def evaluate_batch(hive: RunState, first: int, count: int) -> None:
    """Evaluate these rows in turn. Their values may be fetched together, as none needs another."""
    if hive.on_batch:
        for row in range(first, first + count):  # It sees the points as they will be evaluated.
            n = hive.nfev + row - first
            place(hive, hive.x0[n] if n < len(hive.x0) else hive.points[row], row)
        hive.batch_first, hive.batch_size = first, count
        if call_python(hive.on_batch):  # It has seen to them itself.
            return
    for row in range(first, first + count):
        evaluate(hive, row)


@compiled(inline=True)
def _greedy(hive: RunState, row: int, rival: int) -> bool:
    if hive.greedy == OBJECTIVE or hive.violations[row] + hive.violations[rival] > 0:
        return feasibility.better(hive, row, rival)
    new, old = fitness(hive.values[row]), fitness(hive.values[rival])
    return new > old or (new == old and hive.greedy == FITNESS_OR_EQUAL)


@compiled(inline=True)
def offer(hive: RunState, row: int, rival: int) -> bool:
    """Let an evaluated row replace row `rival` if it is better, by the greedy rule."""
    won = _greedy(hive, row, rival)
    if hive.constrained:  # A point that `keep_feasible` bars has no value, and counts as blocked.
        no_better = hive.values[rival] <= hive.values[row] < math.inf
        hive.blocked += -min(hive.blocked, 1) if won else 1 - no_better
    if won:
        rows.copy_row(hive, row, rival)
        hive.improvements += 1
    return won


@compiled
def try_candidate(hive: RunState, rival: int) -> bool:
    """Evaluate the row `candidate`, and let it replace row `rival` if it is better."""
    evaluate(hive, hive.candidate)
    return offer(hive, hive.candidate, rival)


@compiled(inline=True)
def try_coordinate(hive: RunState, i: int, j: int, value: float, rival: int) -> bool:
    """Evaluate source i with coordinate j changed, and let it replace row `rival` if better.

    This is `try_candidate` without the copying, and with the other coordinates' terms reused.
    """
    if hive.nfev == hive.pause_at:
        pause(hive)
    i, j, rival = nonnegative(i), nonnegative(j), nonnegative(rival)
    objective, value = hive.objective, _clip(hive, j, value)
    if objective.evaluate_change:
        f = call_function(objective.evaluate_change, objective, i, j, value)
    else:
        old, hive.points[i, j] = hive.points[i, j], value
        f = call_function(objective.evaluate_row, objective, i)
        hive.points[i, j] = old
    if hive.by_value and hive.values[rival] <= f * hive.sign < math.inf:  # as most moves end
        hive.nfev += 1
        return False

    old, hive.points[i, j] = hive.points[i, j], value
    _count(hive, i, nonnegative(hive.candidate), f)
    won = _greedy(hive, nonnegative(hive.candidate), rival)
    if won:
        hive.improvements += 1
        rows.copy_score(hive, hive.candidate, rival)
        if rival == i:
            if hive.objective.evaluate_change:
                call_procedure(hive.objective.keep_change, hive.objective, i, j)
            return True
        copy(hive.points[i], hive.points[rival])  # Only sources are probed: no terms needed.
    hive.points[i, j] = old
    return won


@compiled(inline=True)
def _draw_row(hive: RunState, row: int) -> None:
    for j in range(hive.dim):
        hive.points[row, j] = hive.uniform(hive.lower[j], hive.upper[j])  # Gao and Liu, Eq. 2.1


@compiled
def place_uniformly(hive: RunState, row: int) -> None:
    """Put a row anywhere in the box, and evaluate it."""
    _draw_row(hive, row)
    evaluate(hive, row)


@compiled
def scatter(hive: RunState) -> None:
    """Put every source anywhere in the box, and evaluate them as a batch."""
    for i in range(hive.food_sources):
        _draw_row(hive, i)
    evaluate_batch(hive, 0, hive.food_sources)
