"""The suite's basic functions, without their biases. `__init__.py` compiles them.

Each gets s, the offset from its optimum scaled to its own range, and a spare array u. Terms are
stored first and summed afterwards, so that the loops vectorise. A long formula is split over
several loops, as the processor overlaps the passes of a short one.
"""

import math
from math import pi

import numpy as np

from abclab.functions.cec2013.suite import M1, M2, Suite, oscillate, skew, stretch, turn
from abclab.functions.function import TWO_PI
from abclab.plumbing.arithmetic.blocks import total
from abclab.plumbing.arithmetic.branchless import copy, cos, exp, far_cos, fma, log, sin
from abclab.plumbing.compiler.jit import Floats, compiled

SCHWEFEL_PEAK = 418.9828872724338


@compiled(inline=True)
def _squares(objective: Suite, z: Floats) -> float:
    """Return Σ z_i²."""
    for j in range(len(z)):
        objective.v[j] = z[j] * z[j]
    return total(objective.v, objective.dim)


@compiled
def _ripples(objective: Suite, z: Floats) -> float:
    """Return Σ 10 − 10 cos(2π z_i)."""
    for j in range(len(z)):
        objective.v[j] = 10 - 10 * cos(TWO_PI * z[j])
    return total(objective.v, objective.dim)


@compiled(inline=True)
def _roll(objective: Suite, z: Floats, following: Floats) -> None:
    """List each coordinate's neighbour on a ring."""
    for j in range(len(z) - 1):
        following[j] = z[j + 1]
    following[objective.dim - 1] = z[0]


@compiled(inline=True)
def _warp(objective: Suite, s: Floats, z: Floats, stretched: bool) -> None:
    """Set z = M2 Λ^10 T_asy(M1 s), with or without Λ^10. The report has Λ^10 M2."""
    turn(objective, M1, s, z)
    skew(objective, 0.5, z, s)
    if stretched:
        stretch(s, objective.lambda_10)
    turn(objective, M2, s, z)


def sphere(objective: Suite, s: Floats, u: Floats) -> float:
    """Σ s_i²."""
    return _squares(objective, s)


def elliptic(objective: Suite, s: Floats, z: Floats) -> float:
    """Σ (10⁶)^t_i z_i², where z = T_osz(M1 s)."""
    turn(objective, M1, s, z)
    oscillate(objective, z)
    for j in range(len(z)):
        z[j] = objective.ellipse[j] * z[j] * z[j]
    return total(z, objective.dim)


def bent_cigar(objective: Suite, s: Floats, z: Floats) -> float:
    """z_1² + 10⁶ Σ_(i>1) z_i², where z = M2 T_asy(M1 s)."""
    _warp(objective, s, z, False)
    first, z[0] = z[0], 0.0
    return first * first + 1e6 * _squares(objective, z)


def discus(objective: Suite, s: Floats, z: Floats) -> float:
    """10⁶ z_1² + Σ_(i>1) z_i², where z = T_osz(M1 s)."""
    turn(objective, M1, s, z)
    oscillate(objective, z)
    return (1e6 - 1) * z[0] * z[0] + _squares(objective, z)


def different_powers(objective: Suite, s: Floats, z: Floats) -> float:
    """√Σ |z_i|^(2 + ⌊4 t_i⌋), where z = M1 s."""
    turn(objective, M1, s, z)
    for j in range(len(z)):
        power = z[j] * z[j]
        for k in range(3, 7):
            power *= abs(z[j]) if k <= objective.exponent[j] else 1.0
        z[j] = power
    return math.sqrt(total(z, objective.dim))


@compiled(inline=True)
def _valley(x: float, following: float) -> float:
    return 100 * ((x + 1) ** 2 - (following + 1)) ** 2 + x * x


def rosenbrock(objective: Suite, s: Floats, z: Floats) -> float:
    """Rosenbrock's function of M1 s + 1."""
    turn(objective, M1, s, z)
    _roll(objective, z, objective.v)
    for j in range(len(z)):
        z[j] = _valley(z[j], objective.v[j])
    return total(z, objective.dim - 1)


def schaffer_f7(objective: Suite, s: Floats, z: Floats) -> float:
    """(Σ_(i<D) √r_i (1 + sin²(50 r_i^0.2)) / (D − 1))², where r_i² = z_i² + z_(i+1)²."""
    _warp(objective, s, z, True)
    _roll(objective, z, objective.v)
    for j in range(len(z)):
        square = z[j] ** 2 + objective.v[j] ** 2
        z[j], s[j] = math.sqrt(math.sqrt(square)), log(square)
    for j in range(len(z)):
        s[j] = 50 * exp(0.1 * s[j])
    for j in range(len(z)):
        z[j] *= 1 + sin(s[j]) ** 2
    return (total(z, objective.dim - 1) / (objective.dim - 1)) ** 2


def ackley(objective: Suite, s: Floats, z: Floats) -> float:
    """Ackley's function of M2 Λ^10 T_asy(M1 s)."""
    _warp(objective, s, z, True)
    # z passes 2^53, where every double is whole. Rounding 2π z first, as the official code does,
    # scatters the cosines there; exact ones would all be 1, a false plateau.
    for j in range(len(z)):
        s[j] = far_cos(TWO_PI * z[j])
    radius = math.sqrt(_squares(objective, z) / objective.dim)
    return math.e - 20 * exp(-0.2 * radius) - exp(total(s, objective.dim) / objective.dim) + 20


