"""`minimize`: one run, in the manner of SciPy."""

import difflib
import inspect
import math
import os
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, OptimizeResult

from abclab.plumbing import checks
from abclab.plumbing.progress import progress_bar
from abclab.solve import methods, results
from abclab.solve.costly.batches import runs_of
from abclab.solve.problems import Constraint, Problem, log_scaled, problem, restricted
from abclab.solve.run import Run, plan

DEFAULT_METHOD = "surveyor"

MethodLike: TypeAlias = str | methods.Method | methods.Variant | Callable[..., Any]
Seed: TypeAlias = int | np.integer | np.random.Generator | None


def minimize(
    func: Callable[..., Any] | Problem | str,
    bounds: ArrayLike | Bounds | None = None,
    method: MethodLike | None = None,
    *,
    args: tuple[Any, ...] = (),
    x0: ArrayLike | None = None,
    constraints: Constraint | Sequence[Constraint] | None = (),
    integrality: ArrayLike | None = None,
    maximize: bool = False,
    max_evals: int | None = None,
    target: float | None = None,
    callback: Callable[..., Any] | None = None,
    rng: Seed = None,
    progress: bool = False,
    traces: bool = False,
    history_every: int | None = None,
    workers: int | Callable[..., Any] = 1,
    vectorized: bool = False,
    journal: str | os.PathLike[str] | None = None,
    max_time: float | None = None,
    log_scale: ArrayLike = False,
    **options: Any,
) -> OptimizeResult:
    """Minimise a function over a box.

    Parameters
    ----------
    func : callable or Problem
        ``func(x, *args)`` returns a number; NaN or a masked value counts as worse than any. A
        function compiled with ``numba.njit`` runs with no Python in the loop.
    bounds : sequence of pairs, array or scipy.optimize.Bounds
        Finite (low, high) for each variable. A `Problem` has its own.
    method : str, Variant or Method, optional
        A name from `abclab list`, a variant of your own, or what `abclab.method` returned. By
        default "surveyor", or "sdabc" if an option is given that only it has, such as `limit`.
    args : tuple
        Further arguments for `func`.
    x0 : array, optional
        A point within the bounds, evaluated first.
    constraints : NonlinearConstraint, LinearConstraint, dict, or a list of them
        As in SciPy. Points are compared by Deb's rules.
    integrality : array of bool, optional
        Which variables are integers.
    maximize : bool
        Seek the greatest value instead.
    max_evals : int, optional
        The exact budget. By default 5,000 for each variable, or no limit with `max_cycles`.
    target : float, optional
        Stop at the first feasible point that is at least this good.
    callback : callable, optional
        Called after each cycle with an OptimizeResult that holds `x`, `fun`, `nfev`, `nit`,
        `population` and `population_energies`. To stop the run it raises StopIteration or
        returns True, as in SciPy's `differential_evolution`, whose older form
        ``callback(xk, convergence)`` works too.
    rng : int or numpy.random.Generator, optional
        The same seed gives the same run.
    progress : bool
        Show a progress bar.
    traces : bool
        Add the colony's spread, diversity and share of improving moves to `history`.
    history_every : int, optional
        Write history every so many evaluations, rather than 50 times in each factor of ten.
    workers : int or map-like callable
        Evaluate each batch of points in so many processes, or on every core for -1. The run is
        the same as with one. A method that moves one point at a time refuses.
    vectorized : bool
        Call `func` once for each batch, with a column for each point, as SciPy does.
    journal : path, optional
        Append every evaluation to this CSV file. The same call again resumes from it. If it
        cannot be replayed, as with a greater `max_evals`, the run goes on from its best points.
    max_time : float, optional
        Stop at the first evaluation that ends after so many seconds. With a number of `workers`,
        evaluations that are still running then are given up.
    log_scale : bool or array of bool
        Which variables to search by their logarithms. Their bounds must be positive.
    **options
        Options of the method, such as `food_sources`. See `abclab.method`. Here `init` may also
        be rows of points to start from, such as an earlier result's `population`.

    Returns
    -------
    scipy.optimize.OptimizeResult
        `x` and `fun` are the best point evaluated and its value; with noise, that is the luckiest
        draw. `status` is 0 for a `success`, 1 if a target was missed, 2 if no point was feasible,
        3 if none was finite, 4 if the run was cut short and 99 if the callback stopped it. Also
        `message`, `nfev`, `nit`, `history` (a record array of nfev, nit and the best value so
        far), the final `population`, which always holds `x`, with its `population_energies` and,
        with constraints, `maxcv`.

    Raises
    ------
    Interrupted
        On Ctrl-C. Its `result` is the result so far, as is that of any other exception.

    Examples
    --------
    >>> result = minimize(lambda x: (x[0] - 1) ** 2 + x[1] ** 2, [(-5, 5), (-5, 5)], rng=0)
    >>> bool(result.fun < 1e-12), result.nfev
    (True, 10000)
    """
    method = _default_for(options) if method is None else method
    known = getattr(methods.method(method)._algorithm, "defaults", ())
    for option in options.keys() - known:  # A slip in an argument would pass for a method's option.
        if difflib.get_close_matches(option, _ARGUMENTS, cutoff=0.85):
            raise checks.unknown("argument", option, _ARGUMENTS)
    if not isinstance(func, Problem):
        dim = None if x0 is None else np.size(x0) or None
        func = problem(func, dim, bounds, args=args)
    elif bounds is not None and not np.array_equal(checks.box(bounds, func.dim), func.bounds):
        raise ValueError("A problem has its own bounds: give others to abclab.problem.")
    elif not isinstance(args, tuple) or args:
        raise ValueError("A problem has its own args: give them to abclab.problem.")
    p = log_scaled(restricted(func, constraints, integrality, maximize), log_scale)
    rows = None if np.ndim(options.get("init", "")) == 0 else options.pop("init")
    first, configured = _first_points(p, x0, rows, methods.method(method, **options))
    chosen = plan(p, configured, max_evals, target, traces, history_every)
    if "equality_tolerance" in configured.options and not p._objective(1, None).equality.any():
        checks.warn("equality_tolerance has no effect: no constraint here is an equality.")
    if callback is not None and chosen.method._algorithm is None:
        raise ValueError("An outside optimiser has no cycles, so it takes no callback.")
    seconds = math.inf if max_time is None else checks.number("max_time", max_time, 0)

    with closing(runs_of(chosen, rng, first, workers, vectorized, journal)) as runs:
        for run in runs:
            run.time_limit = seconds
            _execute(run, callback, progress)
    return results.result_of(run)


