"""`compare`, its workers and its cache."""

import _thread
import math
import os
import subprocess
import sys
import threading
import time
from types import SimpleNamespace

import numba
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import differential_evolution

import abclab
from abclab.lab.studies.cache import RunCache
from abclab.lab.studies.workers import in_processes
from abclab.plumbing.fingerprints.values import identify
from abclab.solve.run import Outcome, Run

PROBLEMS = [abclab.problem("sphere", 3), abclab.problem("quartic_noise", 4)]


def compare(methods=("abc", "mabc"), problems=PROBLEMS, **options):
    defaults = {"runs": 3, "max_evals": 600, "cache": False, "progress": False, "workers": 1}
    return abclab.compare(methods, problems, **defaults | options)


def assert_same(a, b):
    pd.testing.assert_frame_equal(a.runs, b.runs, check_exact=True)
    pd.testing.assert_frame_equal(a.history, b.history, check_exact=True)
    assert all((x == y).all() for x, y in zip(a.x, b.x, strict=True))


@pytest.fixture
def made(monkeypatch):
    """The runs that are really made in this process."""
    runs, execute = [], Run.execute
    monkeypatch.setattr(Run, "execute", lambda run, *a: runs.append(run) or execute(run, *a))
    return runs


@pytest.fixture
def one_process(monkeypatch):
    """Each process takes seconds to start, and one shows what any would see."""
    monkeypatch.setattr(
        "abclab.lab.studies.workers.in_processes", lambda tasks, count: in_processes(tasks, 1)
    )


@pytest.fixture(scope="module")
def mixed():
    """Methods and problems that need pickling: a user's part, an outside optimiser, a lambda."""
    move = abclab.move(lambda hive, i, j: hive.best[j] + hive.normal(0, 0.1))

    def scipy_de(func, bounds, max_evals, rng):
        differential_evolution(func, bounds, rng=rng, tol=0, polish=False)

    own = abclab.problem(lambda x: float(x @ x), 2, (-1, 1), optimum=0)
    return [abclab.method("abc", move=move), scipy_de], [own, PROBLEMS[0]]


def test_results_depend_on_neither_workers_nor_company():
    study = compare()
    assert_same(study, compare(workers=3))
    assert study.runs["value"].is_unique
    alone = compare("mabc", PROBLEMS[1], runs=2).runs
    assert alone["value"].tolist() == study.runs["value"].tolist()[9:11]
    assert compare(rng=1).runs["value"].tolist() != study.runs["value"].tolist()


def test_a_run_can_be_repeated_from_its_seed():
    row = compare().runs.iloc[4]
    assert (
        abclab.minimize(PROBLEMS[0], method=row.method, max_evals=600, rng=row.seed).fun
        == row.value
    )


def test_processes_give_the_same_results(mixed):
    study = compare(*mixed)
    assert_same(study, compare(*mixed, workers=2))
    assert (study.runs["nfev"] == 600).all()


def test_an_outside_optimiser_is_capped_and_clipped_even_if_it_catches_errors():
    seen = []

    def stubborn(func, bounds, max_evals, rng):
        while True:
            try:
                func(rng.normal(size=2) * 9)
            except Exception:
                continue

    p = abclab.problem(lambda x: seen.append(x) or x.sum(), 2, (-1, 1))
    assert compare(stubborn, p, runs=1).runs["value"][0] == -2
    assert np.shape(seen) == (600, 2)
    assert np.abs(seen).max() == 1


def test_labels_budgets_and_targets():
    problems = {"up": abclab.problem("alpine_2", 2), "down": abclab.problem("himmelblau", 3)}
    study = compare({"A": "abc"}, problems, max_evals=lambda p: 9000 * p.dim, target_error=1e-3)
    assert study.runs["problem"].tolist() == ["up"] * 3 + ["down"] * 3
    assert study.runs["error"].between(0, 1e-3).all()
    assert study.runs["nfev"].max() < 9000
    assert [p["max_evals"] for p in study.settings["problems"]] == [18_000, 27_000]
    assert (study.history["error"] <= 1e-3).sum() == 6