def weierstrass(objective: Suite, s: Floats, z: Floats) -> float:
    """Σ_i Σ_(k=0..20) 0.5^k 2 sin²(3^k π z_i), which is Weierstrass's sum without cancellation."""
    _warp(objective, s, z, True)
    cosines, sines = s, objective.v
    for j in range(len(z)):
        angle = pi * (z[j] - np.rint(z[j]))
        cosines[j], sines[j], z[j] = cos(angle), sin(angle), 0.0
    for first_weight in (2.0, 2.0**-6, 2.0**-13):  # k in three stages of seven
        for j in range(len(z)):
            re, im, waves, weight = cosines[j], sines[j], z[j], first_weight
            for _ in range(7):  # Cubing a unit complex number triples its angle.
                a, b = re * re, im * im
                waves = fma(weight, b, waves)
                re, im, weight = re * fma(-3, b, a), im * fma(3, a, -b), weight / 2
            cosines[j], sines[j], z[j] = re, im, waves
    return total(z, objective.dim)


def griewank(objective: Suite, s: Floats, z: Floats) -> float:
    """Griewank's function of Λ^100 M1 s."""
    turn(objective, M1, s, z)
    stretch(z, objective.lambda_100)
    for j in range(len(z)):
        s[j] = cos(z[j] * objective.inverse_root[j])
    return 1 + _squares(objective, z) / 4000 - s[: objective.dim].prod()


@compiled
def _rastrigin(objective: Suite, u: Floats, spare: Floats) -> float:
    """Return Rastrigin's function of M1 Λ^10 M2 T_asy(T_osz(u))."""
    copy(u, spare)
    oscillate(objective, spare)
    skew(objective, 0.2, spare, u)
    turn(objective, M2, u, spare)
    stretch(spare, objective.lambda_10)
    turn(objective, M1, spare, u)
    return _squares(objective, u) + _ripples(objective, u)


def rastrigin(objective: Suite, s: Floats, u: Floats) -> float:
    """Rastrigin's function, from u = M1 s."""
    turn(objective, M1, s, u)
    return _rastrigin(objective, u, s)


def step_rastrigin(objective: Suite, s: Floats, u: Floats) -> float:
    """Rastrigin's function, from u = M1 s rounded to halves where |u_i| > 0.5."""
    turn(objective, M1, s, u)
    for j in range(len(u)):
        u[j] = np.floor(2 * u[j] + 0.5) / 2 if abs(u[j]) > 0.5 else u[j]
    return _rastrigin(objective, u, s)


def schwefel(objective: Suite, s: Floats, z: Floats) -> float:
    """Schwefel's function of Λ^10 M1 s + 420.97, folded back and penalised beyond ±500."""
    turn(objective, M1, s, z)
    penalty = 1 / (10_000 * objective.dim)
    for j in range(len(z)):
        x = z[j] * objective.lambda_10[j] + 420.9687462275036
        size, excess = abs(x), 0.0
        if size > 500:
            size, excess = 500 - fma(-500, np.floor(size / 500), size), size - 500
        wave = math.copysign(size, x) * sin(math.sqrt(size))
        z[j] = SCHWEFEL_PEAK - wave + penalty * excess * excess
    return total(z, objective.dim)


@compiled(inline=True)
def _turn_twice(objective: Suite, s: Floats, spare: Floats) -> None:
    """Replace s by M2 Λ^100 M1 s."""
    turn(objective, M1, s, spare)
    stretch(spare, objective.lambda_100)
    turn(objective, M2, spare, s)


def katsuura(objective: Suite, z: Floats, u: Floats) -> float:
    """10/D² (Π (1 + i Σ_(k=1..32) |2^k z_i − round(2^k z_i)| / 2^k)^(10/D^1.2) − 1)."""
    _turn_twice(objective, z, u)
    for j in range(len(z)):
        gap, spacing, gaps = abs(z[j] - np.rint(z[j])), 0.5, 0.0
        for _ in range(32):  # The gap to the nearest multiple of 2^-k follows from the last one.
            gap = gap if gap < spacing - gap else spacing - gap
            gaps, spacing = gaps + gap, spacing / 2
        z[j] = gaps
    for j in range(len(z)):
        z[j] = log(1 + objective.i[j] * z[j])
    dim = objective.dim
    return 10 / dim**2 * (exp(10 * exp(-1.2 * log(dim)) * total(z, dim)) - 1)


def lunacek(objective: Suite, s: Floats, u: Floats) -> float:
    """Lunacek's two funnels in s, mirrored where the optimum is negative, with ripples."""
    depth = 1 - 1 / (2 * math.sqrt(objective.dim + 20) - 8.2)
    apart, optimum = 2.5 + math.sqrt((2.5**2 - 1) / depth), objective.optima[objective.component]
    for j in range(len(s)):
        s[j] = -s[j] if optimum[j] < 0 else s[j]
        u[j] = s[j] + apart
    funnel = min(_squares(objective, s), objective.dim + depth * _squares(objective, u))
    _turn_twice(objective, s, u)
    return funnel + _ripples(objective, s)


def griewank_rosenbrock(objective: Suite, s: Floats, u: Floats) -> float:
    """Griewank's function of each of Rosenbrock's terms in s + 1, on a ring."""
    _roll(objective, s, objective.v)
    for j in range(len(s)):
        valley = _valley(s[j], objective.v[j])
        s[j] = valley * valley / 4000 - cos(valley) + 1
    return total(s, objective.dim)


def schaffer_f6(objective: Suite, s: Floats, z: Floats) -> float:
    """Σ 0.5 + (sin² r_i − 0.5) / (1 + 0.001 r_i²)², where r_i² = z_i² + z_(i+1)² on a ring."""
    _warp(objective, s, z, False)
    _roll(objective, z, objective.v)
    for j in range(len(z)):
        square = z[j] ** 2 + objective.v[j] ** 2
        z[j] = 0.5 + (sin(math.sqrt(square)) ** 2 - 0.5) / (1 + 0.001 * square) ** 2
    return total(z, objective.dim)
