"""The surveyor's mechanisms against answers known by algebra, and the default as users meet it."""

import tracemalloc

import numpy as np
import pytest
import scipy.optimize
from platforms import pinned_on_linux
from scipy.optimize import LinearConstraint, NonlinearConstraint

import abclab
from abclab.variants.surveyor.descent import descend, fold
from abclab.variants.surveyor.survey import diagonalise, survey, sweep

SKEW = np.eye(5) + np.random.default_rng(0).uniform(-0.4, 0.4, (5, 5))


def ripples(x):
    """Rastrigin's function of SKEW @ x, whose axes are neither the box's nor at right angles."""
    z = SKEW @ x
    return np.sum(z * z - 10 * np.cos(2 * np.pi * z) + 10)


def with_hive(func, bounds, action):
    """Return what `action(hive)` returns, as plain Python, within a run on this function."""
    found = []

    def once(hive, food_sources=2):
        hive.start()
        found.append(action(hive))

    abclab.minimize(func, bounds, abclab.variant(once, compile=False), max_evals=10**5, rng=0)
    return found[0]


def seen(func, bounds, **options):
    points = []
    result = abclab.minimize(lambda x: points.append(x) or func(x), bounds, rng=0, **options)
    return result, np.array(points)


def test_a_survey_finds_the_columns_of_the_inverse_matrix():
    axes, duals = with_hive(ripples, [(-5, 5)] * 5, lambda hive: survey(hive, np.zeros(5)))
    changes = np.sort(np.abs(SKEW @ axes.T), axis=0)  # how each axis changes each term
    assert (changes[-2] < 1e-3 * changes[-1]).all()
    np.testing.assert_allclose(duals @ axes.T, np.eye(5), atol=1e-12)


def test_a_sweep_along_those_axes_leaves_a_local_minimum_and_one_along_the_box_does_not():
    def swept(axes):
        x = scipy.optimize.minimize(ripples, np.linalg.solve(SKEW, [1, -1, 1, 1, -1])).x
        return with_hive(ripples, [(-5, 5)] * 5, lambda hive: (sweep(hive, x, axes), SKEW @ x)[1])

    assert np.abs(swept(np.linalg.inv(SKEW).T)).max() < 0.1
    assert np.abs(swept(np.zeros((0, 5)))).max() > 0.9


def test_jacobis_method_agrees_with_numpy():
    matrix = SKEW + SKEW.T - 2 * np.eye(5)
    H, axes = matrix.copy(), np.eye(5)
    diagonalise(H, axes, np.eye(5))
    np.testing.assert_allclose(np.sort(np.diag(H)), np.linalg.eigvalsh(matrix), atol=1e-12)
    np.testing.assert_allclose(axes @ matrix @ axes.T, np.diag(np.diag(H)), atol=1e-8)


@pytest.mark.parametrize(("high", "minimum"), [(2, [1, 1]), (0.5, [0.5, 0.25])])
def test_a_descent_follows_rosenbrocks_valley_to_its_end_or_to_the_bound(high, minimum):
    x = np.array([-1.2, 1.0])
    with_hive(scipy.optimize.rosen, [(-2, high), (-2, 2)], lambda hive: descend(hive, x, 0, 2, 600))
    np.testing.assert_allclose(x, minimum, atol=1e-6)


def test_folding_stays_in_the_box_and_has_no_kink():
    x = np.linspace(-2.2, 3.2, 54_001)
    folded = np.array([fold(each, 0.0, 1.0) for each in x])
    assert folded.min() == 0 and 1 - 1e-6 < folded.max() <= 1
    assert np.abs(np.diff(folded, 2)).max() < 1e-5  # A plain mirror has 2e-4.
    assert [fold(each, 0.0, 1.0) for each in (0.3, np.nan, np.inf)] == [0.3, 0, 0]


def test_rotated_rastrigin_is_solved_and_only_with_the_survey():
    p = abclab.problem("rastrigin", 20, shift=1, rotate=1)
    for seed in range(3):
        assert abclab.minimize(p, rng=seed, target=1e-8).success
        assert abclab.minimize(p, rng=seed, surveys=False).fun > 0.9


