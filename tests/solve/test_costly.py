"""Workers, vectorised calls, ask and tell, time limits, log scales and given starts."""

import copy
import gc
import itertools
import os
import pickle
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import joblib
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import NonlinearConstraint

import abclab

BOX = [(-5, 5), (-2, 3), (0.5, 4)]
SMALL = {"max_evals": 75, "rng": 0}
JDE = abclab.method("jde", food_sources=10)


def bowl(x, centre=1.0):
    return (x[0] - centre) * (x[0] - centre) + x[1] * x[1] + x[2]


def same(a, b):
    return a.history.tobytes() == b.history.tobytes() and a.x.tobytes() == b.x.tobytes()


def counted(calls, func=bowl):
    return lambda x: calls.append(x.copy()) or func(x)


@abclab.variant(compile=False)
def cloud(hive, food_sources=6):
    hive.start()
    while hive.next_cycle():
        hive.try_points([[hive.normal(b, 2) for b in hive.best] for _ in hive.x])


HARD = {
    "x0": [1, 2, 3],
    "integrality": [1, 0, 0],
    "log_scale": [0, 0, 1],
    "constraints": NonlinearConstraint(lambda x: x[0] + x[1], 0, np.inf, keep_feasible=True),
}


@pytest.mark.parametrize(
    ("method", "options"),
    [(JDE, {}), (JDE, HARD), (cloud, HARD), (JDE, {"target": 3}), ("lshade", {"x0": [1, 2, 3]})],
)
def test_a_vectorised_run_is_the_run_one_by_one(method, options):
    single, batches = [], []
    plain = abclab.minimize(counted(single), BOX, method, **SMALL, **options)
    result = abclab.minimize(counted(batches), BOX, method, vectorized=True, **SMALL, **options)
    assert same(plain, result) and len(batches) <= 14
    points = np.hstack(batches).T
    np.testing.assert_array_equal(points[: len(single)], single)
    assert len(points) == len(single) or "target" in options


def test_workers_make_the_same_run_and_follow_edits():
    settings = {"centre": 1.0}
    for settings["centre"] in (1.0, 2.0):
        func = lambda x: bowl(x, settings["centre"])  # noqa: E731
        plain = abclab.minimize(func, BOX, JDE, **SMALL)
        assert same(plain, abclab.minimize(func, BOX, JDE, workers=2, **SMALL))
    assert same(plain, abclab.minimize(func, BOX, JDE, workers=map, **SMALL))
    elsewhere = abclab.minimize(lambda x: os.getpid(), BOX, JDE, workers=2, max_evals=10)
    assert elsewhere.fun != os.getpid()
    source = np.random.default_rng(0)
    noisy = abclab.minimize(lambda x: source.normal(), BOX, JDE, workers=2, max_evals=10)
    assert len(set(noisy.population_energies)) == 10
    with pytest.raises(ZeroDivisionError):
        abclab.minimize(lambda x: 1 / 0, BOX, JDE, workers=2)


def test_workers_on_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    local = {"processes": False, "threads_per_worker": 2, "dashboard_address": None}
    with (
        distributed.Client(host="127.0.0.1", protocol="tcp://", **local) as client,
        joblib.parallel_config("dask"),
    ):
        result = abclab.minimize(bowl, BOX, JDE, workers=-1, **SMALL)
        assert client.run(lambda dask_worker: dask_worker.state.executed_count).popitem()[1] >= 75
    assert same(result, abclab.minimize(bowl, BOX, JDE, **SMALL))


@pytest.mark.parametrize("options", [{"workers": 2}, {"vectorized": True}])
@pytest.mark.parametrize("method", ["abc", "oabc", "clpso", "scipy_de"])
def test_a_method_that_moves_in_turn_says_what_to_use(method, options):
    with pytest.raises(ValueError, match=r"would alter it.*jde"):
        abclab.minimize(bowl, BOX, method, **options)


def test_a_vectorised_objective_must_give_a_value_for_each_column():
    with pytest.raises(ValueError, match="must give 10 values"):
        abclab.minimize(lambda x: (x * x).sum(axis=1), BOX, JDE, vectorized=True)


def guess(func, bounds, max_evals, rng):
    while True:
        func(rng.uniform(*bounds.T))


@pytest.mark.parametrize("method", ["abc", "meabc", "clpso", JDE, cloud, "lshade", "cma_es", guess])
def test_ask_and_tell_make_the_run_of_minimize_also_over_two_days(method, tmp_path):
    options = {"journal": tmp_path / "run.csv", "integrality": [1, 0, 0], **SMALL}
    search, told = abclab.Search(BOX, method, **options), 0
    while told < 20:
        search.tell(values := [bowl(x) for x in search.ask()])
        told += len(values)
    assert search.result.nfev == told and search.result.status == 4
    waiting, search = search.ask(), abclab.Search(BOX, method, **options)
    np.testing.assert_array_equal(search.ask(), waiting)
    while not search.done:
        search.tell([bowl(x) for x in search.ask()])
    assert same(search.result, abclab.minimize(bowl, BOX, method, integrality=[1, 0, 0], **SMALL))
    with pytest.raises(RuntimeError, match="has ended"):
        search.ask()


