"""Tables as LaTeX, Markdown or CSV, in which users' labels stay plain text.

Each function takes a Study, a DataFrame of runs, or a result of `abclab.stats`. It returns the
text and, given a `path`, also writes it there in UTF-8.
"""

import csv
import html
import io
import re
from numbers import Integral, Real
from os import PathLike
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from abclab.lab.stats import Friedman, pairwise
from abclab.lab.studies import iohprofiler, scores
from abclab.plumbing import checks, paths

to_iohprofiler = iohprofiler.to_iohprofiler

_Source: TypeAlias = scores.Runs | pd.Series | Friedman
_Path = str | PathLike[str] | None
_Marks: TypeAlias = pd.DataFrame | None  # the table of `pairwise`, if there is a reference
_SIGNS = str.maketrans("=-", "≈−")
_LATEX = str.maketrans(
    {c: f"\\{c}" for c in "&%$#_{}"}
    # After a row's end, LaTeX would take [ or * as an argument; ` forms ligatures.
    | {c: f"{{{c}}}" for c in "[*`"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)


class _Figure(NamedTuple):
    """A cell that we formatted, as opposed to a label."""

    text: str
    best: bool = False
    mark: str = ""


def to_latex(
    source: _Source,
    path: _Path = None,
    *,
    digits: int = 3,
    tolerance: float | None = None,
    reference: str | None = None,
    test: str = "ranksum",
    alpha: float = 0.05,
) -> str:
    r"""Write a table in LaTeX. Your document needs the package booktabs.

    Parameters
    ----------
    source : Study, DataFrame, Series or Friedman
        Runs become a table of mean ± standard deviation, with a row for each problem and a
        column for each method. The best method is in bold: it has the fewest failed runs, and
        then the best mean, even if `digits` hides the difference. Any other table is written
        as it is.
    path : path, optional
        A file to write.
    digits : int
        How many significant digits each number gets.
    tolerance : float, optional
        Errors up to this count as 0. It applies only to runs; see `abclab.stats.summary`.
    reference : str, optional
        Mark each other method's cells by `abclab.stats.pairwise`: + where this method is better,
        − where it is worse and ≈ otherwise. A last row counts its wins, ties and losses.
    test, alpha
        As for `abclab.stats.pairwise`.

    Returns
    -------
    str
        The text, which is also written to `path` if you give one.

    Examples
    --------
    >>> runs = pd.DataFrame({"method": list("aabb"), "problem": "p", "error": [1, 3, 5, 7]})
    >>> print(to_latex(runs, digits=2).splitlines()[2])
    problem & a & b \\
    """
    marks = _marks(source, reference, test, alpha, tolerance)
    rows, sides = _typeset(source, digits, tolerance, marks)
    head, *body = (" & ".join(map(_latex, row)) + r" \\" for row in rows)
    if marks is not None:
        body.insert(-1, r"\midrule")
    lines = [rf"\begin{{tabular}}{{{sides}}}", r"\toprule", head, r"\midrule", *body]
    return _deliver("\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""]), path)


def _latex(cell: _Figure | str) -> str:
    if isinstance(cell, str):
        return "$-$" if cell == "-" else re.sub("-(?=-)", "-{}", cell.translate(_LATEX))
    text = re.sub("[-+]", r"$\g<0>$", cell.text).replace("±", r"$\pm$")
    text = rf"\textbf{{{text}}}" if cell.best else text
    mark = cell.mark.replace("=", r"\approx")
    return f"{text} ${mark}$" if mark else text


def to_markdown(
    source: _Source,
    path: _Path = None,
    *,
    digits: int = 3,
    tolerance: float | None = None,
    reference: str | None = None,
    test: str = "ranksum",
    alpha: float = 0.05,
) -> str:
    """Write a table in Markdown. The contents and the parameters are those of `to_latex`.

    Examples
    --------
    >>> runs = pd.DataFrame({"method": list("aabb"), "problem": "p", "error": [1, 3, 5, 7]})
    >>> print(to_markdown(runs, digits=2), end="")
    | problem | a | b |
    | :-- | --: | --: |
    | p | **2.0e+00 ± 1.4e+00** | 6.0e+00 ± 1.4e+00 |
    """
    marks = _marks(source, reference, test, alpha, tolerance)
    rows, sides = _typeset(source, digits, tolerance, marks)
    head, *body = (map(_markdown, row) for row in rows)
    rule = [":--" if side == "l" else "--:" for side in sides]
    return _deliver("".join(f"| {' | '.join(row)} |\n" for row in [head, rule, *body]), path)


def _markdown(cell: _Figure | str) -> str:
    if isinstance(cell, str):
        return re.sub(r"[\\`*_\[\]|~$]", r"\\\g<0>", html.escape(cell, quote=False))
    text = f"**{cell.text}**" if cell.best else cell.text
    return f"{text} {cell.mark.translate(_SIGNS)}".rstrip()


def to_csv(
    source: _Source,
    path: _Path = None,
    *,
    tolerance: float | None = None,
    reference: str | None = None,
    test: str = "ranksum",
    alpha: float = 0.05,
) -> str:
    """Write a table as CSV, with all its digits. Runs become their `abclab.stats.summary`.

    The parameters are those of `to_latex`. A `reference` adds the columns `p` and `mark` of
    `abclab.stats.pairwise`. If a spreadsheet would run a label as a formula, the label gets an
    apostrophe in front.

    Examples
    --------
    >>> print(to_csv(pd.DataFrame({"method": ["=abc"], "mean": [0.125]})), end="")
    "method","mean"
    "'=abc",0.125
    """
    marks = _marks(source, reference, test, alpha, tolerance)
    table: Any = scores.summary(source, tolerance=tolerance) if scores.is_runs(source) else source
    if marks is not None:
        table = table.join(marks.assign(mark=marks["mark"].str.translate(_SIGNS)))
    rows, _ = _rows(table)
    text = io.StringIO()
    # Quotes keep a label whole where a spreadsheet also splits at semicolons or tabs.
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows(map(inert, row) for row in rows)
    return _deliver(text.getvalue(), path)


def inert(cell: Any) -> Any:
    """Keep a spreadsheet from running a label as a formula, and leave a missing number blank."""
    if not isinstance(cell, str):
        return None if pd.isna(cell) else cell
    return f"'{cell}" if re.match(r"\s*[=+\-@].", cell, re.DOTALL) else cell


def _marks(
    source: _Source, reference: str | None, test: str, alpha: float, tolerance: float | None
) -> _Marks:
    if tolerance is not None and not scores.is_runs(source):
        checks.warn(
            "tolerance= is not used here, because this table has no runs. Pass it to the "
            "function that made the table."
        )
    if reference is None:
        return None
    if not scores.is_runs(source):
        raise ValueError("reference= needs runs to test: pass a Study or a table of runs.")
    return pairwise(source, reference, test=test, alpha=alpha, tolerance=tolerance)


def _typeset(
    source: _Source, digits: int, tolerance: float | None, marks: _Marks
) -> tuple[list[list[_Figure | str]], str]:
    """Return the rows of figures and labels, and "l" or "r" for each column's alignment."""
    checks.whole("digits", digits, 1)

    def cell(value: object) -> _Figure | str:
        if isinstance(value, _Figure):
            return value
        if pd.isna(value) is True:
            return ""
        if isinstance(value, Real):
            return _Figure(format(value, "" if isinstance(value, Integral) else f".{digits}g"))
        return re.sub(r"[\s\x00-\x1f\x7f]+", " ", str(value))

    table = _means(source, digits, tolerance, marks) if scores.is_runs(source) else source
    rows, keys = _rows(table)
    if marks is not None:
        by_rival = marks["mark"].groupby(level="method")
        record = by_rival.agg(lambda own: "/".join(str((own == mark).sum()) for mark in "+=-"))
        rows.append(["w/t/l", *[""] * (keys - 1), *(record.get(m, "") for m in rows[0][keys:])])
    return [[cell(value) for value in row] for row in rows], ("l" * keys).ljust(len(rows[0]), "r")


def _means(runs: scores.Runs, digits: int, tolerance: float | None, marks: _Marks) -> pd.DataFrame:
    ranks = scores.standings(runs, tolerance)
    summary = scores.summary(runs, tolerance=tolerance)
    cells = []
    for (problem, dim, method), row in summary.iterrows():
        numbers = row[["mean", "std"]].dropna()
        text = " ± ".join(f"{x:.{digits - 1}e}" if x else "0" for x in numbers)
        if row["failed"]:
            text += f" ({row['failed']} of {row['runs']} failed)"
        rivals = ranks.loc[(problem, dim), :]
        best = len(numbers) > 0 and rivals[method] == rivals.min()
        mark = "" if marks is None else marks["mark"].get((problem, dim, method), "")
        cells.append(_Figure(text.strip(), best, mark))
    return pd.Series(cells, summary.index, object).unstack("method")


def _rows(table: pd.DataFrame | pd.Series | Friedman) -> tuple[list[list[object]], int]:
    """Return the header and the rows with the index in front, and the number of index columns."""
    if isinstance(table, Friedman):
        table = pd.concat([table.ranks, table.pairwise.add_prefix("p vs ")], axis=1)
    table = pd.DataFrame(table)
    keys = table.index.to_frame().set_axis([name or "" for name in table.index.names], axis=1)
    if isinstance(table.index, pd.RangeIndex) and table.index.name is None:
        keys = keys.iloc[:, :0]
    elif "dim" in keys and (keys["dim"] == 0).all():  # the runs came without dimensions
        keys = keys.drop(columns="dim")
    names = [" ".join(map(str, c)) if isinstance(c, tuple) else c for c in table.columns]
    pairs = zip(keys.astype(object).values, table.astype(object).values, strict=True)
    return [[*keys, *names], *([*key, *row] for key, row in pairs)], keys.shape[1]


def _deliver(text: str, path: _Path) -> str:
    if path is not None:
        paths.expanded(path).write_text(text, encoding="utf-8", newline="")
    return text
