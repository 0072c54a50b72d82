"""Test functions with many basins and a least value of zero.

Each follows its printed order of arithmetic within a term, because that sets the rounding floor
that the papers report.
"""

import math
from math import pi

import numpy as np

from abclab.functions.function import TWO_PI
from abclab.functions.termwise import Pair, termwise
from abclab.plumbing.arithmetic.branchless import cos, scratch, sin
from abclab.plumbing.arithmetic.trees import PRODUCT, SUM
from abclab.plumbing.compiler.jit import compiled


@compiled(inline=True)
def _rastrigin(x: float) -> float:
    return x * x - 10 * cos(TWO_PI * x) + 10


@termwise(bounds=(-5.12, 5.12), scale=10, ceiling=lambda dim, r: dim * (r**2 + 20))
def rastrigin(x: float, i: float) -> float:
    """Σ x_i² − 10 cos(2π x_i) + 10."""
    return _rastrigin(x)


@termwise(bounds=(-5.12, 5.12), scale=10)
def rastrigin_noncontinuous(x: float, i: float) -> float:
    """Rastrigin's, with x_i rounded to halves where |x_i| ≥ 0.5."""
    return _rastrigin(x if abs(x) < 0.5 else np.floor(2 * abs(x) + 0.5) / 2)


@termwise(
    bounds=(-600, 600),
    scale=1,
    w=lambda i, dim: 1 / np.sqrt(i),
    reduce=(SUM, PRODUCT),
    close=lambda squares, cosines, dim: squares / 4000 - cosines + 1,
    ceiling=lambda dim, r: dim * r**2 / 4000 + 2,
)
def griewank(x: float, w: float) -> Pair:
    """Σ x_i² / 4000 − Π cos(x_i / √i) + 1."""
    return x * x, cos(x * w)


@termwise(
    bounds=(-32, 32),
    scale=20,
    close=lambda squares, cosines, dim: (
        -20 * math.exp(-0.2 * math.sqrt(squares / dim)) - math.exp(cosines / dim) + 20 + math.e
    ),
    monotone=True,
    ceiling=lambda dim, r: 20 * (1 - math.exp(-0.2 * r)) + math.e - 1 / math.e,
)
def ackley(x: float, i: float) -> Pair:
    """−20 exp(−0.2 √(Σ x_i² / D)) − exp(Σ cos(2π x_i) / D) + 20 + e."""
    return x * x, cos(TWO_PI * x)


@compiled(inline=True)
def _penalty(x: float, a: float) -> float:
    """Return the papers' u(x, a, 100, 4)."""
    return 100 * max(abs(x) - a, 0.0) ** 4


@termwise(bounds=(-50, 50), minimiser=-1.0, close=lambda total, u, dim: pi / dim * total + u)
def penalized_1(x: float, following: float, linked: float) -> Pair:
    """π/D (10 sin²(π y_1) + Σ_(i<D) (y_i − 1)² (1 + 10 sin²(π y_(i+1))) + (y_D − 1)²)
    + Σ u(x_i, 10), where y = 1 + (x + 1)/4 and u(x, a) = 100 max(|x| − a, 0)⁴.
    """  # noqa: D205
    y, y_following = 1 + (x + 1) / 4, 1 + (following + 1) / 4
    ripple = 10 * sin(pi * y_following) ** 2
    return (y - 1) ** 2 * (1 + ripple) if linked else ripple + (y - 1) ** 2, _penalty(x, 10)


@termwise(bounds=(-50, 50), minimiser=1.0, close=lambda total, u, dim: total / 10 + u)
def penalized_2(x: float, following: float, linked: float) -> Pair:
    """(sin²(π x_1) + Σ_(i<D) (x_i − 1)² (1 + sin²(3π x_(i+1))) + (x_D − 1)² (1 + sin²(2π x_D)))
    / 10 + Σ u(x_i, 5), where u(x, a) = 100 max(|x| − a, 0)⁴.
    """  # noqa: D205
    if linked:
        return (x - 1) ** 2 * (1 + sin(3 * pi * following) ** 2), _penalty(x, 5)
    return sin(pi * following) ** 2 + (x - 1) ** 2 * (1 + sin(TWO_PI * x) ** 2), _penalty(x, 5)


