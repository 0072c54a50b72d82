"""The journal: resuming, going on where it cannot be replayed, and what befalls its file."""

import collections
import contextlib
import dataclasses
import os
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from scipy.optimize import LinearConstraint

import abclab
from abclab.plumbing.fingerprints.contents import fingerprint

pytestmark = pytest.mark.filterwarnings("error:The journal")

BOX = [(-5, 5), (-2, 3), (0.5, 4)]
SMALL = {"max_evals": 75, "rng": 0}
JDE = abclab.method("jde", food_sources=10)
DATA = Path(__file__).parents[1] / "data"
SAMPLE = DATA / "journal_1.csv"


def bowl(x, *_):
    return (x[0] - 1) * (x[0] - 1) + x[1] * x[1] + x[2]


def same(a, b):
    return a.history.tobytes() == b.history.tobytes() and a.x.tobytes() == b.x.tobytes()


def read(path):
    return pd.read_csv(path, converters=dict.fromkeys(["x0", "x1", "x2", "value"], float))


def counted(calls, func=bowl):
    return lambda x, *_: calls.append(x.copy()) or func(x)


def never(*_):
    raise AssertionError("A recorded evaluation was made again.")


def goes_on():
    return pytest.warns(UserWarning, match="no longer the original run")


def answer(search, func=bowl):
    search.tell([func(x) for x in search.ask()])


@pytest.fixture
def path(tmp_path):
    (tmp_path / "work").mkdir()
    return tmp_path / "work/run.csv"


@pytest.mark.parametrize("method", ["abc", JDE, "lshade"])
def test_a_journal_cut_at_any_byte_resumes_to_the_same_result(method, tmp_path):
    func, path = lambda x: np.nan if x[0] < -3 else bowl(x), tmp_path / "run.csv"
    whole = abclab.minimize(func, BOX, method, journal=path, **SMALL)
    assert same(whole, abclab.minimize(func, BOX, method, **SMALL))
    content, table = path.read_bytes(), read(path)
    assert table.evaluation.tolist() == list(range(1, 76)) and table.value.min() == whole.fun
    for size in [*range(0, 260, 5), *range(len(content) - 12, len(content) + 1)]:
        path.write_bytes(content[:size])
        calls, kept = [], max(content[: size + 1].count(b"\n") - 1, 0)
        again = abclab.minimize(counted(calls, func), BOX, method, journal=path, **SMALL)
        assert (
            same(again, whole)
            and path.read_bytes().split() == content.split()
            and len(calls) == 75 - kept
        )


def test_a_killed_process_is_resumed_with_the_seed_that_it_drew(tmp_path):
    path = tmp_path / "run.csv"
    code = f"""if True:
        import abclab, itertools, os
        count = itertools.count(1)
        def cost(x):
            return os.kill(os.getpid(), {signal.SIGTERM.value}) if next(count) == 34 else x[0]
        abclab.minimize(cost, {BOX}, "abc", max_evals=75, journal={str(path)!r})
    """
    assert subprocess.run([sys.executable, "-c", code]).returncode
    calls = []
    abclab.minimize(counted(calls, lambda x: x[0]), BOX, "abc", max_evals=75, journal=path)
    assert len(calls) == 75 - 33


def test_evaluations_that_finished_out_of_order_are_not_repeated(tmp_path):
    path, calls = tmp_path / "run.csv", []
    whole = abclab.minimize(bowl, BOX, JDE, journal=path, **SMALL)
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join([*lines[:21], lines[27], lines[22]]))
    assert same(whole, abclab.minimize(counted(calls), BOX, JDE, journal=path, **SMALL))
    assert len(calls) == 75 - 22


def test_format_1_is_replayed_without_a_call(tmp_path):
    path = shutil.copy(SAMPLE, tmp_path)
    result = abclab.minimize(
        lambda x: 1 / 0, BOX, "abc", food_sources=4, max_evals=20, journal=path
    )
    table = read(SAMPLE)
    assert result.fun == table.value.min() == bowl(result.x)


