"""Notebooks as tests, and a throwaway folder for whatever a test run writes.

``pytest --nbval-lax`` runs the notebooks at quick scale. ``pytest --nbval`` runs them at full
scale against their stored outputs and ``data/reproduced``. Both run the exercises' answers.
"""

import os
import re
import signal
import tempfile
import textwrap
from collections import defaultdict
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from nbval.plugin import IPyNbCell, IPyNbFile

SCRATCH = pytest.StashKey[Path]()

collect_ignore_glob = ["*.executed.ipynb"]


def pytest_configure(config):
    # A shell's background job ignores Ctrl-C, and the tests of it would then never end.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    scratch, patch = tempfile.TemporaryDirectory(prefix="abclab-"), pytest.MonkeyPatch()
    config.add_cleanup(scratch.cleanup)
    config.add_cleanup(patch.undo)
    config.stash[SCRATCH] = Path(scratch.name)
    patch.setenv("MPLBACKEND", "agg")  # On a desktop, Matplotlib would open a window per figure.
    cache = os.environ.get("ABCLAB_CACHE") or Path(scratch.name, "cache")
    patch.setenv(
        "ABCLAB_CACHE", cache if cache == "off" else str(Path(cache).expanduser().resolve())
    )


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup(item):
    """Give a notebook's kernel, which starts here, an environment that other tests do not see."""
    with pytest.MonkeyPatch.context() as patch:
        if isinstance(item.parent, IPyNbFile):
            patch.setenv("ABCLAB_QUICK", str(int(item.config.option.nbval_lax)))
            patch.setenv("ABCLAB_OUT", str(item.config.stash[SCRATCH]))
            patch.setenv("ABCLAB_PROGRESS", "0")
            patch.delenv("MPLBACKEND", raising=False)
        return (yield)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    report = yield
    if isinstance(collector, IPyNbFile) and report.passed:
        if not collector.config.option.nbval_lax:
            report.result.append(StoredResults.from_parent(collector, name="Stored results"))
        for number, code in enumerate(answers(collector.nb), start=1):
            answer = IPyNbCell.from_parent(
                collector,
                name=f"Answer {number}",
                cell_num=len(report.result),
                cell=nbformat.v4.new_code_cell(code),
                options=defaultdict(bool),
            )
            report.result.append(answer)
    return report


def answers(notebook):
    """Yield the Python blocks that are folded away in a notebook's Markdown cells."""
    text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    for folded in re.findall(r"<details.*?</details>", text, re.DOTALL):
        yield from map(textwrap.dedent, re.findall(r"```python\n(.*?)```", folded, re.DOTALL))


class StoredResults(pytest.Item):
    """What strict nbval leaves unchecked: cells never executed, and the notebook's CSV file."""

    def runtest(self):
        code = [cell for cell in self.parent.nb.cells if cell.cell_type == "code"]
        assert all(cell.execution_count for cell in code), "A cell has no stored execution."
        file = Path("data/reproduced", self.path.stem.partition("_")[2] + ".csv")
        paths = [self.path.parents[1] / file, self.config.stash[SCRATCH] / file]
        if any(path.exists() for path in paths):
            stored, fresh = (pd.read_csv(path, dtype=str, keep_default_na=False) for path in paths)
            untimed = "statistic != 'seconds'"
            pd.testing.assert_frame_equal(stored.query(untimed), fresh.query(untimed))

    def reportinfo(self):
        return self.path, 0, f"{self.path.name}::{self.name}"
