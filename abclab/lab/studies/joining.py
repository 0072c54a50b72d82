"""Several studies as one, provided that their labels mean the same things."""

from collections.abc import Iterable
from copy import deepcopy
from typing import Any

import numpy as np
import pandas as pd

from abclab.lab.studies.fairness import CELL
from abclab.plumbing.checks import warn

_RUN = [*CELL, "run"]
# These also differ between two spellings of one function, and between versions of Python.
_CLUES = ("callable", "identity")


def _merged(what: str, entries: Iterable[tuple[Any, dict[str, Any]]]) -> dict[Any, dict[str, Any]]:
    """Return one description for each label. Older files lack some of the fields."""
    merged: dict[Any, dict[str, Any]] = {}
    for label, entry in entries:
        first = merged.setdefault(label, entry)
        differing = [key for key in entry if first.get(key, entry[key]) != entry[key]]
        for key in (key for key in differing if key not in (*_CLUES, "floor")):
            values = " and ".join(f"{side[key]!s:.60}" for side in (first, entry))
            raise ValueError(
                f"The studies differ in the {key} of the {what} {label!r}: {values}. "
                f"Run both with the same {key}, or give each {what} its own label."
            )
        if set(differing) & set(_CLUES):
            warn(
                f"The {what} {label!r} has other code or data in one study than in another. "
                "Unless both compute the same, give each its own label."
            )
        merged[label] = entry | first
        if "floor" in differing:
            merged[label]["floor"] = max(entry["floor"] or 0.0, first["floor"] or 0.0)
    return merged


def _distinct(values: Iterable[Any]) -> list[Any]:
    items = (item for value in values for item in (value if isinstance(value, list) else [value]))
    return list(dict.fromkeys(items))


def _settings(each: list[dict[str, Any]]) -> dict[str, Any]:
    settings = {key: value for one in reversed(each) for key, value in one.items()}
    problems = [((p["label"], p["dim"]), p) for one in each for p in one.get("problems", [])]
    methods = [item for one in each for item in one.get("methods", {}).items()]
    seeds = _distinct(one.get("rng") for one in each)
    return settings | {
        "problems": list(_merged("problem", problems).values()),
        "methods": _merged("method", methods),
        "rng": seeds[0] if len(seeds) == 1 else seeds,
    }


def _stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    filled = [table.assign(_study=n) for n, table in enumerate(tables) if len(table)]
    return pd.concat(filled or [tables[0].assign(_study=0)], ignore_index=True)


def join(studies: list[dict[str, Any]]) -> dict[str, Any]:
    """Return the fields of a study, given those of several."""
    settings = _settings([study["settings"] for study in studies])
    if any(not len(s["runs"]) == len(s["x"]) == len(s["seconds"]) for s in studies):
        raise ValueError("A study's runs no longer match its x and seconds: join, then filter.")
    runs, history = (_stacked([study[name] for study in studies]) for name in ("runs", "history"))

    # A run that two studies share is no second piece of evidence.
    again = runs.duplicated([*CELL, "seed"])
    for row in runs[again & ~runs.duplicated([*CELL, "seed", "value", "nfev"])][:1].itertuples():
        raise ValueError(
            f"{row.method} on {row.problem} ran twice from seed {row.seed}, with different "
            "results: its code or its noise differs. Use another label, or another rng."
        )
    runs = runs[~again]
    clashes = runs.duplicated(_RUN).groupby([runs[key] for key in CELL]).transform("any")
    numbers = runs["run"].mask(clashes, runs.groupby(CELL).cumcount())
    renumbering = runs[[*_RUN, "_study"]].assign(_run=numbers)
    history = history.merge(renumbering, on=[*_RUN, "_study"])
    history = history.assign(run=history["_run"]).astype({"run": np.int32, "dim": np.int32})
    for name in ("method", "problem"):
        history[name] = pd.Categorical(history[name].astype(object), runs[name].unique())

    versions = {}
    for name in _distinct(list(study["versions"]) for study in studies):
        found = (s["versions"][name].split(", ") for s in studies if name in s["versions"])
        versions[name] = ", ".join(_distinct(found))
    points = [x for study in studies for x in study["x"]]
    return {
        "runs": runs.assign(run=numbers).drop(columns="_study").reset_index(drop=True),
        "history": history.drop(columns=["_study", "_run"]),
        "x": [points[row].copy() for row in runs.index],
        "seconds": np.concatenate([study["seconds"] for study in studies])[runs.index],
        "settings": deepcopy(settings) | {"runs": max(runs.value_counts(CELL), default=0)},
        "versions": versions,
    }
