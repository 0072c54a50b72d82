"""The files that install the project agree with each other, and the wheel is complete."""

import re
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
import yaml
from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import abclab

REPOSITORY = Path(__file__).parents[1]
PROJECT = tomllib.loads((REPOSITORY / "pyproject.toml").read_text())["project"]
SHIPPED = ("published", "cec2013", "fits", "suites")
EXTRAS = PROJECT["optional-dependencies"]


def test_the_conda_environment_has_the_same_requirements():
    *packages, pip = yaml.safe_load((REPOSITORY / "environment.yml").read_text())["dependencies"]
    python = f"python{PROJECT['requires-python']}"
    testing = [line for line in EXTRAS["test"] if line.startswith(("nbval", "pytest"))]
    wanted = {python, "pip", *PROJECT["dependencies"], *EXTRAS["lab"], *testing}
    assert {*packages, *pip["pip"]} == {*wanted, "-e .[comparison]"}


def test_the_version():
    assert abclab.__version__ == PROJECT["version"]


def test_every_requirement_is_pinned_to_a_version_that_it_allows():
    lines = (REPOSITORY / "constraints.txt").read_text().splitlines()
    pairs = [line.split("==") for line in lines if not line.startswith("#")]
    pins = {canonicalize_name(name): version for name, version in pairs}
    for group in (PROJECT["dependencies"], *EXTRAS.values()):
        for requirement in map(Requirement, group):
            if requirement.name != "abclab":
                assert pins[canonicalize_name(requirement.name)] in requirement.specifier


def test_the_wheel_carries_the_notebooks_and_finds_its_own_data(tmp_path):
    (wheel,) = WheelBuilder(str(REPOSITORY)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path)
    shipped = tmp_path / "abclab/shipped"
    for pattern in ("notebooks/*.ipynb", *(f"data/{name}/*" for name in SHIPPED)):
        names = {path.name for path in REPOSITORY.glob(pattern) if ".executed" not in path.name}
        assert {path.name for path in shipped.glob(pattern)} == names
    assert not (shipped / "data/reproduced").exists()

    code = "from abclab.plumbing.paths import ROOT; import abclab;"
    code += "print(ROOT, len(abclab.published('he2014')))"
    output = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert output.strip() == f"{shipped} 588"


def test_every_public_name_is_there_and_in_the_reference():
    reference = (REPOSITORY / "docs/reference.rst").read_text(encoding="utf-8")
    assert {"minimize", "stats", "Paper"} < set(abclab.__all__) == set(dir(abclab))
    for name in abclab.__all__:
        assert getattr(abclab, name) and re.search(rf"(   |``){name}\b", reference), name


def test_the_benchmarks_can_be_started():
    pytest.importorskip("pygmo")
    command = [sys.executable, REPOSITORY / "benchmarks/speed.py", "--help"]
    assert "classics" in subprocess.check_output(command, text=True)
