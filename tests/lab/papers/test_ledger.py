"""The ledger, on made-up studies whose runs scatter round chosen means."""

import math
import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from abclab.lab.papers import Notebook, Paper, published, show_source
from abclab.lab.papers.printed_cells import KEY, PAPERS
from abclab.lab.papers.scoreboard import scoreboard
from abclab.lab.studies.study import Study

SCATTER = np.linspace(0.9, 1.1, 5)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("ABCLAB_OUT", raising=False)
    monkeypatch.delenv("ABCLAB_QUICK", raising=False)
    yield
    plt.close("all")


def study_of(errors, *, optimum=0.0, maximize=False, start=1e4, nfev=1000, **problem):
    """Make a study from {(method, problem, dim): mean error, or every run's error}."""
    rows = [
        (*key, run, error)
        for key, mean in errors.items()
        for run, error in enumerate(mean * SCATTER if np.isscalar(mean) else mean)
    ]
    runs = pd.DataFrame(rows, columns=["method", "problem", "dim", "run", "error"])
    value = optimum - runs.error if maximize else optimum + runs.error
    runs = runs.assign(value=value, nfev=nfev, nit=9, feasible=True, maximize=maximize)
    early = [runs.assign(nfev=1, nit=0, error=1e99), runs.assign(nfev=10, nit=0, error=start)]
    problem = {"optimum": optimum, "floor": 0.0, "max_evals": None, "target_error": None} | problem
    problems = [{"label": label, "dim": dim} | problem for _, label, dim in errors]
    history = pd.concat([*early, runs], ignore_index=True)
    return Study(runs, history, [], np.full(len(runs), 0.25), {"problems": problems}, {})


def filled(name):
    """Fill every cell that the authors ran, with runs at their own means where they print any."""
    paper, cells = Paper(name), published(name).query("origin == 'run'")
    for (table, setting), rows in cells.query("function != ''").groupby(["table", "setting"]):
        errors = {
            (row.algorithm, row.function, row.dim): abs(row.value) if row.statistic == "mean" else 1
            for row in rows.query("statistic in ['mean', 'success_rate']").itertuples()
        }
        paper.judge(table, study_of(errors, target_error=1.0), setting=setting)
    for (table, statistic), rows in cells.query("function == ''").groupby(["table", "statistic"]):
        paper.record(table, statistic, rows.set_index("algorithm").value, runs=5)
    return paper


def ours(paper, column="ours", by="statistic"):
    return paper.cells.query("runs > 0").set_index(by)[column].to_dict()


@pytest.mark.parametrize("name", PAPERS)
def test_every_table_can_be_filled_shown_and_saved(name):
    paper = filled(name)
    for table, cells in published(name).groupby("table"):
        shown = paper.show(table, statistics=cells.statistic.unique().tolist())
        texts = shown.frame.xs("paper", axis=1, level=-1).to_numpy().ravel()
        pieces = [piece for text in texts if text for piece in text.split("/")]
        assert sorted(pieces) == sorted(filter(None, cells.printed.str.rstrip("%").map(lowered)))
        assert "style" not in re.sub(r'style="text-align: \w+;"', "", shown._repr_html_())
    paper.save()
    saved = pd.read_csv(f"data/reproduced/{name}.csv", dtype=str, keep_default_na=False)
    ours_too = ["reading", "published", "ours", "runs", "verdict", "saturated", "outcome"]
    assert list(saved) == [*KEY, *ours_too]
    assert ((saved.ours != "") == (published(name).origin == "run")).all()
    judged = saved.statistic.isin(["mean", "success_rate", "mean_evals"]) & (saved.function != "")
    judged &= ~((saved.setting == "tolerance=0.01") & (saved.algorithm == "fabc"))  # not tried
    assert ((saved.verdict != "") == (judged & (saved.ours != ""))).all()


def lowered(text):
    return text.replace("E", "e")


def test_statistics_and_the_verdict():
    paper = Paper("wang_iabc")
    paper.judge(2, study_of({("abc", "sphere", 30): [1.0, 2.0, 6.0]}))
    assert ours(paper) == {"best": 1, "worst": 6, "mean": 3, "std": pytest.approx(math.sqrt(7))}
    assert ours(paper, "verdict") == {"best": "", "worst": "", "mean": "worse", "std": ""}


