"""The prox of the penalty, in place: x = argmin_z t g(z) + |z - x|^2 / 2."""

import math

import numpy as np

from solvers.arrays import Floats, Index
from solvers.kernels.callbacks import MAP, VALUE, call
from solvers.kernels.jit import inline, primitive
from solvers.kernels.model import Model, Penalty
from solvers.kernels.polytopes import project
from solvers.problems.codes import CALLED, CONVEX


@inline
def shrink(g: Penalty, u: float, threshold: float, factor: float) -> float:
    """One coordinate's prox, with threshold = t l1 and factor = 1 / (1 + t l2). NaN stays NaN."""
    kept = threshold if u > threshold else u
    kept = -threshold if kept < -threshold else kept
    z = (u - kept) * factor
    z = g.lower if z < g.lower else z
    return g.upper if z > g.upper else z


@inline
def only_scales(g: Penalty) -> bool:
    """Whether `shrink` is just its factor, as for a ridge."""
    return g.l1 == 0.0 and g.lower == -math.inf and g.upper == math.inf


@primitive
def _other_prox(g: Penalty, lo: Index, hi: Index, t: float, x: Floats) -> None:
    if g.shape == CALLED:
        call(g.address, MAP, x, x, lo, hi, t)
    elif lo < hi:
        project(g, x[:0], x)


@inline
def prox_range(g: Penalty, first: Index, last: Index, t: float, x: Floats) -> None:
    """On the coordinates first, ..., last - 1, which for the group lasso must be one block."""
    lo, hi = np.uint64(first), np.uint64(min(np.int64(last), np.int64(g.count)))
    threshold, factor = t * g.l1, 1.0 / (1.0 + t * g.l2)
    if g.grouped:
        if g.shape != CONVEX:
            _other_prox(g, lo, hi, t, x)
            return
        squares = 0.0
        for i in range(lo, hi):
            squares += x[i] * x[i]
        norm = math.sqrt(squares)
        factor *= 0.0 if norm <= threshold else 1.0 - threshold / norm
        threshold = 0.0
    for i in range(lo, hi):
        x[i] = shrink(g, x[i], threshold, factor)


@inline
def prox_block(P: Model, j: int, t: float, x: Floats) -> None:
    prox_range(P.g, P.blocks[j], P.blocks[j + 1], t, x)


@primitive
def prox(P: Model, t: float, x: Floats) -> None:
    if P.g.grouped and P.g.shape == CONVEX:
        for j in range(P.m):
            prox_block(P, j, t, x)
    else:
        prox_range(P.g, np.int64(0), P.d, t, x)


@primitive
def penalty_value(P: Model, x: Floats) -> float:
    """g(x), for an x inside the box."""
    if P.g.shape == CALLED:
        return call(P.g.address, VALUE, x, x, 0, P.g.count, 0.0)
    total = 0.0
    for j in range(P.m):
        sizes = squares = 0.0
        for i in range(P.blocks[j], min(P.blocks[j + 1], P.g.count)):
            sizes, squares = sizes + abs(x[i]), squares + x[i] * x[i]
        total += P.g.l1 * (math.sqrt(squares) if P.g.grouped else sizes) + 0.5 * P.g.l2 * squares
    return total
