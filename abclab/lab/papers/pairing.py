"""Pair a table with a study: which runs belong to which cells, and on what scale."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from abclab.functions.suites import CATALOGUE, SUITES
from abclab.lab.papers.verdicts import Printed
from abclab.lab.reading import words
from abclab.lab.reading.long_form import COLUMNS
from abclab.lab.reading.table import Source, read_table
from abclab.lab.studies import scores
from abclab.plumbing.checks import unknown

Labels = Mapping[str, str] | Sequence[str] | None
Spelt = Mapping[str, Sequence[Any]]  # each label, and its other spellings

ADVICE = "Pair labels as in problems={'f1': 'sphere'}, or in judge methods={'ABC-1': 'abc'}."

_DEFAULTS = {"table": 1, "setting": "", "max_evals": pd.NA, "origin": "run", "note": ""}
_SUITE_OF = {function: name for name, suite in SUITES.items() for function in suite.functions}


class Facts(NamedTuple):
    """What a study says of one of its problems. The optimum is NaN if it is unknown."""

    label: str
    maximize: bool
    optimum: float = math.nan
    floor: float = 0.0
    max_evals: int | None = None
    target_error: float | None = None
    bounds: Any = None
    function: str | None = None  # the name of a built-in one


class Pairing:
    """A table's cells and a study's runs, with their labels paired.

    `methods` and `problems` are those of `abclab.judge`. With `rest`, the labels that a dict
    leaves out pair up too.

    Attributes
    ----------
    algorithms, functions : dict
        The table's name for each of the study's methods and problems that has one.
    facts : dict
        The `Facts` of each paired problem, by the table's function and the dimension.
    only_printed : str
        The labels and dimensions that only the table has.
    unpaired, advice : str
        Sentences on those, and on the ones that only the study has; and the same with the mend.
    """

    def __init__(
        self, cells: pd.DataFrame, study: scores.Runs, methods: Labels, problems: Labels, rest: bool
    ) -> None:
        self.cells, runs, stated = cells, scores.checked(study), scores.stated(study)
        cells = cells[cells.function != ""]
        facts = {key: _facts(own, stated.get(key)) for key, own in runs.groupby(scores.PROBLEM)}
        ours, theirs = dict.fromkeys(runs.method, ()), dict.fromkeys(cells.algorithm, ())
        self.algorithms = paired("method", methods, ours, theirs, rest)
        functions = {label: facts[label, dim].function for label, dim in facts}
        self.functions = keys = _paired_problems(problems, functions, cells, rest)
        self.facts = {(keys[label], dim): p for (label, dim), p in facts.items() if label in keys}
        made = runs[scores.CELL].drop_duplicates().rename(columns={"problem": "label"})
        made["algorithm"], made["function"] = made.method.map(self.algorithms), made.label.map(keys)
        self.only_printed = missing = _only(cells.assign(method=cells.algorithm), made)
        spare, suite = _only(made, cells), cells.attrs.get("suite")
        self.unpaired = f"The study has no runs for: {missing}. " * bool(missing)
        self.unpaired += f"The table has no figures for: {spare}. " * bool(spare)
        self.unpaired += f"The table's title names {suite}. " * bool(missing and suite)
        self.advice = self.unpaired + ADVICE

    def other_budget(self, cell: Any) -> str | None:
        """Say so if a paired cell states another budget than the study's."""
        p, budget = self.facts[cell.function, cell.dim], cell.max_evals
        if pd.isna(budget) or p.max_evals in (None, budget):
            return None
        return f"On {p.label} the table allows {budget} evaluations, the study {p.max_evals}."

    def prints_errors(self, as_errors: bool | None) -> bool:
        """Tell from its means whether the table prints errors or values, unless the user has.

        Means that are neither, but percentages or counts of evaluations, are refused.
        """
        means = self.cells[(self.cells.statistic == "mean") & self.cells.value.notna()]
        # One impossible figure among small ones is a misprint. A column of counts has none small.
        counts = means.groupby(["table", "algorithm"]).value.transform("min") >= 100
        doubt, errors, values = None, False, False
        for cell in means.itertuples():
            if (p := self.facts.get((cell.function, cell.dim))) is None:
                continue
            mean = f"The mean {cell.printed} of {cell.algorithm} on {cell.label}"
            if "%" in cell.printed or (counts[cell.Index] and cell.value > _highest(p, cell.dim)):
                raise ValueError(
                    f"{mean} cannot be a value of that function. If it counts evaluations or "
                    "successes, give read_table statistics='mean_evals' or 'success_rate'."
                )
            if as_errors is None and not math.isnan(p.optimum) and (p.optimum or p.maximize):
                doubt = doubt or f"{mean}, whose optimum is {p.optimum:g},"
                # Far enough out that no slip in a constant or a last digit explains it.
                margin = 0.01 * abs(p.optimum)
                errors |= Printed(cell.printed).errors(p.optimum, p.maximize)[1] < -margin
                values |= cell.value < -margin
        if doubt and errors == values:
            raise ValueError(f"{doubt} may be an error or a value: pass as_errors=True or False.")
        return errors or bool(as_errors)


