"""Block gradients at the cost of the block's nonzeros, by keeping the margins of a moving point up to date."""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Index, Ints
from solvers.kernels.elementary import exp
from solvers.kernels.jit import inline, primitive, reduction
from solvers.kernels.linear import add, copy, inner, multiply
from solvers.kernels.losses import derivatives, logistic_derivative, mean_loss
from solvers.kernels.model import Model, margins, reads_every_row
from solvers.kernels.prox import prox_block
from solvers.problems.codes import LOGISTIC

_REACH = 600.0
"""How large a margin may get before its exponential is in danger of overflow."""


class Tracker(NamedTuple):
    """The margins u = X x of a point x that changes a block at a time.

    For the logistic loss on one-hot data, a move multiplies all the exponentials that it touches by one factor
    or its inverse. So `e` = y exp(y u) is kept as well, and a block gradient evaluates no exponential.
    """

    u: Floats
    e: Floats
    """Empty where that trick does not apply."""
    room: Floats
    """How far the margins may still move before `e` is recomputed. At 0 or below, `e` is not in use."""
    keeps_margins: bool
    """If not, `u` goes stale while `e` is in use, which saves a third of a move."""
    factors: Floats
    r: Floats
    u_part: Floats
    y_part: Floats


def tracker(P: Model, keeps_margins: bool = True) -> Tracker:
    """Call `track` before the first use."""
    multiplicative = P.loss.code == LOGISTIC and P.columns.flat != 0 and P.columns.val.size < P.n * P.m
    u, r, u_part, y_part = np.zeros((4, P.n))
    return Tracker(
        u, np.zeros(P.n if multiplicative else 0), np.zeros(1), keeps_margins, np.zeros(2), r, u_part, y_part
    )


@primitive
def _exponentiate(y: Floats, T: Tracker) -> None:
    large = 0
    for i in range(T.e.size):
        T.e[i] = y[i] * exp(y[i] * T.u[i])
        large += abs(T.u[i]) > _REACH / 2
    T.room[0] = _REACH / 2 if T.e.size and not large else 0.0


@primitive
def track(P: Model, T: Tracker, x: Floats) -> None:
    """Start following the point x."""
    margins(P, x, T.u)
    _exponentiate(P.y, T)


@inline
def resume(P: Model, T: Tracker, u: Floats) -> None:
    """Start following the point whose margins are u."""
    copy(u, T.u)
    _exponentiate(P.y, T)


@inline
def _factor(T: Tracker, e: float) -> float:
    return T.factors[np.uint64(e < 0.0)]  # a look-up, as a branch would mispredict