def test_a_real_study_is_saved_whole(tmp_path):
    study = compare(["meabc", abclab.method("abc", equality_tolerance=0.1)], traces=True)
    study.save(tmp_path / "study")
    loaded = abclab.Study.load(tmp_path / "study")
    assert_same(study, loaded)
    assert (loaded.settings, loaded.versions) == (study.settings, study.versions)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"methods": []}, "at least one method"),
        ({"methods": ["abc", "abc"]}, "its own name"),
        ({"problems": ["sphere", abclab.problem("sphere", shift=1)]}, "its own name"),
        ({"problems": [abs]}, "abclab.problem"),
        ({"runs": 0}, "at least 1"),
        ({"runs": 10**6}, "at most 250,000"),
        ({"workers": 0}, "every core"),
        ({"problems": abclab.problem(sum, 1, (0, 1)), "target_error": 1}, "needs the optimum"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        compare(**arguments)


@pytest.mark.parametrize("workers", [1, 2])
def test_an_objectives_exception_surfaces(workers, one_process):
    with pytest.raises(ZeroDivisionError):
        compare("abc", abclab.problem(lambda x: 1 / 0, 1, (0, 1)), workers=workers)


def test_the_cache_returns_finished_runs_and_only_those(tmp_path, made):
    first = compare(cache=tmp_path, traces=True)
    assert_same(first, compare(cache=tmp_path, traces=True))
    assert len(made) == 12
    compare(cache=tmp_path, traces=True, runs=4)
    assert len(made) == 16

    changes = [
        {"max_evals": 601},
        {"target_error": 1},
        {"rng": 1},
        {"methods": {"abc": abclab.method("abc", limit=3)}},
        {"problems": abclab.problem("sphere", 3, shift=1)},
        {"problems": abclab.problem("sphere", 3, rotate=1)},
        {"problems": abclab.problem("sphere", 3, (-1, 1))},
        {"problems": abclab.problem("sphere", 3, integrality=True)},
        {"problems": abclab.problem("sphere", 3, maximize=True)},
        {"problems": abclab.problem("sphere", 3, constraints={"type": "ineq", "fun": np.sum})},
        {"problems": abclab.problem("sphere", 3, constraints={"type": "eq", "fun": np.sum})},
        {"problems": abclab.problem("step", 3, name="sphere")},
    ]
    for change in changes:
        made.clear()
        study = compare(**{"cache": tmp_path, "traces": True} | change)
        assert len(made) == len(study.runs), change


def test_the_cache_misses_after_a_change_to_the_package(tmp_path, made, monkeypatch):
    compare(cache=tmp_path)
    monkeypatch.setattr("abclab.solve.run_keys.code_digest", lambda *module: "edited")
    compare(cache=tmp_path)
    assert len(made) == 24


def define(source, **scope):
    scope |= {"np": np, "math": math, "numba": numba, "os": os}
    exec(source, scope)
    return scope["f"]


def test_the_cache_follows_a_users_function_and_part(tmp_path, made):
    def value(constant, step):
        func = define("def g(x): return x[0] * A\ndef f(x): return g(x) ** 2", A=constant)
        move = abclab.move(define(f"def f(hive, i, j): return hive.x[i, j] * {step}"))
        methods, p = {"own": abclab.method("abc", move=move)}, abclab.problem(func, 1, (-1, 2))
        return compare(methods, p, cache=tmp_path, runs=1).runs["value"][0]

    assert len({value(1, 0.9), value(1, 0.9), value(2, 0.9), value(1, 0.8)}) == len(made) == 3


@pytest.mark.parametrize(
    "source",
    [
        "def f(x): return np.random.rand()",
        "def f(x): return np.loadtxt('data')[0]",
        "def f(x): return float(open('data').read())",
        "def f(x): return len(os.listdir())",
        "data = [1]\ndef f(x): return data[0]",
        "class A: b = 1\ndef f(x): return A.b",
        "n = 0\ndef f(x):\n    global n\n    n += 1\n    return n",
        "def f(x):\n    import time\n    return time.time()",
        "from numpy.random import rand\ndef f(x): return rand()",
        "from numpy import load\ndef f(x): return load('data')",
        "def f(x): return sum(np.random.rand() for _ in x)",
        "def f(x): return f(x[1:]) if len(x) else 0",
        "A = 1\n@numba.njit\ndef f(x): return A",
    ],
)
def test_what_could_change_unseen_is_not_identified(source):
    assert identify(define(source)) is None


def test_every_difference_between_pure_functions_shows():
    sources = [
        "def f(x): return np.sin(x).sum()",
        "def f(x): return np.cos(x).sum()",
        "def f(x, a=1): return a",
        "def f(x, a=2): return a",
        "def f(x, *, a=2): return a",
        "def f(x): return sum(v + 1 for v in x)",
        "def f(x): return sum(v + 1.0 for v in x)",
        "A = np.zeros(9999)\ndef f(x): return A @ x",
        "A = np.zeros(9999)\nA[5000] = 1\ndef f(x): return A @ x",
        "f = (lambda a: lambda x: a)(1)",
        "f = (lambda a: lambda x: a)(2)",
        "g = math.sin\ndef f(x): return g(x)",
        "g = math.cos\ndef f(x): return g(x)",
        "@numba.njit\ndef f(x): return np.sin(x).sum()",
        "@numba.njit(fastmath=True)\ndef f(x): return np.sin(x).sum()",
    ]
    identities = [identify(define(source)) for source in sources]
    assert identities == [identify(define(source)) for source in sources]
    assert len(set(identities) - {None}) == len(sources)


def test_a_damaged_cache_warns_and_the_study_goes_on(tmp_path):
    study = compare(cache=tmp_path)
    next(tmp_path.glob("*.sqlite")).write_bytes(b"not a database" * 99)
    with pytest.warns(UserWarning, match="Delete runs-2.sqlite"):
        assert_same(study, compare(cache=tmp_path))


def test_the_cache_adds_one_file_to_a_users_folder(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    compare(cache="~")
    assert [path.name for path in tmp_path.iterdir()] == ["runs-2.sqlite"]
    monkeypatch.setenv("ABCLAB_CACHE", "~/new")
    compare(cache=True)
    assert (tmp_path / "new/.gitignore").read_text() == "*\n"
    (tmp_path / "new/.gitignore").write_text("mine")
    compare(cache=True, runs=4)
    assert (tmp_path / "new/.gitignore").read_text() == "mine"


def test_a_full_cache_drops_its_oldest_runs(tmp_path, monkeypatch):
    monkeypatch.setattr("abclab.lab.studies.cache.MAX_BYTES", 200_000)
    cache, x = RunCache(tmp_path), np.random.default_rng(0).random(1000)  # 8 kB a run
    for seed in range(60):
        cache.write([("key", seed, Outcome(x, 0, 1, 1, True, 1, np.zeros(1, "i8,"), 0.0))])
        assert (tmp_path / "runs-2.sqlite").stat().st_size <= 200_000
    kept = list(cache.read("key", list(range(60))))
    assert len(kept) >= 15 and kept == list(range(60 - len(kept), 60))


def test_a_part_or_variant_counts_as_its_identity():
    a, b, unknown = (SimpleNamespace(py_func=abs, identity=text) for text in ("a", "b", None))
    assert len({identify(a), identify(b), None}) == 3
    assert identify(unknown) is identify(SimpleNamespace(identity="a user's pump")) is None
    for source in ("def f(x): return np.linalg.norm(x)", "from numpy.linalg import eigh as f"):
        assert identify(define(source))


WRITER = """
import pathlib, sys, numpy as np
from abclab.solve.run import Outcome
from abclab.lab.studies.cache import RunCache
cache, x = RunCache(pathlib.Path(sys.argv[1])), np.random.default_rng(0).random(9000)
for n in range(10**6):
    outcome = Outcome(x, n, 1, 1, True, 1, np.zeros(1, [("nfev", int)]), 0.0)
    cache.write((sys.argv[2], 40 * n + k, outcome) for k in range(40))
    print(n, flush=True)
"""


def test_the_cache_survives_two_writers_that_are_killed(tmp_path):
    command = [sys.executable, "-W", "error", "-c", WRITER, tmp_path]
    writers = {key: subprocess.Popen([*command, key], stdout=subprocess.PIPE) for key in "ab"}
    for writer in writers.values():
        with writer:
            assert [writer.stdout.readline().strip() for _ in range(2)] == [b"0", b"1"]
            time.sleep(0.08)
            writer.kill()
    cache = RunCache(tmp_path)
    for key in writers:
        found = cache.read(key, list(range(40_000)))
        assert len(found) >= 80
        assert [outcome.value for outcome in found.values()] == [n // 40 for n in range(len(found))]
        assert len(found) % 40 == 0


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_keeps_finished_runs(tmp_path, workers, made):
    options = {
        "cache": tmp_path,
        "workers": workers,
        "max_evals": lambda p: 10 ** (12 * p.dim - 34),
    }
    compare(runs=1)
    threading.Timer(1, _thread.interrupt_main).start()
    with pytest.raises(abclab.Interrupted) as caught:
        compare(**options)  # The first problem takes no time, and the second for ever.
    made.clear()
    assert_same(caught.value.result, compare(problems=PROBLEMS[:1], **options))
    assert not made


def test_ctrl_c_before_any_run_has_finished():
    compare(runs=1)
    threading.Timer(0.5, _thread.interrupt_main).start()
    with pytest.raises(abclab.Interrupted) as caught:
        compare(max_evals=10**15, workers=2)
    assert caught.value.result.runs.empty


def test_a_dask_cluster_gives_the_same_results_though_a_worker_is_killed(mixed, tmp_path):
    distributed = pytest.importorskip("distributed")
    here, marker = os.getpid(), tmp_path / "killed"

    def fatal(x):  # Dask starts another worker in its place.
        if os.getpid() != here and not marker.exists():
            marker.touch()
            os._exit(1)
        return float(x @ x)

    methods, problems = mixed[0], [*mixed[1], abclab.problem(fatal, 2, (-1, 1))]
    settings = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **settings) as cluster:
        study = compare(methods, problems, workers=cluster.scheduler_address)
    assert marker.exists()
    assert_same(study, compare(methods, problems))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("sign", [1, -1])
def test_runs_that_beat_the_optimum_are_remarked_and_kept(sign):
    def problem(optimum):
        return abclab.problem(lambda x: 3 * sign, 1, (0, 1), maximize=sign < 0, optimum=optimum)

    compare("abc", problem(3 * sign))
    with pytest.raises(UserWarning, match=r"beats the stated optimum.* by 2") as caught:
        compare("abc", problem(5 * sign))
    assert len(caught.value.result.runs) == 3
