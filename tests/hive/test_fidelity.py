"""Compiled code does what Python does, or else it is not compiled."""

import math
import pickle
import random
import textwrap
import traceback
import warnings
from pathlib import Path

import cloudpickle
import numba
import numpy as np
import pytest
from IPython.core.ultratb import VerboseTB

import abclab


def define(body, **outside):
    """Make a variant that evaluates the `r` that its body computes. Its n is 2."""
    scope = {"np": np, "math": math, "random": random, "A": np.array([3.0, 2.0, 1.0]), **outside}
    source = f"def mine(hive, n=2):\n{textwrap.indent(body, '    ')}\n    hive.evaluate((1.0 * r,))"
    exec(compile(source, "cell.py", "exec"), scope)
    return scope["mine"]


def result(method, **options):
    return abclab.minimize(lambda x: x[0], [(-1e9, 1e9)], method, rng=0, **options).fun


@pytest.mark.parametrize(
    ("body", "right", "hint"),
    [
        ("r = len(f'{n / 4}')", 3, "string"),
        ("r = len(f'{n / 4:.3f}')", 5, "string"),
        ("r = len('%.2f' % (n / 4))", 4, "string"),
        ("r = len(str(n > 1))", 4, "string"),
        ("r = 2**-n", 0.25, r"2\.0 \*\* k"),
        ("r = pow(n, -1)", 0.5, r"2\.0 \*\* k"),
        ("r = 10 ** (10 * n) / 1e19", 10, r"2\.0 \*\* k"),
        ("a = [0] * n\na[n - 1] = 0.5\nr = a[1]", 0.5, "0.0 at first"),
        ("a = {'wins': 0}\na['wins'] += 0.5\nr = a['wins']", 0.5, "0.0 at first"),
        ("A.sort()\nr = A[0]", 1, "copy"),
        ("A.fill(7)\nr = A[0]", 7, "copy"),
        ("A[0] = 7\nr = A[0]", 7, "copy"),
        ("a = A\na += 1\nr = A[0]", 4, "copy"),
        ("np.random.shuffle(A)\nr = A.sum()", 6, "copy"),
        ("A.flat[0] = 7\nr = A[0]", 7, "flat"),
        ("r = random.gauss(5, 0)", 5, "hive.rng"),
        ("r = np.random.default_rng(0).integers(1)", 0, "hive.rng"),
        ("r = hive.rng.multivariate_normal([5], [[0]])[0]", 5, "know hive.rng.multivariate_normal"),
        ("r = np.random.uniform(A, A, (n, 3))[0, 0]", 3, "np.random.uniform.*hive.rng"),
        ("L.append(4)\nr = sum(L)", 5, "tuple or an array"),
        ("global G\nG = r = 3", 3, "outside"),
        ("import os\nr = 1", 1, "top of the file"),
        ("r = sum(k for k in range(4))", 6, "square"),
        ("r = 1.0\nif n > 5:\n    r = A", 1, "r holds two kinds"),
        ("try:\n    r = 1 / 0\nexcept Exception:\n    r = 3", 3, "try"),
    ],
)
def test_what_would_differ_runs_as_python(body, right, hint):
    with pytest.warns(UserWarning, match=rf"(?s)plain Python.*{hint}") as seen:
        assert result(abclab.variant(define(body, L=[1]))) == right
    assert len(seen) == 1


def test_compile_true_overrules_a_doubt_as_in_release_1_1():
    body = "a = [0] * n\na[1] = 3.0\nr = power(n) + n**n + a[1] + A.flat[n] + len(str(n > 1)[:1])"
    func = define(body, power=lambda k: 2**k)
    with pytest.warns(UserWarning, match=r"(?s)is compiled.*Line \d+.*2\.0 \*\* k") as seen:
        method = abclab.variant(func, compile=True)
        assert method.compile and result(method) == result(method) == 13
    assert len(seen) == 1
    with warnings.catch_warnings(action="error"):  # A worker's copy is compiled without a word.
        assert pickle.loads(cloudpickle.dumps(method))._routine((numba.int64,))

    with pytest.warns(UserWarning, match="runs as plain Python, which"):
        method = abclab.variant(define("r = 2**-n"))
    with pytest.warns(UserWarning, match="is compiled"):
        assert [result(method, compile=True), result(method)] == [0, 0.25]


@pytest.mark.parametrize(
    ("line", "hint"), [("open('x')", "know open"), ("A.sort()", "read-only")], ids=["open", "sort"]
)
def test_compile_true_overrules_nothing_else(line, hint):
    with pytest.raises(TypeError, match=f"(?s)cannot be compiled.*Line 3.*{hint}") as caught:
        abclab.variant(define(f"r = 2**n\n{line}"), compile=True)
    assert isinstance(caught.value.__context__, numba.TypingError)


def test_lists_and_dicts_of_arrays_keep_their_items():
    changes = [
        *("a.pop(0)", "a.pop()", "del a[1]", "del a[:2]", "del a[1:]", "a.clear()", "a.reverse()"),
        *("a.insert(1, v)", "a[:1] = [v, v + 1]", "a[:3] = [v]", "a[::-1] = a.copy()", "a *= 2"),
        *("a = a[-3:]", "a.extend(a[:2])", "a.sort(key=lambda row: -row[0])", "b.remove([k])"),
        *("d.pop(k)", "del d[k]", "d.popitem()", "d.clear()"),
    ]
    body = f"""a, b, d, r = [A + 1, A + 2, A + 3], [[-1]], {{-1: A + 4}}, 0.0
for k in range(9):
    v = A * k
    a.append(A + 10 * k)
    b.append([k]), b.append([k + 50])
    d[k] = A - k
{chr(10).join(f"    if n == {n}: {change}" for n, change in enumerate(changes))}
    a.append(A + 100 * k)
    for place, row in enumerate(a + list(d.values())):
        r += (place + 1) * row[0] + b[-1][0] + b[-2][0]"""
    method = abclab.variant(define(body), compile=True)
    for n, change in enumerate(changes):
        assert result(method, n=n) == result(method, n=n, compile=False), change


