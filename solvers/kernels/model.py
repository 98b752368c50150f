"""A problem as the kernels see it: arrays and numbers, with the coordinates in block order.

Every problem has the same numba type, so changing the data, the loss or the penalty compiles nothing.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from solvers.arrays import Floats, Index, Ints, Matrix
from solvers.kernels.callbacks import addresses
from solvers.kernels.jit import inline, primitive
from solvers.kernels.linear import Lines, lines, multiply, sum_of_lines
from solvers.kernels.losses import Loss, derivatives
from solvers.problems.codes import CALLED
from solvers.problems.problem import Problem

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
    shape: int
    cap: float
    count: int  # type: ignore[assignment]
    address: int
    """Of the Python function that stands for it, if its shape is CALLED."""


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


def _columns(X: Matrix) -> Lines:
    return lines(X.T.tocsr() if sp.issparse(X) else X.T)


def model(problem: Problem, columns: bool = True) -> Model:
    """Without `columns`, the transposed copy of the data is not made."""

    def build() -> Model:
        X, order = problem.ordered, problem.partition.order.tobytes()
        loss, penalty = addresses(problem)
        return Model(
            n=problem.n,
            d=problem.d,
            m=problem.m,
            rows=problem.shared("lines by row", order, lambda: lines(X), keep=2),
            columns=problem.shared("lines by column", order, lambda: _columns(X), keep=2) if columns else _NO_COLUMNS,
            y=problem.y.copy(),
            blocks=problem.partition.ptr.astype(np.int64),
            loss=Loss(problem.loss.code, problem.loss.parameter, loss),
            g=Penalty(*problem.penalty.compiled, problem.data.n_features, penalty),
            gamma=problem.gamma,
        )

    return problem.memo.get(("model", columns), build)


@inline
def reads_every_row(P: Model, first: Index, last: Index) -> bool:
    """Whether these columns are better, or have to be, handled with all the margins than with those they touch."""
    return P.columns.ptr[last] - P.columns.ptr[first] >= P.n or P.loss.code == CALLED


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
