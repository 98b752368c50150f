"""A problem as the kernels see it: arrays and numbers, with the coordinates in block order.

Every problem has the same numba type, so changing the data, the loss or the penalty compiles nothing.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from solvers.arrays import Floats, Ints, Matrix
from solvers.kernels.jit import primitive
from solvers.kernels.linear import Lines, lines, multiply, sum_of_lines
from solvers.kernels.losses import CODES, Loss, derivatives
from solvers.problems.nonconvex import NonconvexPenalty
from solvers.problems.penalties import ConvexPenalty
from solvers.problems.problem import Problem

CONVEX, CAPPED_MIN, CAPPED_MAX, MCP, LOG_SUM, L0 = range(6)
_SHAPES = {"CappedL1 min": CAPPED_MIN, "CappedL1 max": CAPPED_MAX, "MCP": MCP, "LogSum": LOG_SUM, "L0": L0}
_NO_COLUMNS = lines(np.empty((0, 0)))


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
    """Empty for a method that reads only rows."""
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


def _columns(X: Matrix) -> Lines:
    return lines(X.T.tocsr() if sp.issparse(X) else X.T)


def model(problem: Problem, columns: bool = True) -> Model:
    """Without `columns`, the transposed copy of the data is not made."""

    def build() -> Model:
        X, order = problem.ordered, problem.partition.order.tobytes()
        return Model(
            n=problem.n,
            d=problem.d,
            m=problem.m,
            rows=problem.shared("lines by row", order, lambda: lines(X), keep=2),
            columns=problem.shared("lines by column", order, lambda: _columns(X), keep=2) if columns else _NO_COLUMNS,
            y=problem.y.copy(),
            blocks=problem.partition.ptr.astype(np.int64),
            loss=Loss(CODES[problem.loss.name], getattr(problem.loss, "delta", math.inf)),
            g=_penalty(problem),
            gamma=problem.gamma,
        )

    return problem.memo.get(("model", columns), build)


@primitive
def margins(P: Model, x: Floats, u: Floats) -> None:
    """u = X x."""
    multiply(P.rows, np.int64(0), P.n, 1.0, x, u)


@primitive
def gradient_from(P: Model, u: Floats, r: Floats, out: Floats) -> None:
    """The gradient of f at the point whose margins are u. Leaves each sample's derivative in r."""
    derivatives(P.loss, u, P.y, r)
    if P.columns.val.size:
        multiply(P.columns, np.int64(0), P.d, 1.0 / P.n, r, out)
    else:
        sum_of_lines(P.rows, 1.0 / P.n, r, out)
