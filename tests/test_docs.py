"""The manual's examples run, its links lead somewhere, and its tables agree with the code."""

import doctest
import importlib
import inspect
import operator
import os
import re
import shutil
import subprocess
import tomllib
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import pytest
import yaml

import abclab
from abclab.functions import FUNCTIONS
from abclab.hive.parts.catalogue import PARTS
from abclab.solve.methods import ADAPTERS, METHODS

REPOSITORY = Path(__file__).parents[1]
PAGES = [REPOSITORY / "README.md", *sorted(REPOSITORY.glob("docs/*.md"))]
SOURCES = sorted(REPOSITORY.glob("abclab/**/*.py"))


def read(path):
    return (REPOSITORY / path).read_text(encoding="utf-8")


def module(path):
    return ".".join(path.relative_to(REPOSITORY).with_suffix("").parts).removesuffix(".__init__")


# The code of literature.md is slow to compile, and has its own tests in variants/test_examples.py.
WITH_CODE = [page for page in PAGES if "```python" in read(page) and page.stem != "literature"]


@pytest.mark.parametrize("page", WITH_CODE, ids=lambda p: p.stem)
def test_examples_run_and_print_what_is_shown(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ABCLAB_WORKERS", "1")
    plt.switch_backend("agg")
    code = "\n".join(re.findall(r"```python\n(.*?)```", read(page), re.DOTALL))
    exec(compile(code, page.name, "exec"), {"__name__": "example"})
    plt.close("all")
    printed = capsys.readouterr().out
    for shown in re.findall(r"```\n\n```text\n(.*?)```", read(page), re.DOTALL):
        assert all(lines in printed for lines in shown.split("...\n"))


@pytest.mark.skipif(os.name == "nt" or not shutil.which("make"), reason="needs a POSIX make")
def test_make_example_hands_python_the_example_of_the_readme():
    # -o takes the installation as done, and cat stands in for Python.
    command = ["make", "-s", "-o", ".venv/has-core", "example", "PY=cat"]
    script = subprocess.check_output(command, cwd=REPOSITORY, encoding="utf-8")
    assert script == "".join(re.findall(r"```python\n(.*?)```", read("README.md"), re.DOTALL))


def test_the_readme_lists_every_notebook_and_page():
    for path in (*REPOSITORY.glob("notebooks/[0-9]*.ipynb"), *PAGES[1:]):
        link = f"({path.relative_to(REPOSITORY).as_posix()})"
        assert link in read("README.md") or ".executed" in path.name


def test_the_citation_is_of_this_release():
    citation, project = yaml.safe_load(read("CITATION.cff")), tomllib.loads(read("pyproject.toml"))
    for key in ("version", "license"):
        assert citation[key] == project["project"][key]


@pytest.mark.parametrize("name", [module(path) for path in SOURCES if ">>> " in read(path)])
def test_docstring_examples(name):
    failed, attempted = doctest.testmod(importlib.import_module(name))
    assert attempted and not failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", read(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor and target.suffix == ".ipynb":
            assert anchor in [
                h.replace(" ", "-") for h in re.findall(r'"#+ (.*?)(?:\\n)?"', read(target))
            ]
        elif anchor:
            unlinked = re.sub(r"\]\(.*?\)", "", read(target).lower())
            headings = re.findall(r"^#+ (.*)", unlinked, re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]


def test_every_method_option_and_part_is_documented():
    text = read("docs/methods.md") + read("docs/rivals.md")
    options = [option for algorithm in METHODS.values() for option in algorithm.defaults]
    parts = [part for kind in PARTS.values() for part in kind]
    assert {
        name for name in (*METHODS, *ADAPTERS, *options, *parts) if f"`{name}" not in text
    } == set()


def test_the_table_of_functions_has_each_formula_and_range():
    text = read("docs/functions.md").replace(r"\|", "|")
    for name, function in FUNCTIONS.items():
        if not name.startswith(("cec2013", "shifted")):
            low, high = (f"{end:g}".replace("-", "−") for end in function.bounds)
            box = f"±{high}" if low == f"−{high}" else f"{low} to {high}"
            assert f"| `{name}` | {function.summary.removesuffix('.')} | {box} |" in text


def test_the_table_of_rivals_counts_the_stored_verdicts():
    cells = pd.read_csv(REPOSITORY / "data/reproduced/rivals.csv").dropna(subset="verdict")
    text = read("docs/rivals.md").replace(" †", "")
    for name, verdicts in cells.query("reading == 'printed'").groupby("algorithm").verdict:
        assert f"| `{name}` | {len(verdicts)} | {verdicts.isin(['match', 'close']).sum()} |" in text


def test_the_files_that_the_docs_name_are_there():
    files = [path.as_posix() for path in REPOSITORY.glob("[!.]*/**/*.py")]
    for page in ("docs/architecture.md", "docs/performance.md"):
        for name in re.findall(r"`([\w/]+\.py)`", read(page)):
            assert any(file.endswith(f"/{name}") for file in files), (page, name)


def test_every_public_function_has_an_example():
    listed = re.findall(r"(?m)^   ([\w.]+)$", read("docs/reference.rst"))
    assert {*abclab.__all__} - {"stats", "plots", "export", "Move", "Count"} <= {*listed}
    public = [operator.attrgetter(name)(abclab) for name in listed]
    assert [f.__name__ for f in public if inspect.isfunction(f) and ">>> " not in f.__doc__] == []