@pinned_on_linux
def test_a_seed_makes_the_run_that_it_made_in_release_1_1():
    free = abclab.minimize(
        abclab.problem("rosenbrock", 10), method="surveyor", max_evals=3000, rng=0
    )
    bound = abclab.minimize("g07", method="surveyor", max_evals=3000, rng=0)
    assert (free.fun, bound.fun) == (1.6879815618069656, 31.609229546369775)


def test_the_units_of_x_and_of_f_change_nothing():
    plain = seen(ripples, [(-5, 5)] * 5, max_evals=6000)[1]
    scaled = seen(lambda x: ripples(x / 64) / 2**40, [(-320, 320)] * 5, max_evals=6000)[1]
    assert (scaled == 64 * plain).all()


@pytest.mark.parametrize("name", ["nist_lanczos3", "nist_misra1a", "nist_kirby2"])
def test_it_reaches_nists_certified_sum_of_squares(name):
    p = abclab.problem(name)
    assert abclab.minimize(p, rng=0).fun == pytest.approx(p.optimum, rel=1e-6)


def test_it_slides_along_constraints():
    assert abclab.minimize("g10", rng=0).fun == pytest.approx(7049.248, rel=1e-3)
    plane = NonlinearConstraint(np.sum, 1, 1)
    result = abclab.minimize(lambda x: x @ x, [(-5, 5)] * 5, constraints=plane, rng=0)
    assert result.success and result.fun == pytest.approx(0.2, rel=0.01)


def test_it_meets_three_curved_equalities_on_a_large_budget():
    for seed in range(3):
        result = abclab.minimize("g13", max_evals=500_000, rng=seed)
        assert result.success and result.fun == pytest.approx(0.0539415, abs=1e-4)


def test_it_takes_no_differences_of_noise():
    def noisy_run(**options):
        rng = np.random.default_rng(0)
        _, points = seen(
            lambda x: ripples(x) + rng.normal(), [(-5, 5)] * 5, max_evals=6000, **options
        )
        return points

    assert (noisy_run() == noisy_run(descents=False, surveys=False, sweeps=False)).all()


def test_memory_grows_no_faster_than_the_dimension():
    def peak(dim):
        p = abclab.problem("sphere", dim, shift=1)
        tracemalloc.start()
        abclab.minimize(p, max_evals=2000, rng=0)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    peak(2)
    assert peak(4000) < 4 * peak(1000) < 8 * 4000**2 * 2


def test_integer_points_are_evaluated_once_each_until_none_is_left():
    result, points = seen(lambda x: x @ x, [(-15, 15)] * 2, integrality=True, max_evals=500)
    assert len(np.unique(points, axis=0)) == len(points) == 500 and result.fun == 0
    result, points = seen(lambda x: x @ x, [(-3.5, 3), (1, 9), (2, 2)], integrality=[1, 1, 0])
    assert len(np.unique(points, axis=0)) == len(points) == result.nfev == 7 * 9
    assert result.success and "every point" in result.message
    assert seen(np.sum, [(0, 3)], integrality=True, revisit=True, max_evals=50)[0].nfev == 50


def test_remembered_points_keep_their_constraints():
    weights, worth = np.array([[5, 7, 4, 3, 9, 6], [8, 11, 6, 4, 15, 9]])
    options = {"constraints": NonlinearConstraint(weights.dot, 0, 31), "maximize": True}
    result, points = seen(worth.dot, [(0, 3)] * 6, integrality=True, max_evals=1500, **options)
    assert result.fun == (points @ worth)[points @ weights <= 31].max() < (points @ worth).max()
    assert (result.population_energies == result.population @ worth).all()
    assert len(np.unique(points, axis=0)) == 1500


@pytest.mark.parametrize("integers", [False, [1, 1, 0, 0, 0], True])
def test_batches_and_a_journal_leave_the_run_as_it_is(integers, tmp_path):
    task = {"integrality": integers, "max_evals": 1500, "x0": np.ones(5), "rng": 0}
    sizes, box, journal = [], [(-5, 5)] * 5, tmp_path / "run.csv"

    def columns(x):
        sizes.append(x.shape[1])
        return [ripples(point.copy()) for point in x.T]

    plain = abclab.minimize(ripples, box, **task)
    batched = abclab.minimize(columns, box, vectorized=True, journal=journal, **task)
    replayed = abclab.minimize(lambda x: 1 / 0, box, journal=journal, **task)
    assert plain.history.tobytes() == batched.history.tobytes() == replayed.history.tobytes()
    assert sum(sizes) == 1500 > 2 * len(sizes)


