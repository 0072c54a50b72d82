from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import scipy.stats
from synthetic import frame, study_of

from abclab import export, plots, stats
from abclab.plumbing.paths import ROOT

LOW, HIGH = [1.0, 2, 3, 4, 5], [6.0, 7, 8, 9, 12]


def outcome(a, b, **options):
    return tuple(stats.pairwise(frame({"a": a, "b": b}), "a", **options).iloc[0])


def means(rows, **constants):
    return pd.concat(
        frame({m: [x] for m, x in zip("abc", row, strict=False)}, "value", f"p{i}", **constants)
        for i, row in enumerate(rows)
    )


def test_rank_sum_of_separated_samples():
    # Two of the 10-choose-5 orders are this extreme.
    assert outcome(LOW, HIGH) == (pytest.approx(2 / 252), "+")
    assert outcome(HIGH, LOW)[1] == "-"
    assert outcome(LOW, HIGH, alpha=0.001)[1] == "="
    assert outcome(LOW, HIGH, tolerance=12) == (1, "=")


@pytest.mark.parametrize("unit", [1, 1e-200, 1e200])
def test_t_test_agrees_with_scipy_at_any_scale(unit):
    p = scipy.stats.ttest_ind(LOW, HIGH[1:]).pvalue
    a, b = np.multiply(LOW, unit), np.multiply(HIGH[1:], unit)
    assert outcome(a, b, test="t") == (pytest.approx(p), "+")


@pytest.mark.parametrize("test", ["ranksum", "t"])
def test_constant_single_and_failed_samples(test):
    assert outcome([0.1] * 30, [0.1] * 7, test=test) == (1, "=")
    assert outcome([0] * 5, [1e-250] * 5, test=test)[1] == "+"
    assert outcome([1], [2], test=test)[1] == "="
    assert outcome([np.nan] * 5, HIGH, test=test)[1] == "-"
    assert outcome([np.nan] * 5, [np.nan] * 5, test=test) == (1, "=")


def test_wins_ties_losses_respect_maximising_and_feasibility():
    samples = {"z": HIGH, "ref": LOW, "a": LOW}
    runs = pd.concat(
        [
            frame(samples, "value", "min", maximize=False, feasible=True),
            frame(samples, "value", "max", maximize=True, feasible=True),
            frame(samples, "value", "bound", maximize=True, feasible=[False] * 5 + [True] * 10),
        ]
    )
    table = stats.wins_ties_losses(runs, "ref")
    assert list(table.itertuples(name=None)) == [("z", 2, 0, 1), ("a", 0, 3, 0)]


@pytest.mark.parametrize(("table", "ranks"), [("6", "7"), ("8", "9"), ("11", "12")])
def test_friedman_gives_the_ranks_printed_by_wang2014(table, ranks):
    cells = pd.read_csv(ROOT / "data/published/wang2014.csv", dtype={"table": str})
    cells = cells.rename(columns={"algorithm": "method", "function": "problem"})
    result = stats.friedman(cells.query("table == @table and statistic == 'mean'"))
    printed = cells.query("table == @ranks and statistic == 'friedman_rank'")
    assert result.ranks.index.tolist() == printed["method"].tolist()
    assert result.ranks.tolist() == pytest.approx(printed["value"].tolist(), abs=0.0051)


def test_friedman_of_a_unanimous_order():
    # Eight problems: chi-square is 16 on 2 degrees of freedom, and a rank's gap of 1 is z = 2.
    ranks, pvalue, pairwise = stats.friedman(means([[2, 1, 3]] * 8, maximize=True))
    assert list(ranks.items()) == [("c", 1), ("a", 2), ("b", 3)]
    assert pvalue == pytest.approx(np.exp(-8))
    assert pairwise.loc["c", "b"] == pytest.approx(3 * 2 * scipy.stats.norm.sf(4))
    assert pairwise.loc["a", "b"] == pytest.approx(2 * 2 * scipy.stats.norm.sf(2))


def test_friedman_with_two_methods_ties_and_failures():
    two = stats.friedman(means([[1, 2]] * 3 + [[9, np.nan], [5, 5]]))
    assert two.ranks.tolist() == pytest.approx([1.1, 1.9])
    assert two.pvalue == pytest.approx(2 * scipy.stats.norm.sf(2))
    solved = means([[1e-30, 1e-10, 0]] * 3).rename(columns={"value": "error"})
    assert stats.friedman(solved, tolerance=1e-8).pvalue == 1


def test_success_counts_failures_in_the_expected_running_time():
    runs = [{10: 5.0, 100: 0.1, 1000: 0.0}, {10: 5.0, 300: 0.1}, {10: 5.0, 1000: 2.0}, {600: 0.0}]
    study = study_of({("a", "p", 2): runs, ("b", "p", 2): [{1000: np.nan}]})
    study.runs.loc[3, "feasible"] = False
    table = stats.success(study, 0.1)
    assert table.iloc[0].tolist() == [0.5, 200, (100 + 300 + 1000 + 600) / 2]
    np.testing.assert_equal(table.iloc[1].tolist(), [0, np.nan, np.inf])
    assert stats.success(study.runs, 0.1).iloc[0].tolist() == [0.5, 650, 1450]
    with pytest.warns(UserWarning, match="successes are not counted"):
        assert stats.success(frame({"a": [0]}, "value"), 0.1).isna().all(axis=None)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda runs: stats.pairwise(runs, "A"), r"one of the names \['a', 'b'\]"),
        (lambda runs: stats.pairwise(runs, "a", test="z"), "ranksum, t"),
        (lambda runs: stats.pairwise(runs, "a", alpha=5), "between 0 and 1"),
        (lambda runs: stats.success(runs, -1), "zero or more"),
        (lambda runs: stats.friedman(runs[:2]), "two problems"),
        (lambda runs: stats.friedman(runs[:3]), "'b' has no runs on 'p1'"),
    ],
)
def test_bad_requests(call, message):
    with pytest.raises(ValueError, match=message):
        call(means([[1, 2], [1, 2]]))


