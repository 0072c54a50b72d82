"""The first 13 constrained problems of CEC 2006. Variables count from 1, as in its report.

Each writes its equalities into `g` first, then its inequalities. The best points of those with
equalities use up the report's tolerance of 1e-4. data/suites/problems.toml has the bounds.
g02 is Keane's bump, which is among the papers' functions.
"""

import math
from dataclasses import replace

from abclab.functions.function import FACTS, TWO_PI, fixed
from abclab.functions.off_centre import keane_bump
from abclab.plumbing.compiler.jit import Floats

_SHARED = {"source": "Liang et al., the CEC 2006 competition's report", "precision": 1e-10}


def g01(x: Floats, g: Floats) -> float:
    """A concave quadratic, with nine linear inequalities."""
    x1, x2, x3, x4, x5, x6, x7, x8, x9, x10, x11, x12, x13 = x
    g[0] = 2 * x1 + 2 * x2 + x10 + x11 - 10
    g[1] = 2 * x1 + 2 * x3 + x10 + x12 - 10
    g[2] = 2 * x2 + 2 * x3 + x11 + x12 - 10
    g[3], g[4], g[5] = x10 - 8 * x1, x11 - 8 * x2, x12 - 8 * x3
    g[6], g[7], g[8] = x10 - 2 * x4 - x5, x11 - 2 * x6 - x7, x12 - 2 * x8 - x9
    concave = x1 + x2 + x3 + x4 - (x1**2 + x2**2 + x3**2 + x4**2)
    return 5 * concave - (x5 + x6 + x7 + x8 + x9 + x10 + x11 + x12 + x13)


def g03(x: Floats, g: Floats) -> float:
    """The greatest product of coordinates on a sphere."""
    squares = 0.0
    for value in x:
        squares += value**2
    g[0] = squares - 1
    return -1e5 * x.prod()


def g04(x: Floats, g: Floats) -> float:
    """A quadratic, with three quadratic expressions held within ranges."""
    x1, x2, x3, x4, x5 = x
    u = 85.334407 + 0.0056858 * x2 * x5 + 0.0006262 * x1 * x4 - 0.0022053 * x3 * x5
    v = 80.51249 + 0.0071317 * x2 * x5 + 0.0029955 * x1 * x2 + 0.0021813 * x3**2
    w = 9.300961 + 0.0047026 * x3 * x5 + 0.0012547 * x1 * x3 + 0.0019085 * x3 * x4
    g[0], g[1] = u - 92, -u
    g[2], g[3] = v - 110, 90 - v
    g[4], g[5] = w - 25, 20 - w
    return 5.3578547 * x3**2 + 0.8356891 * x1 * x5 + 37.293239 * x1 - 40792.141


def g05(x: Floats, g: Floats) -> float:
    """A cubic, with three trigonometric equalities and two linear inequalities."""
    x1, x2, x3, x4 = x
    g[0] = 1000 * math.sin(-x3 - 0.25) + 1000 * math.sin(-x4 - 0.25) + 894.8 - x1
    g[1] = 1000 * math.sin(x3 - 0.25) + 1000 * math.sin(x3 - x4 - 0.25) + 894.8 - x2
    g[2] = 1000 * math.sin(x4 - 0.25) + 1000 * math.sin(x4 - x3 - 0.25) + 1294.8
    g[3], g[4] = x3 - x4 - 0.55, x4 - x3 - 0.55
    return 3 * x1 + 1e-6 * x1**3 + 2 * x2 + 2e-6 / 3 * x2**3


def g06(x: Floats, g: Floats) -> float:
    """A cubic, on a thin crescent between two circles."""
    x1, x2 = x
    g[0] = 100 - (x1 - 5) ** 2 - (x2 - 5) ** 2
    g[1] = (x1 - 6) ** 2 + (x2 - 5) ** 2 - 82.81
    return (x1 - 10) ** 3 + (x2 - 20) ** 3