def test_maximisation_turns_best_and_worst_round():
    paper = Paper("wang_iabc")
    paper.judge(2, study_of({("abc", "step", 30): [1.0, 2.0]}, optimum=5.0, maximize=True))
    assert (ours(paper)["best"], ours(paper)["worst"]) == (4, 3)


@pytest.mark.parametrize(("start", "verdict"), [(1e4, "worse"), (1e30, "close")])
def test_the_start_is_the_last_history_row_before_the_first_cycle(start, verdict):
    paper = Paper("wang_iabc")  # Published: 4.93e-16, two orders below ours.
    paper.judge(2, study_of({("abc", "sphere", 30): 4.93e-14}, start=start))
    assert ours(paper, "verdict")["mean"] == verdict


def test_tables_of_errors_with_a_floor_of_their_own():
    paper, study = Paper("wang2014"), study_of({("meabc", "cec2013_f1", 30): 1e-10}, optimum=-1400)
    paper.judge(11, study, as_errors=True, floor=1e-8)
    assert ours(paper)["mean"] == pytest.approx(1e-10)
    assert ours(paper, "verdict")["mean"] == "match"


def test_evaluations_are_averaged_over_successful_runs():
    paper = Paper("wang2014")
    errors = {("meabc", "sphere", 30): [0.0, 0.0, 1.0, 1.0], ("abc", "sphere", 30): [1.0] * 4}
    study = study_of(errors, nfev=[80_000, 90_000] + [500_000] * 6, target_error=1e-20)
    paper.judge(3, study)
    row = paper.show(3).frame.iloc[0]
    assert row["meabc"].tolist() == ["8.85e+04", "8.50e+04 ✓", "100", "50 ✓"]
    assert row["abc"].tolist() == ["NA", "NA ✓", "0", "0 ✓"]
    paper.judge(3, study, success=np.arange(8) == 0)
    assert paper.show(3).frame.iloc[0]["meabc"].tolist()[1::2] == ["8.00e+04 ✓", "25 ✓"]


def test_t_tests_wait_for_both_columns_and_follow_a_reading():
    paper = Paper("gao2012")
    paper.judge(3, study_of({("mabc", "sphere", 30): 1.0}))
    assert "significant" not in ours(paper)
    paper.judge(3, study_of({("abc", "sphere", 30): 2.0}))
    paper.judge(3, study_of({("mabc", "sphere", 30): 4.0}), "other")
    marks = paper.cells.query("mark != ''")
    assert dict(zip(marks.reading, marks.mark, strict=True)) == {"printed": "+", "other": "-"}


@pytest.mark.parametrize(("against", "mark"), [(None, "-"), ("abc", "+")])
def test_t_tests_compare_with_the_best_other_column_by_default(against, mark):
    means = {"abc": 4.0, "abc_obl": 1.0, "abc_ssd": 2.0}
    paper = Paper("he2014")
    paper.judge(2, study_of({(m, "sphere", 10): e for m, e in means.items()}), against=against)
    assert ours(paper, "mark")["significant"] == mark


def test_labels_and_settings_are_mapped():
    paper, study = Paper("gao2012"), study_of({("a", "ball", 30): 1.0, ("b", "ball", 30): 2.0})
    names = {"methods": {"b": "mabc"}, "problems": {"ball": "sphere"}}
    with pytest.raises(ValueError, match="several settings"):
        paper.judge(1, study, **names)
    paper.judge(1, study, setting="p=0.3", **names)
    assert paper.show(1).frame.loc[("p=0.3",), ("Sphere", "ours")] == "2.00e+00 ▼"
    assert len(paper.cells.query("runs > 0")) == 2


def test_readings_stand_side_by_side_and_quoted_columns_say_so():
    paper = Paper("wang_iabc")
    paper.judge(3, study_of({("mabc", "sphere", 30): 1.0}))
    paper.judge(3, study_of({("mabc", "sphere", 30): 9.43e-32}), "<SN=62>")
    shown = paper.show(3, ["printed", "<SN=62>"])
    assert shown.frame["mabc (quoted)"].iloc[0].tolist() == ["9.43e-32", "1.00e+00 ▼", "9.43e-32 ✓"]
    assert "&lt;SN=62&gt;" in shown._repr_html_()
    assert "<td>9.43e\N{MINUS SIGN}32\N{NO-BREAK SPACE}✓</td>" in shown._repr_html_()
    assert paper.tally()["match or close %"].tolist() == [0, 100]