def test_a_slip_in_tell_loses_nothing_and_an_abandoned_search_ends():
    others = set(threading.enumerate())
    search = abclab.Search(BOX, JDE, **SMALL)
    (thread,) = set(threading.enumerate()) - others
    points = search.ask()
    for wrong in ([1.0], ["a"] * 10):
        with pytest.raises(ValueError, match="must"):
            search.tell(wrong)
    search.tell(np.ma.masked_greater(points[:, 0], 0))
    assert search.result.fun == points[:, 0].min()
    del search
    gc.collect()
    thread.join(30)
    assert not thread.is_alive()
    with pytest.raises(ValueError, match="reversed"):
        abclab.Search([(1, 0)])


@pytest.mark.parametrize(("options", "nfev"), [({}, 8), ({"vectorized": True}, 80)])
def test_max_time_ends_the_run_after_the_evaluation_or_batch(monkeypatch, options, nfev):
    calls = []
    monkeypatch.setattr(time, "monotonic", lambda: len(calls))
    result = abclab.minimize(counted(calls), BOX, JDE, max_time=7.5, **options)
    assert (result.nfev, result.success, result.message) == (nfev, True, "Used all of max_time.")


def test_max_time_stops_a_compiled_run():
    result = abclab.minimize(abclab.problem("sphere"), method="abc", max_evals=10**15, max_time=0.1)
    assert "max_time" in result.message


def test_a_log_scale_gives_each_factor_of_ten_an_equal_share():
    calls, box = [], [(1e-9, 10), (1, 10_000), (0, 1)]
    options = {"log_scale": [True, True, False], "integrality": [0, 1, 0], "rng": 0}
    abclab.minimize(counted(calls), box, "abc", food_sources=2000, max_evals=2000, **options)
    x = np.array(calls)
    np.testing.assert_allclose(np.histogram(np.log10(x[:, 0]), 10, (-9, 1))[0], 200, rtol=0.25)
    assert (x[:, 1] % 1 == 0).all() and 50 < np.median(x[:, 1]) < 100
    result = abclab.minimize(counted(calls), box, "abc", maximize=True, max_evals=3000, **options)
    assert result.fun == bowl(result.x) and result.x.tolist() == pytest.approx([10, 10_000, 1])
    assert (np.array(calls) >= np.transpose(box)[0]).all() and np.max(calls, axis=0)[0] <= 10
    with pytest.raises(ValueError, match=r"bounds\[2\] must be positive"):
        abclab.minimize(bowl, box, log_scale=True)


@pytest.mark.parametrize("method", ["abc", "sdabc", "clpso"])
def test_a_run_starts_from_an_earlier_colony(method):
    earlier, calls = abclab.minimize(bowl, BOX, "abc", food_sources=25, **SMALL), []
    assert [bowl(x) for x in earlier.population] == earlier.population_energies.tolist()
    later = abclab.minimize(counted(calls), BOX, method, init=earlier.population, max_evals=25)
    np.testing.assert_array_equal(calls, earlier.population)
    np.testing.assert_array_equal(later.population, earlier.population)
    with pytest.raises(ValueError, match="raise food_sources"):
        abclab.minimize(bowl, BOX, method, init=earlier.population, food_sources=5)
    with pytest.raises(ValueError, match=r"init\[1\] lies outside"):
        abclab.minimize(bowl, BOX, method, init=[[1, 1, 1], [9, 1, 1]])


def test_an_own_optimiser_gets_the_value_of_its_point_and_x0_is_counted():
    told = []
    once = lambda func, *_: told.append(func([4, 2, 1]))  # noqa: E731
    result = abclab.minimize(bowl, BOX, once, x0=[1, 0, 2])
    assert (told, result.nfev, result.fun) == ([9 + 4 + 1], 2, 2)


def eagerly(func, points):
    return [func(x) for x in points]


def in_threads(func, points):
    with ThreadPoolExecutor(2) as pool:
        return pool.map(func, points)


@pytest.mark.parametrize("options", [{}, HARD, {"traces": True, "maximize": True}])
@pytest.mark.parametrize(("workers", "finished"), [(1, 13), (map, 13), (eagerly, 19)])
def test_an_exception_holds_all_finished_work(workers, finished, options, tmp_path):
    calls, values, path = itertools.count(1), {}, tmp_path / "run.csv"

    def fragile(x):
        if next(calls) == 14:
            raise ArithmeticError
        return values.setdefault(tuple(x), bowl(x))

    with pytest.raises(ArithmeticError) as caught:
        abclab.minimize(fragile, BOX, JDE, workers=workers, journal=path, **SMALL, **options)
    result, best = caught.value.result, max if "maximize" in options else min
    assert result.fun == best(values.values()) == values[tuple(result.x)]
    assert (result.history["nfev"][-1], result.history["value"][-1]) == (result.nfev, result.fun)
    assert len(pd.read_csv(path)) == len(values) <= result.nfev
    assert result.nfev == finished or options is HARD  # It counts the barred points too.


