"""F* for the hinge loss. Clarabel's interior-point method proposes a point and multipliers, and we certify them."""

import numpy as np
import scipy.sparse as sp

from solvers.arrays import squared_norms
from solvers.problems.base import Optimum
from solvers.problems.duality import duality_gap
from solvers.problems.problem import Problem


def conic_optimum(problem: Problem) -> Optimum:
    """The unknowns are x, the penalty's own, and each sample's loss."""
    import clarabel

    n, d, features, g = problem.n, problem.d, problem.data.n_features, problem.penalty.conic(problem.block_of)
    assert g is not None
    own, width = len(g.costs), d + len(g.costs) + n
    losses = sp.eye_array(n, width, k=d + own, format="csr")
    margins = sp.diags_array(problem.y) @ sp.csr_array(problem.A) @ sp.eye_array(d, width)
    seen = sp.eye_array(width, format="csr")[[*range(features), *range(d, d + own)]]
    rows = [("nonnegative", -margins - losses, -np.ones(n)), ("nonnegative", -losses, np.zeros(n))]
    rows += [(cone, matrix @ seen, limits) for cone, matrix, limits in g.rows]
    cones = {"zero": clarabel.ZeroConeT, "nonnegative": clarabel.NonnegativeConeT, "norm": clarabel.SecondOrderConeT}
    # Columns of equal length, since the solver's own scaling stops at four powers of ten.
    lengths = np.sqrt(squared_norms(problem.A, axis=0) / n + g.ridge)
    units = sp.diags_array(np.append(1 / np.where(lengths > 0, lengths, 1.0), np.ones(own + n)))
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.tol_gap_abs, settings.tol_gap_rel, settings.tol_feas = False, 1e-13, 1e-13, 1e-13
    found = clarabel.DefaultSolver(
        sp.csc_matrix(units @ sp.diags_array(n * g.ridge * (np.arange(width) < features)) @ units),
        np.concatenate([np.zeros(d), n * g.costs, np.ones(n)]),
        sp.csc_matrix(sp.vstack([matrix for _, matrix, _ in rows]) @ units),
        np.concatenate([limits for _, _, limits in rows]),
        [cones[cone](len(limits)) for cone, _, limits in rows],
        settings,
    ).solve()
    x = problem.prox(np.nan_to_num(units @ np.array(found.x))[:d], 0.0)
    value = problem.objective(x)  # a gap too, since F is never negative
    gap = min(duality_gap(problem, x, -problem.y * np.clip(np.nan_to_num(found.z[:n]), 0, 1)), value)
    if problem.penalty.coercive or gap < 1e-9:
        return Optimum(x, value, gap)
    message = "F* is an estimate: with no penalty there is no exact duality gap, so the reference solver's stands in."
    return Optimum(x, value, abs(value - np.nan_to_num(found.obj_val_dual) / n), "estimate", message)
