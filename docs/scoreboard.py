"""Write the scoreboard into the README and the manual. `abclab reproduce` does so in a checkout."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from abclab import export
from abclab.lab.papers.printed_cells import INDEX, PAPERS
from abclab.lab.papers.scoreboard import in_full, scoreboard
from abclab.lab.plots.style import PALETTE

STYLES = PALETTE["verdicts"]


def in_short(board: pd.DataFrame) -> pd.DataFrame:
    """Return the papers' own rows, in words that need no glossary."""
    board = board[board.index.isin([INDEX[name]["title"] for name in PAPERS])]
    counts = {
        "printed results that we reran": board.cells,
        "ours is the same or close": board.match + board.close,
        "ours is clearly different": board.better + board.worse,
        "too noisy to tell": board.inconclusive,
    }
    return pd.DataFrame(counts).astype(str)


def as_markdown(shown: pd.DataFrame) -> str:
    """Return either form of the scoreboard as a Markdown table."""
    return export.to_markdown(shown.rename(columns=str.capitalize).rename_axis("Paper"))


def stacked_verdicts(board: pd.DataFrame) -> Figure:
    """Draw the scoreboard: a bar per paper, split by verdict and labelled with the counts."""
    figure = Figure(figsize=(8, 1.2 + 0.42 * len(board)), layout="constrained")
    ax = figure.subplots()
    names = [f"{name} ({cells})".replace(": ", ":\n") for name, cells in board.cells.items()]
    # A saturated match could hardly have disagreed, so it gets a paler green.
    parts = {"easy match": ("#A6DDCE", board.saturated)}
    parts |= {verdict: (colour, board[verdict]) for verdict, (colour, _) in STYLES.items()}
    parts["match"] = STYLES["match"][0], board["match"] - board.saturated
    left = np.zeros(len(board))
    for verdict, (colour, cells) in parts.items():
        share = 100 * (cells / board.cells).to_numpy()
        bars = ax.barh(names, share, left=left, color=colour, edgecolor="white", label=verdict)
        counts = np.where(share >= 3, cells.astype(str), "")
        ink = "white" if verdict == "worse" else "black"
        ax.bar_label(bars, counts, label_type="center", fontsize=9, color=ink)
        left += share
    ax.set(xlim=(0, 100), xlabel="Share of the judged cells, with each paper run as printed (%)")
    ax.invert_yaxis()
    ax.tick_params(left=False)
    ax.spines[["left", "top", "right"]].set_visible(False)
    note = "An easy match has both sides at the end of the scale: the optimum, 0%, 100% or NA."
    figure.supxlabel(note, fontsize="small")
    figure.legend(loc="outside upper right", ncols=len(parts), frameon=False)
    return figure


def refresh_pages(board: pd.DataFrame, folder: Path) -> None:
    """Replace what stands between the two scoreboard comments of the README and of the manual."""
    between = re.compile(r"(?<=<!-- scoreboard -->).*?(?=<!-- /scoreboard -->)", re.DOTALL)
    for page, form in ((folder / "README.md", in_short), (folder / "docs/verdicts.md", in_full)):
        old = page.read_text(encoding="utf-8") if page.exists() else ""
        if (new := between.sub(f"\n{as_markdown(form(board))}", old)) != old:
            page.write_text(new, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    checkout = Path(__file__).resolve().parents[1]
    if len(counted := scoreboard(checkout)):
        refresh_pages(counted, checkout)
        (picture := checkout / "figures/scoreboard.png").parent.mkdir(exist_ok=True)
        figure = stacked_verdicts(counted)
        figure.savefig(picture, dpi=110, bbox_inches="tight", metadata={"Software": None})