def test_times_are_shown_only_on_request():
    paper = Paper("he2014")
    paper.judge(3, study_of({("abc", "sphere", 30): 1.0}))
    assert "0.25" not in repr(paper.show(3))
    assert "0.25" in repr(paper.show(3, statistics=["seconds"]))


@pytest.mark.parametrize(
    ("mabc", "floor", "mark"), [(1e-200, 0, "+"), (2.01e-200, 0, "."), (1e-200, 1e-15, "NA")]
)
def test_t_marks_as_the_papers_write_them(mabc, floor, mark):
    paper, means = Paper("gao2012"), {("mabc", "sphere", 30): mabc, ("abc", "sphere", 30): 2e-200}
    paper.judge(3, study_of(means, floor=floor))
    assert ours(paper, "mark")["significant"] == mark


def test_the_plot_holds_the_ratios_and_names_the_misses():
    paper = Paper("wang_iabc")  # Published: 4.93e-16, and 0 for Step.
    paper.judge(2, study_of({("abc", "sphere", 30): 4.93e-13, ("abc", "step", 30): 0.0}))
    ax = paper.plot()
    match, worse = (dots.get_offsets()[0] for dots in ax.collections)
    ticks = {label.get_text(): label.get_position()[1] for label in ax.get_yticklabels()}
    assert worse.tolist() == pytest.approx([math.log10(4.93e-16), ticks["×1000"]], rel=1e-3)
    assert match[0] < -16 and match[1] == ticks["1"]
    assert [(text.get_text(), *text.xy) for text in ax.texts] == [("1", *worse)]
    assert ax.get_legend().texts[-1].get_text() == "1: sphere"
    assert ax.transData.transform(worse)[1] < ax.transData.transform(match)[1]  # ▼ lies below.


def test_cells_at_the_end_of_their_scale_are_saturated():
    paper = Paper("wang2014")
    errors = {("meabc", "sphere", 30): [0.0] * 4, ("abc", "sphere", 30): [1.0] * 4}
    paper.judge(3, study_of(errors, nfev=88_000, target_error=1e-20))
    paper.judge(2, study_of({("abc", "step", 30): 0.0, ("abc", "sphere", 30): 1.14e-15}))
    matches = paper.cells.query("verdict == 'match'")
    assert matches[~matches.saturated].printed.tolist() == ["1.14E-15", "8.85E+04"]
    assert matches.saturated.sum() == 4


def test_a_reading_that_is_no_longer_run_still_counts(tmp_path):
    paper = filled("wang_iabc")
    paper.judge(2, study_of({("abc", "sphere", 30): 4.93e-16}), "run")
    paper.tried("dropped", "Missed Sphere by 20 orders.", count=3)
    paper.save()
    assert paper.readings.to_numpy().tolist() == [[1, 1, ""], [0, 0, "Missed Sphere by 20 orders."]]
    saved = pd.read_csv("data/reproduced/wang_iabc.csv")
    assert saved.ours.dtype == saved.published.dtype == float and saved.runs.iloc[-1] == 3
    assert saved.outcome.dropna().tolist() == ["Missed Sphere by 20 orders."]
    board = scoreboard(tmp_path).iloc[0]
    assert (board.cells, board.readings) == (30, 4)
    assert board.saturated == len(
        paper.cells.query("saturated and (table == 2 or algorithm == 'gabc')")
    )


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (9, {}, "Unknown table 9"),
        (3, {}, "covers no cell"),
        (2, {"methods": {"abcd": "abc"}}, "Did you mean 'abc'"),
        (2, {"problems": {"sphere": "spher"}}, "Did you mean 'sphere'"),
        (2, {}, "150000 evaluations, the study 10"),
    ],
)
def test_mistakes_are_named_and_fill_nothing(table, options, message):
    paper = Paper("wang_iabc")
    with pytest.raises(ValueError, match=message):
        paper.judge(table, study_of({("abc", "sphere", 30): 1.0}, max_evals=10), **options)
    assert not ours(paper)


