import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from scipy.spatial.distance import pdist
from synthetic import frame, study_of

import abclab
from abclab import plots

ODD = r"_$\frac$"


@pytest.fixture(autouse=True)
def headless():
    plt.switch_backend("agg")
    before = dict(plt.rcParams)
    yield
    plt.close("all")
    assert dict(plt.rcParams) == before


@pytest.fixture
def study():
    runs = [{10: 8.0, 20: 0.0}, {10: 4.0, 20: 2.0, 40: 0.0}, {10: 30.0, 20: 7.0, 40: 3.0}]
    late = [{10: np.nan, 20: 9.0, 40: 9.0}, {10: np.nan, 20: np.nan, 40: 5.0}, {10: 1.0, 40: 1.0}]
    return study_of({("abc", "p", 2): runs, (ODD, "p", 2): late, ("abc", ODD, 2): runs}, 1e-9)


def test_convergence_draws_median_band_and_floor(study):
    given = Figure().add_subplot()
    ax = plots.convergence(study, "p", ax=given)
    assert ax is given and ax.get_yscale() == "log"
    assert ax.lines[0].get_xydata().tolist() == [[10, 8], [20, 2], [40, 1e-9]]
    assert {y for x, y in ax.collections[0].get_paths()[0].vertices if x == 10} == {6, 19}
    assert "floor at 1e-09" in ax.get_ylabel()
    np.testing.assert_equal(ax.lines[1].get_ydata(), [np.nan, 9, 5])


def test_convergence_draws_means_cycles_and_traces(study):
    ax = plots.convergence(study, "p", statistic="mean", against="cycles")
    assert ax.lines[0].get_xydata().tolist() == [[1, 14], [2, 3], [4, 1]]
    assert not ax.collections and "floor" not in ax.get_ylabel()
    study.history["share"] = -study.history["run"]
    assert plots.convergence(study, "p", column="share").lines[0].get_ydata().tolist() == [-1] * 3


def test_convergence_of_a_maximised_value():
    study = study_of({("a", "p", 2): [{1: np.nan}, {1: 1.0}, {1: 4.0}]})
    study.runs = study.runs.assign(error=np.nan, maximize=True)
    ax = plots.convergence(study)
    assert (ax.lines[0].get_ydata().tolist(), ax.get_yscale()) == ([2], "linear")


def test_final_errors_show_zeros_and_count_failures():
    ax = plots.final_errors(frame({"a": [0, 0.03, np.nan]}))
    assert ax.collections[0].get_offsets()[:, 0].tolist() == [0.001, 0.03]
    assert ax.get_yticklabels()[0].get_text() == "a (1 failed)"
    assert "floor at 0.001" in ax.get_xlabel()


def test_ecdf_keeps_failures_in_the_denominator(study):
    line = plots.ecdf(study, "p", targets=[5, 1]).lines[0]
    assert line.get_xydata().tolist() == [[1, 0], [5, 1 / 6], [10, 3 / 6], [20, 5 / 6]]


def test_critical_difference_joins_only_what_holm_cannot_part():
    # Corrected p-values: 0.091 between neighbours, 0.0002 between the ends.
    runs = pd.concat(frame({"a": [1], ODD: [2], "c": [3]}, problem=i) for i in range(8))
    for alpha, joined in [(0.05, [(1, 2), (2, 3)]), (0.1, []), (1e-5, [(1, 3)])]:
        ax = plots.critical_difference(runs, alpha=alpha)
        bars = [line.get_xdata() for line in ax.lines if line.get_linewidth() == 3]
        assert sorted((min(x), max(x)) for x in bars) == joined
    ax.figure.canvas.draw()