PINNED = {
    "method": "abc",
    "food_sources": 4,
    "args": ({"a": [1, [2.5, "é"]], "b": {3, 4}}, np.eye(2), pd.DataFrame({"t": [1.5], "u": "v"})),
    "constraints": LinearConstraint([1, 1, 0], -3, 4),
    "integrality": [1, 0, 0],
}


def test_format_2_with_two_legs_is_replayed_without_a_call(path):
    """Twelve evaluations with rng=0 were continued to 24 with rng=1."""
    shutil.copy(DATA / "journal_2.csv", path)
    result = abclab.minimize(never, BOX, max_evals=24, journal=path, **PINNED)
    assert (result.nfev, result.fun) == (24, read(path).query("-3 <= x0 + x1 <= 4").value.min())
    assert "from 12 evaluations" in result.message


@pytest.mark.parametrize("method", ["surveyor", "lshade", "gabc", JDE])
@pytest.mark.parametrize("more", [{}, {"maximize": True, "integrality": [1, 0, 0]}])
def test_a_run_goes_on_from_the_best_and_then_resumes_to_the_bit(method, more, path):
    task, calls = {"method": method, "journal": path, "x0": [1, 2, 3], **more}, []
    best = max if more else min
    for legs, budget in enumerate([60, 100, 150]):
        before = path.read_bytes() if legs else b""
        with goes_on() if legs else contextlib.nullcontext():
            result = abclab.minimize(counted(calls), BOX, max_evals=budget, rng=legs, **task)
        assert len(calls) == result.nfev == budget and path.read_bytes().startswith(before)
        assert result.fun == best(map(bowl, calls)) == bowl(result.x)
        so_far = [best(map(bowl, calls[:n])) for n in result.history["nfev"]]
        assert result.history["value"].tolist() == so_far
        assert ("not the original" in result.message) == bool(legs)
    whole = path.read_bytes()
    assert read(path).evaluation.tolist() == list(range(1, 151))
    path.write_bytes(b"".join(whole.splitlines(True)[:-27]))
    again = abclab.minimize(counted(calls), BOX, max_evals=150, **task)
    assert same(again, result) and len(calls) == 177 and path.read_bytes() == whole


def test_a_greater_budget_puts_the_best_feasible_points_in_the_colony(path):
    task = {"journal": path, "rng": 0, "constraints": LinearConstraint([1, 0, 0], 2)}
    first = abclab.minimize(bowl, BOX, max_evals=60, **task)
    table = read(path)
    with goes_on():
        search = abclab.Search(BOX, max_evals=120, **task)
    assert (search.result.nfev, search.result.fun) == (60, first.fun)
    answer(search, lambda x: 1e9)
    best = table.query("x0 >= 2").value.nsmallest(5).tolist()
    assert search.result.population_energies[:5].tolist() == best != sorted(table.value)[:5]


def test_a_continued_run_remembers_which_integers_were_tried(path):
    task, calls = {"journal": path, "integrality": True}, []
    abclab.minimize(counted(calls), BOX, max_evals=200, rng=0, **task)
    for rng in (1, 2):
        with goes_on():
            result = abclab.minimize(counted(calls), BOX, max_evals=999, rng=rng, **task)
        assert result.nfev == len(calls) == len(np.unique(calls, axis=0)) == 11 * 6 * 4


@pytest.mark.parametrize(
    ("exact", "form"),
    [
        (True, {"sep": ";", "decimal": ","}),
        (True, {"encoding": "utf-8-sig", "lineterminator": "\r\n", "quoting": 1}),
        (True, {"sep": "\t", "encoding": "utf-16"}),
        (True, {"float_format": lambda v: repr(float(v)).replace("-", "\N{MINUS SIGN}")}),
        (False, {"float_format": "%.15g"}),
        (False, {"float_format": "%.3E", "sep": ";", "decimal": ",", "encoding": "utf-8-sig"}),
    ],
)
def test_a_journal_that_a_spreadsheet_saved_counts(exact, form, path):
    task, func = {"method": JDE, "rng": 0}, lambda x: np.nan if x[0] < -3 else bowl(x)
    first, calls = abclab.minimize(func, BOX, max_evals=40, journal=path, **task), []
    read(path).sort_values("value").assign(notes="a; b, c.").to_csv(path, **form)
    saved = path.read_bytes()
    with contextlib.nullcontext() if exact else goes_on():
        result = abclab.minimize(counted(calls, func), BOX, max_evals=75, journal=path, **task)
    assert (len(calls), result.nfev, len(read(path))) == (35, 75, 75)
    assert result.fun <= first.fun * 1.001
    assert same(result, abclab.minimize(func, BOX, max_evals=75, **task)) == exact
    assert same(result, abclab.minimize(never, BOX, max_evals=75, journal=path, **task))
    assert [each.read_bytes() for each in path.parent.glob("run-found-*.csv")] == [saved]