@inline
def _shift(T: Tracker, idx: Ints, shift: float) -> None:
    """Add `shift` to these samples' margins. Four at a time, for the reason given in `add_entries`."""
    T.factors[0], T.factors[1] = math.exp(shift), math.exp(-shift)
    u, e = T.u, T.e
    for quad in range(idx.size // 4):
        p, q, r, s = idx[4 * quad], idx[4 * quad + 1], idx[4 * quad + 2], idx[4 * quad + 3]
        scaled = (e[p] * _factor(T, e[p]), e[q] * _factor(T, e[q]), e[r] * _factor(T, e[r]), e[s] * _factor(T, e[s]))
        if T.keeps_margins:
            u[p], u[q], u[r], u[s] = u[p] + shift, u[q] + shift, u[r] + shift, u[s] + shift
        e[p], e[q], e[r], e[s] = scaled
    for t in idx[idx.size // 4 * 4 :]:
        u[t] += shift
        e[t] *= _factor(T, e[t])


@primitive
def move(P: Model, T: Tracker, i: int, change: float) -> None:
    """Coordinate i of the tracked point has changed by `change`."""
    if change == 0.0:
        return
    X = P.columns
    if T.room[0] > 0.0:
        shift = change * X.flat
        T.room[0] -= abs(shift) + 0.01  # the constant also limits how much rounding can build up in e
        if T.room[0] > 0.0:
            _shift(T, X.idx[X.ptr[i] : X.ptr[i + 1]], shift)
            return
        if not T.keeps_margins:
            for t in range(P.n):
                T.u[t] = P.y[t] * math.log(abs(T.e[t]))
        add(X, i, change, T.u)
        _exponentiate(P.y, T)
    else:
        add(X, i, change, T.u)


@reduction
def _sum_of_derivatives(e: Floats, idx: Ints) -> float:
    total = 0.0
    for k in range(idx.size):
        total -= 1.0 / (e[idx[k]] + math.copysign(1.0, e[idx[k]]))
    return total


@primitive
def _gradient_range(P: Model, T: Tracker, first: Index, last: Index, out: Floats) -> None:
    if T.room[0] > 0.0:
        for t in range(P.n):
            T.r[t] = -1.0 / (T.e[t] + P.y[t])
    else:
        derivatives(P.loss, T.u, P.y, T.r)
    multiply(P.columns, first, last, 1.0 / P.n, T.r, out)


@inline
def _gather(T: Tracker, y: Floats, idx: Ints) -> None:
    """Put these samples' margins and targets side by side, so that their derivatives vectorise."""
    for k in range(idx.size):
        T.u_part[k], T.y_part[k] = T.u[idx[k]], y[idx[k]]


@reduction
def _logistic_sum(u: Floats, y: Floats, idx: Ints, val: Floats) -> float:
    total = 0.0
    for k in range(idx.size):
        total += val[k] * logistic_derivative(u[idx[k]], y[idx[k]])
    return total


@primitive
def block_gradient(P: Model, T: Tracker, j: int, out: Floats) -> None:
    """Block j of the gradient of f at the tracked point, written into block j of `out`."""
    X, first, last = P.columns, P.blocks[j], P.blocks[j + 1]
    if reads_every_row(P, first, last):
        _gradient_range(P, T, first, last, out)
        return
    for i in range(first, last):
        idx = X.idx[X.ptr[i] : X.ptr[i + 1]]
        if T.room[0] > 0.0:
            out[i] = X.flat * _sum_of_derivatives(T.e, idx) / P.n
        elif P.loss.code == LOGISTIC:
            out[i] = _logistic_sum(T.u, P.y, idx, X.val[X.ptr[i] : X.ptr[i + 1]]) / P.n
        else:
            _gather(T, P.y, idx)
            derivatives(P.loss, T.u_part[: idx.size], T.y_part, T.r)
            out[i] = inner(X.val[X.ptr[i] : X.ptr[i + 1]], T.r) / P.n


@inline
def full_gradient(P: Model, T: Tracker, out: Floats) -> None:
    """The gradient of f at the tracked point. Leaves each sample's derivative in T.r."""
    _gradient_range(P, T, np.int64(0), P.d, out)


@reduction
def _product_of_odds(e: Floats) -> float:
    product = 1.0
    for k in range(e.size):
        product *= 1.0 + 1.0 / abs(e[k])
    return product


@primitive
def tracked_loss(P: Model, T: Tracker) -> float:
    """f at the tracked point. While `e` is in use that takes one logarithm for many samples, and is good to 2e-16."""
    if T.room[0] <= 0.0:
        return mean_loss(P.loss, T.u, P.y)
    total = lost = 0.0
    for start in range(0, P.n, 128):
        part = T.e[start : start + 128]
        term = math.log(_product_of_odds(part))
        if term == math.inf:
            term = 0.0
            for e in part:
                term += math.log1p(1.0 / abs(e))
        term -= lost
        lost = ((total + term) - total) - term
        total += term
    return total / P.n


@inline
def block_cost(P: Model, j: int) -> float:
    """The passes that one gradient of block j costs: its share of the stored entries."""
    return (P.columns.ptr[P.blocks[j + 1]] - P.columns.ptr[P.blocks[j]]) / P.columns.val.size


@primitive
def block_step(P: Model, T: Tracker, j: int, step: float, x: Floats, scratch: Floats) -> None:
    """A proximal gradient step on block j of the tracked point x."""
    block = range(P.blocks[j], P.blocks[j + 1])
    block_gradient(P, T, j, scratch)
    for i in block:
        scratch[i] = x[i] - step * scratch[i]
    prox_block(P, j, step, scratch)
    for i in block:
        move(P, T, i, scratch[i] - x[i])
        x[i] = scratch[i]
