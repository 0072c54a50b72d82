"""Time abclab beside its peers. docs/performance.md has the method and the results.

Usage: python benchmarks/speed.py [SECTION ...], on an idle machine.
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numba
import numpy as np
import pandas as pd
import pygmo
from costly import batches
from language import default, everyday, release, variants
from peers import DIM, LIMIT, PEERS, SOURCES, peer_python
from scipy.stats import gmean
from suites import calls, constraints, suites

import abclab
from abclab.solve.problems import Problem

HERE = Path(__file__).resolve().parent
ABC = abclab.method("abc", food_sources=SOURCES, limit=LIMIT)
CLASSICS = {
    "rastrigin": pygmo.rastrigin,
    "ackley": pygmo.ackley,
    "griewank": pygmo.griewank,
    "schwefel_2_26": pygmo.schwefel,
    "rosenbrock": pygmo.rosenbrock,
}


def race(repeats: int, **runs: Callable[[], float]) -> dict[str, float]:
    """Take turns at the runs, and return each one's least time over what it returns."""
    best = dict.fromkeys(runs, math.inf)
    for _ in range(repeats):
        for name, run in runs.items():
            began = time.perf_counter()
            count = run()
            best[name] = min(best[name], (time.perf_counter() - began) / count)
    return best


def ours(p: Problem) -> Callable[[], float]:
    """Return a compiled run of abclab, which returns its evaluations in billions."""
    abclab.minimize(p, method=ABC, max_evals=1000, rng=1)
    return lambda: abclab.minimize(p, method=ABC, max_evals=5000 * p.dim, rng=1).nfev / 1e9


def theirs(problem: Any) -> Callable[[], float]:
    """Return the same run of pygmo."""

    def run() -> float:
        population = pygmo.population(problem, SOURCES, seed=1)
        cycles = 5000 * population.problem.get_nx() // (2 * SOURCES)
        colony = pygmo.algorithm(pygmo.bee_colony(cycles, LIMIT, seed=1))
        return colony.evolve(population).problem.get_fevals() / 1e9

    return run


def against_pygmo(rows: dict[Any, dict[str, float]]) -> pd.DataFrame:
    """Add the ratio to a table of nanoseconds per evaluation."""
    table = pd.DataFrame.from_dict(rows, orient="index")
    return table.assign(ratio=table.pygmo / table.abclab)


class Uncached(Problem):
    """A built-in problem that recomputes every term for every move."""

    def _bare(self, rows: int, noise: Any) -> Any:
        objective = super()._bare(rows, noise)
        objective.evaluate_change = 0
        return objective


def classics() -> pd.DataFrame:
    """Plain ABC on five functions, in ns per evaluation; also without term caching."""
    rows = {}
    for dim in (30, 100):
        for name, peer in CLASSICS.items():
            p = abclab.problem(name, dim, np.transpose(pygmo.problem(peer(dim)).get_bounds()))
            uncached = Uncached(**replace(p).__getstate__())
            runs = {"pygmo": theirs(peer(dim)), "abclab": ours(p), "uncached": ours(uncached)}
            rows[f"{name}, D={dim}"] = race(7, **runs)
    table = against_pygmo(rows).eval("uncached_ratio = pygmo / uncached")
    draw(table)
    table.loc["geometric mean"] = gmean(table)
    return table


def draw(table: pd.DataFrame) -> None:
    """Write the chart of docs/performance.md."""
    names = {"pygmo": "pygmo (C++)", "uncached": "abclab without term caching", "abclab": "abclab"}
    bars = table[list(names)].rename(columns=names)
    ax = bars.plot.barh(figsize=(7.5, 5), width=0.8, color=["#999999", "#56B4E9", "#D55E00"])
    ax.bar_label(
        ax.containers[-1], [f"{ratio:.0f}× faster" for ratio in table.ratio], padding=3, size=7
    )
    ax.invert_yaxis()
    ax.set(xlabel="Nanoseconds per evaluation, search included", title="Plain ABC on one core")
    ax.spines[["top", "right"]].set_visible(False)
    picture = HERE.parent / "figures" / "speed.png"
    ax.figure.savefig(picture, dpi=110, bbox_inches="tight", metadata={"Software": None})
    plt.close(ax.figure)


def cec() -> pd.DataFrame:
    """Plain ABC on CEC 2013 at D=30, in ns per evaluation."""
    rows = {}
    for k in range(1, 29):
        p = abclab.problem(f"cec2013_f{k}", DIM)
        rows[p.name] = race(1, pygmo=theirs(pygmo.cec2013(k, DIM)), abclab=ours(p))
    return against_pygmo(rows | {"total": pd.DataFrame(rows).sum(axis=1).to_dict()})


