"""The machine-level code, pinned to NumPy."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path
from shutil import copytree, ignore_patterns

import numba
import numpy as np
import pytest
from jupyter_client.manager import start_new_kernel
from scipy import stats

import abclab
from abclab.hive.colony.random_stream import RandomStream
from abclab.plumbing.arithmetic import branchless, trees
from abclab.plumbing.compiler.jit import Floats, Matrix, compiled
from abclab.plumbing.compiler.struct import Struct
from abclab.plumbing.fingerprints.package import code_digest
from abclab.plumbing.paths import ROOT


@numba.njit
def sines(x):
    return [branchless.sin(v) for v in x], [branchless.cos(v) for v in x]


@pytest.mark.parametrize("size", [1e-9, 1, 100, 1e6, 1e13])
def test_sine_and_cosine(size):
    x = np.random.default_rng(0).uniform(-size, size, 20_000)
    np.testing.assert_allclose(sines(x), [np.sin(x), np.cos(x)], rtol=0, atol=4e-16)


def test_sine_and_cosine_where_the_papers_floors_come_from():
    x = np.pi * np.array([0.0, 1, 2, 3, -3])
    np.testing.assert_allclose(sines(x), [np.sin(x), np.cos(x)], rtol=3e-16)
    tiny = np.geomspace(1e-12, 1e-5, 500)
    assert sines(tiny)[1] == np.cos(tiny).tolist()
    assert np.abs(sines(np.geomspace(1e15, 1e300, 500))).max() <= 1 + 1e-15


@pytest.mark.parametrize("n", [1, 2, 7, 50, 64])
def test_bisect_and_rotate(n):
    rng = np.random.default_rng(n)
    wheel = np.cumsum(rng.integers(0, 3, n), dtype=float)
    values, found = rng.integers(0, 2 * n + 2, 99) / 2, np.zeros(99, np.int64)
    branchless.bisect(wheel, values, found)
    assert (found == np.searchsorted(wheel, values, "right").clip(max=n - 1)).all()

    matrix, x, z = rng.normal(size=(n, n)), rng.normal(size=n), np.zeros(n)
    branchless.rotate(matrix.T.ravel(), x, z)
    np.testing.assert_allclose(z, matrix @ x, atol=1e-13)


@pytest.mark.parametrize(
    ("operation", "reduce"),
    [(trees.SUM, np.sum), (trees.PRODUCT, np.prod), (trees.MAXIMUM, np.max)],
)
def test_trees(operation, reduce):
    tree = np.random.default_rng(1).normal(size=32)
    assert trees.build(tree, operation) == pytest.approx(reduce(tree[16:]), rel=1e-14)
    changed = tree.copy()
    changed[[19, 28]] = 5.0, 1e-9
    both = trees.with_leaves(tree, operation, 19, 5.0, 28, 1e-9)
    trees.set_leaf(tree, operation, 19, 5.0)
    assert both == trees.with_leaf(tree, operation, 28, 1e-9) == trees.build(changed, operation)


@numba.njit
def draw(stream, n):
    return (
        [stream.uniform() for _ in range(n)],
        [stream.integer(7) for _ in range(n)],
        [stream.normal(1, 2) for _ in range(n)],
    )


def test_draws_are_numpys_and_have_their_distributions():
    stream = RandomStream()
    stream.seed(np.random.SFC64(4))
    uniform, integers, normal = draw(stream, 20_000)
    assert uniform == np.random.Generator(np.random.SFC64(4)).random(20_000).tolist()
    assert stats.chisquare(np.bincount(integers, minlength=7)).pvalue > 0.01
    assert stats.kstest(normal, stats.norm(1, 2).cdf).pvalue > 0.01


def test_a_batch_of_draws_continues_numpys_stream():
    stream, expected = RandomStream(), np.random.Generator(np.random.SFC64(4))
    stream.seed(np.random.SFC64(4))
    for n in (1, 0, 7, 40):
        RandomStream.fill_uniform(stream, drawn := np.zeros(n))
        assert drawn.tolist() == expected.random(n).tolist()
        assert RandomStream.uniform(stream, 0, 1) == expected.random()


class Base(Struct):
    count: int
    table: Matrix


class Derived(Base):
    on: bool
    row: Floats


@compiled
def tally(base: Base) -> None:
    base.count -= base.table.shape[1]


@compiled
def fill(derived: Derived, value: float) -> None:
    tally(derived)
    derived.on = len(derived.row) == 0
    derived.table[1, 2] = value


def test_python_and_compiled_code_share_a_struct():
    derived = Derived(count=1, table=np.zeros((2, 3)))
    fill(derived, 2.5)
    assert (derived.count, derived.on) == (-2, True)
    assert derived.table.tolist() == [[0, 0, 0], [0, 0, 2.5]]
    with pytest.raises(TypeError, match="contiguous"):
        derived.row = np.zeros(4)[::2]


def test_a_struct_may_not_hide_an_inherited_field():
    with pytest.raises(TypeError, match="inherits a field 'count'"):

        class Clash(Base):
            count: float


def python(code, folder=None, **environment):
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, cwd=folder, env=os.environ | environment, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode().strip()


def test_a_changed_callee_in_another_file_is_recompiled(tmp_path):
    package = tmp_path / "abclab"
    copytree(Path(abclab.__file__).parent, package, ignore=ignore_patterns("__pycache__"))
    header = "from abclab.plumbing.compiler.jit import compiled\n"
    (package / "rivals/caller.py").write_text(
        f"{header}from .callee import inner\n@compiled\ndef outer(x): return inner(x) + 1"
    )
    code = "from abclab.rivals.caller import *; print(outer(1.0), len(inner.overloads))"
    printed = []
    for factor in (2, 2, 30):
        (package / "rivals/callee.py").write_text(
            f"{header}@compiled\ndef inner(x): return {factor} * x"
        )
        printed.append(python(code, tmp_path))
    assert printed == ["3.0 1", "3.0 0", "31.0 1"]  # The second run loaded `outer` from disk.


@pytest.mark.parametrize(
    "numbers",
    [
        "abclab.problem('rastrigin', 30, rotate=1)(np.linspace(-5, 5, 300).reshape(10, 30))",
        "abclab.problem('cec2013_f12', 30)(np.linspace(-90, 90, 300).reshape(10, 30))",
        "abclab.minimize(abclab.problem('rastrigin', 30), None, 'fabc', max_evals=2000, rng=0).x",
    ],
    ids=["rotation", "cec2013", "run"],
)
def test_a_processor_without_vectors_or_fma_gives_the_same_bits(numbers):
    code = f"import abclab, numpy as np; print({numbers}.tobytes().hex())"
    here = eval(numbers).tobytes().hex()
    assert python(code, NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES="") == here


def test_one_run_loads_no_tables_or_plots():
    code = (
        "import abclab, sys; abclab.minimize(sum, [(0, 1)], max_evals=9);"
        "print({'pandas', 'matplotlib', 'joblib'} & set(sys.modules))"
    )
    assert python(code) == "set()"


def test_code_edited_while_a_process_runs_is_never_cached_under_the_new_source(tmp_path):
    package = Path(abclab.__file__).parent
    copytree(package, tmp_path / "abclab", ignore=ignore_patterns("__pycache__"))
    (tmp_path / "abclab/rivals/answer.py").write_text(
        "from abclab.plumbing.compiler.jit import compiled\n"
        "@compiled\ndef get() -> float:\n    return 1.0"
    )

    def answer(meanwhile=""):
        code = f"from abclab.rivals import answer as a; {meanwhile}print(a.get())"
        return float(subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path))

    assert answer("open(a.__file__, 'a').write(' + 1.0'); ") == 1
    assert answer() == 2


def test_code_that_is_missing_has_no_fingerprint():
    with pytest.raises(ModuleNotFoundError, match="variants/gone"):
        code_digest("abclab.variants.gone")


def test_an_edit_changes_the_fingerprints_of_what_depends_on_it(tmp_path):
    package = tmp_path / "abclab"
    copytree(Path(abclab.__file__).parent, package, ignore=ignore_patterns("__pycache__"))
    copytree(ROOT / "data/suites", tmp_path / "data/suites")
    modules = ["variants.abc", "variants.abc_best", "rivals.sade", "functions.unimodal"]
    code = f"from {code_digest.__module__} import *; "
    code += f"print(*(code_digest('abclab.' + name) for name in {modules}))"
    edits = [
        ("variants/abc.py", "ONE = 1", ["variants.abc"]),
        ("lab/stats.py", "ONE = 1", []),
        ("variants/abc_best.py", "ONE = 1", ["variants.abc_best"]),
        ("rivals/swarm.py", "ONE = 1", ["rivals.sade"]),
        ("../data/suites/problems.toml", "[g14]", ["functions.unimodal"]),
        ("hive/parts/moves.py", "ONE = 1", modules),
    ]
    before = python(code, tmp_path).split()
    for file, line, affected in edits:
        (package / file).write_bytes((package / file).read_bytes() + f"{line}\n".encode())
        after = python(code, tmp_path).split()
        assert [m for m, a, b in zip(modules, before, after, strict=True) if a != b] == affected
        before = after


def in_new_python(code, **variables):
    command = [sys.executable, "-c", textwrap.dedent(code)]
    done = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)
    return (done.stdout + done.stderr).splitlines()[-1]


ONE = "from abclab.plumbing.arithmetic.branchless import cos; print(cos(0.0))"


def test_a_damaged_compile_cache_is_rebuilt(tmp_path):
    in_new_python(ONE, NUMBA_CACHE_DIR=str(tmp_path))
    whole = {path: path.read_bytes() for path in tmp_path.rglob("*.nbc")}
    for n, (path, content) in enumerate(whole.items()):
        path.write_bytes(content[:900] + (bytes(99) + content[999:]) * (n % 2))
    assert len(whole) > 1 and in_new_python(ONE, NUMBA_CACHE_DIR=str(tmp_path)) == "1.0"


def test_a_full_disk_does_not_stop_the_compiler(tmp_path):
    pytest.importorskip("resource")
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)); "
    assert (
        in_new_python(full + ONE, NUMBA_CACHE_DIR=str(tmp_path), PYTHONDONTWRITEBYTECODE="1")
        == "1.0"
    )
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_a_newer_numba_is_tried_at_import(tmp_path):
    newer = "import numba; numba.version_info = numba.version_info._replace(short=(9, 0)); "
    assert in_new_python(newer + ONE) == "1.0"
    broken = "import numba.core.base as b; b.BaseContext.call_internal_no_propagate = None; "
    said = in_new_python(
        newer + broken + "import abclab.plumbing.compiler", NUMBA_CACHE_DIR=str(tmp_path)
    )
    assert said.startswith("ImportError") and "pip install 'numba>=0.61,<" in said


def test_code_on_disk_runs_without_the_compiler_and_leaves_the_collector_as_it_was():
    code = """
        import gc, sys, abclab
        abclab.minimize(sum, [(0, 1)], "abc", max_evals=9)
        print("numba.np.linalg" in sys.modules, gc.isenabled())
    """
    assert in_new_python(code).endswith("True")
    assert in_new_python(code) == "False True"
    assert in_new_python("import gc; gc.disable()\n" + textwrap.dedent(code)) == "False False"


@pytest.mark.parametrize("progress", ["1", "0"])
def test_a_notebook_says_that_it_compiles_and_keeps_no_word_of_it(tmp_path, progress):
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "ABCLAB_PROGRESS": progress}
    manager, client = start_new_kernel(env=variables)
    messages = []
    try:
        client.execute_interactive(ONE, output_hook=messages.append, timeout=300)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    shown = [m["content"]["data"] for m in messages if m["msg_type"].endswith("display_data")]
    if progress == "1":
        assert "compiling" in shown[0]["text/plain"] and shown[1:] == [{}]
    else:
        assert shown == []
