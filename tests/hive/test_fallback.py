"""Variants and parts that run as plain Python, and what no variant can do to the hive."""

import gc
import importlib
import multiprocessing
import weakref
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import abclab
from abclab.hive.colony.clock import Finished

P = abclab.problem("rastrigin", 4, shift=1)
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def run(method, problem=P, **options):
    return abclab.minimize(problem, None, method, **{"max_evals": 600, "rng": 0} | options)


def plain(func):
    return abclab.variant(func, compile=False)


def polished(hive, food_sources=5):
    hive.start()
    while hive.next_cycle():
        hive.employed_phase()
        minimize_scalar(lambda t: hive.evaluate(t * hive.best), options={"maxiter": 2})


def test_a_fallback_warns_once_and_shows_on_the_card():
    with pytest.warns(UserWarning, match=r"Line \d+: minimize_scalar") as seen:
        method = abclab.variant(polished)
    assert len(seen) == 1 and seen[0].filename == __file__
    assert "numba" not in str(seen[0].message).lower()
    assert run(method).fun == run(plain(polished)).fun
    assert "as plain Python" in method._repr_html_() and not method.compile
    assert "as plain Python" not in abclab.method("abc")._repr_html_()
    assert "as plain Python" in abclab.method("abc", compile=False)._repr_html_()
    for insist in lambda: abclab.variant(polished, compile=True), lambda: run(method, compile=True):
        with pytest.raises(TypeError, match="cannot be compiled"):
            insist()


