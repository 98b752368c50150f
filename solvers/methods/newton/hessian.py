"""The Hessian B'B on a working set, where B is the data with each row scaled by the root of its curvature."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.kernels.jit import kernel
from solvers.kernels.linear import Lines, add, dot, inner, multiply, sum_of_lines

_SLAB = 32_768
"""Entries handed to BLAS at a time, so that they are still in the cache when it reads them."""


@kernel
def _rarity(X: Lines, columns: Floats, out: Floats) -> None:
    for t in range(out.size):
        for k in range(np.uint64(X.ptr[t]), np.uint64(X.ptr[t + 1])):
            columns[X.idx[k]] += X.val[k] ** 2
    for i in range(columns.size):
        columns[i] = 1.0 / (columns[i] + 1e-300)
    for t in range(out.size):
        total = 0.0
        for k in range(np.uint64(X.ptr[t]), np.uint64(X.ptr[t + 1])):
            total += X.val[k] ** 2 * columns[X.idx[k]]
        out[t] = total


def rarity(X: Lines, d: int) -> Floats:
    """Each sparse row's share of the columns that it touches, so that a sample misses no rare column."""
    out = np.ones(X.ptr.size - 1)
    if not X.dense:
        _rarity(X, np.zeros(d), out)
    return out


@kernel
def thin(weights: Floats, importance: Floats, wanted: float, rows: Ints) -> int:
    """Keep about `wanted` rows, evenly spaced by weight times importance, and scale their weights up to make good.

    The kept rows and their weights are moved to the front. Returns how many there are.
    """
    rate, due, count = wanted / (inner(weights, importance) + 1e-300), 0.5, 0
    for t in range(weights.size):
        chance = min(1.0, rate * weights[t] * importance[t])
        due -= chance
        if due < 0.0:
            rows[count], weights[count] = t, weights[t] / chance
            due, count = due + 1.0, count + 1
    return count


@kernel
def _gather(X: Lines, rows: Ints, weights: Floats, chosen: Ints, B: Floats) -> None:
    for s in range(rows.size):
        row, factor = X.val[X.ptr[rows[s]] :], np.sqrt(weights[s])
        for p in range(chosen.size):
            B[s, p] = factor * row[np.uint64(chosen[p])]


@kernel
def _add_outer_products(X: Lines, rows: Ints, weights: Floats, place: Ints, at: Ints, values: Floats, H: Floats) -> int:
    """On the columns with a `place`. Returns the multiply-adds."""
    work, one = 0, np.uint64(1)
    for s in range(rows.size):
        count = np.uint64(0)
        for k in range(np.uint64(X.ptr[rows[s]]), np.uint64(X.ptr[rows[s] + 1])):
            at[count], values[count] = place[X.idx[k]], X.val[k]
            count += np.uint64(place[X.idx[k]] >= 0)
        if count & one:
            H[at[0], at[0]] += weights[s] * values[0] ** 2
        for p in range(count & one, count, one + one):  # two rows of H at a time
            upper, lower, a, b = H[at[p]], H[at[p + one]], weights[s] * values[p], weights[s] * values[p + one]
            for q in range(p + one):
                j, value = at[q], values[q]
                upper[j], lower[j] = upper[j] + a * value, lower[j] + b * value
            lower[at[p + one]] += b * values[p + one]
        work += int(count) * (int(count) + 1) // 2
    for i in range(len(H)):
        for j in range(i):
            H[j, i] = H[i, j]
    return work


def explicit(X: Lines, d: int, rows: Ints, weights: Floats, chosen: Ints) -> tuple[Floats, float]:
    """B'B from these rows, and its multiply-adds."""
    size = len(chosen)
    H = np.zeros((size, size))
    if not X.dense:
        place = np.full(d, -1, np.int32)
        place[chosen] = np.arange(size)
        return H, _add_outer_products(X, rows, weights, place, np.zeros(size + 1, np.uint32), np.zeros(size + 1), H)
    height = max(256, _SLAB // size)
    for start in range(0, len(rows), height):
        B = np.empty((min(height, len(rows) - start), size))
        _gather(X, rows[start : start + height], weights[start : start + height], chosen, B)
        H += B.T @ B
    return H, len(rows) * size * (size + 1) / 2


@kernel
def _scale_columns(X: Lines, chosen: Ints, roots: Floats, ptr: Ints, idx: Ints, val: Floats) -> None:
    for p in range(chosen.size):
        first, last = X.ptr[chosen[p]], X.ptr[chosen[p] + 1]
        source, target = X.val[first:last], val[ptr[p] :]
        if X.dense:
            for t in range(source.size):
                target[t] = source[t] * roots[t]
        else:
            rows, copied = X.idx[first:last], idx[ptr[p] :]
            for k in range(source.size):
                copied[k], target[k] = rows[k], source[k] * roots[rows[k]]


@kernel
def _times(X: Lines, v: Floats, out: Floats, summing: bool) -> None:
    if summing:
        sum_of_lines(X, 1.0, v, out)
    else:
        multiply(X, np.int64(0), out.size, 1.0, v, out)


@kernel
def _gram_times(X: Lines, roots: Floats, v: Floats, out: Floats) -> None:
    """Each row is used twice while it is in the cache."""
    for t in range(roots.size):
        add(X, t, roots[t] * roots[t] * dot(X, t, v), out)


@kernel
def _diagonal(X: Lines, roots: Floats, out: Floats) -> None:
    for i in range(X.ptr.size - 1):
        line = X.val[X.ptr[i] : X.ptr[i + 1]]
        if not roots.size:
            out[i] = inner(line, line)
        elif X.dense:
            for k in range(line.size):
                out[k] += (roots[i] * line[k]) ** 2
        else:
            idx = X.idx[X.ptr[i] : X.ptr[i + 1]]
            for k in range(line.size):
                out[idx[k]] += (roots[i] * line[k]) ** 2


class Factor(NamedTuple):
    """B, for a working set too large to form B'B: its columns, or the data's rows with the `roots` that scale them."""

    lines: Lines
    roots: Floats
    n: int
    size: int

    def times(self, v: Floats) -> Floats:
        _times(self.lines, v, out := np.empty(self.n), not self.roots.size)
        return out * self.roots if self.roots.size else out

    def transposed_times(self, u: Floats) -> Floats:
        _times(self.lines, u * self.roots if self.roots.size else u, out := np.empty(self.size), self.roots.size > 0)
        return out

    def gram_times(self, v: Floats) -> Floats:
        """B'B v."""
        if not self.roots.size or self.lines.dense:
            return self.transposed_times(self.times(v))
        both = np.zeros((self.size, 2))  # side by side, a coordinate's two numbers cost one miss of the cache
        both[:, 0] = v
        _gram_times(self.lines, self.roots, both[:, 0], both[:, 1])
        return both[:, 1]

    def diagonal(self) -> Floats:
        _diagonal(self.lines, self.roots, out := np.zeros(self.size))
        return out


def by_columns(X: Lines, weights: Floats, chosen: Ints) -> Factor:
    """From the columns of the data."""
    ptr = np.append(0, np.cumsum(np.diff(X.ptr)[chosen])).astype(np.uint32)
    idx, val = np.empty(0 if X.dense else ptr[-1], np.uint32), np.empty(ptr[-1])
    _scale_columns(X, chosen, np.sqrt(weights), ptr, idx, val)
    val.flags.writeable = False
    return Factor(Lines(ptr, idx, val, X.dense, 0.0), np.empty(0), len(weights), len(chosen))
