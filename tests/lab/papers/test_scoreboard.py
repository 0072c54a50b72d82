import pytest
import scoreboard as manual

from abclab.lab.papers import published, scoreboard
from abclab.lab.papers.printed_cells import KEY

GABC = "table == 3 and algorithm == 'gabc'"


def write(folder, name, *parts, paper=None):
    """Write a results file from (query, reading, verdicts) for the means that a query selects."""
    means = published(paper or name).query("statistic == 'mean'")
    path = folder / "data" / "reproduced" / f"{name}.csv"
    path.parent.mkdir(parents=True, exist_ok=True)
    for number, (query, reading, verdicts) in enumerate(parts):
        rows = means.query(query)[KEY].assign(reading=reading, verdict=verdicts)
        rows.to_csv(path, index=False, mode="a", header=number == 0)
    return scoreboard.scoreboard(folder)


def test_repeated_and_quoted_cells_are_not_counted(tmp_path):
    # Of 70 means, Table 3 repeats Table 2's ten for IABC and quotes ten for MABC.
    board = write(tmp_path, "wang_iabc", ("table > 0", "printed", "match"))
    assert board.match.to_dict() == {"Z. Wang, IABC": 30, "Z. Wang, IABC: reconstructed rivals": 20}
    assert manual.in_short(board).to_numpy().tolist() == [["30", "30", "0", "0"]]


def test_equal_figures_within_a_table_are_separate_cells(tmp_path):
    assert write(tmp_path, "gao2012", ("table == 1", "printed", "close")).cells.item() == 42


def test_a_column_takes_one_reading_whole_with_its_losses(tmp_path):
    board = write(
        tmp_path,
        "wang_iabc",
        (GABC, "printed", ["match"] * 2 + ["worse"] * 8),
        (GABC, "gains 4, loses 1", ["match", "worse"] + ["close"] * 4 + ["worse"] * 4),
        (GABC, "gains 2 others", ["match"] * 2 + ["worse"] * 6 + ["match"] * 2),
        (f"{GABC} and function != 'sphere'", "leaves a cell out", "match"),
        ("table == 2 and algorithm == 'abc'", "printed", "match"),
        ("table == 2 and algorithm == 'abc'", "gains 2 others", "worse"),
    )
    assert board.iloc[0].tolist() == [20, 12, 0, 0, 0, 8, 0, 3, 3]


def test_rivals_count_quoted_cells_in_a_row_of_their_own(tmp_path):
    write(tmp_path, "wang2014", ("table == 6", "printed", "match"))
    board = write(tmp_path, "rivals", ("table == 6", "printed", "worse"), paper="wang2014")
    assert board[["match", "worse"]].to_numpy().tolist() == [[10, 0], [0, 30], [0, 20]]


def test_readme_and_picture(tmp_path):
    board = write(tmp_path, "wang_iabc", (GABC, "printed", ["match"] * 7 + ["worse"] * 3))
    (tmp_path / "docs").mkdir()
    pages = {
        tmp_path / "README.md": "| Z. Wang, IABC | 10 | 7 | 3 | 0 |",
        tmp_path
        / "docs/verdicts.md": "| Z. Wang, IABC | 10 | 7 | 0 | 0 | 0 | 3 | 70% | 0 | +0 | 0 |",
    }
    for page in pages:
        page.write_text(
            "é\n<!-- scoreboard -->\nold\n<!-- /scoreboard -->\nend\n", encoding="utf-8"
        )
    manual.refresh_pages(board, tmp_path)
    for page, row in pages.items():
        text = page.read_text(encoding="utf-8")
        assert text.startswith("é\n<!-- scoreboard -->\n| Paper |")
        assert text.endswith(f"{row}\n<!-- /scoreboard -->\nend\n")
    bars = manual.stacked_verdicts(board).axes[0].patches
    assert [bar.get_width() for bar in bars] == pytest.approx([0, 70, 0, 0, 0, 30])


def test_a_damaged_file_is_named(tmp_path):
    (tmp_path / "data/reproduced").mkdir(parents=True)
    (tmp_path / "data/reproduced/he2014.csv").write_text("a;b\n1;2\n")
    with pytest.raises(ValueError, match=r"he2014\.csv is damaged"):
        scoreboard.scoreboard(tmp_path)