@pytest.mark.parametrize("plot", [plots.convergence, plots.ecdf, plots.final_errors])
def test_panels_share_a_legend_and_keep_labels_as_text(study, plot):
    figure = plots.panels(plot, study)
    figure.canvas.draw()
    assert [ax.get_title() for ax in figure.axes] == ["p", r"_\$\frac\$"]
    assert not any(ax.get_legend() for ax in figure.axes)
    names = figure.legends[0].texts if figure.legends else figure.axes[0].get_yticklabels()
    assert [text.get_text() for text in names] == ["abc", r"_\$\frac\$"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("error", [0.0, 5e-324, np.nan, np.inf])
@pytest.mark.parametrize("plot", [plots.convergence, plots.ecdf, plots.final_errors])
def test_extreme_errors_draw_without_warnings(plot, error):
    ax = plot(study_of({("a", "p", 2): [{1: error, 9: error}]}))
    ax.figure.canvas.draw()
    assert np.isfinite(ax.axis()).all()


def test_styles_are_stable_and_distinct():
    labels = ["mine", "abc", "ABC", "meabc", "abc_best1", "fk_pso", *map(str, range(34))]
    style = plots.styles(labels)
    assert len({tuple(pair.values()) for pair in style.values()}) == 40
    assert style["abc_best1"] == plots.styles(["ABC/best/1"])["ABC/best/1"]


def test_no_two_of_eight_lines_have_similar_colours():
    style = plots.styles(["mine", "ABC", "IABC", "MABC", "MEABC", "SDABC", "F-ABC", "jde"])
    colours = [to_rgb(look["color"]) for look in style.values()]
    assert pdist(colours).min() > 0.4  # Okabe and Ito's two oranges are 0.26 apart.
    assert all(style[name] == plots.styles([name])[name] for name in ("MEABC", "F-ABC"))


def test_an_unclear_choice_lists_the_problems(study):
    with pytest.raises(ValueError, match=r"Choose one of \[\('p', 2\)"):
        plots.convergence(study)
    with pytest.raises(ValueError, match=r"Choose from \[\('p', 2\)"):
        plots.final_errors(study, "q")
    with pytest.raises(ValueError, match=r"dim= from \[2, 3\]"):
        plots.ecdf(study_of({("a", "p", dim): [{1: 1.0}] for dim in (2, 3)}))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("plot", [plots.convergence, plots.final_errors, plots.distributions])
def test_penalties_are_drawn_at_a_ceiling(plot):
    ax = plot(study_of({("a", "p", 2): [{1: 1e300, 9: e} for e in (1e-3, 5.0, 1e300, 1.7e308)]}))
    ax.figure.canvas.draw()
    axis = ax.yaxis if plot is plots.convergence else ax.xaxis
    assert "ceiling at" in axis.get_label_text()
    assert axis.get_view_interval()[0] < 5 < axis.get_view_interval()[1] < 1e5


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["box", "violin"])
def test_distributions_span_the_runs(kind):
    runs = frame({ODD: [1e-4, 1e-3, 1e-2, 1e-1, 1.0], "b": [0.0, 0.0], "c": [np.nan]})
    ax = plots.distributions(runs, kind=kind)
    ax.figure.canvas.draw()
    drawn = np.concatenate([line.get_xdata() for line in ax.lines])
    assert np.isclose(drawn, 1e-2).any() and ax.dataLim.intervalx == pytest.approx([1e-5, 1])
    assert [text.get_text() for text in ax.get_yticklabels()][1:] == ["b", "c (1 failed)"]


def test_heat_maps_of_runs_and_of_any_table():
    ax = plots.heat_map(frame({ODD: [10.0, 190.0], "b": [0.0]}))
    ax.figure.canvas.draw()
    assert [text.get_text() for text in ax.texts] == ["2.0", "-8.0"]
    assert plots.heat_map(pd.DataFrame([[3, 4]]), fmt=".0f").texts[1].get_text() == "4"


@pytest.mark.filterwarnings("error")
def test_a_heat_map_has_room_for_long_labels():
    labels = [f"CEC 2013 F{n}: composition 2, of 3 functions (Schwefel)" for n in range(8)]
    _, ax = plt.subplots(figsize=(9, 3.4), layout="constrained")
    plots.heat_map(pd.DataFrame(np.ones((8, 5)), labels), ax=ax).figure.canvas.draw()
    assert [text.get_text() for text in ax.get_yticklabels()] == labels


def test_a_sweep_keeps_its_numbers_and_is_drawn_against_them(tmp_path):
    options = {"limit": np.array([500, 5, 50]), "scout": ["uniform", None]}
    found = abclab.sweep("abc", "sphere", options, runs=3, max_evals=300, cache=False, workers=1)
    found.save(tmp_path / "a.study")
    found = abclab.Study.load(tmp_path / "a.study")
    assert found.runs["limit"].dtype.kind == "i"
    ax = plots.sweep(found)
    medians = found.runs.query("scout == 'uniform'").groupby("limit")["error"].median()
    assert ax.lines[0].get_xydata().tolist() == medians.reset_index().to_numpy().tolist()
    assert ax.get_xscale() == "log"
    assert [line.get_label() for line in ax.lines] == ["scout=uniform", "scout=None"]
    ticks = plots.sweep(found, option="scout").get_xticklabels()
    assert [text.get_text() for text in ticks] == ["uniform", "None"]
    with pytest.raises(ValueError, match="Tell them apart with by="):
        plots.sweep(found.runs, option="limit")
