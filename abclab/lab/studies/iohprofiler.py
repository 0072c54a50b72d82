"""A study in IOHprofiler's format, which IOHanalyzer and iohinspector read."""

import json
import re
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from abclab.lab.studies.study import Study, check_study
from abclab.plumbing.paths import expanded

_FORMAT = "0.3.18"  # the version of ioh whose files these follow
_NO_VALUE = 1e308  # JSON has no infinity.


def _file_name(label: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "_", label)[:40]


def _function_ids(labels: list[str]) -> dict[str, int]:
    """Keep a suite's own numbers if they tell the problems apart, or else count from 1."""
    found = [re.fullmatch(r"(?:\w+_f|g)([0-9]{1,4})", label) for label in labels]
    numbers = [int(match[1]) for match in found if match]
    distinct = len(set(numbers)) == len(labels)
    return dict(zip(labels, numbers if distinct else range(1, len(labels) + 1), strict=True))


def _run(log: pd.DataFrame, x: np.ndarray, column: str, maximize: bool) -> tuple[str, Any]:
    """Return a run's lines, and its entry in the index."""
    nfev, y = log["nfev"].to_numpy(), log[column].to_numpy()
    if nfev[0] != 1:  # Readers find the start of a run by its first evaluation.
        nfev, y = np.r_[1, nfev], np.r_[np.nan, y]
    y = np.nan_to_num(y, nan=-_NO_VALUE if maximize else _NO_VALUE).clip(-_NO_VALUE, _NO_VALUE)
    shown = np.r_[True, y[1:] != y[:-1]]
    best = {"evals": int(nfev[shown][-1]), "y": float(y[-1]), "x": np.nan_to_num(x).tolist()}
    shown[-1] = True
    lines = "".join(f"{n} {v!r}\n" for n, v in zip(nfev[shown], y[shown].tolist(), strict=True))
    return f"evaluations raw_y\n{lines}", {"instance": 1, "evals": int(nfev[-1]), "best": best}


def to_iohprofiler(study: Study, folder: str | PathLike[str]) -> None:
    """Write the progress of a study's runs as files for the tools IOHanalyzer and iohinspector.

    The measure is the error, or the value on a problem whose optimum is unknown. Until a run has
    a finite and feasible point, it stands at 1e308 (or -1e308, if a value is maximised).

    Parameters
    ----------
    study : Study
    folder : path
        A new or empty folder. It gets a subfolder for each method. Zip it for IOHanalyzer.

    Examples
    --------
    >>> import os, tempfile
    >>> import abclab
    >>> study = abclab.compare("abc", "sphere", runs=2, max_evals=100, cache=False)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     to_iohprofiler(study, folder)
    ...     print(os.listdir(folder))
    ['1_abc']
    """
    check_study(study, "IOHprofiler's format")
    root = expanded(folder)
    if root.exists() and (root.is_file() or any(root.iterdir())):
        raise FileExistsError(f"{root} is not an empty folder: choose a new one.")
    runs, keys = study.runs.assign(x=study.x), ["method", "problem", "dim", "run"]
    rows = study.history.groupby(keys, observed=True).indices
    ids, methods = _function_ids(list(runs["problem"].unique())), list(runs["method"].unique())
    by_value = set(runs["problem"][runs["error"].isna() & runs["value"].notna()])

    for (method, problem), cell in runs.groupby(["method", "problem"], sort=False):
        # The numbers keep apart labels that give the same file name.
        home = root / f"{methods.index(method) + 1}_{_file_name(method)}"
        stem = f"f{ids[problem]}_{_file_name(problem)}"
        (home / f"data_{stem}").mkdir(parents=True)
        column = "value" if problem in by_value else "error"
        maximize = column == "value" and bool(cell["maximize"].any())
        scenarios = []
        for dim, part in cell.groupby("dim", sort=False):
            logs = (study.history.iloc[rows[method, problem, dim, run]] for run in part["run"])
            written = [_run(*run, column, maximize) for run in zip(logs, part["x"], strict=True)]
            path = f"data_{stem}/IOHprofiler_f{ids[problem]}_DIM{dim}.dat"
            (home / path).write_bytes("".join(text for text, _ in written).encode())
            entries = [entry for _, entry in written]
            scenarios.append({"dimension": int(dim), "path": path, "runs": entries})
        index = {
            "version": _FORMAT,
            "suite": "abclab",
            "function_id": ids[problem],
            "function_name": problem,
            "maximization": maximize,
            "algorithm": {"name": method, "info": f"abclab {study.versions.get('abclab', '')}"},
            "attributes": ["evaluations", "raw_y"],
            "scenarios": scenarios,
        }
        (home / f"IOHprofiler_{stem}.json").write_bytes(json.dumps(index).encode())