@pytest.mark.parametrize("workers", [2, in_threads])
def test_work_that_finished_behind_a_failure_is_kept(workers, tmp_path):
    path = tmp_path / "run.csv"

    def fragile(x):
        if x[0] == 0:  # x0 fails when the other worker has finished the rest.
            while len(list(tmp_path.glob("*.done"))) < 9:
                time.sleep(0.01)
            time.sleep(0.5)
            raise ArithmeticError
        (tmp_path / f"{bowl(x)}.done").touch()
        return bowl(x)

    with pytest.raises(ArithmeticError) as caught:
        abclab.minimize(fragile, BOX, JDE, x0=[0, 0, 1], workers=workers, journal=path, **SMALL)
    values = [float(each.stem) for each in tmp_path.glob("*.done")]
    assert (caught.value.result.nfev, caught.value.result.fun) == (9, min(values))
    assert sorted(pd.read_csv(path).evaluation) == list(range(2, 11))


@pytest.mark.parametrize("workers", [1, map])
def test_a_target_and_max_time_hold_within_a_batch(workers, tmp_path, monkeypatch):
    calls, task = [], {"workers": workers, "method": "lshade", "rng": 0}
    result = abclab.minimize(counted(calls), BOX, target=5, journal=tmp_path / "a.csv", **task)
    assert [bowl(x) <= 5 for x in calls] == [False] * (result.nfev - 1) + [True]
    calls.clear()
    monkeypatch.setattr(time, "monotonic", lambda: len(calls))
    result = abclab.minimize(counted(calls), BOX, max_time=3.5, journal=tmp_path / "b.csv", **task)
    assert result.nfev == len(calls) == 4


@pytest.mark.parametrize("hangs", [lambda x: x[0] == 0, lambda x: True])
def test_max_time_ends_a_run_whose_evaluation_hangs(hangs):
    func = lambda x: time.sleep(600) if hangs(x) else bowl(x)  # noqa: E731
    result = abclab.minimize(func, BOX, JDE, x0=[0, 0, 1], workers=2, max_time=1, rng=0)
    assert "max_time" in result.message and result.nfev <= 9
    assert result.fun == bowl(result.x) if result.nfev else result.status == 3


@pytest.mark.parametrize("method", [JDE, "surveyor", "lshade"])
@pytest.mark.parametrize("options", [{}, {"integrality": True, "log_scale": [0, 0, 1]}])
def test_parts_of_a_batch_are_told_in_any_order_over_many_days(method, options, tmp_path):
    task, rng, told = {"max_evals": 50, "rng": 0, **options}, np.random.default_rng(0), []
    while not (search := abclab.Search(BOX, method, journal=tmp_path / "run.csv", **task)).done:
        assert search.result.nfev == len(told)
        part = rng.permutation(search.ask())[: rng.integers(1, 8)]
        search.tell(part, values := [bowl(x) for x in part])
        told += values
        assert (search.result.nfev, search.result.fun) == (len(told), min(told))
    assert same(search.result, abclab.minimize(bowl, BOX, method, **task))


def test_a_part_with_a_stray_point_is_refused_whole():
    search = abclab.Search(BOX, JDE, **SMALL)
    points = search.ask()
    search.tell(points[4], 7.0)
    search.tell([], [])
    for wrong in (points[[0, 4]], points[[0, 0]], points[:2].round(3)):
        with pytest.raises(ValueError, match="not waiting for"):
            search.tell(wrong, [1, 2])
    with pytest.raises(ValueError, match="must give 2 values"):
        search.tell(points[:2], [1])
    np.testing.assert_array_equal(search.ask(), np.delete(points, 4, axis=0))
    search.tell(values=range(10, 19))
    assert (search.result.nfev, search.result.fun) == (10, 7)


@pytest.mark.parametrize("clone", [copy.copy, copy.deepcopy, pickle.dumps])
def test_copying_a_search_points_to_the_journal_and_loses_nothing(clone):
    search = abclab.Search(BOX, JDE, max_evals=75, rng=0)
    search.tell([bowl(x) for x in search.ask()])
    with pytest.raises(TypeError, match="journal="):
        clone(search)
    while not search.done:
        search.tell([bowl(x) for x in search.ask()])
    assert same(search.result, abclab.minimize(bowl, BOX, JDE, max_evals=75, rng=0))