def built_in(cells: pd.DataFrame) -> set[str]:
    """Return the table's functions that are our own of the same name.

    Under a title that names a suite, "rosenbrock" is that suite's shifted one, unless the user
    gave the row that name.
    """
    own = zip(cells.function, cells.get("label", cells.function), strict=True)
    theirs = {f for f, label in own if f in str(label) and f not in _SUITE_OF}
    return set(cells.function) & set(CATALOGUE) - (theirs if "suite" in cells.attrs else set())


def _paired_problems(
    given: Labels, functions: Mapping[str, str | None], cells: pd.DataFrame, rest: bool
) -> dict[str, str]:
    """Map a study's problems to a table's functions, by name or else by number.

    `functions` has each problem's built-in function, or None for the user's own. A built-in one
    outside the suite in the table's title pairs up only on the user's word.
    """
    title, ours = cells.attrs.get("suite"), built_in(cells)
    suite_of = {label: _SUITE_OF.get(f) for label, f in functions.items() if f}
    unlike = {x for x, suite in suite_of.items() if title and suite not in title.split("+")}
    suites = {suite for label, suite in suite_of.items() if suite and label not in unlike}
    # CEC 2017 dropped its F2, and some papers close the gap: their F3 may be our F4.
    shifted = suites == {"cec2017"} and {2, 29, 30} & set(map(words.label_number, cells.label)) == {
        2,
        29,
    }
    # The number in a built-in name, such as cec2017_f3, counts only where the suite is certain.
    numbers = {label: words.label_number(label) for label, f in functions.items() if label != f}
    own = {label: [words.function(str(label)), numbers.get(label)] for label in functions}
    for label in suite_of.keys() - unlike if len(suites) == 1 and not shifted else ():
        own[label].append(words.label_number(re.sub(r"^g|.*_f", "", functions[label] or "")))
    rows = cells.drop_duplicates(["function", "label"]).groupby("function", sort=False).label
    names = {key: [*x, *([] if key in ours else map(words.label_number, x))] for key, x in rows}
    said = {*given, *given.values()} if isinstance(given, Mapping) else set()
    found = paired("problem", given, own, names, rest)
    return {x: key for x, key in found.items() if x not in unlike - said or key in ours}


