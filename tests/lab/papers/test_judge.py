"""A user's table beside a study: verdicts, a ledger of one's own, and quoted columns."""

import warnings
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import scipy.stats
from test_ledger import empty_folder, study_of  # noqa: F401

import abclab
from abclab import export, plots, stats
from abclab.functions.suites import CATALOGUE
from abclab.lab.papers import Paper

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
TABLE = """Function,D,ABC,=Other
Sphere,30,1.00e-3 ± 8e-5,2.00 ± 0.16
f2,30,5.0e-1 ± 4e-2,NA
"""
MEANS = {("abc", "sphere", 30): 1e-3, ("abc", "step", 30): 50.0}
BOTH = MEANS | {("mine", "sphere", 30): 0.02, ("mine", "step", 30): 1.0}
PAIRS = {"methods": {"mine": "=other"}, "problems": {"f2": "step"}}


def test_every_mean_gets_its_verdict_in_the_papers_layout():
    found = abclab.judge(abclab.read_table(TABLE), study_of(BOTH), **PAIRS)
    means = found.query("statistic == 'mean'")
    assert type(means) is pd.DataFrame
    assert means.verdict.tolist() == ["match", "better", "worse", ""]
    assert means.ours.tolist() == pytest.approx([1e-3, 0.02, 50, 1])
    assert found.show().frame.iloc[0].tolist() == ["1.00e-3", "1.00e-03 ✓", "2.00", "2.00e-02 ▲"]
    assert found.scoreboard()["match or close %"].tolist() == [50, 0]
    assert "✓" in repr(found) and "match or close" in found._repr_html_()
    assert len(found.chart().texts) == 2


def test_a_pasted_table_is_given_no_number():
    found = abclab.judge(TABLE, study_of(BOTH), **PAIRS)
    assert found.show(caption="Errors.").caption.startswith("Errors. (mean, D=30")


def test_labels_that_do_not_pair_up_are_reported():
    with pytest.warns(
        UserWarning, match="no runs for: =Other, f2.*no figures for: step.*problems="
    ):
        found = abclab.judge(TABLE, study_of(MEANS))
    assert (found.verdict != "").sum() == 1 and "=Other" in repr(found)
    with pytest.raises(ValueError, match=r"Nothing pairs up.*Sphere at D=30.*sphere at D=10"):
        abclab.judge(TABLE, study_of({("abc", "sphere", 10): 1.0}))
    with pytest.raises(ValueError, match="Unknown problem 'f3'"):
        abclab.judge(TABLE, study_of(MEANS), problems={"f3": "step"})


def test_a_published_table_is_judged_as_its_own_ledger_judges_it():
    study = study_of({("abc", "sphere", 30): 5e-16, ("iabc", "sphere", 30): 1.0})
    paper = Paper("wang_iabc")
    paper.judge(2, study)
    found = abclab.judge(
        abclab.published("wang_iabc").query("table == 2"), study, problems=["sphere"]
    )
    assert found.verdict.tolist() == paper.cells.query("table == 2").verdict.tolist()


@pytest.mark.parametrize(("optimum", "printed"), [(-1400, "-1398.0"), (100, "2.0")])
def test_means_tell_errors_from_values_where_they_can(optimum, printed):
    study = study_of({("a", "f1", 2): 2.0}, optimum=optimum)
    assert abclab.judge(f"F,D,A\nf1,2,{printed}\n", study).verdict.item() == "match"
    with pytest.raises(ValueError, match="as_errors="):
        abclab.judge("F,D,A\nf1,2,150\n", study)


def test_a_zero_in_fixed_notation_is_rounded():
    study = study_of({("a", "f1", 2): 1e-6, ("b", "f1", 2): 1e-6})
    assert abclab.judge("F,D,A,B\nf1,2,0.0000,0\n", study).verdict.tolist() == ["match", "worse"]


def test_another_range_is_reported():
    study = study_of({("a", "f1", 1): 1.0}, bounds=[[-5, 5]])
    with pytest.warns(UserWarning, match=r"range \[-9.0, 9.0\]"):
        abclab.judge("F;D;Range;A\nf1;1;[-9, 9];1.0\n", study)


