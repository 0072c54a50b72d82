"""What every registered method promises, whatever the objective does."""

import random

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import abclab
from abclab.solve.methods import METHODS

BOX = [(-5.0, 3.0), (0.5, 2.0), (-1.0, 1.0)]


@pytest.fixture(params=METHODS)
def method(request):
    return request.param


def bowl(x):
    return float(((x - 0.7) ** 2).sum())


def watch(method, func=bowl, bounds=BOX, max_evals=1200, rng=0, **options):
    """Return the result, and every point and value that the objective saw."""
    points, values = [], []

    def watched(x):
        points.append(x.copy())
        values.append(func(x))
        return values[-1]

    result = abclab.minimize(watched, bounds, method, max_evals=max_evals, rng=rng, **options)
    return result, np.array(points), np.ravel(values)


def assert_honest(result, points, values, bounds, budget):
    low, high = np.transpose(bounds)
    assert result.nfev == len(points) == budget
    assert ((low <= points) & (points <= high)).all()
    best = np.flatnonzero(values == np.nanmin(values))[0]
    assert result.fun == values[best]
    assert (result.x == points[best]).all()
    assert result.history["nfev"][-1] == budget
    seen = np.fmin.accumulate(values)[result.history["nfev"] - 1]
    np.testing.assert_array_equal(result.history["value"], seen)


@pytest.mark.parametrize("budget", [1, 2, 7, 101, 1234])
def test_budget_is_exact_and_the_best_point_is_returned(method, budget):
    assert_honest(*watch(method, max_evals=budget), BOX, budget)


AWKWARD = {
    "nan": lambda x: np.nan if x[0] < 0 else bowl(x),
    "inf": lambda x: np.inf if x[0] < 0 else bowl(x),
    "minus inf": lambda x: -np.inf if x[0] > 2.5 else bowl(x),
    "negative": lambda x: bowl(x) - 1e6,
    "huge": lambda x: 1e306 * bowl(x),
    "hugely negative": lambda x: -1e306 * bowl(x),
    "tiny": lambda x: 1e-320 * bowl(x),
    "constant": lambda x: 0.0,
    "on the boundary": lambda x: float(x.sum()),
    "integer": lambda x: int(10 * bowl(x)),
    "numpy scalar": lambda x: np.float32(bowl(x)),
    "one-element array": lambda x: np.array([[bowl(x)]]),
}


@pytest.mark.parametrize("kind", AWKWARD)
def test_awkward_values(method, kind):
    result, points, values = watch(method, AWKWARD[kind])
    assert_honest(result, points, values, BOX, 1200)
    assert result.success


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_no_finite_value_is_a_failure(method, value):
    result, points, _ = watch(method, lambda x: value)
    assert len(points) == 1200
    assert not result.success
    assert "No finite value" in result.message
    np.testing.assert_equal(result.fun, value)


@pytest.mark.parametrize(
    "bounds", [[(-2, 2)], [(1, 1), (-2, 2)], [(1, 1), (0.1, 0.1)], [(-1e150, 1e150)] * 2]
)
def test_awkward_boxes(method, bounds):
    assert_honest(*watch(method, bounds=bounds), bounds, 1200)


def test_smallest_colony_that_is_accepted(method):
    for size in range(1, 12):
        try:
            watched = watch(method, food_sources=size)
        except ValueError as error:
            assert "food_sources" in str(error)
        else:
            return assert_honest(*watched, BOX, 1200)
    pytest.fail("No small colony was accepted.")


def test_objective_may_change_and_keep_its_argument(method):
    kept = []

    def vandal(x):
        value = bowl(x)
        kept.append(x)
        x[:] = len(kept)
        return value

    result = abclab.minimize(vandal, BOX, method, max_evals=500, rng=0)
    assert (result.x == watch(method, max_evals=500)[0].x).all()
    assert [x[0] for x in kept] == list(range(1, 501))


@pytest.mark.parametrize("kind", [ZeroDivisionError, StopIteration, IndexError])
def test_exception_surfaces_with_its_traceback(method, kind):
    calls = []

    def fragile(x):
        calls.append(x)
        if len(calls) == 333:
            raise kind("mine")
        return bowl(x)

    with pytest.raises(kind, match="mine") as caught:
        abclab.minimize(fragile, BOX, method)
    assert caught.traceback[-1].name == "fragile"
    assert len(calls) == 333


def test_only_the_seed_decides_the_run(method):
    def points(rng):
        return watch(method, max_evals=400, rng=rng)[1].tobytes()

    before = random.getstate(), np.random.get_state()[1].tobytes()  # noqa: NPY002
    shared = np.random.default_rng(5)
    assert points(0) == points(0)
    assert (
        len({points(0), points(1), points(None), points(None), points(shared), points(shared)}) == 6
    )
    assert before == (random.getstate(), np.random.get_state()[1].tobytes())  # noqa: NPY002


def test_python_and_compiled_objectives_take_the_same_path(method):
    p = abclab.problem("rosenbrock", dim=5, shift=1)
    fast = abclab.minimize(p, method=method, max_evals=600, rng=3)
    slow = abclab.minimize(lambda x: p(x), p.bounds, method, max_evals=600, rng=3)
    assert fast.history.tobytes() == slow.history.tobytes()
    assert (fast.x == slow.x).all()


def test_it_optimises_and_stops_at_the_target(method):
    result, _, values = watch(method, max_evals=30_000, target=1e-4)
    assert result.success
    assert result.nfev == len(values)
    assert values[-1] <= 1e-4 < values[:-1].min()


def test_x0_maximize_and_integers(method):
    result, points, values = watch(
        method, lambda x: -bowl(x), x0=[-2, 1, 0.5], integrality=[1, 1, 0], maximize=True
    )
    assert points[0].tolist() == [-2, 1, 0.5]
    assert set(points[:, 1]) == {1, 2}
    assert set(points[:, 0]) <= set(range(-5, 4))
    assert result.fun == values.max() == -bowl(result.x)


def test_callback_sees_every_cycle_and_can_stop(method):
    seen = []

    def callback(intermediate_result):
        seen.append(intermediate_result)
        if len(seen) == 3:
            raise StopIteration

    result, points, _ = watch(method, max_evals=10_000, callback=callback)
    assert [state.nit for state in seen] == [1, 2, 3]
    assert seen[-1].nfev == len(points) == result.nfev
    assert all(state.fun == bowl(state.x) for state in seen)
    assert not result.success


def test_constraints_are_met(method):
    wall = LinearConstraint([[1, 1, 0]], ub=1)
    result, points, values = watch(method, constraints=wall, max_evals=3000)
    assert result.success
    assert result.maxcv == 0
    assert result.fun == values[points[:, 0] + points[:, 1] <= 1].min() < 0.3

    result, *_ = watch(method, constraints=LinearConstraint([[1, 1, 0]], lb=6))
    assert not result.success
    assert "No feasible point" in result.message
    assert result.maxcv >= 1
