"""The command line, and the notebook tests of conftest.py, on toy notebooks."""

import io
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest
from nbformat import v4

from abclab.lab.command import cli, runner

REPOSITORY = Path(__file__).parents[3]

# Writes one verdict without importing the ledger, which would slow each kernel's start.
SCORE = """
import os, pathlib
folder = pathlib.Path(os.environ["ABCLAB_OUT"], "data/reproduced")
folder.mkdir(parents=True, exist_ok=True)
verdict = "worse" if os.environ["ABCLAB_QUICK"] == "1" else "match"
header = "table,function,dim,algorithm,setting,statistic,reading,verdict"
(folder / "wang_iabc.csv").write_text(f"{header}\\n2,sphere,30,abc,,mean,printed,{verdict}\\n")
print(verdict)
"""


def write(path, *sources, text="# A toy"):
    cells = [v4.new_markdown_cell(text), *map(v4.new_code_cell, sources)]
    nbformat.write(v4.new_notebook(cells=cells), path)
    return path


def printed(path):
    cells = nbformat.read(path, 4).cells
    return "".join(out.get("text", "") for cell in cells for out in cell.get("outputs", []))


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    root = tmp_path / "mes abeilles é"
    for folder in ("abclab", "notebooks", "docs"):
        (root / folder).mkdir(parents=True)
    (root / "pyproject.toml").touch()
    shutil.copy(Path(__file__).parents[3] / "docs/scoreboard.py", root / "docs")
    (root / "README.md").write_text("<!-- scoreboard -->\n<!-- /scoreboard -->\n")
    write(root / "notebooks/01_wang_iabc.ipynb", SCORE)
    monkeypatch.chdir(root)
    return root


def test_full_runs_work_in_place_and_quick_ones_leave_them_alone(checkout, capsys):
    assert cli.main(["reproduce", "wang_iabc"]) == 0
    assert "100%" in capsys.readouterr().out
    assert printed(checkout / "notebooks/01_wang_iabc.ipynb") == "match\n"
    assert "| Z. Wang, IABC | 1 | 1 |" in (checkout / "README.md").read_text("utf-8")
    assert (checkout / "figures/scoreboard.png").exists()

    before = {path: path.read_bytes() for path in checkout.rglob("*.*")}
    assert cli.main(["reproduce", "wang_iabc", "--quick", "--out", "."]) == 0
    assert printed(checkout / "abclab-quick/notebooks/01_wang_iabc.ipynb") == "worse\n"
    assert before == {path: path.read_bytes() for path in before}


def test_elsewhere_copies_follow_the_original_until_they_are_edited(checkout, monkeypatch):
    monkeypatch.setattr(cli, "ROOT", checkout)
    monkeypatch.chdir(checkout.parent)
    original = write(checkout / "notebooks/02_toy.ipynb", "print('first')")
    copy = checkout.parent / "abclab-results/notebooks/02_toy.ipynb"
    assert cli.main(["reproduce", "toy"]) == 0
    assert (printed(original), printed(copy)) == ("", "first\n")

    write(original, "print('second')")
    assert not runner.is_edited(copy, original)
    copy.write_text(copy.read_text("utf-8").replace("print('first')", "print('mine')"))
    assert cli.main(["reproduce", "toy"]) == 0
    assert printed(copy) == "mine\n"
    assert runner.is_edited(copy, original)


def test_options_reach_this_interpreter_and_nothing_of_the_machine_is_stored(checkout):
    path = write(
        checkout / "notebooks/02_toy.ipynb",
        f"import os, sys\nassert sys.prefix == {sys.prefix!r}\nos.getcwd()",
        "print(*(os.environ['ABCLAB_' + name] for name in ('WORKERS', 'SCHEDULER', 'PROGRESS')))",
        "import ipywidgets\nipywidgets.interactive(lambda n: n, n=3)",
    )
    assert cli.main(["reproduce", "02_toy.ipynb", "--workers", "3", "--scheduler", "unused"]) == 0
    assert printed(path) == "3 unused 0\n"
    stored = path.read_text(encoding="utf-8")
    assert not any(trace in stored for trace in ("abeilles", "model_id", "iopub", '"version"'))


