"""The state with which a run begins: a hive, set up for a problem, a method and a seed."""

import math
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from abclab.hive.colony.evaluation import GREEDY_RULES
from abclab.hive.hive import Hive
from abclab.hive.options import COMMON
from abclab.hive.part_decorators import Part, answer
from abclab.hive.parts import bees
from abclab.hive.parts.catalogue import PARTS
from abclab.plumbing import checks

if TYPE_CHECKING:
    from abclab.solve.run import Plan

MAX_HISTORY = 100_000


@lru_cache(maxsize=8)
def _checkpoints(every: int | None) -> np.ndarray:
    """Return the evaluation counts at which history is written, and a last one never reached."""
    if every is None:
        counts = sorted({round(10 ** (k / 50)) for k in range(18 * 50)})
    else:
        counts = list(range(every, min(every * MAX_HISTORY, checks.UNLIMITED) + 1, every))
    return np.array([*counts, checks.UNLIMITED + 1], np.int64)


def _address(kind: str, part: Any) -> int:
    if isinstance(part, str):
        return PARTS[kind][part].address
    return part._routine(()).address if part else 0


def _phase(move: Any, coordinates: int) -> int:
    """Return the address of the loop that sends out bees with this move."""
    if isinstance(move, str) and coordinates == 1:
        return bees.fly_with(PARTS["move"][move]).address
    return bees.fly.address if move else 0


def new_hive(plan: "Plan", seed: int) -> Hive:
    """Make the state for a run."""
    problem, settings, hive = plan.problem, plan.settings, Hive()
    hive.seed(np.random.SFC64(seed))
    noise = np.random.SFC64([seed, 1]) if problem._builtin and problem._builtin.noisy else None
    room = settings.get("max_sources", settings["food_sources"])
    hive.objective = problem._objective(2 * room + 3, noise)
    hive.lower, hive.upper = problem._search_box()
    hive.sign = -1.0 if problem.maximize else 1.0
    hive.target = math.nan if plan.target is None else hive.sign * plan.target
    hive.max_evals, hive.checkpoints = plan.max_evals, _checkpoints(plan.every)
    hive.max_cycles = checks.UNLIMITED if settings["max_cycles"] is None else settings["max_cycles"]
    hive.delta_first, hive.delta_last = settings["equality_tolerance"]
    hive.greedy, hive.traces = GREEDY_RULES.index(settings.get("greedy", "objective")), plan.traces
    for name in ("food_sources", "xtol", "ftol", "coordinates", "c", "separate_onlookers"):
        setattr(hive, name, settings.get(name, COMMON.get(name)))
    hive.limit = settings.get("limit", checks.UNLIMITED)
    for name, kind in ("init", "start"), ("selection", "selection"), ("scout", "scout"):
        setattr(hive, name, _address(kind, settings.get(name)))
    moves = settings.get("employed"), settings.get("onlooker"), *settings.get("moves", ())
    hive.move_addresses = np.array([_address("move", move) for move in moves], np.int64)
    hive.phase_loops = np.array([_phase(move, hive.coordinates) for move in moves[:2]], np.int64)
    hive.allocate()
    if settings.get("guide") == "evaluation":
        hive.best = hive.points[hive.record]
    if plain := [each for each in plan.users_code if isinstance(each, Part) and not each.compile]:
        hive.on_part = answer(hive, plain)
    return hive
