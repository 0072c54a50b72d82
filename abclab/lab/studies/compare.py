"""`compare` makes many runs of many methods on many problems, and `sweep` varies their options."""

import hashlib
import math
import os
import platform
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from importlib.metadata import version
from itertools import product
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from abclab.lab.studies import fairness
from abclab.lab.studies.cache import RunCache
from abclab.lab.studies.study import Study
from abclab.lab.studies.workers import Cell, choose, fill
from abclab.plumbing import checks
from abclab.plumbing.fingerprints.values import identify
from abclab.plumbing.libraries import version_of
from abclab.solve import library_problems
from abclab.solve.methods import Method, method
from abclab.solve.minimize import MethodLike, Seed
from abclab.solve.problems import Problem, ProblemLike, problem
from abclab.solve.results import Interrupted, keep
from abclab.solve.run import Plan, plan
from abclab.solve.run_keys import libraries, problem_key

_MAX_RUNS = 1_000_000


def _labelled(what: str, given: Any, convert: Callable[[Any], Any]) -> list[tuple[str, Any]]:
    """Return (label, item) pairs from one item, a sequence, or a mapping from labels."""
    if isinstance(given, Mapping):
        pairs = [(str(label), convert(item)) for label, item in given.items()]
    else:
        single = isinstance(given, str) or not hasattr(given, "__iter__")
        pairs = [(item.name, item) for item in map(convert, [given] if single else given)]
    if not pairs:
        raise ValueError(f"Give at least one {what}.")
    counts = Counter((label, getattr(item, "dim", None)) for label, item in pairs)
    for (label, _), count in counts.items():
        if count > 1:
            raise ValueError(f"{count} {what}s are called {label!r}: give each its own name=.")
    return pairs


def _as_problem(item: Any) -> Problem:
    if isinstance(item, Problem):
        return item
    if not (isinstance(item, str) or library_problems.translator(item)):
        raise TypeError(f"{item!r} is not a problem: wrap it in abclab.problem(func, bounds=...).")
    return problem(item)


def _protocol(p: Problem, runs: Any, max_evals: Any, target_error: Any) -> tuple[Any, Any, Any]:
    """Return what the user asks for on this problem, or else what its suite does."""
    asked = runs, *(v(p) if callable(v) else v for v in (max_evals, target_error))
    usual = p.protocol or (30, None, None)
    runs, budget, error = (u if a is None else a for a, u in zip(asked, usual, strict=True))
    return checks.whole("runs", runs, 1, _MAX_RUNS), budget, error


def _suite_floor(chosen: Plan) -> float:
    """Return the error that a suite records as none, unless the runs were to go below it."""
    p = chosen.problem
    if p.protocol is None or chosen.target is None:
        return 0.0
    return p.protocol.floor if chosen.target >= _target(p, p.protocol.floor) else 0.0


def _target(p: Problem, error: Any) -> float:
    """Return the worst value whose error, as a study computes it, is within `error`."""
    if p.optimum is None:
        raise ValueError(f"target_error needs the optimum of {p.name}: give abclab.problem one.")
    sign, error = -1 if p.maximize else 1, checks.number("target_error", error, 0)
    target = p.optimum + sign * error
    return target if sign * (target - p.optimum) <= error else math.nextafter(target, p.optimum)


def _seed(entropy: int, label: str, dim: int, run: int) -> int:
    """Return a run's seed, which no other run, method or problem in the study affects."""
    digest = hashlib.sha256(repr((entropy, label, dim, run)).encode()).digest()
    return int.from_bytes(digest[:8], "big") >> 1


def _name(func: Any) -> str | None:
    return None if isinstance(func, str) else getattr(func, "__name__", type(func).__name__)


def _describe(m: Method) -> dict[str, Any]:
    options = {
        k: v if isinstance(v, int | float | str | None) else str(v) for k, v in m.options.items()
    }
    known = m._algorithm or m._adapter
    described = {"base": known.name if known else "outside", "options": options}
    identity = identify((m._origin, tuple(sorted(m.options.items()))))
    return described | {"callable": _name(m._origin), "identity": identity}


def _describe_problem(p: Problem) -> dict[str, Any]:
    return {
        "dim": p.dim,
        "optimum": p.optimum,
        "function": p._func if p._builtin else None,
        "bounds": p.bounds.tolist(),
        "shift": None if p._shift is None else p._shift.tolist(),
        "rotation": None if p._rotation is None else p._rotation.tolist(),
        "maximize": p.maximize,
        "integers": p._integers.tolist(),
        "constraints": p._constraints.size if p._constraints else 0,
        "callable": _name(p._func),
        "identity": None if p._builtin and not p._constraints else problem_key(p),
    }


