"""What users of SciPy and NumPy expect of `minimize`."""

import dataclasses

import numpy as np
import pytest
import scipy.optimize

import abclab

BOX = [(-1, 1)] * 2


def run(func=lambda x: 1 + x @ x, **options):
    return abclab.minimize(func, BOX, **{"max_evals": 300, "rng": 0} | options)


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ({}, 0),
        ({"target": 1.5}, 0),
        ({"target": 0}, 1),
        ({"constraints": {"type": "ineq", "fun": lambda x: x[0] - 5}}, 2),
        ({"func": lambda x: np.nan, "target": 0}, 3),
        ({"callback": lambda state: True}, 99),
    ],
)
def test_status(options, status):
    result = run(**options)
    assert (result.status, result.success) == (status, status == 0)


def test_each_form_of_callback_gets_its_own_arguments():
    states, seen = [], []
    run(callback=lambda state, extra=None: states.append(state))
    values = states[-1].population_energies
    expected = pytest.approx([*states[-1].x, 0.01 * values.mean() / values.std()])
    options = {"max_evals": 300, "rng": 0}
    for callback in (
        lambda x, c: seen.append([*x, c]),
        lambda xk, convergence=None: seen.append([*xk, convergence]),
        lambda xk, *, convergence: seen.append([*xk, convergence]),
    ):
        run(callback=callback)
        assert seen.pop() == expected
        abclab.scipy_method(lambda x: 1 + x @ x, [0, 0], bounds=BOX, callback=callback, **options)
        assert seen.pop()[:2] == [0, 0]
    assert run(callback=lambda xk, convergence: True).nit == 1


@pytest.mark.parametrize("bounds", [BOX, scipy.optimize.Bounds(-1, 1)])
def test_basinhopping_may_hop_out_of_the_bounds(bounds):
    seen = []
    local = {"method": abclab.scipy_method, "bounds": bounds, "options": {"maxfev": 300, "rng": 0}}
    result = scipy.optimize.basinhopping(
        lambda x: seen.append(x) or x.sum(), [0, 0], 3, stepsize=9, minimizer_kwargs=local, rng=0
    )
    assert result.fun == pytest.approx(-2, abs=0.1)
    assert (result.nfev, np.abs(seen).max()) == (1200, 1)


@pytest.mark.parametrize("missing", [np.ma.masked, np.ma.array([0.0], mask=True)])
def test_a_masked_value_is_nan(missing):
    masked = run(lambda x: missing if x[0] < 0 else np.ma.array(1 + x @ x))
    assert masked.fun == run(lambda x: np.nan if x[0] < 0 else 1 + x @ x).fun >= 1


def test_a_masked_argument_is_refused():
    with pytest.raises(ValueError, match="masked"):
        run(x0=np.ma.array([0, 0], mask=[True, False]))


@dataclasses.dataclass
class SolverError(Exception):
    result: str


@pytest.mark.parametrize(
    ("error", "name"), [(OSError(), "result"), (SolverError("own"), "abclab_result")]
)
def test_an_exception_keeps_the_best_point(error, name):
    values = [5.0, 2.0, 3.0]

    def cost(x):
        if not values:
            raise error
        return values.pop()

    with pytest.raises(type(error)):
        run(cost)
    kept = getattr(error, name)
    assert (kept.fun, kept.status) == (2, 4)
    assert f".{name}" in error.__notes__[0]
    assert name == "result" or error.result == "own"


def test_lists_of_lows_and_highs_as_curve_fit_takes_them_get_a_warning():
    with pytest.warns(UserWarning, match=r"fix x\[0\] at 0.*lows and of highs.*pair for each"):
        result = abclab.minimize(lambda x: x @ x, ([0, 0], [5, 5]), "abc", max_evals=100)
    assert result.x.tolist() == [0, 5]


def test_an_objective_with_an_argument_for_each_variable_is_told_what_to_write():
    with pytest.raises(TypeError, match=r"(?s)missing 1.*write f\(x\), and use x\[0\]"):
        run(lambda x, y: x + y)