def across(means):
    """A run per problem from {method: a number per problem}."""
    table = pd.DataFrame(means).rename_axis("problem").reset_index()
    return table.melt("problem", var_name="method", value_name="value")


def test_signed_ranks_with_holms_correction_by_hand():
    steps = np.arange(1.0, 9)
    runs = across({"ours": 0 * steps, "a": steps, "b": steps * [-1, 1, 1, 1, 1, 1, 1, 1], "c": 0})
    found = stats.signed_rank(runs, "ours", alpha=0.03)
    # Of the 256 patterns of signs, one is as extreme as a's on each side, and two as b's.
    assert found["p"].tolist() == pytest.approx([2 / 256, 4 / 256, 1])
    assert found["holm"].tolist() == pytest.approx([6 / 256, 8 / 256, 1])
    assert found["mark"].tolist() == ["+", "=", "="]
    assert found.loc["b", ["wins", "ties", "losses"]].tolist() == [7, 0, 1]
    assert stats.signed_rank(runs.assign(maximize=True), "ours")["mark"].tolist() == ["-", "-", "="]


def test_a_failure_loses_by_the_widest_margin():
    runs = across({"ours": [np.nan, 0, 0, np.nan], "a": [1, 1, 2, np.nan]})
    assert stats.signed_rank(runs, "ours").iloc[0].tolist()[:4] == [2, 1, 1, 1.0]


def test_a12_counts_pairs():
    runs = frame({"ours": [1, 2, 3], "a": [2, 4], "b": [1, 2, 3], "c": [np.nan, 0]})
    found = stats.a12(runs, "ours")
    assert found["a12"].tolist() == [4.5 / 6, 0.5, 0.5]
    assert found["effect"].tolist() == ["large", "negligible", "negligible"]


def two_problems(a, b, **constants):
    return pd.concat(frame({"a": a, "b": b}, "value", name, **constants) for name in "pq")


@pytest.mark.parametrize("value", [0.1234, -12569.4866, 3e-200, 7e150])
@pytest.mark.parametrize("optimum", [None, 0, 1])
def test_rounding_decides_no_test(value, optimum):
    for digits, tied in ((15, True), (11, False)):
        a, b = (value + abs(value) * 10.0**-digits * np.array(x) for x in (LOW, HIGH))
        runs = two_problems(a, b)
        if optimum is not None:  # just under the values, or far from them
            runs["error"] = runs.value - (value - abs(value) * optimum)
        for test in ("ranksum", "t"):
            assert set(stats.pairwise(runs, "a", test=test)["mark"]) == {"=" if tied else "+"}
        assert set(stats.a12(runs, "a").a12) == {0.5 if tied else 1}
        assert stats.signed_rank(runs, "a").ties.item() == 2 * tied
        assert stats.friedman(runs).ranks["a"] == (1.5 if tied else 1)
        assert stats.summary(runs)["std"].gt(0).all()  # A summary keeps every digit.


def test_means_that_differ_by_rounding_tie():
    assert np.mean([0.1, 0.2]) != 0.15
    assert stats.friedman(two_problems([0.1, 0.2], [0.15, 0.15])).pvalue == 1


def test_errors_under_a_studys_floor_tie():
    study = study_of({("a", "p", 2): [{9: 4e-12}] * 5, ("b", "p", 2): [{9: 8e-12}] * 5})
    assert stats.pairwise(study, "a")["mark"].item() == "+"
    study.settings["problems"] = [{"label": "p", "dim": 2, "floor": 1e-11, "target_error": 1e-8}]
    assert stats.pairwise(study, "a")["mark"].item() == "="
    with pytest.warns(UserWarning, match="stopped at an error of 1e-08"):
        stats.success(study, 1e-12)


@pytest.mark.parametrize("sign", [1, -1])
def test_without_an_optimum_the_tolerance_starts_from_the_best_value(sign):
    a, b = (sign * (5 + 1e-10 * np.array(x)) for x in (LOW, [6, 7, 8, 9, 1e10]))
    with pytest.warns(UserWarning, match="optimum of 'p'.* is unknown, so tolerance"):
        table = stats.summary(two_problems(a, b, maximize=sign < 0), tolerance=1e-8)
    assert set(table["median"]) == {a[0]} and set(table["worst"]) == {a[0], sign * 6}


@pytest.mark.parametrize(
    "call",
    [
        *(stats.summary, stats.friedman, stats.success, plots.critical_difference),
        *(export.to_csv, export.to_latex, export.to_markdown),
        *(
            partial(test, reference="a")
            for test in (stats.pairwise, stats.wins_ties_losses, stats.a12, stats.signed_rank)
        ),
        lambda runs, tolerance: export.to_csv(stats.summary(runs), tolerance=tolerance),
        lambda runs, tolerance: export.to_latex(stats.friedman(runs), tolerance=tolerance),
    ],
)
def test_no_tolerance_is_passed_over_in_silence(call):
    with pytest.warns(UserWarning, match="tolerance"):
        call(two_problems(LOW, HIGH), tolerance=1e-8)
    plt.close("all")


def test_friedman_agrees_with_scipy_where_ranks_tie():
    table = np.random.default_rng(0).integers(0, 3, (12, 3))
    expected = scipy.stats.friedmanchisquare(*table.T).pvalue
    assert stats.friedman(means(table)).pvalue == pytest.approx(expected)
