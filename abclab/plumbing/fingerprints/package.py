"""Fingerprints of the package's code, so that no cache outlives the code that filled it.

A module's fingerprint covers the code that all modules share, and its own folder. A bee stands
alone, so its fingerprint covers only its own file.
"""

import hashlib
import os
import uuid
from functools import cache

from abclab.plumbing.paths import PACKAGE, ROOT

_AT_IMPORT = {path: path.stat().st_mtime_ns for path in PACKAGE.rglob("*.py")}
_SHARED = ("plumbing", "hive")


@cache
def _hash(place: str) -> str:
    """Hash the source files of a folder or a module of the package."""
    starts = f"{PACKAGE / place}{os.sep}", f"{PACKAGE / place}.py"
    texts = []
    for path in sorted(path for path in _AT_IMPORT if str(path).startswith(starts)):
        # After an edit or an upgrade, this process may hold either version, so it shares nothing.
        if not path.exists() or path.stat().st_mtime_ns != _AT_IMPORT[path]:
            return uuid.uuid4().hex
        texts.append(path.read_text(encoding="utf-8"))
    if not texts:
        raise ModuleNotFoundError(f"abclab has no code in {place!r}: install it again.")
    return hashlib.sha256(repr(texts).encode()).hexdigest()


@cache
def _data_hash() -> str:
    """Hash the constants that the test functions read."""
    files = sorted(f for name in ("cec2013", "fits", "suites") for f in ROOT.glob(f"data/{name}/*"))
    return hashlib.sha256(b"".join(f.read_bytes() for f in files if f.suffix != ".md")).hexdigest()


def code_digest(module: str) -> str:
    """Hash the code on which a module depends."""
    _, folder, *inner = module.split(".")
    own = f"{folder}/{inner[0]}" if folder == "variants" else folder
    data = _data_hash() if folder == "functions" else ""
    return "".join(_hash(place) for place in (*_SHARED, own)) + data
