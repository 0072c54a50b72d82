"""Selections. Each sends the SN onlookers to food sources, by filling `hive.chosen`."""

import math

from abclab.hive.colony.evaluation import fitness
from abclab.hive.colony.feasibility import better
from abclab.hive.parts.bees import Colony
from abclab.plumbing.arithmetic.branchless import bisect
from abclab.plumbing.compiler.jit import compiled


@compiled
def spin(hive: Colony) -> None:
    """Choose in proportion to `hive.weights`, or evenly if they add up to zero or infinity."""
    wheel, total = hive.weights, 0.0
    for i in range(hive.food_sources):
        total += wheel[i]
        wheel[i] = total
    if 0 < total < math.inf:
        tickets = hive.tickets[: hive.food_sources]
        hive.fill_uniform(tickets)
        for bee in range(len(tickets)):
            tickets[bee] *= total
        bisect(wheel[: hive.food_sources], tickets, hive.chosen)
    else:
        for bee in range(hive.food_sources):
            hive.chosen[bee] = hive.integer(hive.food_sources)


def roulette(hive: Colony) -> None:
    """In proportion to fitness (Z. Wang, Eqs. 3 and 4)."""
    for i in range(hive.food_sources):
        hive.weights[i] = fitness(hive.f[i])
    spin(hive)


def karaboga(hive: Colony) -> None:
    """As Karaboga's code: go round the sources, stopping with chance 0.9 fit / max fit + 0.1."""
    top = fitness(min(hive.f[: hive.food_sources]))
    bee = i = 0
    while bee < hive.food_sources:
        share = fitness(hive.f[i]) / top if 0 < top < math.inf else 1.0
        hive.chosen[bee] = i
        bee += hive.uniform() < 0.9 * share + 0.1
        i = i + 1 if i + 1 < hive.food_sources else 0


def disruptive(hive: Colony) -> None:
    """Favour the best and the worst sources over the middling (He et al., Algorithm 3)."""
    fit, mean = hive.weights, 0.0
    for i in range(hive.food_sources):
        fit[i] = 1 / hive.f[i] if hive.f[i] > 0 else abs(hive.f[i])  # Eq. 7
        mean += fit[i] / hive.food_sources
    for i in range(hive.food_sources):
        fit[i] = abs(fit[i] - mean)  # Eq. 8
    spin(hive)  # Eq. 9


@compiled(inline=True)
def _tournaments(hive: Colony, size: int) -> None:
    for bee in range(hive.food_sources):
        winner = hive.integer(hive.food_sources)
        for _ in range(size - 1):
            rival = hive.integer(hive.food_sources)
            winner += (rival - winner) * better(hive, rival, winner)
        hive.chosen[bee] = winner


def binary_tournament(hive: Colony) -> None:
    """The better of two random sources."""
    _tournaments(hive, 2)


def ternary_tournament(hive: Colony) -> None:
    """The best of three random sources."""
    _tournaments(hive, 3)
