"""Search equations. Each returns a new value for coordinate j of food source i."""

from abclab.hive.parts.bees import Colony


def neighbour(hive: Colony, i: int, j: int) -> float:
    """Karaboga's move (Gao and Liu, Eq. 2.2)."""
    x, k, phi = hive.x, hive.other(i), hive.uniform(-1, 1)
    return x[i, j] + phi * (x[i, j] - x[k, j])


def gbest_guided(hive: Colony, i: int, j: int) -> float:
    """Zhu and Kwong's move, drawn towards the best point (H. Wang et al., Eq. 4)."""
    x, k, phi, psi = hive.x, hive.other(i), hive.uniform(-1, 1), hive.uniform(0, hive.c)
    return x[i, j] + phi * (x[i, j] - x[k, j]) + psi * (hive.best[j] - x[i, j])


def best_1(hive: Colony, i: int, j: int) -> float:
    """ABC/best/1 (Gao and Liu, Eq. 3.3)."""
    x, r1 = hive.x, hive.other(i)
    r2, phi = hive.other(i, r1), hive.uniform(-1, 1)
    return hive.best[j] + phi * (x[r1, j] - x[r2, j])


def best_2(hive: Colony, i: int, j: int) -> float:
    """ABC/best/2 of Gao, Liu and Huang, with a fresh phi for each difference."""
    x, r1 = hive.x, hive.other(i)
    r2 = hive.other(i, r1)
    r3 = hive.other(i, r1, r2)
    r4 = hive.other(i, r1, r2, r3)
    phi1, phi2 = hive.uniform(-1, 1), hive.uniform(-1, 1)
    return hive.best[j] + phi1 * (x[r1, j] - x[r2, j]) + phi2 * (x[r3, j] - x[r4, j])


def around_best(hive: Colony, i: int, j: int) -> float:
    """The modified ABC/best/1 (H. Wang et al., Eq. 6)."""
    k, phi = hive.other(i), hive.uniform(-1, 1)
    return hive.best[j] + phi * (hive.best[j] - hive.x[k, j])


def either_base(hive: Colony, i: int, j: int) -> float:
    """IABC's employed bee, which starts from its own source or another (Z. Wang, Eq. 8)."""
    x, r = hive.x, hive.other(i)
    k, phi, s1 = hive.other(i, r), hive.uniform(-1, 1), hive.integer(2)
    base = x[s1 * i + (1 - s1) * r, j]
    return base + phi * (base - x[k, j])


def best_either(hive: Colony, i: int, j: int) -> float:
    """IABC's onlooker, which starts from the best point (Z. Wang, Eq. 9)."""
    x, r = hive.x, hive.other(i)
    k, phi, s2 = hive.other(i, r), hive.uniform(-1, 1), hive.integer(2)
    return hive.best[j] + phi * (x[s2 * i + (1 - s2) * r, j] - x[k, j])


def from_best(hive: Colony, i: int, j: int) -> float:
    """The best/1 of Gao and Liu's IABC (Z. Wang, Eq. 6)."""
    x, r1, phi = hive.x, hive.other(i), hive.uniform(-1, 1)
    return hive.best[j] + phi * (x[i, j] - x[r1, j])


def from_other(hive: Colony, i: int, j: int) -> float:
    """The same step from a random source: rand/1."""
    x, r1 = hive.x, hive.other(i)
    r2, phi = hive.other(i, r1), hive.uniform(-1, 1)
    return x[r1, j] + phi * (x[i, j] - x[r2, j])