def _column(log: np.ndarray, name: str) -> np.ndarray:
    return log[name] if name in (log.dtype.names or ()) else np.full(len(log), np.nan)


def _study(cells: list[Cell], settings: dict[str, Any]) -> Study:
    """Put the finished runs into tables."""
    made = [(c, run, seed) for c in cells for run, seed in enumerate(c.seeds) if seed in c.found]
    rows = [(*cell.labels, run, seed) for cell, run, seed in made]
    outcomes = [cell.found[seed] for cell, _, seed in made]
    plans = [cell.plan for cell, _, _ in made]
    problems = [chosen.problem for chosen in plans]
    runs = pd.DataFrame(rows, columns=["method", "problem", "run", "seed"])
    runs.insert(2, "dim", [p.dim for p in problems])
    optimum = np.array([p.optimum for p in problems], float)
    sign = np.array([-1.0 if p.maximize else 1.0 for p in problems])
    runs["value"] = [outcome.value for outcome in outcomes]
    floor = np.array([_suite_floor(chosen) for chosen in plans], float)

    def errors(values: np.ndarray, run: Any) -> np.ndarray:
        error = sign[run] * (values - optimum[run])
        return np.where(abs(error) <= floor[run], 0.0, error)

    runs["error"] = errors(runs["value"].to_numpy(float), ...)
    for name in ("nfev", "nit", "feasible"):
        runs[name] = [getattr(outcome, name) for outcome in outcomes]
    runs["maximize"] = sign < 0

    logs = [outcome.history for outcome in outcomes]
    owner = np.repeat(np.arange(len(logs), dtype=np.int32), [len(log) for log in logs])
    labels = {name: runs[name] for name in ("method", "problem")}
    history = {name: pd.Categorical(each, each.unique())[owner] for name, each in labels.items()}
    history |= {name: runs[name].to_numpy(np.int32)[owner] for name in ("dim", "run")}
    traces = [name for names in sorted({log.dtype.names or () for log in logs}) for name in names]
    for name in dict.fromkeys(["nfev", "nit", "value", "error", *traces]):
        history[name] = np.concatenate([_column(log, name) for log in logs] or [np.zeros(0)])
    history["error"] = errors(history["value"], owner)

    versions = {"python": platform.python_version()}
    versions |= {name: version(name) for name in ("abclab", "numpy", "scipy", "numba", "pandas")}
    versions |= {name: version_of(name) for chosen in plans for name in libraries(chosen)}
    points, seconds = [each.x for each in outcomes], np.array([each.seconds for each in outcomes])
    return Study(runs, pd.DataFrame(history, copy=False), points, seconds, settings, versions)