def test_a_worker_that_imports_a_file_of_variants_compiles_none(tmp_path, monkeypatch, capfd):
    source = "import abclab\nmine = abclab.variant(lambda hive: hive.evaluate(eval('[1] * 4')))"
    (tmp_path / "my_variants.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.warns(UserWarning, match="plain Python"):
        mine = importlib.import_module("my_variants").mine
    assert (abclab.compare(mine, P, runs=2, workers=2, cache=False).runs.value == P([1] * 4)).all()
    assert "plain Python" not in capfd.readouterr().err


def test_another_process_settles_a_definition_at_its_first_run(monkeypatch):
    monkeypatch.setattr(multiprocessing.current_process(), "name", "Worker")
    method, start = abclab.variant(polished), abclab.start(lambda hive, i, j: eval("1.0"))
    with pytest.warns(UserWarning, match="plain Python") as seen:
        assert run(method, init=start, max_evals=5).x.tolist() == [1] * 4
    assert len(seen) == 2 and not method.compile and not start.compile


def test_a_misspelt_name_is_pythons_error_at_its_line():
    def slip(hive):
        hive.start()
        hive.evaluate(centre)  # noqa: F821

    with pytest.warns(UserWarning, match="centre is not defined"):
        method = abclab.variant(slip)
    with pytest.raises(NameError) as caught:
        run(method)
    assert "hive.evaluate(centre)" in str(caught.traceback[-1].statement)


def test_an_option_of_any_type():
    @abclab.variant
    def looks_up(hive, table=None):
        hive.evaluate(np.full(hive.dim, 1.0 if table is None else table[0]))

    assert [run(looks_up, table=table).x[0] for table in (None, [2.0])] == [1, 2]
    with pytest.warns(UserWarning, match="option table") as seen:
        assert [run(looks_up, table={0: x}).x[0] for x in (3, 4)] == [3, 4]
    assert len(seen) == 1 and looks_up.compile

    @plain
    def hoards(hive, archive=[], draw=lambda hive, dim: np.ones(dim)):  # noqa: B006
        archive.append(1)
        hive.evaluate(len(archive) * draw(hive, hive.dim))

    assert run(hoards).x[0] == run(hoards).x[0] == 1


def test_plain_parts_rebuild_plain_abc():
    @abclab.move(compile=False)
    def neighbour(hive, i, j):
        k = hive.other(i)
        return hive.x[i, j] + hive.uniform(-1, 1) * (hive.x[i, j] - hive.x[k, j])

    def anywhere(hive, i, j):
        return hive.uniform(hive.lower[j], hive.upper[j])

    with pytest.warns(UserWarning, match="plain Python"):
        selection = abclab.selection(lambda hive: [1 / (1 + f) for f in hive.f])
    parts = {"init": abclab.start(anywhere, compile=False), "move": neighbour}
    parts |= {"scout": abclab.scout(anywhere, compile=False), "selection": selection}
    assert run("abc", limit=3, **parts).history.tobytes() == run("abc", limit=3).history.tobytes()


def test_a_plain_part_is_held_to_the_rules():
    slips = {}
    part = abclab.move(lambda hive, i, j: slips["now"](hive), compile=False)
    for slips["now"], error, message in [
        (lambda hive: None, TypeError, "a number, not None"),
        (lambda hive: "1", TypeError, "a number"),
        (lambda hive: hive.x[0], TypeError, "a number"),
        (lambda hive: np.nan, ValueError, "NaN"),
        (lambda hive: hive.trials.fill(0), ValueError, "(?s)read-only.*Change a copy"),
        (lambda hive: hive.start(), AttributeError, "no 'start'"),
    ]:
        with pytest.raises(error, match=message):
            run("abc", move=part)


def test_verbs_that_no_bytecode_shows_get_their_options():
    def direct(hive):
        hive.start()
        hive.add(hive.upper)
        while hive.next_cycle():
            hive.employed_phase(), hive.onlooker_phase(), hive.scout_phase()

    @plain
    def hidden(hive):
        getattr(hive, "start")()  # noqa: B009
        getattr(hive, "add")(hive.upper)  # noqa: B009
        while hive.next_cycle():
            for phase in ("employed", "onlooker", "scout"):
                getattr(hive, f"{phase}_phase")()

    for options in {}, {"limit": 2}, {"move": "best_1", "init": "ssd", "selection": "karaboga"}:
        assert run(hidden, **options).fun == run(plain(direct), **options).fun
    assert run(hidden, limit=2).fun != run(hidden, limit=2, scout=None).fun


def test_a_batch_that_no_bytecode_shows_is_evaluated_at_once():
    shapes = []

    def columns(x):
        shapes.append(x.shape)
        return x.sum(axis=0)

    method = plain(lambda hive: getattr(hive, "evaluate_points")(np.eye(3)))  # noqa: B009
    abclab.minimize(columns, [(0, 1)] * 3, method, vectorized=True)
    assert shapes == [(3, 3)]


@pytest.mark.parametrize("compile", [True, False])
def test_a_method_needs_no_colony(compile):
    def walk(hive):
        hive.evaluate_points(np.vstack((hive.lower, hive.upper)))
        while hive.next_cycle():
            hive.evaluate(hive.best + hive.rng.normal(0, 0.3, hive.dim))

    method, bowl = abclab.variant(walk, compile=compile), abclab.problem("sphere", 2, (1, 9))
    assert run(method, bowl).x.tolist() == [1, 1]
    assert run(method, abclab.problem(lambda x: x @ x, 2, (-5, 9))).fun < 0.01
    with pytest.raises(ValueError, match=r"xtol.*start"):
        run(method, xtol=1e-6)


def test_best_is_a_source_as_soon_as_there_are_any():
    @plain
    def early(hive):
        hive.start()
        assert (hive.best == hive.x[hive.f.argmin()]).all()

    run(early)


def test_a_hive_that_nobody_keeps_is_freed_without_the_garbage_collector():
    seen = []
    method = plain(lambda hive: seen.append(weakref.ref(hive._hive)) or hive.start())
    gc.disable()
    try:
        run(method, traces=True, callback=id)
        assert seen[-1]() is None
    finally:
        gc.enable()


def test_a_hive_that_is_kept_can_only_be_read():
    kept = []
    run(plain(lambda hive: kept.append(hive) or hive.start()), traces=True, callback=id)
    run(lambda func, bounds, max_evals, rng: kept.append(func) or func(np.ones(4)), traces=False)
    gc.collect()
    hive, func = kept
    assert hive.x.shape == (20, 4) and hive.nfev == 20
    with pytest.raises(RuntimeError, match="run is over"):
        hive.employed_phase()
    with pytest.raises(Finished):
        numba.njit(lambda hive: [hive.evaluate(hive.best) for _ in range(300)])(hive)
    with pytest.raises(Finished):
        [func(np.ones(4)) for _ in range(300)]


@pytest.mark.parametrize(
    "slip",
    [
        lambda hive: hive.try_point(0.5, hive.best),
        lambda hive: hive.try_point(2**70, hive.best),
        lambda hive: hive.try_point(0, None),
        lambda hive: hive.try_point(0, hive.x),
        lambda hive: hive.try_point(0),
        lambda hive: hive.try_points(hive.best),
        lambda hive: hive.try_coordinate(0, 0, hive.best),
        lambda hive: hive.evaluate("abcd"),
        lambda hive: hive.evaluate_points(np.ones((3, 9))),
        lambda hive: hive.fill_uniform(hive.lower),
        lambda hive: hive.fill_uniform([0.0]),
        lambda hive: hive.start(-1),
        lambda hive: hive.propose(0, 0, -1),
        lambda hive: hive.uniform(0, 1, 2),
        lambda hive: (lambda f: f(f))(lambda f: hive.uniform() + f(f)),
    ],
)
def test_a_wrong_argument_is_an_error(slip):
    with pytest.raises((TypeError, ValueError, IndexError, OverflowError, RecursionError)):
        run(plain(lambda hive: (hive.start(), slip(hive))))


def test_threads_of_a_variant_keep_to_the_budget_and_get_their_own_values():
    @plain
    def crowd(hive):
        with ThreadPoolExecutor(4) as pool:
            while True:
                points = hive.rng.uniform(-5, 5, (50, hive.dim))
                assert list(pool.map(hive.evaluate, points)) == [P(x) for x in points]

    assert run(crowd, max_evals=1234).nfev == 1234
