"""Tables of a ledger's cells. Verdicts are symbols, because GitHub drops a notebook's CSS."""

import html
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from abclab.lab.papers.pairing import listed
from abclab.lab.papers.printed_cells import MEANINGS
from abclab.lab.papers.verdicts import REPRODUCED, SYMBOLS, Printed
from abclab.plumbing.checks import one_of

Names = str | Sequence[str] | None

FIELDS = ["label", "dim", "setting", "algorithm", "statistic"]
ON_REQUEST = ["best", "worst", "median", "std", "seconds", "max_evals"]
RECORD = ["wins", "ties", "losses"]
HEADINGS = {"success_rate": "success %", "mean_evals": "evaluations", "significant": "t-test"}
MOST_COLUMNS = 10  # More do not fit across a page.


@dataclass(repr=False)
class Table:
    """A table with its caption and its key, displayed whole however long it is."""

    frame: pd.DataFrame
    legend: str
    caption: str = ""

    def __repr__(self) -> str:
        return f"{self.caption}\n{self.frame.to_string()}\n{self.legend}".strip("\n")

    def _repr_html_(self) -> str:
        table = self.frame.map(_unbroken).to_html(border=0)
        # Browsers would set a group's heading over its last column.
        table = table.replace('halign="left">', 'style="text-align: center;">')
        caption, key = (html.escape(text) for text in (self.caption, self.legend))
        key = key.replace("\n", "<br>")
        page = f"<p><strong>{caption}</strong></p>\n{table}\n<p><small>{key}</small></p>"
        return page.replace("$", "<span>$</span>")  # Jupyter reads $...$ as mathematics.


def _unbroken(cell: Any) -> Any:
    """Keep a figure on one line: browsers break at spaces and hyphens, despite a cell's nowrap."""
    figure = isinstance(cell, str) and not re.search("[a-z]{2}", cell)
    return cell.replace(" ", "\N{NO-BREAK SPACE}").replace("-", "−") if figure else cell


def captioned(
    frame: pd.DataFrame | pd.Series, caption: str, key: str = "", terms: Mapping[str, str] = {}
) -> Table:
    """Show a whole DataFrame, with a caption above it and a key below it: `Notebook.table`.

    `key` is your own text on its headings. Our words, such as those of `Paper.tally`, are
    explained for you. So is any word in `terms`, which maps words to their explanations.
    """
    frame = pd.DataFrame(frame)
    text = f"{frame.to_string()} {key}"
    meanings = dict.fromkeys(says for term, says in (MEANINGS | {**terms}).items() if term in text)
    return Table(frame, f"{key}\n{' · '.join(meanings)}".strip(), caption)


