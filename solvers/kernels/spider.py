"""The SPIDER (or SARAH) estimate of the gradient, which is corrected from one point to the next."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.finite_sum import Snapshot, sample, snapshot, take
from solvers.kernels.jit import primitive
from solvers.kernels.linear import add, copy, dot
from solvers.kernels.losses import derivative
from solvers.kernels.model import Model
from solvers.kernels.sampling import Stream


class Spider(NamedTuple):
    S: Snapshot
    """Its `mu` is the estimate."""
    previous: Floats
    q: int
    b: int


def spider(P: Model, q: int, b: int) -> Spider:
    return Spider(snapshot(P), np.zeros(P.d), q, b)


@primitive
def estimate(P: Model, E: Spider, R: Stream, k: int, x: Floats) -> float:
    """Bring the estimate to x: exactly at every q-th step k, and otherwise from b samples. Returns the passes."""
    exact = k % E.q == 0
    if exact:
        take(P, E.S, x)
    else:
        for drawn in range(E.b):
            t = sample(P, E.S, R, drawn, E.b)
            now = derivative(P.loss, dot(P.rows, t, x), P.y[t])
            add(P.rows, t, (now - derivative(P.loss, dot(P.rows, t, E.previous), P.y[t])) / E.b, E.S.mu)
    copy(x, E.previous)
    return 1.0 if exact else 2.0 * E.b / P.n
