"""`hive.rng`, compiled, against NumPy's own generator."""

import numpy as np
import pytest
from numba.core.errors import TypingError

import abclab
from abclab.hive.colony.random_stream import RandomStream
from abclab.plumbing.compiler import user_code

LOW, HIGH = np.array([-1.0, 0.0, 5.0]), np.array([1.0, 0.0, 9.0])
TOPS, TABLE = np.array([1, 7, 2**40]), np.arange(12.0).reshape(4, 3)
CHANCES = np.array([0.7, 0.0, 0.2, 0.1])


def stream(seed):
    made = RandomStream()
    made.seed(np.random.SFC64(seed))
    return made


def floats(hive):
    rng = hive.rng
    return (
        *(rng.random(), rng.random(5), rng.random(size=(2, 3))),
        *(rng.uniform(), rng.uniform(-1, 1), rng.uniform(high=3.5, size=5)),
        *(rng.uniform(LOW, HIGH), rng.uniform(LOW, HIGH, (2, 3)), rng.uniform([0, 1], 2.0)),
        *(rng.normal(), rng.normal(1, 2, 500), rng.normal(LOW, HIGH), rng.normal(scale=TABLE)),
        *(rng.standard_normal(), rng.standard_normal((2, 3)), rng.random(3, np.float32)),
        *(rng.standard_cauchy(), rng.standard_cauchy(size=5)),
    )


def whole_numbers(hive):
    rng = hive.rng
    return (
        *(rng.integers(7), rng.integers(1), rng.integers(-5, -2), rng.integers(2, size=(2, 3))),
        *(rng.integers(0, 2**32, 9), rng.integers(0, 2**32 - 1, 9), rng.integers(0, 3 * 2**30, 9)),
        *(rng.integers(0, 2**32 + 1, 9), rng.integers(-(2**62), 2**62 + 2**61, 99)),
        rng.integers(1, 2, 9, endpoint=True),
        *(rng.integers(TOPS), rng.integers(low=-3, high=TOPS, size=(2, 3))),
    )


def orders(hive):
    rng, numbers, rows, listed = hive.rng, np.arange(9), TABLE.copy(), [1, 2, 3, 4, 5]
    rng.shuffle(numbers)
    rng.shuffle(rows)
    rng.shuffle(listed)
    drawn = rng.permutation(9), rng.permutation(0), rng.permutation(TABLE), rng.permutation(listed)
    return (numbers, rows, listed, *drawn)


def choices(hive):
    rng = hive.rng
    return (
        *(rng.choice(9), rng.choice(9, 20), rng.choice(9, replace=False), rng.choice(range(3, 9))),
        *(rng.choice(9, 9, False), rng.choice(9, (2, 3), False), rng.choice(9, 0, False)),
        *(rng.choice(10_001, 200, False), rng.choice(10_001, 201, False)),
        *(rng.choice(10_001, 10_001, False), rng.choice([-1.0, 1.0], size=(2, 3))),
        *(rng.choice(TABLE), rng.choice(TABLE, 2, replace=False), rng.choice(4, p=CHANCES)),
        *(rng.choice(4, 20, p=CHANCES), rng.choice(4, 3, False, CHANCES)),
        rng.choice(LOW, size=2, p=[0.5, 0.25, 0.25]),
    )


@pytest.mark.parametrize("draw", [floats, whole_numbers, orders, choices])
def test_compiled_draws_are_numpys(draw):
    fast = user_code.jit(draw)
    for seed in range(20):
        ours, numpys = stream(seed), stream(seed)
        for got, expected in zip(fast(ours), draw(numpys), strict=True):
            np.testing.assert_array_equal(got, expected, strict=True)
        assert ours.rng.bytes(12) == numpys.rng.bytes(12)


def mistakes(hive, which):
    rng = hive.rng
    if which == 0:
        rng.uniform(2, 1)
    elif which == 1:
        rng.normal(0, -1)
    elif which == 2:
        rng.integers(0)
    elif which == 3:
        rng.uniform(LOW, HIGH, 2)
    elif which == 4:
        rng.choice(0)
    elif which == 5:
        rng.choice(3, 4, False)
    elif which == 6:
        rng.choice(4, 4, False, CHANCES)
    else:
        rng.choice(4, 4, True, [CHANCES[:3], 2 * CHANCES, np.nan * CHANCES][which - 7].copy())


def test_what_numpy_refuses_is_refused():
    for draw in (mistakes, user_code.jit(mistakes)):
        for which in range(10):
            with pytest.raises(ValueError):
                draw(stream(0), which)


@pytest.mark.parametrize(
    "draw",
    [
        lambda hive: hive.rng.binomial(100, 0.5),
        lambda hive: hive.rng.random(out=np.empty(3)),
        lambda hive: hive.rng.integers(0, 2, 9, np.int8),
        lambda hive: hive.rng.integers(0, 2.5),
        lambda hive: hive.rng.permutation(TABLE, axis=1),
        lambda hive: hive.rng.choice(9, 3, False, shuffle=False),
    ],
)
def test_other_calls_do_not_compile(draw):
    with pytest.raises((TypingError, TypeError)):
        user_code.jit(draw)(stream(0))


def step(rng, x):
    return x + rng.normal(0, 0.1, len(x))


def test_a_variant_its_helper_and_its_part_share_one_generator():
    @abclab.move
    def jump(hive, i, j):
        return hive.x[i, j] + hive.rng.standard_cauchy()

    @abclab.variant(compile=True)
    def walk(hive, food_sources=5):
        hive.start()
        while hive.next_cycle():
            hive.employed_phase()
            i = hive.rng.integers(food_sources)
            hive.try_point(i, step(hive.rng, hive.x[i]))

    def run(seed, **how):
        p = abclab.problem("sphere", 3)
        return abclab.minimize(p, method=walk, move=jump, max_evals=300, rng=seed, **how).fun

    assert run(1) == run(1) == run(1, compile=False) != run(2)


def test_the_generator_is_numpys_and_has_a_stream_of_its_own():
    made = stream(3)
    assert type(made.rng) is np.random.Generator and made.rng is made.rng
    assert made.rng.random() != RandomStream.uniform(stream(3))