def test_an_option_that_only_sdabc_has_keeps_it():
    def run(*method, **options):
        return abclab.minimize(ripples, [(-5, 5)] * 5, *method, max_evals=300, rng=0, **options).fun

    for options in {"limit": 5}, {"move": "best_1"}, {"scout": None}, {"coordinates": 2}:
        assert run(**options) == run("sdabc", **options)
    for options in {}, {"food_sources": 12}, {"init": "ssd"}, {"max_cycles": 5}:
        assert run(**options) == run("surveyor", **options) != run("sdabc", **options)


def test_the_final_population_holds_the_best_point_although_the_colony_restarted():
    for seed in range(3):
        result = abclab.minimize("griewank", [(-600, 600)] * 2, max_evals=3000, rng=seed)
        best = result.population_energies.argmin()
        assert result.population_energies[best] == result.fun
        assert (result.population == result.x).all(axis=1).any()


@pytest.mark.parametrize(("items", "budget"), [(20, 4000), (40, 12_000), (60, 25_000)])
def test_it_fills_a_knapsack_on_a_small_budget(items, budget):
    weights, worth = np.random.default_rng(items).integers(5, 60, (2, items))
    fits = LinearConstraint(weights, 0, weights.sum() // 3)
    best = -scipy.optimize.milp(-worth, constraints=fits, integrality=1, bounds=(0, 1)).fun
    task = {"constraints": fits, "integrality": True, "maximize": True, "max_evals": budget}
    ends = [abclab.minimize(worth.dot, [(0, 1)] * items, rng=n, **task).fun for n in range(3)]
    assert np.median(ends) == pytest.approx(best, rel=0.025)


@pytest.mark.parametrize(
    ("plane", "task"),
    [
        (LinearConstraint(np.ones(24), -24, -24), {"max_evals": 12_000}),
        (LinearConstraint(np.ones(24), ub=-24), {"max_evals": 12_000}),
        (LinearConstraint(np.ones(24), ub=-24, keep_feasible=True), {"max_evals": 12_000}),
        (LinearConstraint(np.ones(24), ub=-24), {"max_evals": 12_000, "max_sources": 20}),
        (LinearConstraint(np.ones(24), ub=-24), {"max_cycles": 1000}),
    ],
)
def test_a_small_colony_slides_along_a_plane(plane, task):
    """The nearest point to the origin has -1 in every coordinate."""
    result = abclab.minimize(lambda x: x @ x, [(-4, 2)] * 24, constraints=plane, rng=0, **task)
    assert result.success and result.fun == pytest.approx(24, rel=0.1)


def test_a_constraint_that_is_not_in_the_way_leaves_the_colony_small():
    sizes, loose = set(), LinearConstraint(np.ones(30), ub=20)
    task = {"constraints": loose, "callback": lambda state: sizes.add(len(state.population))}
    result = abclab.minimize(lambda x: x @ x, [(-5, 5)] * 30, max_evals=10_000, rng=0, **task)
    assert max(sizes) == 10 and result.fun < 1e-6


@pytest.mark.parametrize(
    ("func", "constant", "sign", "budget"),
    [
        (scipy.optimize.rosen, 1e12, 1, 10_000),
        (scipy.optimize.rosen, -1e12, -1, 1500),
        (lambda x: np.abs(x - 1).sum(), -1e10, 1, 10_000),
        (lambda x: np.abs(x - 1).sum() / 1e12, 1.0, -1, 10_000),
    ],
)
def test_a_constant_costs_only_the_digits_that_it_takes(func, constant, sign, budget):
    task = {"maximize": sign < 0, "max_evals": budget}
    ends = [
        abclab.minimize(lambda x: sign * func(x) + constant, [(-3, 3)] * 3, rng=n, **task).x
        for n in range(3)
    ]
    assert np.median([func(x) for x in ends]) < 5 * np.spacing(abs(constant))
