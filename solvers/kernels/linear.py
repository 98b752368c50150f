"""Vectors, and one matrix type that serves dense and sparse data alike."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Index, Ints, Matrix
from solvers.kernels.jit import inline, primitive, reduction


class Lines(NamedTuple):
    """A matrix stored line by line: by rows, or by columns.

    Line i has the values `val[ptr[i]:ptr[i + 1]]`, at the positions `idx[...]` or, if `dense`, at all of them.
    The indices are unsigned, which spares numba its checks for negative ones.
    """

    ptr: Ints
    idx: Ints
    val: Floats
    dense: bool
    flat: float
    """The value that all the nonzeros share, as in one-hot data, or 0 if they differ."""


def lines(X: Matrix) -> Lines:
    """The rows of a dense or CSR matrix."""
    if isinstance(X, np.ndarray):
        ptr = np.arange(X.shape[0] + 1, dtype=np.uint32) * np.uint32(X.shape[1])
        return Lines(ptr, np.empty(0, np.uint32), _frozen(np.ascontiguousarray(X).reshape(-1)), True, 0.0)
    flat = float(X.data[0]) if X.nnz and X.data[0] == X.data[-1] and (X.data == X.data[0]).all() else 0.0
    idx = np.require(X.indices, np.int32, ["C", "W"]).view(np.uint32)
    return Lines(X.indptr.astype(np.uint32), idx, _frozen(X.data), False, flat)


def _frozen(values: Floats) -> Floats:
    # Read-only and writable arrays are different types to numba, and a second type would compile again.
    view = values.view()
    view.flags.writeable = False
    return view


@reduction
def inner(a: Floats, b: Floats) -> float:
    """a.b, over the length of a."""
    total = 0.0
    for k in range(a.size):
        total += a[k] * b[k]
    return total


@reduction
def distance2(a: Floats, b: Floats) -> float:
    """|a - b|^2."""
    total = 0.0
    for k in range(a.size):
        total += (a[k] - b[k]) ** 2
    return total


@inline
def copy(source: Floats, out: Floats) -> None:
    for k in range(source.size):
        out[k] = source[k]


@inline
def fill(value: float, out: Floats) -> None:
    for k in range(out.size):
        out[k] = value


@inline
def scale(alpha: float, x: Floats) -> None:
    for k in range(x.size):
        x[k] *= alpha


@inline
def combine(alpha: float, a: Floats, beta: float, b: Floats, out: Floats) -> None:
    """out = alpha a + beta b. `out` may be a or b."""
    for k in range(out.size):
        out[k] = alpha * a[k] + beta * b[k]


@reduction
def dot_entries(X: Lines, i: int, first: Index, last: Index, x: Floats) -> float:
    """The part of line i's product with x that comes from the stored entries first, ..., last - 1."""
    total, lo, hi = 0.0, np.uint64(first), np.uint64(last)
    if X.dense:
        origin = np.uint64(X.ptr[i])
        for k in range(lo, hi):
            total += X.val[k] * x[k - origin]
    elif X.flat:
        for k in range(lo, hi):
            total += x[X.idx[k]]
        total *= X.flat
    else:
        for k in range(lo, hi):
            total += X.val[k] * x[X.idx[k]]
    return total


@reduction
def three_dots(X: Lines, i: int, first: Index, last: Index, a: Floats, b: Floats, c: Floats) -> tuple[float, ...]:
    """`dot_entries` with three vectors, in one loop."""
    p = q = r = 0.0
    origin = np.uint64(X.ptr[i])
    for k in range(np.uint64(first), np.uint64(last)):
        at, value = k - origin if X.dense else np.uint64(X.idx[k]), X.flat or X.val[k]
        p, q, r = p + value * a[at], q + value * b[at], r + value * c[at]
    return p, q, r


