"""A problem as the kernels see it: arrays and numbers, with the coordinates in block order.

Every problem has the same numba type, so changing the data, the loss or the penalty compiles nothing.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from solvers.arrays import Floats, Ints
from solvers.kernels.jit import primitive
from solvers.kernels.linear import Lines, lines, multiply
from solvers.kernels.losses import CODES, Loss, derivatives
from solvers.problems.nonconvex import NonconvexPenalty
from solvers.problems.penalties import ConvexPenalty
from solvers.problems.problem import Problem

CONVEX, CAPPED_MIN, CAPPED_MAX, MCP, LOG_SUM, L0 = range(6)
_SHAPES = {"CappedL1 min": CAPPED_MIN, "CappedL1 max": CAPPED_MAX, "MCP": MCP, "LogSum": LOG_SUM, "L0": L0}


class Penalty(NamedTuple):
    """l1 |x|_1 + (l2/2) |x|^2 on a box, over the first `count` coordinates: all but the intercept.

    A `shape` other than CONVEX replaces |x|_1 with a profile that bends at `cap`. Only `weighted_prox` knows those.
    """

    l1: float
    l2: float
    lower: float
    upper: float
    grouped: bool
    count: int  # type: ignore[assignment]
    shape: int
    cap: float


class Model(NamedTuple):
    n: int
    d: int
    m: int
    rows: Lines
    columns: Lines
    y: Floats
    blocks: Ints
    """Block j is the coordinates blocks[j], ..., blocks[j + 1] - 1."""
    loss: Loss
    g: Penalty
    gamma: float
    """The strong convexity of g."""


def _penalty(problem: Problem) -> Penalty:
    """The fused lasso is left out: the ADMM methods hold it themselves."""
    g, count = problem.penalty, problem.data.n_features
    if isinstance(g, NonconvexPenalty):
        return Penalty(g.l1, 0.0, -g.radius, g.radius, False, count, _SHAPES[g.shape], g.cap)
    g = g if isinstance(g, ConvexPenalty) else ConvexPenalty()
    return Penalty(g.l1, g.l2, g.lower, g.upper, g.grouped, count, CONVEX, 0.0)


def model(problem: Problem) -> Model:
    def both_ways() -> tuple[Lines, Lines]:
        X = problem.ordered
        return lines(X), lines(X.T.tocsr() if sp.issparse(X) else X.T)

    def build() -> Model:
        rows, columns = problem.shared("lines", problem.partition.order.tobytes(), both_ways, keep=2)
        return Model(
            n=problem.n,
            d=problem.d,
            m=problem.m,
            rows=rows,
            columns=columns,
            y=problem.y.copy(),
            blocks=problem.partition.ptr.astype(np.int64),
            loss=Loss(CODES[problem.loss.name], getattr(problem.loss, "delta", math.inf)),
            g=_penalty(problem),
            gamma=problem.gamma,
        )

    return problem.memo.get("model", build)


@primitive
def margins(P: Model, x: Floats, u: Floats) -> None:
    """u = X x."""
    multiply(P.rows, np.int64(0), P.n, 1.0, x, u)


@primitive
def gradient_from(P: Model, u: Floats, r: Floats, out: Floats) -> None:
    """The gradient of f at the point whose margins are u. Leaves each sample's derivative in r."""
    derivatives(P.loss, u, P.y, r)
    multiply(P.columns, np.int64(0), P.d, 1.0 / P.n, r, out)