def test_format_1_goes_on_too_but_cannot_tell_a_method_from_a_problem(path):
    shutil.copy(SAMPLE, path)
    task, calls = {"food_sources": 4, "max_evals": 30, "journal": path}, []
    for other in ({"method": "gabc"}, {"method": "abc", "integrality": True}):
        with pytest.raises(ValueError, match="left as it is"):
            abclab.minimize(never, BOX, **task, **other)
    read(path).to_csv(path, float_format="%.6f", index=False)
    with goes_on():
        result = abclab.minimize(counted(calls), BOX, "abc", **task)
    assert len(calls) == 10 and same(result, abclab.minimize(never, BOX, "abc", **task))


def replaced(old, new):
    return lambda path: path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (None, {"args": ({"c": 2},)}, "another run or problem"),
        (None, {"maximize": True}, "another run or problem"),
        (None, {"integrality": True}, "another run or problem"),
        (None, {"constraints": LinearConstraint([1, 1, 1], 0)}, "another run or problem"),
        (None, {"bounds": [(-5, 5)] * 3}, "another run or problem"),
        (None, {"bounds": BOX * 2}, "6 variables"),
        (None, {"bounds": BOX[:2]}, "2 variables"),
        (lambda path: path.write_text("my notes"), {}, "header"),
        (lambda path: path.write_bytes(bytes(range(256)) * 999), {}, "header"),
        (replaced("v2_", "v3_"), {}, "Upgrade"),
        (replaced("\n7,", "\n7,#NUM!"), {}, "line 8"),
        (replaced(".", ""), {}, "bounds or integrality do not allow"),
    ],
)
def test_another_or_an_unreadable_journal_is_refused_and_left_whole(path, change, options, message):
    call = {"bounds": BOX, "method": "abc", "journal": path, "args": ({"c": 1},), **SMALL}
    abclab.minimize(bowl, **call)
    if change:
        change(path)
    before = path.read_bytes()
    with pytest.raises(ValueError, match=message):
        abclab.minimize(never, **call | {"max_evals": 99} | options)
    assert path.read_bytes() == before and os.listdir(path.parent) == [path.name]


@dataclasses.dataclass(slots=True)
class Settings:
    c: object


class Dotted(dict):
    __getattr__ = dict.__getitem__


def ring(c):
    node = SimpleNamespace(c=c, lock=threading.Lock(), rng=np.random.default_rng())
    node.next = [node]
    return node


