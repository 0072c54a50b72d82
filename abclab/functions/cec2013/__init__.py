"""The 28 functions of the CEC 2013 real-parameter suite (Liang, Qu, Suganthan, Hernández-Díaz).

Where the organisers' report and their code differ, these follow the code, which the published
results come from. data/cec2013/functions.toml says how each is made from those in `basic.py`.
"""

from typing import Any

import numpy as np

from abclab.functions.cec2013 import basic
from abclab.functions.cec2013.suite import Suite, constants, evaluate_blend, evaluate_single
from abclab.functions.function import Function
from abclab.plumbing.arithmetic.blocks import padded
from abclab.plumbing.compiler.jit import compiled
from abclab.plumbing.paths import read_toml

_TABLE = read_toml("cec2013/functions.toml")
_BASICS = {name: compiled(getattr(basic, name)) for name in _TABLE["basics"]}


def _function(
    number: int, parts: list[str], unrotated: Any = (), height: Any = (), sigma: Any = ()
) -> Function:
    facts, rotated = [_TABLE["basics"][p] for p in parts], [p not in unrotated for p in parts]
    bias = 100.0 * (number - 15 if number < 15 else number - 14)

    def make(rows: int, dim: int) -> Suite:
        evaluate = evaluate_blend if sigma else evaluate_single
        objective = Suite(evaluate_row=evaluate, bias=bias, **constants(dim))
        objective.allocate(rows, dim)
        objective.z, objective.s, objective.work, objective.v = padded(np.zeros((4, dim + 1)))
        objective.basics = np.array([_BASICS[part].address for part in parts], np.int64)
        objective.rotated = np.array(rotated, np.int64)
        objective.shrink = np.array([part["shrink"] for part in facts])
        objective.height, objective.sigma = np.array([height, sigma], float)
        objective.weights = np.zeros(len(sigma))
        return objective

    titles = ("rotated " * r + part["title"] for r, part in zip(rotated, facts, strict=True))
    name = ", ".join(dict.fromkeys(titles))
    if sigma:
        name = f"composition {number - 20}, of {len(parts)} functions ({name})"
    return Function(
        f"CEC 2013 F{number}: {name}.",
        make,
        __name__,
        bounds=(-100, 100),
        minimiser=lambda dim: constants(dim)["optima"][0, :dim].copy(),
        optimum=bias,
        scale=basic.SCHWEFEL_PEAK if parts[0] == "schwefel" else 0.0,
        dims=(2, 10, 30, 50),
        kind="unimodal" if number <= 5 else "composition" if sigma else "multimodal",
        source="Liang et al., the CEC 2013 competition's report",
    )


SUITE = {f"cec2013_f{n}": _function(int(n), **facts) for n, facts in _TABLE["functions"].items()}