def tally(cells: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Count the verdicts in each group, with their total and the percentage reproduced."""
    judged = cells[cells.verdict != ""]
    flags = pd.DataFrame({verdict: judged.verdict == verdict for verdict in SYMBOLS})
    order = {column: pd.CategoricalDtype(judged[column].unique()) for column in by}
    counts = flags.join(judged[by].astype(order)).groupby(by, observed=True).sum()
    counts["cells"] = counts.sum(axis=1)
    share = 100 * counts[list(REPRODUCED)].sum(axis=1) / counts.cells
    return counts.assign(**{"match or close %": share.round().astype(int)})


def side_by_side(
    cells: pd.DataFrame, statistics: Names, columns: Names, caption: str, paper: Mapping[str, Any]
) -> Table:
    """Pivot cells into the paper's layout, with a column for the paper and one per reading."""
    wanted = _wanted(statistics, [*cells.statistic.unique(), "max_evals"])
    cells = cells[cells.statistic.isin(wanted)]
    if cells.empty:
        raise ValueError("No cell is left to show: loosen where= or statistics=.")
    across = list(columns or _as_in_paper(cells, narrow=str(statistics) == "all"))
    if not set(across) < set(FIELDS):
        raise ValueError(f"columns must be a list of some of {FIELDS}, not {columns!r}.")

    entries = _entries(cells, across)
    headed = [field for field in across if field != "statistic" or _varies(entries, field)]
    fields = [*FIELDS[:2], *["budget"] * ("max_evals" in wanted), *FIELDS[2:]]
    down = [f for f in fields if f not in across and (f == "label" or _varies(entries, f))]
    down = down or [next(field for field in FIELDS if field not in across)]
    rows, heads = (list(map(tuple, entries[keys].values)) for keys in (down, [*headed, "side"]))
    grid: dict[Any, str] = {}
    for row, head, text in zip(rows, heads, entries.text, strict=True):
        if grid.setdefault((row, head), text) != text:
            raise ValueError("These tables print different figures for a cell: show them apart.")
    rows, groups = list(dict.fromkeys(rows)), [head[:-1] for head in heads]
    heads = sorted(dict.fromkeys(heads), key=lambda head: groups.index(head[:-1]))
    texts = [[grid.get((row, head), "") for head in heads] for row in rows]
    frame = pd.DataFrame(texts, pd.MultiIndex.from_tuples(rows), pd.MultiIndex.from_tuples(heads))
    signs = [f"{sign} {name}" for name, sign in SYMBOLS.items() if name in set(cells.verdict)]
    shared = [f for f in ("algorithm", "statistic", "dim", "budget") if f not in headed + down]
    facts = [listed(entries[field]) for field in shared if not _varies(entries, field)]
    facts += [f"{runs} runs of ours" for runs in [listed(cells.runs[cells.runs > 0])] if runs]
    number = f"Table{'s' * (cells.table.nunique() > 1)} {listed(cells.table)}."
    caption = " ".join(
        filter(None, [number * paper.get("numbered", 1), caption, f"({listed(facts)})"])
    )
    return captioned(frame, caption, " · ".join(signs), paper.get("key", {}))


def _wanted(statistics: Names, printed: list[str]) -> list[str]:
    if statistics is None or str(statistics) == "all":
        return [name for name in printed if name not in (["seconds"] if statistics else ON_REQUEST)]
    names = [statistics] if isinstance(statistics, str) else list(statistics)
    return [one_of("statistic", name, printed) for name in names]


def _as_in_paper(cells: pd.DataFrame, narrow: bool) -> list[str]:
    if cells.algorithm.nunique() == 1 and cells.groupby("label").setting.nunique().min() > 1:
        return ["label"]
    across = ["algorithm", "statistic"]
    if cells.statistic.isin(["best", "worst", "median"]).any():
        across = ["statistic"]
    width = len(cells[across].drop_duplicates()) * (1 + cells.reading.nunique())
    return ["algorithm"] if narrow and width > MOST_COLUMNS else across


def _varies(entries: pd.DataFrame, field: str) -> bool:
    return entries[field][entries[field] != ""].nunique() > 1


def _entries(cells: pd.DataFrame, across: list[str]) -> pd.DataFrame:
    """List the texts of the table, each with its fields and its side: the paper's or ours."""
    quoted = set(cells.algorithm[cells.origin == "quoted"])
    alone = set(cells.reading) == {"printed"}
    entries = []
    for cell in cells.itertuples():
        place = {
            "label": _name(cell),
            "dim": f"D={cell.dim}",
            "budget": f"budget {cell.max_evals:,}" if pd.notna(cell.max_evals) else "",
            "setting": cell.setting,
            "algorithm": cell.algorithm + " (quoted)" * (cell.algorithm in quoted),
            "statistic": HEADINGS.get(cell.statistic, cell.statistic),
            "record": cell.statistic if cell.statistic in RECORD else "",
        }
        if cell.statistic == "significant" and "algorithm" in across:
            place |= {"algorithm": "t-test", "statistic": "" if "statistic" in across else "mean"}
        elif cell.statistic in (*RECORD, "friedman_rank", "wilcoxon_p"):
            place["statistic"] = "mean"  # Their label names them, and they stand under the means.
        printed = cell.printed.rstrip("%").replace("E", "e")
        entries.append(place | {"side": "paper", "text": printed})
        if cell.runs:
            side = "ours" if alone else f"ours, {'as ' * (cell.reading == 'printed')}{cell.reading}"
            text = f"{_our_text(cell)} {SYMBOLS.get(cell.verdict, '')}".rstrip()
            entries.append(place | {"side": side, "text": text})
    frame = pd.DataFrame(entries).drop_duplicates()
    records = frame[frame.record != ""].groupby([*FIELDS, "side"]).text.transform("/".join)
    frame.loc[records.index, "text"] = records
    return frame


def _name(cell: Any) -> str:
    """Say which function a label such as "f7" stands for."""
    numbered = cell.label.rstrip("*")[1:].isdigit() and not cell.function.startswith("cec")
    named = cell.function.lower() not in ("", cell.label.lower())
    return f"{cell.label} {cell.function}" if numbered and named else str(cell.label)


def _our_text(cell: Any) -> str:
    """Write our figure with the digits that the paper gives its own."""
    if cell.mark or math.isnan(cell.ours):
        return str(cell.mark or "NA")
    if cell.ours == 0 or cell.statistic in ("success_rate", *RECORD):
        return f"{cell.ours:.3g}"
    if math.isnan(cell.published) or cell.published == 0:
        return f"{cell.ours:.2e}"
    printed = Printed(cell.printed)
    if printed.scientific:
        return f"{cell.ours:.{printed.digits - 1}e}"
    fits = 10 * printed.unit <= abs(cell.ours) < 1e8
    return format(cell.ours, f".{printed.decimals}f" if fits else ".2e")
