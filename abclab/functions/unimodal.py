"""Test functions with one basin. Their formulas count i from 1, and D is the dimension."""

import math

import numpy as np

from abclab.functions.function import Formula, plain
from abclab.functions.termwise import Pair, termwise
from abclab.plumbing.arithmetic.trees import MAXIMUM, PRODUCT, SUM
from abclab.plumbing.compiler.jit import Floats


@termwise(bounds=(-100, 100), ceiling=lambda dim, r: dim * r**2)
def sphere(x: float, i: float) -> float:
    """Σ x_i²."""
    return x * x


# Not NumPy's power, whose last bit depends on the processor.
@termwise(
    bounds=(-100, 100),
    w=lambda i, dim: [math.pow(1e6, k / max(dim - 1, 1)) for k in i - 1],
    ceiling=lambda dim, r: 1e6 * dim * r**2,
)
def elliptic(x: float, w: float) -> float:
    """Σ (10⁶)^((i−1)/(D−1)) x_i²."""
    return w * (x * x)


@termwise(bounds=(-10, 10), ceiling=lambda dim, r: dim * (dim + 1) / 2 * r**2)
def sum_squares(x: float, i: float) -> float:
    """Σ i x_i²."""
    return i * (x * x)


@termwise(bounds=(-65.536, 65.536), w=lambda i, dim: dim - i + 1)
def rotated_hyper_ellipsoid(x: float, times: float) -> float:
    """Σ_i Σ_(j≤i) x_j², which is separable despite its name."""
    return times * (x * x)


@termwise(bounds=(-10, 10))
def sum_power(x: float, i: float) -> float:
    """Σ |x_i|^(i+1)."""
    return abs(x) ** (i + 1)


@termwise(bounds=(-10, 10), reduce=(SUM, PRODUCT), close=lambda total, product, _: total + product)
def schwefel_2_22(x: float, i: float) -> Pair:
    """Σ |x_i| + Π |x_i|."""
    return abs(x), abs(x)


@termwise(bounds=(-100, 100), reduce=(MAXIMUM,), ceiling=lambda dim, r: r)
def schwefel_2_21(x: float, i: float) -> float:
    """The greatest |x_i|."""
    return abs(x)


@plain(bounds=(-100, 100), ceiling=lambda dim, r: dim * (dim + 1) * (2 * dim + 1) / 6 * r**2)
def schwefel_1_2(objective: Formula, x: Floats) -> float:
    """Σ_i (Σ_(j≤i) x_j)²."""
    partial = total = 0.0
    for j in range(len(x)):
        partial += x[j]
        total += partial * partial
    return total


@termwise(bounds=(-100, 100), ceiling=lambda dim, r: dim * (r + 1) ** 2)
def step(x: float, i: float) -> float:
    """Σ ⌊x_i + 0.5⌋²."""
    return np.floor(x + 0.5) ** 2


@termwise(bounds=(-100, 100), minimiser=-0.5)
def step_continuous(x: float, i: float) -> float:
    """Σ |x_i + 0.5|²: the step function as He et al. print it."""
    return (x + 0.5) ** 2


@termwise(bounds=(-1.28, 1.28), ceiling=lambda dim, r: dim * (dim + 1) / 2 * r**4)
def quartic(x: float, i: float) -> float:
    """Σ i x_i⁴."""
    return i * x**4


@termwise(bounds=(-1.28, 1.28), noisy=True, ceiling=lambda dim, r: dim * (dim + 1) / 2 * r**4 + 1)
def quartic_noise(x: float, i: float) -> float:
    """Σ i x_i⁴ + a uniform number from [0, 1)."""
    return i * x**4


@termwise(
    bounds=(-30, 30),
    minimiser=1.0,
    ceiling=lambda dim, r: dim * (100 * (r + r**2) ** 2 + (r + 1) ** 2),
)
def rosenbrock(x: float, following: float, linked: float) -> float:
    """Σ_(i<D) 100 (x_(i+1) − x_i²)² + (x_i − 1)²."""
    return 100 * (following - x * x) ** 2 + (x - 1) ** 2 if linked else 0.0


@termwise(bounds=(-1.28, 1.28), scale=1, close=lambda total, _, dim: abs(math.exp(total / 2) - 1))
def exponential(x: float, i: float) -> float:
    """|exp(0.5 Σ x_i) − 1|, which is zero on a whole plane."""
    return x
