"""Minimising a quadratic over the coordinates that sit at no kink and no bound, by a Cholesky factor."""

import math

import numpy as np
from scipy.linalg.lapack import dpotrf

from solvers.arrays import Floats, Ints
from solvers.kernels.jit import inline, kernel, primitive
from solvers.kernels.linear import copy, inner
from solvers.kernels.model import Penalty


def root(H: Floats, smallest: float = 1e-13) -> Floats:
    """A lower triangular C, in Fortran order, with C C' = H, nudged just enough to exist when H is singular."""
    diagonal = H.diagonal() + 1e-200
    for nudge in (smallest, *[size for size in (1e-15, 1e-13, 1e-10, 1e-7, 1e-3) if size > smallest]):
        nudged = H.copy()
        nudged.reshape(-1)[:: len(H) + 1] += nudge * diagonal
        C, failure = dpotrf(nudged.T, lower=True, overwrite_a=True)
        if not failure:
            return C
    return np.diag(np.sqrt(diagonal)).T


@kernel
def restrict(H: Floats, g: Penalty, free: Ints, out: Floats) -> None:
    """The rows and columns `free` of H, with the ridge added."""
    for p in range(free.size):
        row = H[free[p]]
        for q in range(free.size):
            out[p, q] = row[np.uint64(free[q])]
        out[p, p] += g.l2 if free[p] < g.count else 0.0


@primitive
def _solve(R: Floats, v: Floats) -> None:
    """v = (R'R)^-1 v, for an upper triangular R."""
    for p in range(v.size):
        v[p] /= R[p, p]
        row, rest, known = R[p, p + 1 :], v[p + 1 :], v[p]
        for q in range(rest.size):
            rest[q] -= known * row[q]
    for p in range(v.size - 1, -1, -1):
        v[p] = (v[p] - inner(R[p, p + 1 :], v[p + 1 :])) / R[p, p]


@primitive
def _remove(R: Floats, k: int) -> None:
    """Turn row and column k of R'R into the identity's, by rotating row k of R into the rows below it."""
    for p in range(k + 1, len(R)):
        if R[k, p] != 0.0:
            length = math.sqrt(R[p, p] ** 2 + R[k, p] ** 2)
            cosine, sine, kept, gone = R[p, p] / length, R[k, p] / length, R[p, p:], R[k, p:]
            for q in range(kept.size):
                kept[q], gone[q] = cosine * kept[q] + sine * gone[q], cosine * gone[q] - sine * kept[q]
    for p in range(len(R)):
        R[p, k] = R[k, p] = 1.0 if p == k else 0.0


@inline
def _obstacle(g: Penalty, z: float, step: float) -> float:
    """The kink or bound that z meets first when it moves this way."""
    if step > 0.0:
        return min(g.upper, 0.0) if g.l1 > 0.0 and z < 0.0 else g.upper
    return max(g.lower, 0.0) if g.l1 > 0.0 and z > 0.0 else g.lower


@kernel
def walk(R: Floats, g: Penalty, free: Ints, slope: Floats, z: Floats, pull: Floats, step: Floats) -> int:
    """Head for the minimiser. A coordinate that meets a kink or a bound stays there, and the rest go on.

    R'R is the restricted Hessian, and `slope` the quadratic's gradient at z. Returns the number of legs.
    """
    for p, i in enumerate(free):
        pull[p] = -slope[i] - (g.l2 * z[i] + math.copysign(g.l1, z[i]) if i < g.count else 0.0)
    for leg in range(1, free.size + 1):
        copy(pull, step)
        _solve(R, step)
        length, stopped, end = 1.0, -1, 0.0
        for p, i in enumerate(free):
            obstacle = _obstacle(g, z[i], step[p])
            if i < g.count and abs(obstacle - z[i]) < length * abs(step[p]):
                length, stopped, end = abs((obstacle - z[i]) / step[p]), p, obstacle
        for p, i in enumerate(free):
            moved, obstacle = z[i] + length * step[p], _obstacle(g, z[i], step[p])
            if step[p] != 0.0:  # rounding must not carry a coordinate past its obstacle
                z[i] = moved if i >= g.count else min(moved, obstacle) if step[p] > 0.0 else max(moved, obstacle)
            pull[p] *= 1.0 - length
        if stopped < 0:
            return leg
        z[free[stopped]], pull[stopped] = end, 0.0
        _remove(R, stopped)
    return free.size
