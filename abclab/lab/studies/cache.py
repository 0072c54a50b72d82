"""Finished runs on disk, keyed by all that decides them: settings, seed and code.

SQLite's transactions keep the file whole through a kill, and let processes share it.
"""

import json
import os
import sqlite3
import zlib
from collections.abc import Iterable
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import numpy as np

from abclab.plumbing.checks import warn
from abclab.plumbing.paths import ROOT, expanded
from abclab.solve.run import Outcome

_FILE = "runs-2.sqlite"
MAX_BYTES = 1_000_000_000  # Beyond this, the oldest runs go.
_OLDEST = "SELECT rowid FROM runs ORDER BY rowid LIMIT 1 + (SELECT count(*) / 10 FROM runs)"


def _pack(outcome: Outcome) -> bytes:
    fields = {name: value for name, value in vars(outcome).items() if name not in ("x", "history")}
    header = json.dumps([fields, len(outcome.x), outcome.history.dtype.descr]).encode()
    return zlib.compress(header + b"\n" + outcome.x.tobytes() + outcome.history.tobytes(), 1)


def _unpack(blob: bytes) -> Outcome:
    header, _, arrays = zlib.decompress(blob).partition(b"\n")
    fields, dim, columns = json.loads(header)
    history = np.frombuffer(arrays, [tuple(column) for column in columns], offset=8 * dim)
    return Outcome(x=np.frombuffer(arrays, float, dim).copy(), history=history, **fields)


def _folder(cache: bool | str | os.PathLike[str]) -> Path | None:
    """Return the folder that `compare`'s argument stands for, or None for no cache.

    True means ABCLAB_CACHE, or else .abclab_cache in the checkout or the working folder.
    """
    if not isinstance(cache, bool):
        return expanded(cache)
    chosen = os.environ.get("ABCLAB_CACHE") if cache else "off"
    if chosen:
        return None if chosen == "off" else expanded(chosen)
    in_checkout = (ROOT / "pyproject.toml").is_file() and Path.cwd().is_relative_to(ROOT)
    return (ROOT if in_checkout else Path.cwd()) / ".abclab_cache"


def _connect(folder: Path) -> sqlite3.Connection:
    with suppress(FileExistsError):  # In a folder that we did not make, only the one file is ours.
        folder.mkdir(parents=True)
        (folder / ".gitignore").write_bytes(b"*\n")
    database = sqlite3.connect(folder / _FILE, timeout=60)
    database.execute("PRAGMA synchronous = NORMAL")
    if database.execute("PRAGMA page_count").fetchone() == (0,):  # A new file
        database.execute("PRAGMA auto_vacuum = FULL")  # It shrinks when runs are deleted.
    database.execute("CREATE TABLE IF NOT EXISTS runs (key PRIMARY KEY, outcome)")
    return database


class RunCache:
    """The cache in a folder. If it cannot be used, it warns once and holds nothing."""

    def __init__(self, cache: bool | str | os.PathLike[str]) -> None:
        self._folder = _folder(cache)

    def _execute(self, statement: str, rows: list[tuple[Any, ...]]) -> list[Any]:
        if self._folder is None or not rows:
            return []
        try:
            with closing(_connect(self._folder)) as database:
                with database:
                    found = [database.execute(statement, row).fetchone() for row in rows]
                while database.total_changes and (self._folder / _FILE).stat().st_size > MAX_BYTES:
                    database.executescript(f"DELETE FROM runs WHERE rowid IN ({_OLDEST})")
            return found
        except (OSError, sqlite3.Error) as error:
            mend = f"Delete {_FILE} there, or set ABCLAB_CACHE to another folder."
            warn(f"No run cache in {self._folder}: {error}. {mend}")
            self._folder = None
            return []

    def read(self, key: str | None, seeds: list[int]) -> dict[int, Outcome]:
        """Return the outcomes that are stored for a plan, by seed."""
        keys = [(f"{key} {seed}",) for seed in seeds] if key else []
        found = {}
        rows = self._execute("SELECT outcome FROM runs WHERE key = ?", keys)
        for seed, row in zip(seeds, rows, strict=False):
            with suppress(TypeError, ValueError, zlib.error):  # Absent or damaged: run it again.
                found[seed] = _unpack(row[0])
        return found

    def write(self, runs: Iterable[tuple[str | None, int, Outcome]]) -> None:
        """Store (plan key, seed, outcome) triples, all or none."""
        rows = [(f"{key} {seed}", _pack(outcome)) for key, seed, outcome in runs if key]
        self._execute("INSERT OR REPLACE INTO runs VALUES (?, ?)", rows)