@inline
def add_entries(X: Lines, i: int, first: Index, last: Index, alpha: float, x: Floats) -> None:
    """x += alpha times the stored entries first, ..., last - 1 of line i."""
    lo, hi = np.uint64(first), np.uint64(last)
    if X.dense:
        origin = np.uint64(X.ptr[i])
        for k in range(lo, hi):
            x[k - origin] += alpha * X.val[k]
        return
    if X.flat:
        for k in range(lo, hi):
            x[X.idx[k]] += alpha * X.flat
        return
    # Four at a time, all read before any is written. A line's positions are distinct, which the processor cannot
    # know: one at a time, each read would wait for the write before it.
    idx, val = X.idx[lo:hi], X.val[lo:hi]
    for quad in range(idx.size // 4):
        k = 4 * quad
        p, q, r, s = idx[k], idx[k + 1], idx[k + 2], idx[k + 3]
        x[p], x[q], x[r], x[s] = (
            x[p] + alpha * val[k],
            x[q] + alpha * val[k + 1],
            x[r] + alpha * val[k + 2],
            x[s] + alpha * val[k + 3],
        )
    for k in range(idx.size // 4 * 4, idx.size):
        x[idx[k]] += alpha * val[k]


@inline
def dot(X: Lines, i: int, x: Floats) -> float:
    """Line i times x."""
    return dot_entries(X, i, X.ptr[i], X.ptr[i + 1], x)


@inline
def add(X: Lines, i: int, alpha: float, x: Floats) -> None:
    """x += alpha times line i."""
    add_entries(X, i, X.ptr[i], X.ptr[i + 1], alpha, x)


@inline
def seek(X: Lines, i: int, position: int) -> int:
    """The first stored entry of line i at or after `position`."""
    lo, hi = np.int64(X.ptr[i]), np.int64(X.ptr[i + 1])
    if X.dense:
        return int(lo + position)
    while hi - lo > 32:
        middle = (lo + hi) >> 1
        if X.idx[middle] < position:
            lo = middle + 1
        else:
            hi = middle
    before = 0  # counting has no branch to mispredict, which on a short line beats bisection
    for k in range(np.uint64(lo), np.uint64(hi)):
        before += X.idx[k] < np.uint32(position)
    return int(lo + before)


@inline
def _four_starts(X: Lines, i: Index) -> tuple[Index, Index, Index, Index]:
    return np.uint64(X.ptr[i]), np.uint64(X.ptr[i + 1]), np.uint64(X.ptr[i + 2]), np.uint64(X.ptr[i + 3])


@reduction
def _four_dots(X: Lines, i: Index, alpha: float, x: Floats, out: Floats) -> None:
    """Dense lines go four at a time, which shares the reads of x and the overhead of a short loop."""
    val, (a, b, c, d) = X.val, _four_starts(X, i)
    p = q = r = s = 0.0
    for k in range(b - a):
        p, q, r, s = p + val[a + k] * x[k], q + val[b + k] * x[k], r + val[c + k] * x[k], s + val[d + k] * x[k]
    out[i], out[i + 1], out[i + 2], out[i + 3] = alpha * p, alpha * q, alpha * r, alpha * s


@primitive
def multiply(X: Lines, first: Index, last: Index, alpha: float, x: Floats, out: Floats) -> None:
    """out[i] = alpha (line i).x for the lines first, ..., last - 1."""
    quads = (last - first) // 4 if X.dense else 0
    for quad in range(quads):
        _four_dots(X, first + 4 * quad, alpha, x, out)
    for i in range(first + 4 * quads, last):
        out[i] = alpha * dot(X, i, x)


@primitive
def add_lines(X: Lines, first: Index, last: Index, weights: Floats, out: Floats) -> None:
    """out += the sum of weights[i] times line i, for the lines first, ..., last - 1."""
    rest = last - (last - first) % 4 if X.dense else first
    for i in range(first, rest, 4):
        val, (a, b, c, d) = X.val, _four_starts(X, i)
        p, q, r, s = weights[i], weights[i + 1], weights[i + 2], weights[i + 3]
        for k in range(b - a):
            out[k] += (p * val[a + k] + q * val[b + k]) + (r * val[c + k] + s * val[d + k])
    for i in range(rest, last):
        add(X, i, weights[i], out)


@inline
def sum_of_lines(X: Lines, alpha: float, weights: Floats, out: Floats) -> None:
    """out = alpha times the sum of weights[i] times line i."""
    fill(0.0, out)
    add_lines(X, np.int64(0), weights.size, weights, out)
    scale(alpha, out)
