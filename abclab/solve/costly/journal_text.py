"""A journal's lines, as we write them and as a spreadsheet may save them again."""

import codecs
import csv
import hashlib
import re
from typing import NamedTuple

CHECK = re.compile(r"\bc[0-9a-f]{8}\b")  # The letter keeps a spreadsheet from reading a number.


class Row(NamedTuple):
    """One evaluation. docs/costly.md describes the columns."""

    number: int
    x: tuple[float, ...]
    value: float
    run: str
    check: str = ""

    def _numbers(self) -> str:
        return ",".join(map(repr, (self.number, *self.x, self.value)))

    def checked(self) -> "Row":
        """Return the row with the check of the numbers that it holds now."""
        return self._replace(check="c" + hashlib.sha256(self._numbers().encode()).hexdigest()[:8])

    def __str__(self) -> str:
        return f"{self._numbers()},{self.run},{self.check}\n"


def header(dim: int) -> list[str]:
    """Return the names of the columns."""
    return ["evaluation", *(f"x{j}" for j in range(dim)), "value", "run", "check"]


def decoded(content: bytes) -> str:
    """Return a file's text, without the zeros that a power cut may leave at its end."""
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return content.decode("utf-16" if wide else "utf-8-sig", "replace").rstrip("\0")


def rows_in(text: str, dim: int) -> list[Row]:
    """Read a journal. The text of a ValueError completes the sentence "The journal ..."."""
    names, lines = header(dim), re.split("\r\n|[\r\n\0]", text.replace("\N{MINUS SIGN}", "-"))
    if not text.strip() or ",".join(names).startswith(text):
        return []
    if not CHECK.search(lines[-1]):  # A kill has cut the last line short.
        lines[-1] = ""
    for top, line in enumerate(lines[:20]):  # A title may stand above the header.
        delimiter = max(",;\t|", key=line.count)
        reader = csv.reader(lines[top:], delimiter=delimiter, skipinitialspace=True)
        found = [cell.strip().lower() for cell in next(reader)] if "check" in line.lower() else []
        if {*found} >= {*names} and f"x{dim}" not in found:
            break
    else:
        raise ValueError(f"lacks the header of a run with {dim} variables")
    columns, table, rows = [found.index(name) for name in names], {}, []
    for cells in reader:
        table[top + reader.line_num] = [cells[n].strip() for n in columns if n < len(cells)]
    # Beside a decimal point, a comma could only group digits.
    comma = "," if any("." in cell for cells in table.values() for cell in cells) else "."
    for place, cells in table.items():
        try:
            *numbers, run, check = cells
            number, *x, value = (float(cell.replace(",", comma) or "nan") for cell in numbers)
            if len(x) != dim or not CHECK.fullmatch(check):
                raise ValueError
            rows.append(Row(int(number), tuple(x), value, run, check))
        except (ValueError, OverflowError):
            if any(cells) and cells != names and "\0" not in text:  # Zeros have erased some lines.
                shown = ", ".join(cells)[:200]
                raise ValueError(f"has no evaluation in line {place}: correct {shown!r}") from None
    return rows
