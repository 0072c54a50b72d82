"""A study as one ZIP file: `study.json` beside `.npy` arrays, with no pickle.

docs/studies.md describes the format. Every later release must still read format 1.
"""

import io
import json
import os
import zipfile
from typing import Any

import numpy as np
import pandas as pd

from abclab.plumbing.paths import expanded, replacing

FORMAT = 1
_HEADER = "study.json"
_TABLES = ("runs", "history")


def write(path: str | os.PathLike[str], study: dict[str, Any]) -> None:
    """Write the fields of a study; `path` is replaced only once the new file is whole."""
    target = expanded(path).resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"Cannot save to {path}: create the folder {target.parent} first.")
    if target.is_dir():
        raise IsADirectoryError(f"Cannot save to {path}: it is a folder. Give a file name.")
    with replacing(target) as draft, draft.open("xb") as file:
        with zipfile.ZipFile(file, "w") as archive:
            _write_study(archive, study)
        file.flush()
        os.fsync(file.fileno())


def read(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Read the fields of a study."""
    with expanded(path).open("rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                header = json.loads(archive.read(_HEADER))
                _require(type(header["format"]) is int and header["format"] > 0, "no format")
                if header["format"] <= FORMAT:
                    return _read_study(archive, header)
        except MemoryError:
            raise ValueError(f"{path} is damaged, or needs more memory than is free.") from None
        except Exception as error:  # The libraries raise errors of many kinds on wrong bytes.
            raise ValueError(
                f"{path} is damaged, or was not written by Study.save ({error}). "
                "Restore it from a copy, or run the study again."
            ) from error
    raise ValueError(
        f"{path} is a study in format {header['format']}, and this abclab reads up to format "
        f"{FORMAT}. Upgrade abclab."
    )


def _require(sound: object, fault: str) -> None:
    if not sound:
        raise ValueError(fault)


def _write_study(archive: zipfile.ZipFile, study: dict[str, Any]) -> None:
    header = {"format": FORMAT, "settings": study["settings"], "versions": study["versions"]}
    for name in _TABLES:
        table = study[name]
        header[name] = {
            "index": _write_column(archive, f"{name}/index", table.index.to_series()),
            "columns": [
                {"name": label, **_write_column(archive, f"{name}/{i}", column)}
                for i, (label, column) in enumerate(table.items())
            ],
        }
    _write_array(archive, "x", np.concatenate(study["x"] or [[]]))
    _write_array(archive, "x_sizes", np.array([len(x) for x in study["x"]], np.int64))
    _write_array(archive, "seconds", np.asarray(study["seconds"]))
    _write_member(archive, _HEADER, json.dumps(header, indent=1, default=_plain).encode())


def _read_study(archive: zipfile.ZipFile, header: dict[str, Any]) -> dict[str, Any]:
    study = {"settings": header["settings"], "versions": header["versions"]}
    _require(all(isinstance(field, dict) for field in study.values()), "no settings")
    for name in _TABLES:
        columns = {
            column["name"]: _read_column(archive, f"{name}/{i}", column)
            for i, column in enumerate(header[name]["columns"])
        }
        index = _read_column(archive, f"{name}/index", header[name]["index"])
        _require(all(len(c) == len(index) for c in columns.values()), "columns differ in length")
        study[name] = pd.DataFrame(columns).set_axis(pd.Index(index))
    _require(len(study["runs"].columns), "no table of runs")
    x, sizes = _read_array(archive, "x"), _read_array(archive, "x_sizes")
    _require((sizes >= 0).all() and sizes.sum() == len(x), "the points do not fit their sizes")
    study["x"] = np.split(x, np.cumsum(sizes))[:-1]
    study["seconds"] = _read_array(archive, "seconds")
    return study


def _write_column(archive: zipfile.ZipFile, name: str, column: pd.Series) -> dict[str, Any]:
    """Store numbers as an array, and return anything else as JSON for the header."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        _write_array(archive, name, column.cat.codes.to_numpy())
        categories = _write_column(archive, f"{name}_categories", column.cat.categories.to_series())
        return {"categories": categories, "ordered": column.cat.ordered}
    if isinstance(column.dtype, np.dtype) and column.dtype.kind != "O":
        _write_array(archive, name, column.to_numpy())
        return {}
    return {"dtype": str(column.dtype), "values": [None if v is pd.NA else v for v in column]}


def _read_column(archive: zipfile.ZipFile, name: str, entry: dict[str, Any]) -> pd.Series:
    if "values" in entry:
        return pd.Series(entry["values"], dtype=entry["dtype"])
    array = _read_array(archive, name)
    if "categories" in entry:
        categories = pd.Index(_read_column(archive, f"{name}_categories", entry["categories"]))
        return pd.Series(pd.Categorical.from_codes(array, categories, entry["ordered"]))
    return pd.Series(array)


def _write_array(archive: zipfile.ZipFile, name: str, array: np.ndarray) -> None:
    buffer = io.BytesIO()
    np.save(buffer, array, allow_pickle=False)
    _write_member(archive, f"{name}.npy", buffer.getvalue())


def _read_array(archive: zipfile.ZipFile, name: str) -> np.ndarray:
    # Reading a member to its end is what makes zipfile check its CRC.
    content = archive.read(f"{name}.npy")
    buffer = io.BytesIO(content)
    np.lib.format.read_magic(buffer)
    shape, _, dtype = np.lib.format.read_array_header_1_0(buffer)
    _require(not dtype.hasobject, f"{name} is a pickle")
    size = len(content) - buffer.tell()  # NumPy would first allocate whatever the header claims.
    _require(shape == (size / dtype.itemsize,), f"{name} does not hold what its header claims")
    return np.frombuffer(content, dtype, offset=buffer.tell()).copy()


def _write_member(archive: zipfile.ZipFile, name: str, content: bytes) -> None:
    # A bare ZipInfo has a fixed date, so saving a study twice gives the same bytes.
    archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)


def _plain(value: object) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise TypeError(f"A study file cannot hold a {type(value).__name__}. Turn it into text first.")
