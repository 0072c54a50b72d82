"""Four constrained designs, and the fit of a solar cell.

Each best value solves the constraints that are active at the best design in the literature. None
is proven to be the optimum. data/suites/problems.toml has them, and the bounds.
"""

import math
from math import pi
from typing import Any

import numpy as np

from abclab.functions.function import fixed
from abclab.functions.suites.nist import Fit
from abclab.plumbing.compiler.jit import Floats
from abclab.plumbing.paths import ROOT


def pressure_vessel(x: Floats, g: Floats) -> float:
    """The cost of a tank, by its shell's and heads' sixteenths of an inch, radius and length."""
    shell, head, radius, length = x[0] / 16, x[1] / 16, x[2], x[3]
    g[0], g[1] = 0.0193 * radius - shell, 0.00954 * radius - head
    g[2] = 1 - pi * radius**2 * (length + 4 / 3 * radius) / 1_296_000
    g[3] = length - 240
    material = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    return material + shell**2 * (3.1661 * length + 19.84 * radius)


def welded_beam(x: Floats, g: Floats) -> float:
    """The cost of a beam, by its weld's thickness and length, and its height and breadth."""
    weld, seam, height, breadth = x
    load, span, young, shear_modulus = 6000, 14, 30e6, 12e6
    throat, offset = math.sqrt(2) * weld * seam, (weld + height) ** 2 / 4
    arm, polar = math.sqrt(seam**2 / 4 + offset), 2 * throat * (seam**2 / 12 + offset)
    direct, torsion = load / throat, load * (span + seam / 2) * arm / polar
    bar = 0.04811 * height * breadth * (span + seam)
    buckling = 4.013 * young * height * breadth**3 / (6 * span**2)
    buckling *= 1 - height / (2 * span) * math.sqrt(young / (4 * shear_modulus))
    g[0] = math.sqrt(direct**2 + direct * torsion * seam / arm + torsion**2) / 13_600 - 1
    g[1] = 6 * load * span / (breadth * height**2) / 30_000 - 1
    g[2], g[3], g[4] = weld - breadth, 0.10471 * weld**2 + bar - 5, 0.125 - weld
    g[5] = 4 * load * span**3 / (young * height**3 * breadth) - 0.25
    g[6] = 1 - buckling / load
    return 1.10471 * weld**2 * seam + bar


def spring(x: Floats, g: Floats) -> float:
    """The weight of a spring, by its wire's diameter, its coil's diameter and its turns."""
    wire, coil, turns = x
    g[0] = 1 - coil**3 * turns / (71785 * wire**4)
    stress = (4 * coil**2 - wire * coil) / (12566 * (coil * wire**3 - wire**4))
    g[1] = stress + 1 / (5108 * wire**2) - 1
    g[2] = 1 - 140.45 * wire / (coil**2 * turns)
    g[3] = (wire + coil) / 1.5 - 1
    return (turns + 2) * coil * wire**2


def speed_reducer(x: Floats, g: Floats) -> float:
    """The weight of a gearbox, by face width, module, teeth, and two shafts' lengths and widths."""
    face, module, teeth, l1, l2, d1, d2 = x
    pitch = module * teeth
    g[0], g[1] = 27 / (face * module * pitch) - 1, 397.5 / (face * pitch**2) - 1
    g[2], g[3] = 1.93 * l1**3 / (pitch * d1**4) - 1, 1.93 * l2**3 / (pitch * d2**4) - 1
    g[4] = math.sqrt((745 * l1 / pitch) ** 2 + 16.9e6) / (110 * d1**3) - 1
    g[5] = math.sqrt((745 * l2 / pitch) ** 2 + 157.5e6) / (85 * d2**3) - 1
    g[6], g[7], g[8] = pitch / 40 - 1, 5 * module / face - 1, face / (12 * module) - 1
    g[9], g[10] = (1.5 * d1 + 1.9) / l1 - 1, (1.1 * d2 + 1.9) / l2 - 1
    gears = 0.7854 * face * module**2 * (3.3333 * teeth**2 + 14.9334 * teeth - 43.0934)
    shafts = 7.4777 * (d1**3 + d2**3) + 0.7854 * (l1 * d1**2 + l2 * d2**2)
    return gears - 1.508 * face * (d1**2 + d2**2) + shafts


_THERMAL_VOLTAGE = 1.3806503e-23 * 306.15 / 1.60217646e-19  # at 33 °C


def _measured(**fields: Any) -> Fit:
    table = np.loadtxt(ROOT / "data/fits/rtc_france.csv", delimiter=",", skiprows=2)
    return Fit(**fields, x=table[:, 0].copy(), y=table[:, 1].copy())


def solar_cell(objective: Fit, x: Floats) -> float:
    """A single diode's root mean square error, by I_ph, I_0 in µA, R_s, R_sh and ideality."""
    light, saturation, series, shunt, ideality = x
    voltage, current, squares = objective.x, objective.y, 0.0
    for i in range(len(current)):
        u = voltage[i] + series * current[i]  # The literature takes the measured current here.
        diode = 1e-6 * saturation * (math.exp(u / (ideality * _THERMAL_VOLTAGE)) - 1)
        squares += (light - diode - u / shunt - current[i]) ** 2
    return math.sqrt(squares / len(current))


_DESIGNS = pressure_vessel, welded_beam, spring, speed_reducer
SUITE = {design.__name__: fixed(design, kind="design", precision=1e-12) for design in _DESIGNS}
SUITE["solar_cell"] = fixed(solar_cell, kind="fit", precision=1e-12, new=_measured)
