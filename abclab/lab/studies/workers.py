"""Where a study's runs are made: in this thread, on threads, in processes, or on a Dask cluster."""

import multiprocessing
import os
import time
from collections.abc import Generator
from contextlib import closing
from functools import partial
from typing import Any

from abclab.lab.studies.cache import RunCache
from abclab.plumbing import checks, progress
from abclab.plumbing.workers.pools import Cluster, Processes, Threads
from abclab.plumbing.workers.tasks import Job
from abclab.solve import library_problems, run_keys
from abclab.solve.run import Outcome, Plan, Run


def make(plan: Plan, seed: int, poll: Any = None) -> Outcome:
    """Make a run."""
    library_problems.begin_run(plan.problem._func)
    run = Run(plan, seed)
    run.execute(poll)
    return run.outcome()


class Cell(Job):
    """A method on a problem: their labels, the runs' seeds, and the outcomes `found`, by seed.

    `key` is the plan's fingerprint, while it can be trusted.
    """

    def __init__(self, number: int, labels: tuple[str, str], seeds: list[int], plan: Plan) -> None:
        fingerprints = partial(run_keys.code_key, plan), partial(run_keys.plan_key, plan)
        super().__init__(partial(make, plan), *fingerprints, number=number)
        self.labels, self.seeds, self.plan = labels, seeds, plan
        self.found: dict[int, Outcome] = {}


Task = tuple[Cell, int]  # with a seed
Finished = Generator[tuple[Task, Outcome], None, None]


def choose(workers: Any) -> Any:
    """Return the number of local workers, or else a cluster's client or address."""
    if workers is None:
        workers = os.environ.get("ABCLAB_SCHEDULER") or int(os.environ.get("ABCLAB_WORKERS") or -1)
    remote = hasattr(workers, "scheduler_info") or (isinstance(workers, str) and ":" in workers)
    return workers if remote else checks.workers(workers)


def fill(cells: list[Cell], store: RunCache, workers: Any, show_bar: bool) -> None:
    """Find every cell's outcomes, in the cache or else by new runs."""
    for cell in cells:
        cell.key = run_keys.plan_key(cell.plan)
        cell.found = store.read(cell.key, cell.seeds)
    tasks = [(cell, seed) for cell in cells for seed in cell.seeds if seed not in cell.found]
    if not tasks:
        return
    for cell in dict(tasks):
        cell.plan.compile()  # Here Ctrl-C can stop it, and processes need not each repeat it.
    unsaved: list[Task] = []
    saved_at = 0.0
    bar = progress.progress_bar(len(tasks), "run", show_bar)
    try:
        with closing(_finished(tasks, workers)) as finished, bar as show:
            for count, ((cell, seed), outcome) in enumerate(finished, 1):
                cell.found[seed] = outcome
                unsaved.append((cell, seed))
                if time.monotonic() - saved_at > 1:
                    _store(unsaved, store)
                    unsaved, saved_at = [], time.monotonic()
                show(count)
    finally:
        _store(unsaved, store)


def _store(tasks: list[Task], store: RunCache) -> None:
    for cell in dict(tasks):
        # Runs that changed their own key wrote to an array that they read, so they cannot be kept.
        if cell.key and cell.key != run_keys.plan_key(cell.plan):
            cell.key = None
    store.write((cell.key, seed, cell.found[seed]) for cell, seed in tasks)


def _finished(tasks: list[Task], workers: Any) -> Finished:
    """Make the runs in the place that suits them."""
    if not isinstance(workers, int):
        return _made(tasks, Cluster(workers))
    python = any(cell.plan.needs_python for cell in dict(tasks))
    # A daemon may have no children.
    if workers == 1 or len(tasks) == 1 or (python and multiprocessing.current_process().daemon):
        return in_turn(tasks)
    if python:
        return in_processes(tasks, workers)
    return _made(tasks, threads := Threads(workers), threads.poll)  # They release the GIL.


def in_turn(tasks: list[Task]) -> Finished:
    """Make the runs one after another."""
    return (((cell, seed), make(cell.plan, seed)) for cell, seed in tasks)


def in_processes(tasks: list[Task], count: int) -> Finished:
    """Make runs that call Python, which threads would only take in turns."""
    pure = all(cell.key for cell, _ in tasks)
    yield from _made(tasks, Processes(count if pure else min(count, len(tasks)), reuse=pure))


def _made(tasks: list[Task], workers: Any, poll: Any = None) -> Finished:
    """Make the runs on these workers. Those that local workers refuse are then made here."""
    left, calls = dict(enumerate(tasks)), ((cell, seed, seed, poll) for cell, seed in tasks)
    with closing(workers), closing(workers.results(calls)) as results:
        yield from ((left.pop(place), outcome) for place, outcome in results)
    if cell := next((cell for cell in dict(tasks) if cell.refusal), None):
        name = f"{cell.plan.method.name} on {cell.plan.problem.name}"
        why = f"{name} cannot go to workers: {cell.refusal}."
        if workers.remote:
            raise ValueError(f"{why} Fix that, or make the runs here with workers=1.")
        checks.warn(f"{why} Such runs are made here, one at a time. workers=1 hides this warning.")
        yield from in_turn(list(left.values()))
