"""F* for the fused lasso: a primal-dual barrier method, and the duality gap that certifies its answer.

Each |r| in the penalty is smoothed by a barrier of weight mu, which falls towards zero. The multipliers nu, one for
each row of A = [G; I], are Newton unknowns too, which keeps the steps long when mu is tiny.
"""

import math
from typing import Any, cast

import numpy as np
import scipy.sparse as sp
from scipy.linalg import cho_solve
from scipy.sparse.linalg import LinearOperator, cg, splu

from solvers.arrays import Floats, cross_product, squared_norms
from solvers.methods.newton.faces import root
from solvers.problems.base import Optimum
from solvers.problems.duality import fused_duality_gap
from solvers.problems.penalties.fused import GraphFusedLasso
from solvers.problems.problem import Problem

EXPLICIT_UP_TO = 2000
MAX_STEPS = 400


def fused_optimum(problem: Problem) -> Optimum:
    g, X, loss = cast(GraphFusedLasso, problem.penalty), problem.A, problem.loss
    A, l1 = g.matrix(problem.data.n_features, problem.d), g.l1
    x, nu = np.zeros(problem.d), np.zeros(A.shape[0])
    scale = problem.objective(x)
    mu, best = 0.1 * scale / len(nu), Optimum(x, scale, scale)  # no loss is negative, so F* is at least 0

    def smoothed(x: Floats) -> float:
        bound = mu + np.hypot(mu, l1 * (A @ x))
        return problem.f(x) + float(np.sum(bound - mu * np.log(bound / mu)))

    for _ in range(MAX_STEPS):
        if best.gap <= 1e-14 * min(scale, 1.0) or mu * len(nu) < 1e-17 * scale:
            break
        r = A @ x
        S = np.hypot(mu, l1 * r)
        slope, bend = l1**2 * r / (mu + S), l1**2 * np.maximum(1 - nu * r / S, mu / S) / (mu + S)
        gradient = problem.gradient(x) + A.T @ slope
        weights = (loss.second_derivative(X @ x, problem.y) + 1e-12) / problem.n
        step = -_solve(X, weights, A.T @ sp.diags_array(bend) @ A, gradient)
        decrement, here = -float(gradient @ step), smoothed(x)
        lengths = (0.5**k for k in range(80))
        length = next((t for t in lengths if smoothed(x + t * step) <= here * (1 + 4e-15) - 1e-4 * t * decrement), 0.0)
        x, nu = x + length * step, np.clip(slope + length * bend * (A @ step), -l1, l1)
        if (gap := fused_duality_gap(problem, x, nu[: g.ends.shape[1]])) < best.gap:
            best = Optimum(x, problem.objective(x), gap)
        if decrement < 0.1 * mu or length == 0 or not math.isfinite(decrement):
            mu /= 10
    return best


def _solve(X: Any, weights: Floats, K: Any, b: Floats) -> Floats:
    """(X' diag(weights) X + K)^-1 b, for a sparse K."""
    B = sp.diags_array(np.sqrt(weights)) @ X
    if len(b) <= EXPLICIT_UP_TO:
        return cho_solve((root(cross_product(B, B) + K.toarray(), smallest=0.0), True), b, check_finite=False)
    near = splu(sp.csc_matrix(K + sp.diags_array(squared_norms(B, axis=0) + 1e-14 * K.diagonal())))
    system = LinearOperator(K.shape, matvec=lambda v: B.T @ (B @ v) + K @ v, dtype=np.float64)
    return cg(system, b, rtol=1e-10, maxiter=1000, M=LinearOperator(K.shape, matvec=near.solve, dtype=np.float64))[0]