def test_a_run_shows_no_warning_about_its_event_loop(checkout, recwarn):
    write(checkout / "notebooks/02_toy.ipynb", "1")
    assert cli.main(["reproduce", "toy"]) == 0
    assert not [caught for caught in recwarn if "Proactor event loop" in str(caught.message)]


def test_an_edit_during_the_run_survives(checkout):
    edit = "import pathlib\np = pathlib.Path('02_toy.ipynb')\n"
    edit += "p.write_text(p.read_text().replace('# A toy', '# Edited', 1))\nprint('ran')"
    path = write(checkout / "notebooks/02_toy.ipynb", edit)
    assert cli.main(["reproduce", "toy"]) == 0
    assert nbformat.read(path, 4).cells[0].source == "# Edited"
    assert printed(path.with_suffix(".executed.ipynb")) == "ran\n"


def test_a_failure_is_reported_stores_nothing_and_stops_no_other_notebook(checkout, capsys):
    path = write(checkout / "notebooks/02_toy.ipynb", "1 / 0")
    (checkout / "notebooks/03_broken.ipynb").write_text("{")
    before = path.read_bytes()
    assert cli.main(["reproduce", "broken", "toy"]) == 1
    errors = capsys.readouterr().err
    assert "ZeroDivisionError" in errors
    assert "03_broken.ipynb is not a valid notebook" in errors
    assert path.read_bytes() == before


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_ctrl_c_ends_the_command_and_its_kernel(checkout):
    wait = "import os, time\nopen('draft', 'w').write(str(os.getpid()))\n"
    wait += "os.rename('draft', 'pid')\ntime.sleep(600)"
    path = write(checkout / "notebooks/02_toy.ipynb", wait)
    before, pid = path.read_bytes(), checkout / "notebooks/pid"
    command = subprocess.Popen(
        [sys.executable, "-m", "abclab", "reproduce", "toy"],
        stderr=subprocess.PIPE,
        text=True,
        # A test run in the background would pass on its deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not pid.exists() and command.poll() is None:
        time.sleep(0.1)
    command.send_signal(signal.SIGINT)
    errors = command.communicate(timeout=120)[1]
    assert (command.returncode, errors.split(".")[0].strip()) == (130, "Interrupted")
    assert "Traceback" not in errors
    assert path.read_bytes() == before
    with pytest.raises(ProcessLookupError):
        os.kill(int(pid.read_text("utf-8")), 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["wang_abc"], "Did you mean 'wang_iabc'"),
        (["wang_iabc", "--workers", "0"], "positive number"),
        (["wang_iabc", "--out", "README.md"], "is a file"),
    ],
)
def test_bad_requests(checkout, capsys, arguments, message):
    assert cli.main(["reproduce", *arguments]) == 2
    assert message in capsys.readouterr().err


def test_list(checkout, capsys):
    assert cli.main(["list"]) == 0
    lines = {line.split()[0]: line for line in capsys.readouterr().out.splitlines() if line}
    assert {"abc", "meabc", "rastrigin"} <= set(lines)
    assert lines["wang_iabc"].endswith("A toy")
    assert "reconstructed" not in lines["abc"]


def test_strict_nbval_runs_the_answers_and_compares_the_results_file(checkout):
    answers = "".join(
        f"<details>\n\n```python\nassert verdict == {verdict!r}\n```\n\n</details>\n"
        for verdict in ("match", "wrong")
    )
    write(checkout / "notebooks/01_wang_iabc.ipynb", SCORE, text=answers)
    assert cli.main(["reproduce", "wang_iabc"]) == 0
    results = checkout / "data/reproduced/wang_iabc.csv"
    results.write_text(results.read_text("utf-8").replace("match", "close"))
    shutil.copy(REPOSITORY / "conftest.py", checkout)
    command = [sys.executable, "-m", "pytest", "-v", "--nbval", "--nbval-current-env", "notebooks"]
    report = subprocess.run(command, capture_output=True, text=True).stdout
    for line in ("Cell 0 PASSED", "results FAILED", "Answer 1 PASSED", "Answer 2 FAILED"):
        assert line in report
    assert "close" in results.read_text("utf-8")


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_list_survives_a_code_page(encoding, monkeypatch):
    output = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr("sys.stdout", output)
    assert cli.main(["list"]) == 0
    assert b"Notebooks" in output.buffer.getvalue()
