"""The scoreboard: how much of each paper reproduces, counted from ``data/reproduced``."""

from pathlib import Path

import pandas as pd

from abclab.lab.papers import results, tables
from abclab.lab.papers.printed_cells import INDEX, KEY, PAPERS, published
from abclab.lab.papers.verdicts import REPRODUCED, SYMBOLS

COLUMNS = ["cells", *SYMBOLS, "saturated", "explained", "readings"]
APART = ": reconstructed rivals"


def scoreboard(folder: Path) -> pd.DataFrame:
    """Count the verdicts in ``<folder>/data/reproduced``, a row per file that is there.

    The cells of reconstructed rivals have rows of their own, at the end.
    """
    rows = {}
    for name, entry in INDEX.items():
        path = folder / "data" / "reproduced" / f"{name}.csv"
        if not path.exists():
            continue
        rows_of_file = results.read(path)
        counted = _counted_cells(name, rows_of_file)
        dropped = rows_of_file[rows_of_file.statistic == results.TRIED]
        still_run = {*counted.reading} - {"printed", *dropped.reading}
        for apart, cells in counted.groupby(counted.algorithm.isin(entry.get("reconstructed", []))):
            printed = cells[cells.reading == "printed"]
            rows[entry["title"] + (APART if apart else "")] = [
                len(printed),
                *(int((printed.verdict == verdict).sum()) for verdict in SYMBOLS),
                int((printed.saturated == "yes").sum()),
                sum(_gain(column) for _, column in cells.groupby(["table", "algorithm"])),
                len(still_run) + sum(map(int, dropped.runs)),
            ]
    board = pd.DataFrame.from_dict(rows, orient="index", columns=COLUMNS).query("cells > 0")
    return board.loc[sorted(board.index, key=lambda title: title.endswith(APART))]


def _counted_cells(name: str, ours: pd.DataFrame) -> pd.DataFrame:
    """Return the judged cells that belong to this row, without a paper's repeats of its own."""
    printed = published(INDEX[name].get("quoted_in", name))
    printed = printed[printed.origin == ("run" if name in PAPERS else "quoted")]
    figure = ["function", "dim", "algorithm", "statistic", "max_evals", "value"]
    first = printed.groupby(figure, dropna=False).table.transform("min")
    return ours[ours.verdict != ""].merge(printed.loc[printed.table == first, KEY])


def _gain(column: pd.DataFrame) -> int:
    """Return what the best reading that covers a whole column adds to the printed one."""
    counts = column.verdict.isin(REPRODUCED).groupby(column.reading).agg(["size", "sum"])
    if "printed" not in counts.index:
        return 0
    size, reproduced = counts.loc["printed"]
    return int(counts["sum"][counts["size"] == size].max() - reproduced)


def in_full(board: pd.DataFrame) -> pd.DataFrame:
    """Return every row and column of the scoreboard, as text."""
    shown = board.astype(str).rename(columns={"readings": "readings tried"})
    share = board[list(REPRODUCED)].sum(axis=1) / board.cells
    shown.insert(shown.columns.get_loc("saturated"), "match or close", share.map("{:.0%}".format))
    return shown.assign(explained="+" + shown.explained)


def report(folder: Path, quick: bool) -> None:
    """Print a folder's scoreboard."""
    board = scoreboard(folder)
    if board.empty:
        return
    table = tables.captioned(in_full(board), "The verdicts, with each paper run as printed.")
    print(f"\n{table}")
    if quick:
        print("These runs were cut short, so their verdicts say nothing about the papers.")
