"""Two points that are mixed at every step, held so that mixing costs nothing.

Accelerated coordinate methods replace x and z by combinations of both, and then change one block. Written as
x = p + alpha q and z = p + beta q, the mixing changes only alpha and beta, so a step costs its block's nonzeros.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.jit import inline, primitive
from solvers.kernels.linear import add, combine
from solvers.kernels.model import Model, reads_every_row
from solvers.kernels.tracking import Tracker, block_gradient, tracker


class Pair(NamedTuple):
    p: Floats
    q: Floats
    u_p: Floats
    u_q: Floats
    """The margins of p and q."""
    gradient: Floats
    T: Tracker


def pair(P: Model, x: Floats) -> Pair:
    """Both points at x. Fill in `u_p` before the first use."""
    return Pair(x.copy(), np.zeros(P.d), np.zeros(P.n), np.zeros(P.n), np.zeros(P.d), tracker(P))


@primitive
def gradient_at(P: Model, Z: Pair, j: int, c: float) -> None:
    """Block j of the gradient of f + (l2/2) |.|^2 at p + c q."""
    X, first, last = P.columns, P.blocks[j], P.blocks[j + 1]
    if reads_every_row(P, first, last):
        combine(1.0, Z.u_p, c, Z.u_q, Z.T.u)
    else:
        for t in X.idx[X.ptr[first] : X.ptr[last]]:
            Z.T.u[t] = Z.u_p[t] + c * Z.u_q[t]
    block_gradient(P, Z.T, j, Z.gradient)
    for i in range(first, min(last, P.g.count)):
        Z.gradient[i] += P.g.l2 * (Z.p[i] + c * Z.q[i])


@primitive
def separate(Z: Pair, alpha: float, beta: float) -> tuple[float, float]:
    """The same two points with alpha and beta well apart, as `displace` needs. It has work about once a sweep."""
    if abs(alpha - beta) > 0.01:
        return alpha, beta
    for base, offset in ((Z.p, Z.q), (Z.u_p, Z.u_q)):
        for i in range(base.size):
            base[i], offset[i] = base[i] + beta * offset[i], (alpha - beta) * offset[i]
    return 1.0, 0.0


@inline
def displace(P: Model, Z: Pair, alpha: float, beta: float, i: int, dx: float, dz: float) -> None:
    """Add dx to coordinate i of x, and dz to that of z."""
    if dx != 0.0 or dz != 0.0:
        dq = (dx - dz) / (alpha - beta)
        Z.p[i] += dz - beta * dq
        Z.q[i] += dq
        add(P.columns, i, dz - beta * dq, Z.u_p)
        add(P.columns, i, dq, Z.u_q)
