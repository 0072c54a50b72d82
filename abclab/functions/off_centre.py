"""Test functions whose optimum lies far from the centre, at a point found numerically."""

import math
from functools import cache, partial
from math import pi

from scipy.optimize import brentq

from abclab.functions.function import Formula, plain
from abclab.functions.termwise import Pair, termwise
from abclab.plumbing.arithmetic.branchless import cos, sin
from abclab.plumbing.arithmetic.trees import PRODUCT, SUM
from abclab.plumbing.compiler.jit import Floats, compiled

# With `optimum=None` and a known minimiser, the optimum is the value there.
_confined = partial(termwise, optimum=None, confined=True)
_like_schwefel = partial(_confined, bounds=(-500, 500), minimiser=420.9687463599821)
_SCHWEFEL_PEAK = 418.98288727243369


def _mean(total: float, _: float, dim: float) -> float:
    return total / dim


@compiled(inline=True)
def _schwefel(x: float) -> float:
    return x * sin(math.sqrt(abs(x)))


@_like_schwefel(ceiling=lambda dim, r: dim * r)
def schwefel_2_26(x: float, i: float) -> float:
    """−Σ x_i sin √|x_i|."""
    return -_schwefel(x)


@_like_schwefel(
    optimum=0.0,
    scale=lambda dim: _SCHWEFEL_PEAK * dim,
    close=lambda total, _, dim: _SCHWEFEL_PEAK * dim - total,
    ceiling=lambda dim, r: dim * (r + 419),
)
def schwefel_2_26_offset(x: float, i: float) -> float:
    """418.98288727243369 D − Σ x_i sin √|x_i|."""
    return _schwefel(x)


@_like_schwefel(close=lambda total, _, dim: -total / dim)
def schwefel_2_26_mean(x: float, i: float) -> float:
    """−Σ x_i sin √|x_i| / D."""
    return _schwefel(x)


@termwise(bounds=(-5, 5), minimiser=-2.903534027771177, optimum=None, close=_mean)
def himmelblau(x: float, i: float) -> float:
    """Σ (x_i⁴ − 16 x_i² + 5 x_i) / D, elsewhere named after Styblinski and Tang."""
    return x**4 - 16 * x * x + 5 * x


@cache
def _michalewicz_peak(i: int) -> float:
    """Return where sin(x) sin²⁰(i x²/π) is greatest: on a crest of the second factor near π/2."""

    def log_slope(x: float) -> float:
        return 1 / math.tan(x) + 40 * i * x / pi / math.tan(i * x * x / pi)

    crests = range(max(i // 4 - 1, 0), min(i // 4 + 2, i))
    ends = [[pi * math.sqrt((k + part) / i) for part in (0.01, 0.99)] for k in crests]
    peaks = [brentq(log_slope, *pair, xtol=1e-15) for pair in ends]
    return max(peaks, key=lambda x: math.sin(x) * math.sin(i * x * x / pi) ** 20)


def _michalewicz_minimiser(dim: int) -> list[float]:
    return [_michalewicz_peak(i) for i in range(1, dim + 1)]


@compiled(inline=True)
def _michalewicz(x: float, i: float) -> float:
    return -sin(x) * sin(i * x * x / pi) ** 20


@_confined(bounds=(0, pi), minimiser=_michalewicz_minimiser, ceiling=lambda dim, r: dim)
def michalewicz(x: float, i: float) -> float:
    """−Σ sin(x_i) sin²⁰(i x_i² / π)."""
    return _michalewicz(x, i)


@_confined(bounds=(0, pi), minimiser=_michalewicz_minimiser, close=_mean)
def michalewicz_mean(x: float, i: float) -> float:
    """−Σ sin(x_i) sin²⁰(i x_i² / π) / D."""
    return _michalewicz(x, i)


@_confined(
    bounds=(0, 10),
    minimiser=7.917052684666207,
    maximize=True,
    reduce=(PRODUCT,),
    dims=range(1, 601),
)
def alpine_2(x: float, i: float) -> float:
    """Π √x_i sin x_i, to be maximised."""
    return math.sqrt(x) * sin(x)


def _paviani_minimiser(dim: int) -> float:
    """Return where the slope along the diagonal vanishes, or else the upper bound."""

    def slope(x: float) -> float:
        logs = 2 * math.log(x - 2) / (x - 2) - 2 * math.log(10 - x) / (10 - x)
        return logs - 0.2 * x ** (0.2 * dim - 1)

    return brentq(slope, 7, 9.9999, xtol=1e-15) if slope(9.9999) > 0 else 9.9999


@_confined(
    bounds=(2.0001, 9.9999),
    minimiser=_paviani_minimiser,
    reduce=(SUM, PRODUCT),
    close=lambda logs, product, dim: logs - product**0.2,
    dims=range(1, 301),
)
def paviani(x: float, i: float) -> Pair:
    """Σ (ln²(x_i − 2) + ln²(10 − x_i)) − (Π x_i)^0.2."""
    return math.log(x - 2) ** 2 + math.log(10 - x) ** 2, x


# The best values known, as Anescu quotes them. No optimum is proven.
_KEANE_BEST = {10: -0.747310362, 20: -0.803619104, 30: -0.821878040697}


@plain(constraints=2, bounds=(0, 10), minimiser=None, optimum=_KEANE_BEST.get, confined=True)
def keane_bump(objective: Formula, x: Floats) -> float:
    """−|Σ cos⁴ x_i − 2 Π cos² x_i| / √(Σ i x_i²), subject to Π x_i ≥ 0.75 and Σ x_i ≤ 7.5 D."""
    squared_cosines = objective.spare
    for j in range(len(objective.spare)):  # Apart from the sums, so that the cosines vectorise.
        squared_cosines[j] = cos(objective.z[j]) ** 2
    fourths, cosines, squares, product, total = 0.0, 1.0, 0.0, 1.0, 0.0
    for j in range(len(x)):
        fourths += squared_cosines[j] ** 2
        cosines *= squared_cosines[j]
        squares += (j + 1) * x[j] ** 2
        product *= x[j]
        total += x[j]
    objective.g[0], objective.g[1] = 0.75 - product, total - 7.5 * len(x)
    return -abs(fourths - 2 * cosines) / math.sqrt(squares)
