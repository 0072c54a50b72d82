import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from synthetic import study_of

from abclab.lab.studies.study import Study

# Never regenerate this file: it stands for the studies that users have saved.
FORMAT_1 = Path(__file__).parents[2] / "data" / "format_1.study"


def awkward():
    labels = ["NA", "1", "", "蜂 é\n\0", "nan"]
    errors = [np.nan, np.inf, 5e-324, -0.0, 0.1 + 0.2]
    study = study_of(
        {(m, "None", i + 1): [{1: 9.0, 20: errors[i]}] for i, m in enumerate(labels)}, 1e-15
    )
    study.runs["seed"] = np.array([0, 2**53 + 1, 2**63, 2**64 - 1, 7], np.uint64)
    study.history["diversity"] = np.arange(10, dtype=np.float32) / 3
    study.settings |= {"rng": 2**127 + 1, "odd": [None, np.nan, -np.inf, "NaN"]}
    return study


def assert_same(loaded, study, check_dtype=True):
    for name in ("runs", "history"):
        got, want = getattr(loaded, name), getattr(study, name)
        pd.testing.assert_frame_equal(
            got, want, check_exact=True, check_dtype=check_dtype, check_categorical=check_dtype
        )
        assert got["error"].to_numpy().tobytes() == want["error"].to_numpy().tobytes()
    assert [x.tolist() for x in loaded.x] == [x.tolist() for x in study.x]
    assert loaded.seconds.tolist() == study.seconds.tolist()
    assert repr(loaded.settings) == repr(study.settings)
    assert loaded.versions == study.versions


def altered(path, name, change):
    with zipfile.ZipFile(FORMAT_1) as old, zipfile.ZipFile(path, "w") as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member == name else old.read(member))
    return path


def test_a_study_comes_back_bit_for_bit(tmp_path):
    study = awkward()
    study.runs["entropy"] = [2**100 + i for i in range(5)]
    study.runs["note"] = pd.array([1, None, 3, 4, 5], "Int64")
    study.history = study.history.iloc[::-3]
    study.save(tmp_path / "s")
    assert_same(Study.load(tmp_path / "s"), study)


def test_format_1_still_opens_whole():
    # pandas 2 and 3 differ in the dtype that they give to text.
    assert_same(Study.load(FORMAT_1), awkward(), check_dtype=False)


def test_damage_is_reported_or_harmless(tmp_path):
    whole, path = FORMAT_1.read_bytes(), tmp_path / "s"
    for size in (0, 3, len(whole) // 2, len(whole) - 1):
        path.write_bytes(whole[:size])
        with pytest.raises(ValueError, match="is damaged"):
            Study.load(path)
    study, refused = Study.load(FORMAT_1), 0
    for i in range(0, len(whole), 97):
        path.write_bytes(whole[:i] + bytes([whole[i] ^ 0x10]) + whole[i + 1 :])
        try:
            assert_same(Study.load(path), study)
        except ValueError as error:
            assert "is damaged" in str(error)
            refused += 1
    assert refused > 20


def test_a_newer_format_asks_for_an_upgrade(tmp_path):
    path = altered(tmp_path / "s", "study.json", lambda _: json.dumps({"format": 2}))
    with pytest.raises(ValueError, match=r"format 2.*Upgrade"):
        Study.load(path)


def test_a_pickle_is_refused(tmp_path):
    pickled = io.BytesIO()
    np.save(pickled, np.array([{}]), allow_pickle=True)
    with pytest.raises(ValueError, match=r"damaged.*pickle"):
        Study.load(altered(tmp_path / "s", "seconds.npy", lambda _: pickled.getvalue()))


def test_a_failed_save_keeps_the_old_file(tmp_path):
    study = awkward()
    study.save(tmp_path / "s")
    study.settings["function"] = print
    with pytest.raises(TypeError, match="cannot hold"):
        study.save(tmp_path / "s")
    assert_same(Study.load(tmp_path / "s"), awkward())
    assert [path.name for path in tmp_path.iterdir()] == ["s"]


def test_a_wrong_path_is_not_called_damage(tmp_path):
    with pytest.raises(FileNotFoundError):
        Study.load(tmp_path / "s")
    with pytest.raises(FileNotFoundError, match="create the folder"):
        awkward().save(tmp_path / "absent" / "s")


def npy(array=None, **claim):
    buffer = io.BytesIO()
    if claim:
        header = {"descr": "<f8", "fortran_order": False} | claim
        np.lib.format.write_array_header_1_0(buffer, header)
    else:
        np.save(buffer, array)
    return lambda _: buffer.getvalue()


def header_with(**fields):
    return lambda old: json.dumps(json.loads(old) | fields)


@pytest.mark.parametrize(
    ("member", "change"),
    [
        ("x.npy", npy(shape=(10**13,))),
        ("runs/2.npy", npy(shape=(10**13,), descr="|S0")),
        ("runs/2.npy", npy(np.arange(2))),
        ("seconds.npy", npy(np.zeros((5, 1)))),
        ("x_sizes.npy", npy(np.array([1, 2]))),
        ("x_sizes.npy", npy(np.array([16, -1]))),
        ("study.json", header_with(format=0)),
        ("study.json", header_with(settings=None)),
        ("study.json", header_with(runs={"index": {}, "columns": []})),
        ("study.json", lambda _: "[" * 10**5),
    ],
)
def test_a_file_that_only_claims_to_be_a_study(tmp_path, member, change):
    with pytest.raises(ValueError, match="not written by"):
        Study.load(altered(tmp_path / "s", member, change))


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    awkward().save("~/s")
    assert (tmp_path / "s").is_file()
    assert_same(Study.load("~/s"), awkward())