class Wrapped:
    """A Python function in the form that pygmo takes."""

    def __init__(self, func: Callable[[np.ndarray], float]) -> None:
        self.func = func

    def fitness(self, x: np.ndarray) -> list[float]:
        """Evaluate a point."""
        return [self.func(x)]

    def get_bounds(self) -> tuple[list[int], list[int]]:
        """Return the box."""
        return [-100] * DIM, [100] * DIM


def callables() -> pd.DataFrame:
    """A user's function at D=30, in ns per evaluation."""
    func = lambda x: float(x @ x)  # noqa: E731
    jitted = numba.njit(lambda x: np.sum(x * x))
    python, compiled = (ours(abclab.problem(f, DIM, (-100, 100))) for f in (func, jitted))
    times = race(7, pygmo=theirs(Wrapped(func)), abclab=python, **{"abclab, jitted": compiled})
    for case in (*PEERS, "swarm-seek, batched"):
        command = [peer_python(case.partition(",")[0]), HERE / "peers.py", case, "50000"]
        times[case] = 1e9 * min(float(subprocess.check_output(command)) for _ in range(2))
    return pd.DataFrame({"ns": times}).assign(ratio=lambda table: table.ns / times["abclab"])


def parts() -> pd.DataFrame:
    """Karaboga's move on Rastrigin at D=30, built in and as a user's part, in ns per evaluation."""

    @abclab.move
    def neighbour(hive: Any, i: int, j: int) -> float:
        x, k = hive.x, hive.other(i)
        return x[i, j] + hive.uniform(-1, 1) * (x[i, j] - x[k, j])

    p = abclab.problem("rastrigin", DIM)
    own = partial(abclab.minimize, p, method=ABC, move=neighbour, rng=1)
    times = race(7, built_in=ours(p), own=lambda: own().nfev / 1e9)
    return pd.DataFrame({"ns": times}).assign(ratio=lambda table: table.ns / times["built_in"])


def study(dim: int = DIM, runs: int = 30, workers: int = 1) -> int:
    """Run a study of Rastrigin, at 150,000 evaluations a run."""
    p = abclab.problem("rastrigin", dim)
    abclab.compare(
        ABC, p, runs=runs, max_evals=150_000, workers=workers, cache=False, progress=False
    )
    return 1


def cores() -> pd.DataFrame:
    """A study of 300 runs, in seconds."""
    times = race(5, one=partial(study, runs=300), two=partial(study, runs=300, workers=2))
    return pd.DataFrame({"seconds": times}).assign(ratio=lambda table: times["one"] / table.seconds)


def scaling() -> pd.DataFrame:
    """A study at ten times the dimension or the runs: seconds, and peak MB allocated."""
    sizes = [(30, 30), (300, 30), (3000, 30), (30, 300)]
    runs = {f"D={dim}, {count} runs": partial(study, dim, count) for dim, count in sizes}
    table = pd.DataFrame({"seconds": race(3, **runs)})
    for name, run in runs.items():
        tracemalloc.start()
        run()
        table.loc[name, "MB"] = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
    return table.join((table / table.iloc[0]).add_suffix("_ratio"))


def start() -> pd.DataFrame:
    """A new process that imports a library and makes a small run, in seconds."""
    run = "import abclab; abclab.minimize(lambda x: x @ x, [(-1, 1)] * 2, {}max_evals=1000)"
    methods = {"plain ABC": run.format("'abc', "), "the default": run.format("")}
    others = {
        "pygmo": "import pygmo as p; "
        "p.algorithm(p.bee_colony(25)).evolve(p.population(p.ackley(2), 20))",
        "importing SciPy and Numba alone": "import scipy.optimize, numba",
    }
    with tempfile.TemporaryDirectory() as empty:

        def process(code: str, folder: str) -> int:
            # Python keeps its bytecode, as it does for any installed package.
            caches = {"NUMBA_CACHE_DIR": str(Path(empty, folder)), "PYTHONDONTWRITEBYTECODE": ""}
            subprocess.run([sys.executable, "-c", code], check=True, env=os.environ | caches)
            return 1

        runs = {name: partial(process, code, name) for name, code in (others | methods).items()}
        first = race(1, **{f"{name}, the first time": runs[name] for name in methods})
        times = race(7, **runs) | first
    return pd.DataFrame({"seconds": times}).assign(ratio=lambda t: t.seconds / times["pygmo"])


SECTIONS = {f.__name__: f for f in (classics, cec, callables, parts, cores, scaling, start)}
SECTIONS |= {f.__name__: f for f in (release, default, variants, everyday, batches)}
SECTIONS |= {f.__name__: f for f in (calls, suites, constraints)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; by default all")
    chosen = parser.parse_args().sections or list(SECTIONS)
    if unknown := set(chosen) - set(SECTIONS):
        parser.error(f"no section {unknown.pop()!r}: choose from {', '.join(SECTIONS)}")
    for section in map(SECTIONS.get, chosen):
        print(f"\n{section.__doc__}\n{section().round(2).to_string()}", flush=True)
