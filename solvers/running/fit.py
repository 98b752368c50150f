"""A run that stops on its own duality gap, with no reference solve. The estimators are fitted by it."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from solvers.arrays import Floats, squared_norms
from solvers.data.dataset import Dataset
from solvers.kernels.interrupts import interruptible
from solvers.methods.base import CompiledMethod, Method
from solvers.methods.newton.prox_newton import ProxNewton
from solvers.methods.options import AutoNumber
from solvers.problems import offers
from solvers.problems.centring import centred
from solvers.problems.dependence import on_orthonormal_columns
from solvers.problems.duality import duality_gap, fused_duality_gap
from solvers.problems.problem import Problem
from solvers.running.optimum import separates
from solvers.running.run import Run
from solvers.running.stopping import Stopping


class Fit(NamedTuple):
    x: Floats
    gap: float
    passes: float
    iterations: int
    warning: str


def fit(
    problem: Problem,
    kind: type[Method],
    options: Mapping[str, Any],
    tol: float,
    max_passes: float,
    seed: int,
    x0: Floats | None,
) -> Fit:
    """Run until the gap is `tol` of the problem's baseline.

    The data are centred and, with no penalty, the columns are standardised or made orthonormal, where that leaves
    the answer as it is. A step that is given outright was chosen for the columns as they are, so they are then kept.
    """
    if not problem.convex or not (problem.penalty.coercive or offers.GRADIENT in problem.offers):
        raise ValueError("An estimator stops on a duality gap. Give a convex penalty, and with a kink some weight.")
    shifted = centred(problem)
    problem, back = shifted.problem, sp.eye_array(problem.d, format="csc")
    step_given = any(isinstance(kind.options.get(name), AutoNumber) for name in options)
    if _free_of_units(problem) and not step_given:
        problem, back = _standardised(problem)
    if x0 is not None:
        x0 = np.atleast_1d(sp.linalg.spsolve(back, shifted.from_original(x0)))
        x0 = x0 if math.isfinite(problem.g(x0)) else problem.prox(x0, 0.0)
    if not step_given and (rotated := on_orthonormal_columns(problem)):
        problem, back = rotated.problem, back @ rotated.to_original
        x0 = None if x0 is None else rotated.from_original @ x0
    run = Run(problem, kind, options, Stopping(0.0, max_passes), seed=seed, x0=x0)
    gap, before, enough = math.inf, math.inf, 0.0
    with interruptible():
        while run.status == "running" and gap > enough:
            run.advance()
            now = run.records[-1]["objective"]
            enough = max(tol * problem._baseline, min(tol, 1e-13) * min(now, run.records[0]["objective"]))
            # A gap costs a pass, and cannot be small while the objective is still falling fast.
            if run.status != "running" or before == math.inf or abs(before - now) <= 1000 * enough:
                gap = _gap(problem, run.x, run.method, enough)
            before = now
    warning = ""
    if not problem.certifiable and separates(problem, run.x):
        warning = "The classes are separable, so no finite coefficients are best. Give l1 or l2 some weight."
    elif not gap <= enough:
        warning = f"{kind.label} ended with a duality gap of {gap:.1e}, above {enough:.1e}. {run.message}"
        warning = f"{warning} {problem.scaling_note}".strip()
    return Fit(shifted.to_original(back @ run.x), gap, run.position["passes"], int(run.position["iteration"]), warning)


def _free_of_units(problem: Problem) -> bool:
    """Whether the penalty is none or a sign constraint, which means the same however a column is scaled."""
    signs_only = all(abs(bound) in (0, math.inf) for bound in problem.penalty._bounds)
    return offers.ELASTIC in problem.offers and not problem.penalty.coercive and signs_only


def _standardised(problem: Problem) -> tuple[Problem, Any]:
    """The problem on standardised columns, and the matrix that takes its x back. Sparse columns are only scaled."""
    X, features = problem.data.X, problem.data.n_features
    means = np.zeros(features)
    if problem.intercept and not sp.issparse(problem.A):
        X = problem.A[:, :features]
        # A column that is constant to rounding becomes zero, and not noise that would be scaled up.
        means, varies = X.mean(axis=0), np.ptp(X, axis=0) > 1e-14 * np.abs(X).max(axis=0)
        X = (X - means) * varies
    sizes = np.sqrt(squared_norms(X, axis=0) / problem.n)
    factors = 1 / np.where(sizes > 0, sizes, 1.0)
    back = sp.diags_array(factors)
    if problem.intercept:
        back = sp.block_array([[back, None], [sp.csr_array(-(means * factors)[None]), sp.eye_array(1)]])
    data = Dataset(X @ sp.diags_array(factors), problem.y)
    return Problem(data, problem.loss.name, problem.penalty, intercept=problem.intercept), sp.csc_array(back)


def _gap(problem: Problem, x: Floats, method: Method, enough: float) -> float:
    if not problem.penalty.coercive:
        return _estimated_gap(problem, x, enough)
    duals = method.multipliers() if isinstance(method, CompiledMethod) else None
    if offers.SPLITTING in problem.offers:
        gap = math.inf if duals is None else fused_duality_gap(problem, x, duals)
    else:  # at a kink, the derivative at x does not tend to the best dual point
        gap = duality_gap(problem, x, None if offers.GRADIENT in problem.offers else duals)
    return min(gap, problem.objective(x))


def _estimated_gap(problem: Problem, x: Floats, enough: float) -> float:
    """With no penalty there is no dual point. The gradient's size, in the objective's units, stands in.

    That is blind to directions of little curvature, so once it is small the Newton decrement must be small too.
    """
    gap = problem.stationarity(x) * math.sqrt(problem._baseline / problem.lipschitz.M)
    if gap > enough or ProxNewton.refusal(problem):
        return gap
    newton = ProxNewton.at(problem, x)
    newton.sample, newton.tolerance, newton.damping = math.inf, 1e-4, newton.damping * 1e-6
    newton.iterate()
    return max(gap, min(newton.decrement / 2, problem.objective(x)))