def _default_for(options: dict[str, Any]) -> str:
    """Choose a method. SDABC was the default of release 1.0, and programs pass its options."""
    old, new = (methods.METHODS[name].defaults.keys() for name in ("sdabc", DEFAULT_METHOD))
    return "sdabc" if options.keys() & ({*old, "move"} - new) else DEFAULT_METHOD


def _first_points(
    p: Problem, x0: Any, rows: Any, method: methods.Method
) -> tuple[np.ndarray, methods.Method]:
    """Return the points that a run evaluates first, and the method with room for them all."""
    first = np.zeros((0, p.dim))
    if rows is not None:
        if method._algorithm is None:
            raise ValueError(f"{method.name} has no colony to put init in: give one point as x0.")
        first = checks.finite_array("init, as rows of points,", rows, (len(rows), p.dim))
        if len(first) > method._settings(p.dim, False)["food_sources"]:
            if "food_sources" in method.options:
                raise ValueError(f"init has {len(first)} rows: drop some, or raise food_sources.")
            method = methods.method(method, name=method.name, food_sources=len(first))
    if x0 is not None:  # As in SciPy, it takes the place of the first row.
        first = np.vstack([checks.finite_array("x0", np.atleast_1d(x0), (p.dim,)), first[1:]])
    for n in np.flatnonzero(((first < p.bounds[:, 0]) | (first > p.bounds[:, 1])).any(axis=1))[:1]:
        name = "x0" if n == 0 and x0 is not None else f"init[{n}]"
        raise ValueError(f"{name} lies outside the bounds: move it, or widen them.")
    return p._searched(first) if len(first) else first, method


def _execute(run: Run, callback: Callable[..., Any] | None, progress: bool) -> None:
    after_cycle = None if callback is None else results.watcher(run, results.of_state(callback))
    total = run.plan.max_evals if run.plan.max_evals < checks.UNLIMITED else None
    try:
        with progress_bar(total, "evaluation", progress) as show:
            run.execute(lambda: show(run.hive.nfev), after_cycle)
    except KeyboardInterrupt:
        raise results.Interrupted(results.result_of(run)) from None
    except BaseException as error:
        if (result := results.result_of(run)).nfev:
            results.keep(error, result, "the best point so far")
        raise


_ARGUMENTS = list(inspect.signature(minimize).parameters)[:-1]
