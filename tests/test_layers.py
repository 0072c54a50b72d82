"""Imports run one way, and only the plumbing touches Numba's internals."""

import ast
import pickle
import re
import subprocess
import sys
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path

import pytest

import abclab
from abclab.old_paths import MOVED

REPOSITORY = Path(__file__).parents[1]
SOURCES = {
    ".".join(path.relative_to(REPOSITORY).with_suffix("").parts).removesuffix(".__init__"): path
    for path in sorted(REPOSITORY.glob("abclab/**/*.py"))
}
# Inside each of these packages, from the top floor down. Names on one floor stand apart.
FLOORS = {
    "abclab": ["__main__", "lab", "solve", "variants functions rivals", "hive", "plumbing"],
    "abclab.lab": ["command", "papers", "reading plots export", "stats", "studies"],
}
NUMBA_FOR_ALL = {"numba", "numba.types", "numba.extending"}


def imports(name):
    """Yield every module that a file imports, however and wherever it does so."""
    path = SOURCES[name]
    package = name if path.stem == "__init__" else name.rpartition(".")[0]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        match node:
            case ast.Import(names=aliases):
                yield from (alias.name for alias in aliases)
            case ast.ImportFrom(module=module, names=aliases, level=level):
                home = resolve_name("." * level + (module or ""), package)
                inner = [f"{home}.{alias.name}" for alias in aliases]
                yield from (x if x in SOURCES or home == "numba" else home for x in inner)
            case ast.Call(func=ast.Name("import_module" | "__import__"), args=[ast.Constant(x)]):
                yield x


def test_the_package_opens_on_seven_folders():
    folders = {"variants", "functions", "rivals", "hive", "solve", "lab", "plumbing"}
    found = {name.split(".")[1] for name in SOURCES if name != "abclab"}
    assert found == {*folders, "__main__", "old_paths"}


@pytest.mark.parametrize("package", FLOORS)
def test_no_import_runs_upward(package):
    floor = {name: n for n, names in enumerate(FLOORS[package]) for name in names.split()}

    def room(module):
        inside = module.startswith(f"{package}.")
        return module.removeprefix(f"{package}.").split(".")[0] if inside else None

    for name in SOURCES:
        for other in imports(name):
            if room(name) in floor and room(other) not in (None, room(name)):
                assert floor[room(other)] > floor[room(name)], (name, other)
            assert other != package or room(name) is None, (name, other)


def test_the_hive_stands_on_its_parts_and_they_on_the_colony():
    def floor(module):
        return {"colony": 0, "parts": 1}.get([*module.split("."), ""][2], 2)

    for name in SOURCES:
        for other in imports(name):
            if name.startswith("abclab.hive") and other.startswith("abclab.hive"):
                assert floor(other) <= floor(name), (name, other)


def test_a_bee_imports_only_the_public_hive():
    """Its fingerprint rests on this, and so does pasting it into a cell."""
    for name in SOURCES:
        if name.startswith("abclab.variants."):
            own = ".".join(name.split(".")[:3]) + "."
            ours = {x for x in imports(name) if x.startswith("abclab") and not x.startswith(own)}
            assert ours == {"abclab.hive"}, name


def test_only_the_plumbing_touches_numbas_internals():
    private = r"_nrt\b|\.overloads\b|disable_compile|nopython_signatures|_numba_type_|targetoptions"
    for name, path in SOURCES.items():
        if not name.startswith("abclab.plumbing"):
            used = {x for x in imports(name) if x.split(".")[0] in ("numba", "llvmlite")}
            assert used <= NUMBA_FOR_ALL, name
            assert not re.findall(private, path.read_text(encoding="utf-8")), name


def test_an_old_path_gives_the_same_module():
    for old, new in MOVED.items():
        for name in SOURCES:
            if f"{name}.".startswith(f"{new}."):
                module = import_module(old + name.removeprefix(new))
                assert module is import_module(name) and module.__spec__.name == name
    assert pickle.loads(b"cabclab.studies.study\nStudy\n.") is abclab.Study
    with pytest.raises(ModuleNotFoundError):
        import_module("abclab.plots.missing")


def test_old_paths_work_as_a_programs_first_import():
    code = (
        "from abclab.reproduction.notebook import Notebook; import abclab.plots, abclab.stats;"
        "from abclab.solve.problems import Problem; from abclab.colony import feasibility;"
        "abclab.reproduction.Paper, abclab.reproduction.Verdicts, abclab.plots.convergence"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_we_use_no_old_path_ourselves():
    old = "|".join(name.removeprefix("abclab.") for name in MOVED)
    pattern = rf"(?:from|import) abclab\.(?:{old})\b|abclab\.reproduction"
    for glob in ("abclab/*/**/*.py", "benchmarks/*.py", "notebooks/*", "docs/*.md", "README.md"):
        for path in filter(Path.is_file, REPOSITORY.glob(glob)):
            if path.stem != "upgrading":
                assert not re.findall(pattern, path.read_text(encoding="utf-8")), path
