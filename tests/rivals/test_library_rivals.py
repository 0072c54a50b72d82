"""The rivals that other libraries run keep our contract, and give their published results."""

import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from test_contract import (  # noqa: F401
    test_awkward_boxes,
    test_awkward_values,
    test_budget_is_exact_and_the_best_point_is_returned,
    test_exception_surfaces_with_its_traceback,
    test_it_optimises_and_stops_at_the_target,
    test_no_finite_value_is_a_failure,
    test_only_the_seed_decides_the_run,
    test_x0_maximize_and_integers,
)

import abclab
from abclab.rivals.libraries import ADAPTERS

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(params=ADAPTERS)
def method(request):
    pytest.importorskip(ADAPTERS[request.param].package)
    return request.param


BOX = [(-5.0, 5.0)] * 4


def bowl(x):
    return float(x @ x)


def test_it_goes_on_after_it_has_converged(method):
    result = abclab.minimize(abclab.problem("sphere", 2), method=method, max_evals=5000, rng=0)
    assert result.nfev == 5000 and result.fun < 1e-12


def test_a_budget_beyond_32_bits(method):
    assert abclab.minimize(bowl, BOX[:2], method, max_evals=10**12, target=1e-4, rng=0).success


def test_a_good_x0_does_not_mislead_it(method):
    def later_points(x0):
        seen = []
        abclab.minimize(
            lambda x: seen.append(x) or bowl(x), BOX, method, x0=x0, max_evals=300, rng=0
        )
        return np.array(seen[1:])

    assert (later_points([0] * 4) == later_points([5] * 4)).all()


def test_ctrl_c(method):
    timer = threading.Timer(0.1, signal.raise_signal, [signal.SIGINT])

    def alarming(x):
        if timer.ident is None:
            timer.start()
        return bowl(x)

    with pytest.raises(abclab.Interrupted) as caught:
        abclab.minimize(alarming, BOX, method, max_evals=10**8)
    assert caught.value.result.fun == bowl(caught.value.result.x)


def test_what_it_cannot_do(method):
    with pytest.raises(ValueError, match=f"{method} does not handle constraints"):
        abclab.compare(method, "g06")
    with pytest.raises(ValueError, match="takes no options"):
        abclab.method(method, food_sources=5)
    with pytest.raises(ValueError, match="at most 1,000"):
        abclab.minimize(bowl, BOX * 251, method)


def test_a_missing_library_is_named_with_its_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "cma", None)
    with pytest.raises(ImportError, match="pip install cma"):
        abclab.compare(["abc", "cma_es"], "sphere")


@pytest.mark.parametrize(("rival", "function"), [("jso", "sphere"), ("abc", "cec2017_f1")])
def test_runs_are_cached_by_the_librarys_version(rival, function, tmp_path, monkeypatch):
    minionpy = pytest.importorskip("minionpy")

    def study():
        return abclab.compare(rival, function, runs=1, max_evals=500, cache=tmp_path)

    first = study()
    assert first.versions["minionpy"] == minionpy.__version__
    assert study().seconds == first.seconds
    monkeypatch.setattr("abclab.solve.run_keys.version_of", lambda name: "99")
    assert study().seconds != first.seconds


def test_lshade_makes_the_librarys_own_run():
    minionpy = pytest.importorskip("minionpy")
    theirs, ours, seed = [], [], int(np.random.default_rng(7).integers(2**31))

    def batch(rows):
        theirs.extend(rows)
        return [bowl(x) for x in np.array(rows)]

    minionpy.Minimizer(batch, BOX, algo="LSHADE", maxevals=2000, seed=seed).optimize()
    abclab.minimize(lambda x: ours.append(list(x)) or bowl(x), BOX, "lshade", max_evals=2000, rng=7)
    assert ours == theirs[:2000]


# Mean errors on CEC 2017 at D=10, quoted from the entrants' result files. On these two functions
# one run's error has a deviation of about 0.8, and plain ABC's mean is five or more above them.
@pytest.mark.parametrize(("rival", "quoted"), [("jso", [1.76, 11.8]), ("lsrtde", [0.60, 11.5])])
def test_the_entrants_errors(rival, quoted):
    pytest.importorskip("minionpy")
    problems = [p for p in abclab.suite("cec2017", 10) if p.name in ("cec2017_f5", "cec2017_f7")]
    study = abclab.compare(rival, problems, runs=4, workers=1)
    np.testing.assert_allclose(study.summary()["mean"], quoted, atol=1.2)


CUBE = [(-5, 5)] * 3


@pytest.mark.parametrize("scale", [1e-140, 1e-18, 1e-7, 1e18, 1e250])
def test_the_unit_of_the_values_does_not_matter(method, scale):
    def cost(x):
        return scale * (x @ x) if x[0] < 3 else np.nan

    x = abclab.minimize(cost, CUBE, method, max_evals=3500, rng=2).x
    assert x @ x < 1e-8


@pytest.mark.parametrize("outer", ["lshade", "jso", "lsrtde"])
def test_runs_of_minionpy_within_and_beside_each_other_are_those_made_alone(outer):
    pytest.importorskip("minionpy")
    threads, inner = set(), []

    def bowl(x):
        threads.add(threading.get_ident())
        return x @ x

    def run(func, method=outer, budget=150):
        return abclab.minimize(func, CUBE, method, max_evals=budget, rng=4).x.tolist()

    def nesting(x):
        inner.append(run(bowl, "jso", 60))
        with pytest.raises(ZeroDivisionError):
            run(lambda x: 1 / 0)
        return x @ x

    assert run(nesting) == run(bowl)
    assert inner == [run(bowl, "jso", 60)] * 150 and threads == {threading.get_ident()}
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(run, [bowl] * 3)) == [run(bowl)] * 3


LSHADE = "abclab.minimize(sum, [(0, 1)] * 2, 'lshade', max_evals=9)"
DRAW = """
import matplotlib.pyplot as plt
plt.title("$x^2$")
for kind in ("png", "pdf", "svg"):
    plt.savefig(io.BytesIO(), format=kind)
"""
IN_A_WORKER = "abclab.compare(['lshade', 'cma_es'], 'sphere', runs=2, max_evals=9, workers=2)"


@pytest.mark.parametrize(
    "steps",
    [
        (LSHADE, DRAW, IN_A_WORKER),
        ("import matplotlib.pyplot", LSHADE, DRAW),
        ("import minionpy", "abclab.plots", DRAW),
        ("import minionpy", LSHADE.replace("lshade", "cma_es")),
    ],
    ids=["minionpy first", "Matplotlib first", "own import and a plot", "own import and cma"],
)
def test_matplotlib_works_beside_minionpy(steps):
    pytest.importorskip("minionpy")
    code = "\n".join(["import io, abclab", *steps])
    subprocess.run([sys.executable, "-c", code], check=True, env=os.environ | {"MPLBACKEND": "agg"})