def test_a_ledger_of_ones_own_table():
    paper = Paper("mine", TABLE)
    paper.judge(
        1,
        study_of(BOTH),
        methods={"abc": "ABC", "mine": "=Other"},
        problems={"sphere": "sphere", "step": "f2"},
    )
    paper.judge(1, study_of({("ABC", "F2", 30): 0.5}), "a larger colony")
    assert paper.readings.reproduced.tolist() == [1]
    paper.save()
    saved = pd.read_csv("data/reproduced/mine.csv")
    assert set(saved.algorithm) == {"ABC", "'=Other"} and len(saved) == 9
    for name in ("he2014", "../mine"):
        with pytest.raises(ValueError, match="name"):
            Paper(name, TABLE)


def test_quoted_columns_in_summaries_tests_ranks_and_latex():
    study = study_of({("mine", "sphere", 30): 1.1e-3, ("mine", "step", 30): 0.25})
    both = abclab.quote(TABLE, study, runs=30, algorithms="abc", problems={"f2": "step"})
    row = stats.summary(both).loc["sphere", 30, "ABC (quoted)"]
    assert row[["mean", "std", "runs"]].tolist() == [1e-3, 8e-5, 30] and np.isnan(row["best"])
    ours = study.runs.error[:5]
    welch = scipy.stats.ttest_ind_from_stats(ours.mean(), ours.std(), 5, 1.005e-3, 8e-5, 30, False)
    tests = stats.pairwise(both, "mine")
    assert tests.p.iloc[0] == pytest.approx(welch.pvalue) and tests.mark.tolist() == ["=", "+"]
    assert stats.friedman(both).ranks.to_dict() == {"mine": 1.5, "ABC (quoted)": 1.5}
    assert stats.a12(both, "mine").a12.isna().all()
    assert stats.success(both, 1.0).success_rate.isna().tolist() == [False, True] * 2
    renamed = both.replace({"method": {"ABC (quoted)": "theirs"}})
    assert "mine & theirs (quoted)" in export.to_latex(renamed, reference="mine")
    plt.switch_backend("agg")
    assert plots.final_errors(both, "sphere").collections[0].get_offsets().tolist() == [[1e-3, 1]]


def test_a_quoted_mean_ties_with_runs_that_round_to_it():
    study = study_of({("mine", "f1", 2): 1e-3}, optimum=-12569.4866)
    both = abclab.quote("F,D,A,B\nf1,2,-12569.5 ± 0,-12000\n", study, runs=30)
    assert stats.pairwise(both, "mine").mark.tolist() == ["=", "?"]
    assert stats.signed_rank(both, "mine").ties.tolist() == [1, 0]


def test_evaluations_that_are_na_on_both_sides_are_a_saturated_match_also_without_a_rate():
    study = study_of({("abc", "sphere", 30): 1.0}, target_error=1e-8)
    found = abclab.judge("F,D,ABC AFE\nSphere,30,NA\n", study)
    assert found.verdict.tolist() == ["match"] and found.scoreboard().saturated.tolist() == [1]


def titled(text, suite):
    """A table as it is read under a title that names a suite: with the paper's own names."""
    table = abclab.read_table(text, dim=10)
    table = table.assign(function=table.label)
    table.attrs["suite"] = suite
    return table


def built_in(*names):
    study = study_of({("a", name, 10): 1.0 for name in names})
    for p in study.settings["problems"]:
        p["function"] = p["label"] if p["label"] in CATALOGUE else None
    return study


@pytest.mark.parametrize("label", ["F01", "f_1", "f 1", "f_{1}", "F1"])
@pytest.mark.parametrize(
    "names", [("cec2013_f10", "cec2013_f1"), ("g10", "g01", "sphere"), ("F10", "f1")]
)
def test_numbered_labels_pair_by_their_numbers(label, names):
    table, study = f"Function,D,A\n{label},10,1.0\nf_{{10}},10,9.0\n", built_in(*names)
    assert abclab.judge(table, study).verdict.tolist() == ["match", "better"]
    for runs in (study, study.runs[study.runs.problem != "sphere"]):
        with warnings.catch_warnings(action="ignore"):
            quoted = abclab.quote(table, runs, runs=30).dropna(subset="quoted_runs")
        assert quoted.set_index("problem").error.to_dict() == {names[1]: 1, names[0]: 9}