def test_a_named_reading_does_not_stand_in_for_the_printed_one(tmp_path):
    paper = Paper("wang_iabc")
    paper.judge(2, study_of({("abc", "sphere", 30): 1.0}), "other")
    with pytest.raises(ValueError, match="160 cells that the authors ran"):
        paper.save()
    assert not list(tmp_path.iterdir())


def test_rivals_save_only_what_they_ran():
    paper = Paper("rivals")
    paper.judge(6, study_of({("clpso", "sphere", 30): 1.0}))
    paper.save()
    assert pd.read_csv("data/reproduced/rivals.csv").algorithm.tolist() == ["clpso"]


def test_quick_figures_go_apart_and_bytes_repeat(tmp_path, monkeypatch):
    (tmp_path / "notebooks").mkdir()
    monkeypatch.chdir("notebooks")
    for quick in (0, 1):
        monkeypatch.setenv("ABCLAB_QUICK", str(quick))
        notebook = Notebook("tutorial")
        assert notebook.scale(30, 3) == (3 if quick else 30)
        plt.subplots()[1].plot([1, 2])
        notebook.save_figure("line")
    full, quick = (tmp_path / base / "figures/tutorial/line.png" for base in ("", "abclab-quick"))
    assert full.read_bytes() == quick.read_bytes()


def test_source_of_a_compiled_function(monkeypatch):
    import numba

    shown = []
    monkeypatch.setattr("IPython.display.display", shown.append)
    show_source(numba.njit(lowered))
    assert 'def lowered(text):\n    return text.replace("E", "e")' in shown[0].data


def test_source_by_name(monkeypatch):
    shown = []
    monkeypatch.setattr("IPython.display.display", shown.append)
    show_source("neighbour", "ackley", "scouts.uniform", "meabc")
    assert re.findall(r"^def (\w+)", shown[0].data, re.M)[:3] == ["neighbour", "ackley", "uniform"]
    assert "next_cycle" in shown[0].data
    with pytest.raises(ValueError, match=r"starts\.chaotic"):
        show_source("chaotic")
    with pytest.raises(ValueError, match="Did you mean 'neighbour'"):
        show_source("neighbor")


@pytest.mark.parametrize("name", PAPERS)
def test_all_that_a_paper_prints_is_shown_with_a_caption_and_a_key(name):
    paper = filled(name)
    for table, cells in published(name).query("statistic != 'seconds'").groupby("table"):
        shown = paper.show(table, statistics="all", caption="Errors & <more>.")
        texts = shown.frame.xs("paper", axis=1, level=-1).to_numpy().ravel()
        pieces = [piece for text in texts if text for piece in text.split("/")]
        assert sorted(pieces) == sorted(filter(None, cells.printed.str.rstrip("%").map(lowered)))
        assert all(f"budget {budget:,}" in repr(shown) for budget in cells.max_evals.dropna())
        assert repr(shown).startswith(f"Table {table}. Errors & <more>. (")
        assert "Errors &amp; &lt;more&gt;" in shown._repr_html_()
        assert "paper: as printed" in shown.legend
        assert ("std: standard deviation" in shown.legend) == ("std" in set(cells.statistic))


def test_a_caption_states_what_the_table_leaves_out():
    shown = filled("wang_iabc").show(3, where="algorithm == 'gabc'")
    assert shown.caption == "Table 3. (mean, D=30, budget 150,000, 5 runs of ours)"
    starred = repr(filled("anescu_fabc").show(2))
    assert "N=200" in starred and "**: run with a larger colony" in starred


def test_any_table_takes_a_caption_and_a_key():
    paper = filled("wang_iabc")
    assert "inconclusive: our runs" in repr(paper.table(paper.tally(), "Counts."))
    frame = pd.DataFrame({"n": range(99), "note": "a well-known <b> $x$"})
    page = paper.table(frame, "Mine.", "n: a number")._repr_html_()
    assert page.count("a well-known &lt;b&gt; <span>$</span>") == 99 and "n: a number" in page


def test_the_printed_worst_run_settles_a_mean_that_one_run_dwarfs():
    paper = Paper("wang_iabc")  # Published: a worst run of 6.95e-16.
    for best, verdict in ((6.9e-16, "inconclusive"), (7e-16, "worse")):
        paper.judge(2, study_of({("abc", "sphere", 30): [best, 1e-9, 1.0]}))
        assert ours(paper, "verdict")["mean"] == verdict