def paired(kind: str, given: Labels, own: Spelt, names: Spelt, rest: bool) -> dict[str, str]:
    """Map a study's `own` labels to a table's `names`, by any of their spellings, in any case.

    `given` may map either way round. With `rest`, the labels that it leaves out pair up too.
    """
    pairs: dict[str, str] = {}
    asked = () if given is None else given
    for a, b in (asked if isinstance(asked, Mapping) else {x: x for x in asked}).items():
        if _find(a, own) is None and _find(a, names) is None:
            raise unknown(kind, a, [*own, *names])
        label, key = _find(a, own), _find(b, names)
        if label is None or key is None:
            label, key = _find(b, own), _find(a, names)
        if label is None or key is None:
            side, others = ("study", own) if _find(a, own) is None else ("table", names)
            raise unknown(f"{kind} of the {side}", b, others)
        if label in pairs or key in pairs.values():
            raise ValueError(f"{a!r} or {b!r} is paired twice: judge them one at a time.")
        pairs[label] = key
    if given is None or (rest and isinstance(given, Mapping)):
        for key, spellings in names.items():
            label = next(filter(None, (_find(x, own) for x in (key, *spellings) if x)), None)
            exact = label in names and label != key  # It has a key of its very own.
            if label is not None and not exact and label not in pairs and key not in pairs.values():
                pairs[label] = key
    return pairs


def _find(name: str, candidates: Spelt) -> str | None:
    """Return the candidate of this very name, or else the only one that may be spelt so."""
    if name in candidates:
        return name
    folded = {k: [str(x).casefold() for x in (k, *others) if x] for k, others in candidates.items()}
    found = [k for k in candidates if str(name).casefold() in folded[k]]
    return found[0] if len(found) == 1 else None


def _facts(runs: pd.DataFrame, stated: dict[str, Any] | None) -> Facts:
    """Read a study's settings. Without them, a run's value and its error give the optimum."""
    best = runs.sort_values(["error", "value"]).iloc[0]
    optimum = best.value + (best.error if best.maximize else -best.error)
    function = best.problem if best.problem in CATALOGUE else None
    stated = stated or {"optimum": 0.0 if math.isnan(best.value) else optimum, "function": function}
    known = {name: stated[name] for name in Facts._fields if stated.get(name) is not None}
    return Facts(best.problem, bool(best.maximize))._replace(**known)


def _highest(p: Facts, dim: int) -> float:
    """Return what neither a value nor an error of a problem can exceed, even if it is shifted."""
    if p.function not in CATALOGUE:
        return math.inf
    reach = 2 * np.abs(p.bounds or CATALOGUE[p.function].bounds).max()
    return CATALOGUE[p.function].ceiling(dim, reach) + abs(p.optimum)


def _only(one: pd.DataFrame, other: pd.DataFrame) -> str:
    """Name the methods, problems and dimensions that one side has and the other lacks."""
    places, functions = set(zip(other.function, other.dim, strict=True)), set(other.function)
    lonely = [row for row in one.itertuples() if (row.function, row.dim) not in places]
    names = [f"{r.label} at D={r.dim}" if r.function in functions else r.label for r in lonely]
    return listed([*one.method[~one.algorithm.isin(other.algorithm)], *names])


def as_tidy(table: Source) -> pd.DataFrame:
    """Read a table, unless it is what `read_table` returns, with values true to their digits."""
    if isinstance(table, pd.DataFrame) and set(COLUMNS) <= set(table.columns):
        digits = table.printed.astype(str).str.rstrip("%")
        sound = table.value.dtype.kind == "f" and table.dim.dtype.kind == "i"
        if sound and table.printed.dtype.kind == "O" and table[COLUMNS[:4]].notna().all(axis=None):
            gap = (pd.to_numeric(digits, errors="coerce") - table.value).abs()
            if ((gap <= 1e-12 * table.value.abs()) | table.value.isna()).all():
                return table.reset_index(drop=True)
    return read_table(table)


def completed(table: pd.DataFrame) -> pd.DataFrame:
    """Give a tidy table every column of `published`."""
    missing = {k: v for k, v in (_DEFAULTS | {"label": table.function}).items() if k not in table}
    table = table.assign(**missing)
    budgets = pd.to_numeric(table.max_evals, errors="coerce").round().astype("Int64")
    return table.assign(setting=table.setting.fillna("").astype(str), max_evals=budgets)


def listed(values: Iterable[Any]) -> str:
    """Name each value once, for a message."""
    return ", ".join(str(value) for value in dict.fromkeys(values) if value != "")