def compare(
    methods: MethodLike | Iterable[MethodLike] | Mapping[Any, MethodLike],
    problems: ProblemLike | Iterable[ProblemLike] | Mapping[Any, ProblemLike],
    *,
    runs: int | None = None,
    max_evals: int | Callable[[Problem], int] | None = None,
    target_error: float | Callable[[Problem], float] | None = None,
    rng: Seed = 0,
    workers: int | str | Any = None,
    traces: bool = False,
    history_every: int | None = None,
    cache: bool | str | os.PathLike[str] = True,
    progress: bool | None = None,
) -> Study:
    """Run every method on every problem, many times, and return all the runs as a `Study`.

    Parameters
    ----------
    methods : sequence, or mapping from label
        Each is a name such as ``"abc"``, what `abclab.method` returned, or your own optimiser: a
        function of ``(func, bounds, max_evals, rng)``. The keys of a dict become the labels.
    problems : sequence, or mapping from label
        What `abclab.problem` or `abclab.suite` returned, names of built-in functions, or
        problems of ioh, pygmo or pymoo. A suite has its own runs, budget and target, which
        are used where you leave out the next three. An error that it counts as none is stored as 0.
    runs : int, optional
        How often each method runs on each problem. By default 30.
    max_evals : int or function of the problem, optional
        The budget: how often a run may evaluate the function, as for `minimize`.
    target_error : float or function of the problem, optional
        Stop each run once it is this near the optimum.
    rng : int, numpy.random.Generator or None
        Each run's seed follows from this, the problem's label and dimension, and the run's
        number. All methods get the same seeds. The results do not depend on `workers`, except
        for noise that your own functions draw.
    workers : int, Dask client or scheduler address, optional
        How many runs are made at a time, or where. The default, -1, uses every core.
    traces, history_every
        As for `minimize`.
    cache : bool or path
        Keep finished runs on disk, so that the same call returns at once, or goes on after a stop.
    progress : bool, optional
        Whether to show a progress bar. By default it is shown.

    Returns
    -------
    Study

    Raises
    ------
    Interrupted
        On Ctrl-C. Its `result` is a study of the finished runs, as is that of any other exception.

    Examples
    --------
    >>> compare(["abc", "gabc"], [problem("sphere", dim=5)], runs=3, max_evals=500, cache=False)
    <Study: 2 methods, 1 problem, 6 runs>
    """
    named_methods = _labelled("method", methods, method)
    named_problems = _labelled("problem", problems, _as_problem)
    protocols = [_protocol(p, runs, max_evals, target_error) for _, p in named_problems]
    runs = max(count for count, _, _ in protocols)
    checks.whole("runs", runs, 1, _MAX_RUNS // (len(named_methods) * len(named_problems)))
    entropy, workers = checks.seed(rng), choose(workers)
    if progress is None:
        progress = os.environ.get("ABCLAB_PROGRESS") != "0"

    settings: dict[str, Any] = {"runs": runs, "rng": entropy, "problems": []}
    settings["methods"] = {label: _describe(m) for label, m in named_methods}
    cells: list[Cell] = []
    for (name, p), (count, budget, error) in zip(named_problems, protocols, strict=True):
        seeds = [_seed(entropy, name, p.dim, run) for run in range(count)]
        target = None if error is None else _target(p, error)
        plans = []
        for label, m in named_methods:
            plans.append(plan(p, m, budget, target, traces, history_every))
            cells.append(Cell(len(cells), (label, name), seeds, plans[-1]))
        # The budgets differ only where none was given: a method with max_cycles then has no limit.
        chosen = min(plans, key=lambda each: each.max_evals)
        limits = {"max_evals": chosen.max_evals, "target_error": error}
        limits["floor"] = max(p._floor, _suite_floor(chosen))
        settings["problems"].append({"label": name} | _describe_problem(p) | limits)

    try:
        fill(cells, RunCache(cache), workers, progress)
        study = _study(cells, settings)
        fairness.check_alike(study.runs, settings, None)
    except KeyboardInterrupt:
        raise Interrupted(_study(cells, settings)) from None
    except BaseException as failure:
        keep(failure, _study(cells, settings), "the finished runs")
        raise
    return study


def sweep(methods: Any, problems: Any, options: Mapping[str, Iterable[Any]], **study: Any) -> Study:
    """Run a method with each value of an option, or each combination of several options' values.

    Parameters
    ----------
    methods : str, method, or a list of them
        What `abclab.method` takes.
    problems
        As for `compare`.
    options : dict
        The values of each option, such as ``{"limit": [10, 100, 1000]}``.
    **study
        Any other arguments of `compare`, such as `runs` and `max_evals`.

    Returns
    -------
    Study
        Its `runs` have a column for each option, so that you can group or plot by it. The column
        `base` names the method that was varied. `abclab.plots.sweep` draws the study.

    Examples
    --------
    >>> found = sweep("abc", "sphere", {"limit": [5, 50]}, runs=1, max_evals=100, cache=False)
    >>> found.runs[["method", "limit"]].to_numpy().tolist()
    [['abc(limit=5)', 5], ['abc(limit=50)', 50]]
    """
    if not isinstance(options, Mapping) or not options:
        raise ValueError("options must give each option its values, as in {'limit': [10, 100]}.")
    grid = {}
    for name, values in options.items():
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise ValueError(f"Give {name} a list of values, not {values!r}.")
        grid[name] = list(values)
    configured: list[Method] = []
    rows = []
    for base in map(method, methods if isinstance(methods, list | tuple) else [methods]):
        for values in product(*grid.values()):
            chosen = dict(zip(grid, values, strict=True))
            configured.append(method(base, **chosen))
            rows.append({"base": base.name} | {k: _plain(v) for k, v in chosen.items()})
    found = compare(configured, problems, **study)
    columns = pd.DataFrame(rows, index=[each.name for each in configured])
    columns = columns.rename(columns={name: f"{name}_option" for name in found.runs})
    found.runs = found.runs.join(columns, on="method")
    found.settings["swept"] = list(columns)[1:]
    return found


def _plain(value: Any) -> Any:
    """Keep what a study's file can hold, and name anything else, such as a part or None."""
    return value if isinstance(value, Real | str) else str(value)
