"""What a program did under release 1.1.0 it does today, and what it stored still opens."""

import json
import shutil
from pathlib import Path

import pytest
import release_1_1
from platforms import pinned_on_linux

import abclab

DATA = Path(__file__).parents[1] / "data"
PINNED = json.loads((DATA / "release_1_1.json").read_text())


def cases(names, surveyed):
    return [pytest.param(name, marks=pinned_on_linux if name == surveyed else ()) for name in names]


@pytest.mark.parametrize("name", cases(release_1_1.OPTIONS, "surveyor"))
def test_a_named_method_makes_the_same_runs(name):
    assert release_1_1.runs_of(name) == PINNED[name]


@pytest.mark.parametrize("part", ["own_variants", "costly", "tables"])
def test_the_rest_of_the_program_gives_the_same_results(part):
    assert getattr(release_1_1, part)() == PINNED[part]


def test_its_study_opens():
    assert release_1_1.digest_of(abclab.Study.load(DATA / "release_1_1.study")) == PINNED["study"]


@pinned_on_linux
def test_its_study_opens_and_joins_the_same_runs_of_today():
    stored, fresh = abclab.Study.load(DATA / "release_1_1.study"), release_1_1.study()
    assert release_1_1.digest_of(stored) == release_1_1.digest_of(fresh) == PINNED["study"]
    assert len(stored.join(fresh).runs) == len(stored.runs)


@pytest.mark.filterwarnings("error:(?s).*original run")
@pytest.mark.parametrize("name", cases(release_1_1.JOURNALS, "default"))
def test_its_journals_resume_to_the_bit(name, tmp_path):
    journal, calls = shutil.copy(DATA / f"release_1_1_{name}.csv", tmp_path), []

    def counted(x, *args):
        calls.append(x)
        return release_1_1.valley(x, *args)

    assert release_1_1.journalled(name, journal, counted) == PINNED["journals"][name]
    assert len(calls) == 40


@pytest.mark.filterwarnings("ignore:(?s).*original run")
def test_no_evaluation_of_its_journal_is_paid_for_again_on_any_system(tmp_path):
    journal, calls = shutil.copy(DATA / "release_1_1_default.csv", tmp_path), []
    release_1_1.journalled("default", journal, lambda x: calls.append(x) or release_1_1.valley(x))
    assert len(calls) == 40
