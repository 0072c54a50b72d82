"""Functions that reduce a term per coordinate. A move recomputes only the terms it touches."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from abclab.functions.function import Formula, Function, describe
from abclab.plumbing.arithmetic.trees import NEUTRAL, SUM, build, set_leaf, with_leaf, with_leaves
from abclab.plumbing.compiler.calls import nonnegative
from abclab.plumbing.compiler.jit import Floats, compiled

Pair = tuple[float, float]
_UNUSED, _LARGEST = -1, np.finfo(float).max


class Termwise(Formula):
    """An objective whose `terms[row]` holds one or two trees (see `arithmetic/trees.py`)."""

    w: Floats  # a constant for each coordinate, padded to whole vectors
    leaves: int  # in each tree: a power of two. Term j is at node `leaves + j`.
    first: int  # how the first terms are reduced
    second: int
    chained: bool
    # The last probe's terms, for coordinate j and for the one before it.
    a: float
    b: float
    a_before: float
    b_before: float

    @compiled(inline=True)
    def before(self, j: int) -> int:
        """Return the coordinate before j, on a ring."""
        return nonnegative(j - 1 if j > 0 else self.dim - 1)


@compiled
def _keep_change(objective: Termwise, row: int, j: int) -> None:
    row = nonnegative(row)
    tree_a, tree_b = objective.terms[row], objective.terms[row, nonnegative(2 * objective.leaves) :]
    node, node_before = objective.leaves + j, objective.leaves + objective.before(j)
    if objective.chained:
        set_leaf(tree_a, objective.first, node_before, objective.a_before)
    set_leaf(tree_a, objective.first, node, objective.a)
    if objective.second != _UNUSED:
        if objective.chained:
            set_leaf(tree_b, objective.second, node_before, objective.b_before)
        set_leaf(tree_b, objective.second, node, objective.b)


def _total(total: float, _: float, dim: float) -> float:
    return total


def _kernels(
    func: Any, closing: Any, first: int, second: int, chained: bool, monotone: bool, facts: Any
) -> Any:
    """Compile both ways to evaluate one function. Numba drops the branches it does not need."""
    term, close = compiled(func, inline=True), compiled(closing, inline=True, like=func)
    two, noisy, confined = second != _UNUSED, "noisy" in facts, "confined" in facts
    monotone = (monotone or (closing is _total and first == SUM)) and not noisy
    blank_a, blank_b = NEUTRAL[first], NEUTRAL.get(second, 0.0)

    @compiled(like=func, inline=True)
    def terms(x: float, following: float, w: float) -> Pair:
        found = term(x, following, w) if chained else term(x, w)
        return found if two else (found, 0.0)

    @compiled(like=func)
    def evaluate_row(objective: Termwise, row: int) -> float:
        objective.transform(row)
        z, w, n, dim = objective.z, objective.w, objective.leaves, objective.dim
        trees = objective.terms[row]
        firsts, seconds = trees[n:], trees[3 * n :]
        for j in range(len(w)):  # On into the padding, or the last terms would go one by one.
            firsts[j], b = terms(z[j], z[j + 1], w[j])
            if two:
                seconds[j] = b
        for j in range(dim, len(w)):
            firsts[nonnegative(j)] = blank_a
            if two:
                seconds[nonnegative(j)] = blank_b
        b = build(trees[2 * n :], second) if two else 0.0
        f = close(build(trees[: 2 * n], first), b, dim)
        return f + objective.uniform() if noisy else f

    @compiled(like=func)
    def evaluate_change(objective: Termwise, row: int, j: int, x: float) -> float:
        row, j, w = nonnegative(row), nonnegative(j), objective.w
        z, node, b = objective.moved(x, j, confined), nonnegative(objective.leaves + j), 0.0
        tree_a = objective.terms[row]
        tree_b = objective.terms[row, nonnegative(2 * objective.leaves) :]
        if chained:
            i, k = objective.before(j), nonnegative(j + 1 if j + 1 < objective.dim else 0)
            before = objective.moved(objective.points[row, i], i, confined)
            after = objective.moved(objective.points[row, k], k, confined)
            objective.a_before, objective.b_before = terms(before, z, w[i])
            objective.a, objective.b = terms(z, after, w[j])
            node_before = objective.leaves + i
            a = with_leaves(tree_a, first, node_before, objective.a_before, node, objective.a)
            if two:
                b = with_leaves(tree_b, second, node_before, objective.b_before, node, objective.b)
        else:
            objective.a, objective.b = terms(z, 0.0, w[j])
            # Rounding keeps order, so the terms can show a move to fail.
            if monotone and objective.may_skip_losers:
                fails = (objective.a >= tree_a[node]) & (abs(tree_a[1]) < np.inf)
                if fails & (objective.b <= tree_b[node] if two else True):
                    return _LARGEST
            a = with_leaf(tree_a, first, node, objective.a)
            if two:
                b = with_leaf(tree_b, second, node, objective.b)
        f = close(a, b, objective.dim)
        return f + objective.uniform() if noisy else f

    return {"evaluate_row": evaluate_row, "evaluate_change": evaluate_change}


def termwise(
    reduce: tuple[int, ...] = (SUM, SUM),
    close: Callable[[float, float, float], float] = _total,
    w: Callable[[Any, int], Any] | None = None,
    monotone: bool = False,
    **facts: Any,
) -> Callable[[Any], Function]:
    """Define a function by its term for coordinate i.

    The decorated function takes (x_i, w_i), or (x_i, x_i+1, w_i) if it joins neighbours; the
    last coordinate's neighbour is the first. It returns a term, or a `Pair` of terms.

    Parameters
    ----------
    reduce : tuple of SUM, PRODUCT or MAXIMUM
        How each of the terms is reduced over the coordinates. By default they are summed.
    close : function of (first result, second result, dim)
        The function's value.
    w : function of (i, dim)
        The constants w_i, from the array i = 1, ..., dim. By default w_i is i. If the function
        joins neighbours, it is 1 where i < dim, and 0 for the link from the last to the first.
    monotone : bool
        Whether `close` is finite, rises with the first of two sums, and falls with the second.
    **facts
        As for `Function`.
    """

    def define(func: Any) -> Function:
        chained = func.__code__.co_argcount == 3
        constants = w or (np.less if chained else lambda i, dim: i)
        operations = reduce[: 2 if func.__annotations__["return"] is Pair else 1]
        first, second = (*operations, _UNUSED)[:2]
        kernels = cache(partial(_kernels, func, close, first, second, chained, monotone, facts))

        def make(rows: int, dim: int) -> Formula:
            objective = Termwise(first=first, second=second, chained=chained, **kernels())
            objective.allocate(rows, dim)
            objective.keep_change = _keep_change
            objective.leaves = 1 << max(dim - 1, 1).bit_length()
            objective.w = np.zeros(min(len(objective.spare), objective.leaves))
            objective.w[:dim] = constants(np.arange(1.0, dim + 1), dim)
            trees = np.empty((rows, len(operations), 2 * objective.leaves))
            trees[:] = [[NEUTRAL[operation]] for operation in operations]
            objective.terms = trees.reshape(rows, -1)
            return objective

        return describe(func, make, **({"dims": range(2, 2**31)} if chained else {}), **facts)

    return define
