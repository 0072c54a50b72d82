"""The committed results are complete, and today's code still gives them."""

from pathlib import Path

import nbformat
import pandas as pd
import pytest
import scoreboard as manual

import abclab
from abclab.lab.papers import scoreboard
from abclab.lab.papers.printed_cells import KEY, PAPERS

REPOSITORY = Path(__file__).parents[3]
NOTEBOOKS = sorted(p for p in REPOSITORY.glob("notebooks/*.ipynb") if ".executed" not in p.name)

HE = {"food_sources": 10, "limit": 200, "greedy": "fitness", "max_cycles": 3000}
# Paper, table, function, half its range, budget, method, options. All at D=30. These cells need
# nothing from the system's maths library, so their digits are the same on every machine.
CELLS = [
    ("wang_iabc", 2, "sphere", 100, 150_000, "iabc", {"greedy": "fitness_or_equal"}),
    ("wang_iabc", 2, "rosenbrock", 10, 150_000, "abc", {"greedy": "fitness_or_equal"}),
    ("gao2012", 3, "sphere", 100, 150_000, "mabc", {}),
    ("wang2014", 2, "rosenbrock", 30, 150_000, "meabc", {}),
    ("wang2014", 8, "sphere", 100, 150_000, "ode", {}),
    ("he2014", 3, "rastrigin", 5.12, None, "abc", HE),
]


def stored(name):
    path = REPOSITORY / "data/reproduced" / f"{name}.csv"
    cells = pd.read_csv(path, dtype=str, keep_default_na=False).astype({"table": int, "dim": int})
    return cells[cells.reading == "printed"]


@pytest.mark.parametrize(("name", "table", "function", "edge", "budget", "key", "options"), CELLS)
def test_a_cell_recomputed_at_full_scale(name, table, function, edge, budget, key, options):
    row = "table == @table and function == @function and dim == 30 and algorithm == @key"
    (cell,) = stored(name).query(f"{row} and statistic == 'mean'").itertuples()
    study = abclab.compare(
        abclab.method(key, **options),
        abclab.problem(function, 30, (-edge, edge)),
        runs=int(cell.runs),
        max_evals=budget,
        rng=0,
        cache=False,
        progress=False,
    )
    assert study.runs.value.mean() == pytest.approx(float(cell.ours), rel=1e-8, abs=0)


@pytest.mark.parametrize("name", PAPERS)
def test_every_cell_that_the_authors_ran_has_our_figure(name):
    cells = abclab.published(name).query("origin == 'run'").merge(stored(name), "left", KEY)
    assert (cells.ours.fillna("") != "").all()
    assert (cells.published == cells.printed.str.rstrip("%")).all()


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_stored_with_one_clean_run(path):
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    outputs = [output for cell in cells for output in cell.outputs]
    assert not [o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"]
    assert path.stat().st_size < 3e6


@pytest.mark.parametrize(
    ("page", "form"), [("README.md", manual.in_short), ("docs/verdicts.md", scoreboard.in_full)]
)
def test_the_pages_show_the_stored_scoreboard(page, form):
    table = manual.as_markdown(form(scoreboard.scoreboard(REPOSITORY)))
    assert table in (REPOSITORY / page).read_text(encoding="utf-8")


@pytest.mark.parametrize("path", sorted(REPOSITORY.glob("data/reproduced/*")), ids=lambda p: p.stem)
def test_columns_of_numbers_hold_numbers(path):
    """As in 1.0, the marks of t-tests are the only text among the figures."""
    cells = pd.read_csv(path).query("statistic != 'significant'")
    for column in ("table", "dim", "published", "ours", "runs"):
        assert pd.to_numeric(cells[column], errors="coerce").count() == cells[column].count()


def test_a_results_file_of_release_1_1_opens(tmp_path):
    (tmp_path / "data/reproduced").mkdir(parents=True)
    excerpt = (REPOSITORY / "tests/data/release_1_1_reproduced.csv").read_bytes()
    (tmp_path / "data/reproduced/wang_iabc.csv").write_bytes(excerpt)
    board = scoreboard.scoreboard(tmp_path).iloc[0]
    assert (board.cells, board.saturated, board.readings) == (4, 2, 3)