HOLDERS = [
    lambda c: {"a": {"b": [c]}},
    lambda c: {c: "key"},
    lambda c: [[1, 2], [c]],
    lambda c: {"x", "y", "z", c, frozenset("abc")},
    lambda c: Settings(Settings((c,))),
    lambda c: Dotted(c=c),
    lambda c: type("Config", (), {"c": c}),
    lambda c: collections.deque([c]),
    lambda c: np.zeros((2 * c, 6 // c)),
    lambda c: np.where(np.arange(5000) == 2500, c, 0),
    lambda c: np.array([None, {"c": c}]),
    lambda c: np.ma.masked_equal([1, 2], c),
    lambda c: pd.DataFrame({"name": ["a", "b"], "big": [0, 2**60 + c], "f": 0.5}),
    lambda c: pd.DataFrame({c: [0]}),
    lambda c: pd.Series([0], [f"row {c}"], "category"),
    lambda c: scipy.sparse.csr_array([[0, c]]),
    lambda c: Path(f"data{c}.csv"),
    lambda c: lambda x: x + c,
    lambda c: [lambda x: x + 1, lambda x: x - 1][c - 1],
    lambda c: [np.sin, np.cos][c - 1],
    ring,
]


@pytest.mark.parametrize("holder", HOLDERS)
def test_a_change_anywhere_in_args_is_noticed_and_an_equal_copy_is_not(holder, path):
    task = {"method": "abc", "max_evals": 5, "journal": path}
    abclab.minimize(bowl, BOX, args=(holder(1),), **task)
    abclab.minimize(never, BOX, args=(holder(1),), **task)
    with pytest.raises(ValueError, match="args differ"):
        abclab.minimize(never, BOX, args=(holder(2),), **task)


def test_a_fingerprint_is_the_same_in_another_process():
    code = (
        f"import runpy; found = runpy.run_path({__file__!r});"
        "print(*(found['fingerprint'](holder(1)) for holder in found['HOLDERS']))"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert printed.split() == [fingerprint(holder(1)) for holder in HOLDERS]


def saved_anew(path):
    os.replace(shutil.copy(path, path.with_name("new")), path)


@pytest.mark.parametrize("when", [15, 75])
@pytest.mark.parametrize(
    "mishap",
    [
        saved_anew,
        Path.unlink,
        lambda path: shutil.rmtree(path.parent),
        lambda path: os.truncate(path, 0),
        lambda path: os.truncate(path, 500),
        lambda path: os.truncate(path, 50_000),
    ],
)
def test_a_mishap_during_a_run_loses_nothing(mishap, when, path, monkeypatch):
    monkeypatch.chdir(path.parent)
    calls = []

    def func(x):
        if len(calls) == when:
            os.chdir(path.parents[1])
            mishap(path)
        return bowl(x)

    abclab.minimize(counted(calls, func), BOX, JDE, journal=path.name, **SMALL)
    assert read(path).value.tolist() == [bowl(x) for x in calls]


def test_a_file_that_takes_the_journals_place_is_kept_beside_it(path):
    answer(search := abclab.Search(BOX, JDE, journal=path, **SMALL))
    path.write_text("my notes")
    with pytest.warns(UserWarning, match="is restored"):
        answer(search)
    assert len(read(path)) == 20 and next(path.parent.glob("*found*")).read_text() == "my notes"


def test_a_file_that_cannot_be_written_for_a_while_catches_up(path):
    answer(search := abclab.Search(BOX, JDE, journal=path, **SMALL))
    path.unlink()
    path.mkdir()
    with pytest.warns(UserWarning, match="cannot be written"):
        answer(search)
    assert len(read(next(path.parent.glob("*unsaved*")))) == 20
    path.rmdir()
    answer(search)
    assert len(read(path)) == 30


@pytest.mark.parametrize(("start", "end"), [(0, None), (3000, None), (3000, 3600)])
def test_zeros_cost_only_the_lines_that_they_erased(start, end, path):
    whole, calls = abclab.minimize(bowl, BOX, JDE, journal=path, **SMALL), []
    content = bytearray(lines := path.read_bytes())
    content[start:end] = bytes(len(content[start:end]))
    path.write_bytes(content + bytes(4096))
    assert same(whole, abclab.minimize(counted(calls), BOX, JDE, journal=path, **SMALL))
    assert len(calls) == sum(line not in content for line in lines.split()[1:])
    assert sorted(path.read_bytes().split()) == sorted(lines.split())


@pytest.mark.parametrize("winner", [0, 1])
def test_of_two_searches_the_first_to_write_goes_on(winner, path):
    searches = [abclab.Search(BOX, JDE, journal=path, **SMALL) for _ in "ab"]
    answer(searches[winner])
    with pytest.raises(ValueError, match="Another run or Search") as caught:
        answer(searches[1 - winner], lambda x: -1)
    answer(searches[winner])
    assert caught.value.result.nfev == len(read(next(path.parent.glob("*unsaved*")))) == 10
    result = abclab.Search(BOX, JDE, journal=path, **SMALL).result
    assert result.nfev == 20 and result.fun > 0


def test_a_search_that_follows_another_in_the_same_run_is_not_stopped(path):
    answer(search := abclab.Search(BOX, JDE, journal=path, max_evals=75))
    for each in (abclab.Search(BOX, JDE, journal=path, max_evals=75), search):
        while not each.done:
            answer(each)
    assert len(read(path)) == 75 and search.result.fun == read(path).value.min()


def test_a_search_without_a_seed_asks_the_same_before_its_first_value(path):
    points = abclab.Search(BOX, journal=path, max_evals=60).ask()
    search = abclab.Search(BOX, journal=path, max_evals=60)
    np.testing.assert_array_equal(search.ask(), points)
    search.tell(points, values := [bowl(x) for x in points])
    assert (search.result.nfev, search.result.fun) == (len(points), min(values))


@pytest.mark.parametrize("method", ["surveyor", "abc", "lshade"])
@pytest.mark.parametrize("before", [0, 3])
def test_points_that_were_not_asked_for_are_kept_and_count(method, before, path):
    task = {"method": method, "journal": path, "integrality": [1, 0, 0], **SMALL}
    search = abclab.Search(BOX, **task)
    for _ in range(before):
        search.tell(x := search.ask()[-1], bowl(x))
    for told, points in (2, [search.ask()[0], [1, 0, 0.6]]), (3, [[1, 0, 0.5]]):
        with goes_on():
            search.tell(points, [bowl(x) for x in points])
        assert search.result.nfev == len(read(path)) == before + told
        assert search.result.fun == points[-1][2]
    whole = path.read_bytes()
    for wrong, cause in ([1, 0, 0.5], "already"), ([6, 0, 1], "bounds"), ([0.5, 0, 1], "bounds"):
        with pytest.raises(ValueError, match=cause):
            search.tell([[1, 0, 0.6], wrong], [0, 0])
    assert path.read_bytes() == whole
    while not search.done:
        answer(search)
    assert len(read(path)) == 75 and same(abclab.minimize(never, BOX, **task), search.result)


def test_points_asked_for_under_a_smaller_budget_can_still_be_told(path):
    search = abclab.Search(BOX, journal=path, max_evals=60, rng=0)
    for _ in range(3):
        answer(search)
    points, told = search.ask(), search.result.nfev
    with goes_on():
        search = abclab.Search(BOX, journal=path, max_evals=100, rng=0)
        search.tell(points, [-1] * len(points))
    assert (search.result.nfev, search.result.fun) == (told + len(points), -1)


def test_equal_numbers_in_args_are_the_same_problem(path):
    task = {"method": "abc", "max_evals": 5, "journal": path}
    abclab.minimize(bowl, BOX, args=(1, {"c": 2.0}), **task)
    assert abclab.minimize(never, BOX, args=(np.float64(1), {"c": 2}), **task).nfev == 5


RACER = f"""if True:
    import abclab, random, sys
    def cost(x):
        if not started:
            started.append(print(flush=True) or input())
        return random.random()
    started = []
    abclab.minimize(cost, {BOX}, "abc", max_evals=300, rng=0, journal=sys.argv[1])
"""


def test_of_two_processes_one_finishes_and_the_journal_resumes(path):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    racers = [subprocess.Popen([sys.executable, "-c", RACER, path], **pipes) for _ in "ab"]
    for racer in racers:
        racer.stdout.readline()
    with ThreadPoolExecutor(2) as pool:
        errors = sorted(pool.map(lambda racer: racer.communicate(b"\n")[1], racers))
    assert errors[0] == b"" and b"Another run" in errors[1]
    assert abclab.minimize(never, BOX, "abc", max_evals=300, journal=path).nfev == 300


def test_of_many_threads_one_finishes_and_the_journal_resumes(path):
    task, ready = {"method": "abc", "journal": path, **SMALL}, threading.Barrier(4, timeout=60)

    def race(n):
        calls = []
        func = counted(calls, lambda x: n + (len(calls) == 1 and ready.wait() * 0))
        return abclab.minimize(func, BOX, **task)

    with ThreadPoolExecutor(4) as pool:
        futures = [pool.submit(race, n) for n in range(4)]
    (won,) = [future.result() for future in futures if not future.exception()]
    assert same(won, abclab.minimize(never, BOX, **task)) and len(read(path)) == 75