def test_a_variable_of_an_enclosing_function_is_really_changed():
    runs = 0

    def counting(hive):
        nonlocal runs
        runs += 1
        hive.start()

    with pytest.warns(UserWarning, match=r"Line \d+: nonlocal runs"):
        result(abclab.variant(counting))
    assert runs == 1


CASES = [
    ("r = n**2 + 2.0**-n + len(f'{n}0')", 6.25),
    ("a = np.array([[1.0 for j in range(hive.dim)] for i in range(3)]); r = a.sum()", 3),
    ("a = np.arange(4.0); a[1:] += a[:-1]; r = a[3]", 5),
    ("a = np.arange(4.0).reshape(2, 2); a -= a[0]; r = a[1, 1]", 2),
    ("r = min(A[0] / (n - 2), 9.0)", 9),  # NumPy's numbers give infinity.
    ("r = 1 / (n - 2)", ZeroDivisionError),
    ("r = hive.dim % hive.nfev", ZeroDivisionError),
    ("r = hive.uniform(); r /= len(A) - 3", ZeroDivisionError),
    ("a = np.ones(3); a += np.ones(2 * n); r = a[0]", ValueError),
    ("r = (np.ones(3) + np.ones(2 * n))[0]", ValueError),
    ("r = A[n * 10**9]", IndexError),
    ("r = A[np.ones(n * 10**6) > 0].sum()", IndexError),
    ("r = hive.violation(10**9)", IndexError),
    ("r = hive.integer(n - 2)", ValueError),
    ("r = hive.integer(n * 2**32)", ValueError),
]


@pytest.fixture(scope="module")
def cases():
    lines = [f"if case == {k}: {body}" for k, (body, _) in enumerate(CASES)]
    return abclab.variant(
        define("\n".join(["r, case, n = 0.0, n, 2 + 0 * n", *lines])), compile=True
    )


@pytest.mark.filterwarnings("ignore:divide by zero")
@pytest.mark.parametrize("compile", [True, False])
@pytest.mark.parametrize("case", range(len(CASES)))
def test_what_compiles_gives_pythons_value_or_its_error_at_the_line(cases, case, compile):
    right = CASES[case][1]
    if not isinstance(right, type):
        assert result(cases, n=case, compile=compile) == right
        return
    with pytest.raises(right) as caught:
        result(cases, n=case, compile=compile)
    frames = traceback.extract_tb(caught.value.__traceback__)
    assert [(f.name, f.lineno) for f in frames if f.filename == "cell.py"] == [("mine", case + 3)]


def test_an_error_in_a_compiled_helper_shows_both_lines():
    def beyond(row):
        return row[len(row)]

    @abclab.move(compile=True)
    def slip(hive, i, j):
        return beyond(hive.x[i])

    with pytest.raises(IndexError) as caught:
        result(abclab.method("abc", move=slip))
    lines = [frame.line for frame in traceback.extract_tb(caught.value.__traceback__)]
    assert lines[-2:] == ["return beyond(hive.x[i])", "return row[len(row)]"]
    shown = VerboseTB().text(caught.type, caught.value, caught.tb)  # as a notebook shows it
    assert "beyond" in shown.rpartition("slip")[2]


def test_an_error_that_was_caught_leaves_no_lines_in_a_later_runs():
    @abclab.move(compile=True)
    def slip(hive, i, j):
        return hive.x[i, hive.dim]

    @abclab.variant(compile=False)
    def quitting(hive):
        hive.start()
        try:
            hive.employed_phase()
        except IndexError:
            raise SystemExit from None

    def broken(x):
        raise OSError("no licence")

    with pytest.raises(SystemExit):
        abclab.minimize("sphere", [(0, 1)], abclab.method(quitting, move=slip))
    with pytest.raises(OSError, match="no licence") as caught:
        abclab.minimize(broken, [(0, 1)], "abc")
    assert traceback.extract_tb(caught.value.__traceback__)[-1].name == "broken"


def table_of_the_manual(heading):
    """Return the code in the first two columns of a table."""
    page = (Path(__file__).parents[2] / "docs/own-variants.md").read_text(encoding="utf-8")
    rows = page.partition(f"| {heading} |")[2].partition("\n\n")[0].splitlines()[2:]
    return [[cell.strip("` ") for cell in row.split("|")[1:3]] for row in rows]


def on_a_colony(*lines):
    return define("\n".join(["hive.start()\nx, v, k, r = hive.x, hive.x[0], n - 1, 0", *lines]))


def test_the_manual_says_what_compiles():
    good = [row[0] for row in table_of_the_manual("This compiles")]
    bad, mended = zip(*table_of_the_manual("This runs as plain Python"), strict=True)
    assert len(good) > 10 and len(bad) > 8
    method = abclab.variant(on_a_colony(*good, *mended), compile=True)
    assert result(method) == result(method, compile=False)
    for line in bad:
        with pytest.warns(UserWarning, match="plain Python"):
            result(abclab.variant(on_a_colony(line)))