def g07(x: Floats, g: Floats) -> float:
    """A quadratic, with three linear and five quadratic inequalities."""
    x1, x2, x3, x4, x5, x6, x7, x8, x9, x10 = x
    g[0] = 4 * x1 + 5 * x2 - 3 * x7 + 9 * x8 - 105
    g[1] = 10 * x1 - 8 * x2 - 17 * x7 + 2 * x8
    g[2] = 2 * x2 - 8 * x1 + 5 * x9 - 2 * x10 - 12
    g[3] = 3 * (x1 - 2) ** 2 + 4 * (x2 - 3) ** 2 + 2 * x3**2 - 7 * x4 - 120
    g[4] = 5 * x1**2 + 8 * x2 + (x3 - 6) ** 2 - 2 * x4 - 40
    g[5] = x1**2 + 2 * (x2 - 2) ** 2 - 2 * x1 * x2 + 14 * x5 - 6 * x6
    g[6] = 0.5 * (x1 - 8) ** 2 + 2 * (x2 - 4) ** 2 + 3 * x5**2 - x6 - 30
    g[7] = 6 * x2 - 3 * x1 + 12 * (x9 - 8) ** 2 - 7 * x10
    f = x1**2 + x2**2 + x1 * x2 - 14 * x1 - 16 * x2 + (x3 - 10) ** 2 + 4 * (x4 - 5) ** 2
    f += (x5 - 3) ** 2 + 2 * (x6 - 1) ** 2 + 5 * x7**2 + 7 * (x8 - 11) ** 2
    return f + 2 * (x9 - 10) ** 2 + (x10 - 7) ** 2 + 45


def g08(x: Floats, g: Floats) -> float:
    """A field of peaks, between two parabolas."""
    x1, x2 = x
    g[0], g[1] = x1**2 - x2 + 1, 1 - x1 + (x2 - 4) ** 2
    return -(math.sin(TWO_PI * x1) ** 3) * math.sin(TWO_PI * x2) / (x1**3 * (x1 + x2))


def g09(x: Floats, g: Floats) -> float:
    """A polynomial of degree six, with four polynomial inequalities."""
    x1, x2, x3, x4, x5, x6, x7 = x
    g[0] = 2 * x1**2 + 3 * x2**4 + x3 + 4 * x4**2 + 5 * x5 - 127
    g[1] = 7 * x1 + 3 * x2 + 10 * x3**2 + x4 - x5 - 282
    g[2] = 23 * x1 + x2**2 + 6 * x6**2 - 8 * x7 - 196
    g[3] = 4 * x1**2 + x2**2 - 3 * x1 * x2 + 2 * x3**2 + 5 * x6 - 11 * x7
    f = (x1 - 10) ** 2 + 5 * (x2 - 12) ** 2 + x3**4 + 3 * (x4 - 11) ** 2 + 10 * x5**6
    return f + 7 * x6**2 + x7**4 - 4 * x6 * x7 - 10 * x6 - 8 * x7


def g10(x: Floats, g: Floats) -> float:
    """A linear cost, with three linear and three bilinear inequalities, all active."""
    x1, x2, x3, x4, x5, x6, x7, x8 = x
    g[0] = 0.0025 * (x4 + x6) - 1
    g[1] = 0.0025 * (x5 + x7 - x4) - 1
    g[2] = 0.01 * (x8 - x5) - 1
    g[3] = 833.33252 * x4 + 100 * x1 - x1 * x6 - 83333.333
    g[4] = 1250 * x5 + x2 * x4 - x2 * x7 - 1250 * x4
    g[5] = 1_250_000 + x3 * x5 - x3 * x8 - 2500 * x5
    return x1 + x2 + x3


def g11(x: Floats, g: Floats) -> float:
    """The nearest point on a parabola."""
    x1, x2 = x
    g[0] = x2 - x1**2
    return x1**2 + (x2 - 1) ** 2


def g12(x: Floats, g: Floats) -> float:
    """A quadratic, within any of 729 small balls."""
    to_ball, to_centre = 0.0, 0.0
    for value in x:  # The balls lie on a grid, so the nearest is found axis by axis.
        to_ball += (value - min(max(round(value), 1), 9)) ** 2
        to_centre += (value - 5) ** 2
    g[0] = to_ball - 0.0625
    return (to_centre - 100) / 100


def g13(x: Floats, g: Floats) -> float:
    """The exponential of a product, with three polynomial equalities."""
    x1, x2, x3, x4, x5 = x
    g[0] = x1**2 + x2**2 + x3**2 + x4**2 + x5**2 - 10
    g[1] = x2 * x3 - 5 * x4 * x5
    g[2] = x1**3 + x2**3 + 1
    return math.exp(x1 * x2 * x3 * x4 * x5)


SUITE = {"g01": fixed(g01, **_SHARED)}
SUITE["g02"] = replace(keane_bump, dims=(20,), movable=False, **FACTS["g02"] | _SHARED)
for _formula in (g03, g04, g05, g06, g07, g08, g09, g10, g11, g12, g13):
    SUITE[_formula.__name__] = fixed(_formula, **_SHARED)
