"""F* by way of Clarabel's interior-point method. It proposes a point, and we certify it."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from solvers.arrays import Floats, cross_product, squared_norms
from solvers.problems.base import Optimum
from solvers.problems.duality import duality_gap
from solvers.problems.penalties.base import Rows
from solvers.problems.problem import Problem
from solvers.running.gradient_optimum import gradient_optimum

MAX_NEWTON_FEATURES, MAX_NEWTON_STEPS, ROUNDS_BEFORE_NEWTON = 1000, 60, 30


def _solved(problem: Problem, H: Any, costs: Floats, rows: list[Rows]) -> tuple[Floats, Any]:
    """The x that minimises v'Hv/2 + costs.v + n g(x) subject to the rows, and Clarabel's answer.

    v begins with x, and H covers x alone. The penalty's own unknowns are put after v.
    """
    import clarabel

    n, d, features, g = problem.n, problem.d, problem.data.n_features, problem.penalty.conic(problem.block_of)
    assert g is not None
    width = len(costs) + len(g.costs)
    seen = sp.eye_array(width, format="csr")[[*range(features), *range(len(costs), width)]]
    rows = [(cone, matrix @ sp.eye_array(len(costs), width), limits) for cone, matrix, limits in rows]
    rows += [(cone, matrix @ seen, limits) for cone, matrix, limits in g.rows]
    cones = {"zero": clarabel.ZeroConeT, "nonnegative": clarabel.NonnegativeConeT, "norm": clarabel.SecondOrderConeT}
    # Columns of equal length, since the solver's own scaling stops at four powers of ten.
    lengths = np.sqrt(squared_norms(problem.A, axis=0) / n + g.ridge + (problem.penalty.compiled.cap or np.inf) ** -2)
    units = sp.diags_array(np.append(1 / np.where(lengths > 0, lengths, 1.0), np.ones(width - d)))
    H = sp.eye_array(width, d) @ sp.csr_array(H) @ sp.eye_array(d, width)
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.tol_gap_abs, settings.tol_gap_rel, settings.tol_feas = False, 1e-13, 1e-13, 1e-13
    found = clarabel.DefaultSolver(
        sp.csc_matrix(sp.triu(units @ (H + sp.diags_array(n * g.ridge * (np.arange(width) < features))) @ units)),
        units @ np.append(costs, n * g.costs),
        sp.csc_matrix(sp.vstack([matrix for _, matrix, _ in rows]) @ units),
        np.concatenate([limits for _, _, limits in rows]),
        [cones[cone](len(limits)) for cone, _, limits in rows],
        settings,
    ).solve()
    return problem.prox(np.nan_to_num(units @ np.array(found.x))[:d], 0.0), found


def hinge_optimum(problem: Problem) -> Optimum:
    """The unknowns are x and each sample's loss, and the multipliers give the dual point."""
    n, d = problem.n, problem.d
    losses = sp.eye_array(n, d + n, k=d, format="csr")
    margins = sp.diags_array(problem.y) @ sp.csr_array(problem.A) @ sp.eye_array(d, d + n)
    rows: list[Rows] = [("nonnegative", -margins - losses, -np.ones(n)), ("nonnegative", -losses, np.zeros(n))]
    x, found = _solved(problem, sp.csr_array((d, d)), np.repeat([0.0, 1.0], [d, n]), rows)
    value = problem.objective(x)  # a gap too, since F is never negative
    gap = min(duality_gap(problem, x, -problem.y * np.clip(np.nan_to_num(found.z[:n]), 0, 1)), value)
    if problem.penalty.coercive or gap < 1e-9:
        return Optimum(x, value, gap)
    message = "F* is an estimate: with no penalty there is no exact duality gap, so the reference solver's stands in."
    return Optimum(x, value, abs(value - np.nan_to_num(found.obj_val_dual) / n), "estimate", message)


def constrained_optimum(problem: Problem) -> Optimum:
    """Gradient steps stall on badly scaled columns. Newton steps, each a quadratic programme, then take over."""
    if problem.d > MAX_NEWTON_FEATURES or not problem.uses_data:
        return gradient_optimum(problem)
    best, A, y, loss = gradient_optimum(problem, ROUNDS_BEFORE_NEWTON), problem.A, problem.y, problem.loss
    x: Any = best.x
    value, lowest = best.value, max(0.0, best.value - best.gap)
    for _ in range(MAX_NEWTON_STEPS):
        if value - lowest <= 1e-12 * problem.f(0 * x):
            break
        u = A @ x
        h = 1e-6 * (1 + np.abs(u))
        weights = (loss.derivative(u + h, y) - loss.derivative(u - h, y)) / (2 * h) + 1e-10 * loss.curvature
        H = cross_product(A, sp.diags_array(weights) @ A)
        step = _solved(problem, H, A.T @ (loss.derivative(u, y) - weights * u), [])[0] - x
        trials = (x + length * step for length in 0.5 ** np.arange(50))
        if (better := next((each for each in trials if problem.objective(each) < value), None)) is None:
            break
        x, value = better, problem.objective(better)
        lowest = max(lowest, value - duality_gap(problem, x))
    return Optimum(x, value, min(best.gap, max(0.0, value - lowest)))