@termwise(bounds=(-10, 10), minimiser=1.0)
def levy(x: float, following: float, linked: float) -> float:
    """Σ_(i<D) (x_i − 1)² (1 + sin²(3π x_(i+1))) + sin²(3π x_1) + |x_D − 1| (1 + sin²(3π x_D))."""
    ripple = sin(3 * pi * following) ** 2
    if linked:
        return (x - 1) ** 2 * (1 + ripple)
    return ripple + abs(x - 1) * (1 + sin(3 * pi * x) ** 2)


@termwise(bounds=(-10, 10), ceiling=lambda dim, r: 1.1 * dim * r)
def alpine(x: float, i: float) -> float:
    """Σ |x_i sin x_i + 0.1 x_i|."""
    return abs(x * sin(x) + 0.1 * x)


@termwise(bounds=(-10, 10))
def alpine_1_anescu(x: float, i: float) -> float:
    """Σ |x_i sin x_i| + 0.1 |x_i|."""
    return abs(x * sin(x)) + 0.1 * abs(x)


# k = 0, ..., 20, padded with zeros to a whole number of vectors.
_HALVES = np.pad(0.5 ** np.arange(21), (0, 3))
_FREQUENCIES = np.pad(TWO_PI * 3.0 ** np.arange(21), (0, 3))
_WEIERSTRASS_AT_ZERO = -_HALVES.sum()  # Each cos(π 3^k) is -1.


@termwise(
    bounds=(-0.5, 0.5),
    scale=lambda dim: 2 * dim,
    close=lambda total, _, dim: total - dim * _WEIERSTRASS_AT_ZERO,
    ceiling=lambda dim, r: 4 * dim,
)
def weierstrass(x: float, i: float) -> float:
    """Σ_i Σ_(k=0..20) 0.5^k (cos(2π 3^k (x_i + 0.5)) − cos(π 3^k))."""
    waves = scratch(24)
    for k in range(24):  # Apart from the sum, so that the cosines vectorise.
        waves[k] = _HALVES[k] * cos(_FREQUENCIES[k] * (x + 0.5))
    return waves[:21].sum()


@compiled(inline=True)
def _schaffer(squares: float) -> float:
    return 0.5 + (sin(math.sqrt(squares)) ** 2 - 0.5) / (1 + 0.001 * squares) ** 2


@termwise(
    bounds=(-100, 100),
    scale=0.5,
    close=lambda squares, _, dim: _schaffer(squares),
    ceiling=lambda dim, r: 1,
)
def schaffer(x: float, i: float) -> float:
    """0.5 + (sin²(√s) − 0.5) / (1 + 0.001 s)², where s = Σ x_i²."""
    return x * x


@termwise(bounds=(-10, 10), scale=0.5, ceiling=lambda dim, r: dim)
def expanded_schaffer(x: float, following: float, linked: float) -> float:
    """Σ 0.5 + (sin²(√s_i) − 0.5) / (1 + 0.001 s_i)², where s_i = x_i² + x_(i+1)² on a ring."""
    return _schaffer(x * x + following * following)


@termwise(bounds=(-10, 10), scale=0.5)
def expanded_schaffer_anescu(x: float, following: float, linked: float) -> float:
    """Σ 0.5 + (sin²(√s_i) − 0.5) / (1 + 0.001 s_i²), where s_i = x_i² + x_(i+1)² on a ring."""
    s = x * x + following * following
    return 0.5 + (sin(math.sqrt(s)) ** 2 - 0.5) / (1 + 0.001 * s * s)


@termwise(bounds=(-10, 10), scale=0.5)
def schaffer_n2(x: float, following: float, linked: float) -> float:
    """Σ 0.5 + (sin²(x_i² − x_(i+1)²) − 0.5) / (1 + 0.001 (x_i² + x_(i+1)²))², on a ring."""
    a, b = x * x, following * following
    return 0.5 + (sin(a - b) ** 2 - 0.5) / (1 + 0.001 * (a + b)) ** 2


@termwise(
    bounds=(-10, 10),
    # Any point whose neighbours have the ratio (1 - π)/(1 + π) is a minimiser.
    minimiser=lambda dim: np.where(np.arange(dim) % 2, 5 * (1 - pi) / (1 + pi), 5.0),
    scale=lambda dim: dim,
    close=lambda total, _, dim: dim - 1 + total,
    ceiling=lambda dim, r: 2 * (dim - 1),
)
def nonlinear(x: float, following: float, linked: float) -> float:
    """D − 1 + Σ_(i<D) cos(|x_(i+1) − x_i| / (|x_i + x_(i+1)| + 10⁻¹⁰))."""
    return linked * cos(abs(following - x) / (abs(x + following) + 1e-10))