@pytest.mark.parametrize(
    ("table", "names"),
    [
        (titled("F,A\nRosenbrock,1.0\n", "cec2013"), ["rosenbrock"]),
        (titled("F,A\nrosenbrock,1.0\n", "cec2005"), ["rosenbrock"]),
        (titled("F,A\nF1,1.0\n", "cec2005"), ["cec2013_f1"]),
        ("F,D,A\nf1 Sphere,10,1.0\n", ["cec2013_f1"]),
        ("F,D,A\nF13,10,1.0\n", ["cec2013_f13", "cec2022_f1"]),
        ("F,D,A\nF2,10,1.0\nF3,10,1.0\nF29,10,1.0\n", ["cec2017_f3"]),
    ],
)
def test_unlike_functions_pair_only_on_the_users_word(table, names):
    study = built_in(*names)
    with pytest.raises(ValueError, match="Nothing pairs up"):
        abclab.judge(table, study)
    with pytest.raises(ValueError, match="has no mean"):
        abclab.quote(table, study, runs=30)
    label = abclab.read_table(table).label.iloc[-1]
    with warnings.catch_warnings(action="ignore"):
        assert abclab.judge(table, study, problems={label: names[0]}).verdict.iloc[-1] == "match"


def test_a_title_chooses_among_a_studys_suites_and_spares_ones_own_functions():
    study = built_in("cec2022_f1", "cec2013_f1", "Rosenbrock")
    found = abclab.judge(titled("F,A\nF1,1.0\nRosenbrock,1.0\n", "cec2013"), study)
    assert found.verdict.tolist() == ["match"] * 2 and "for: cec2022_f1." in found.unpaired
    renamed = titled("F,A\nRosenbrock,1.0\n", "cec2013").assign(function="rosenbrock")
    assert abclab.judge(renamed, built_in("rosenbrock")).verdict.item() == "match"


def test_the_audit_does_not_hold_a_suites_function_to_the_classic_optimum():
    assert abclab.audit(titled("F,A\nsphere,-1400\n", "cec2013")).empty
    assert len(abclab.audit("F,D,A\nsphere,10,-1400\n")) == 1


def test_counts_and_rates_are_not_taken_for_errors():
    study, counts = built_in("sphere", "rastrigin"), "F,D,A\nSphere,10,8050\nRastrigin,10,93774\n"
    rates = abclab.read_table("F,D,A\nSphere,10,95\n").assign(printed="95%")
    for table in (counts, rates):
        for compare in (abclab.judge, partial(abclab.quote, runs=30)):
            with pytest.raises(ValueError, match="cannot be a value of"):
                compare(table, study)
    with pytest.raises(ValueError, match="needs a target"):
        abclab.judge(abclab.read_table(counts, statistics="mean_evals"), study)
    # One impossible figure among errors is a misprint, which is the audit's to report.
    assert abclab.judge(counts.replace("8050", "1.0"), study).verdict[0] == "match"


def test_what_a_title_says_reaches_the_verdicts():
    rows = "Function,D,A\nRosenbrock,10,1.0\n"
    with pytest.raises(ValueError, match=r"Nothing pairs up.*title names cec2013"):
        abclab.judge(f"Table 4. Errors on CEC 2013\n{rows}", built_in("rosenbrock"))
    with pytest.raises(ValueError, match="Did you mean 'rosenbrock'"):
        abclab.read_table(rows, functions={"Rosenbrock": "rosenbrok"})
    for heading in ("Mean FEs", "Mean iterations", "Time (s)", "SR (%)"):
        table = f"Function,D,A Mean,A {heading}\nRosenbrock,10,1.0,90\n"
        with warnings.catch_warnings(action="ignore"):
            assert abclab.judge(table, built_in("rosenbrock")).verdict.tolist() == ["match", ""]
