"""Threads, processes or a Dask cluster, which call any function and return futures."""

import math
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import lru_cache, partial
from queue import Empty, SimpleQueue
from typing import Any

import joblib
from joblib.externals import loky

from abclab.plumbing.libraries import library
from abclab.plumbing.workers import generators
from abclab.plumbing.workers.pickling import Unsendable
from abclab.plumbing.workers.tasks import Job, Receipt, deliver

_THREADS = [f"{x}_NUM_THREADS" for x in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "NUMEXPR")]
_idle: dict[int, Any] = {}  # A pool of processes that have run only identified code, by its size.


class Workers:
    """What all kinds of workers share. Use them within `contextlib.closing`."""

    remote = False
    _grace = 3  # seconds beyond a deadline for the first value, as processes are slow to start

    def __init__(self, pool: Any, window: int) -> None:
        self.pool, self._window, self._late = pool, window, False
        self._open: dict[Any, tuple[int, Job]] = {}  # The futures that have given no value yet.
        self._pack = lru_cache(1)(partial(Job.pack, remote=self.remote))

    def send(self, job: Job, seed: int, *args: Any) -> Any:
        """Return the future of a call's `Receipt`."""
        return self.pool.submit(deliver, *self._pack(job), seed, *args)

    def results(self, calls: Iterable[Any], deadline: float = math.inf) -> Iterator[Any]:
        """Make calls, each (job, seed, *args). Yield (its place, its value) as each one ends.

        The values stop early at the `deadline`, a reading of `time.monotonic`. After an error,
        those that are ready still come, and then it is raised. A job that cannot be sent gets
        its `refusal`, and its calls are left out. Keep the calls of one job together.
        """
        waiting = ((place, call) for place, call in enumerate(calls) if not call[0].refusal)
        done: SimpleQueue[Any] = SimpleQueue()
        pending, errors, drawn = 0, list[BaseException](), dict[int, Any]()
        try:
            while True:
                self._late = (left := deadline + self._grace - time.monotonic()) <= 0
                ending = errors or self._late
                try:
                    if pending < self._window and not ending and (item := next(waiting, None)):
                        job = item[1][0]
                        self._open[future := self.send(*item[1])] = item[0], job
                        future.add_done_callback(done.put)
                        pending += 1
                        continue
                    if not pending or (ending and done.empty()):
                        break
                    try:  # Windows cannot interrupt an endless wait.
                        future = done.get(timeout=min(max(left, 0), 0.2))
                    except Empty:
                        continue
                    (place, job), pending = self._open[future], pending - 1
                    if (receipt := future.result()).trace:
                        raise receipt.exception()
                except Unsendable as refusal:
                    job.refusal = str(refusal)
                    if self.remote:  # Nothing else will make its calls, so say so at once.
                        break
                except BaseException as error:  # The function's own, a worker's death, or Ctrl-C.
                    errors.append(error)
                    self._halt()
                else:
                    del self._open[future]
                    self._grace = 0
                    drawn |= {id(job.generators[n]): job.generators[n] for n in receipt.drawn}
                    job.key = job.key if receipt.pure else None
                    yield place, receipt.value
        finally:
            for generator in drawn.values():
                generators.advance(generator)
        if errors:
            raise errors[0]

    def _halt(self) -> None:
        """Stop the calls that can be stopped without the loss of a finished one."""


class Threads(Workers):
    """Threads of this process. Only a call that uses `poll` can be stopped."""

    def __init__(self, count: int) -> None:
        super().__init__(ThreadPoolExecutor(count), 64 * count)
        self._stop = threading.Event()

    def send(self, job: Job, seed: int, *args: Any) -> Any:
        """Return the future of a call's `Receipt`."""
        return self.pool.submit(lambda: Receipt(job.func(*args)))

    def poll(self) -> None:
        """End the call that asks, if the threads are closing."""
        if self._stop.is_set():
            raise InterruptedError

    def close(self) -> None:
        """Drop the calls that have not begun, and wait for the others unless time is up."""
        self._stop.set()
        self.pool.shutdown(wait=not self._late, cancel_futures=True)

    _halt = close


class Processes(Workers):
    """Local processes. With `reuse`, they may be those of an earlier call, and serve a later one.

    Reuse them only for code that has a fingerprint. Other code may read files, the environment
    or a library's state, which an old process would see as they once were.
    """

    def __init__(self, count: int, reuse: bool) -> None:
        self._size, self._reuse = count, reuse
        for size in list(_idle):
            pool = _idle.pop(size)
            if reuse and size == count:
                with suppress(RuntimeError):  # It broke while it waited.
                    pool.submit(int).result()
                    break
            pool.shutdown(wait=False)
        else:
            share = str(max(joblib.cpu_count() // count, 1))
            env = {name: os.environ.get(name, share) for name in _THREADS}
            deaf = {"initializer": signal.signal, "initargs": (signal.SIGINT, signal.SIG_IGN)}
            pool = loky.ProcessPoolExecutor(count, timeout=300, env=env, **deaf)
        super().__init__(pool, 2 * count)

    def close(self) -> None:
        """Kill the processes if a call is unfinished or has failed."""
        # Loky's queue holds two tasks a process. Killed with one outside it, loky prints an error.
        deadline = time.monotonic() + 0.5
        while not all(f.running() or f.done() for f in self._open) and time.monotonic() < deadline:
            time.sleep(0.005)
        if self._reuse and not self._open:
            _idle[self._size] = self.pool
        else:
            self.pool.shutdown(kill_workers=bool(self._open))


class Cluster(Workers):
    """A Dask cluster, given its client or its scheduler's address."""

    remote = True

    def __init__(self, client: Any) -> None:
        self._own, connect = isinstance(client, str), library("distributed").Client
        super().__init__(connect(client, set_as_default=False) if self._own else client, 10_000)
        # A job is sent once, as a task, so that it outlives a worker.
        self._share = lru_cache(1)(partial(self.pool.submit, bytes, pure=False))

    def send(self, job: Job, seed: int, *args: Any) -> Any:
        """Return the future of a call's `Receipt`."""
        token, content = self._pack(job)
        return self.pool.submit(deliver, token, self._share(content), seed, *args, pure=False)

    def close(self) -> None:
        """Cancel the unfinished calls. Dask lets one that has begun run on."""
        self.pool.cancel(list(self._open))
        if self._own:
            self.pool.close()


def as_configured(count: int, reuse: bool) -> Any:
    """Return processes, unless `joblib.parallel_config` asks for Dask or for threads."""
    backend, _ = joblib.parallel.get_active_backend()
    if hasattr(getattr(backend, "client", None), "scheduler_info"):
        return Cluster(backend.client)
    # A daemon, such as a worker of Dask, may have no children.
    threads = getattr(backend, "uses_threads", False) or multiprocessing.current_process().daemon
    return Threads(count) if threads else Processes(count, reuse)
