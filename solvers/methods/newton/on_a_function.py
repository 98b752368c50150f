"""Newton's method on a user's function, whose Hessian comes from differences of its gradient."""

import numpy as np

from solvers.arrays import Floats
from solvers.methods.base import CompiledMethod
from solvers.methods.newton.subproblem import Subproblem
from solvers.problems.differences import sizes
from solvers.problems.function import Function

FLOOR = 1e-10
"""Differences cannot tell an eigenvalue below this fraction of the largest from zero."""


class FunctionNewton(CompiledMethod):
    problem: Function

    def setup(self) -> None:
        self.units = self.P.blocks if self.P.g.grouped else np.arange(self.P.d + 1)

    def iterate(self) -> None:
        problem, order, x = self.problem, self.problem.partition.order, self.solution()
        gradient, self.H = problem.gradient(x)[order], problem.loss.hessian(x)
        self.passes += 1 + 2 * problem.d
        H = _positive_definite(self.H[np.ix_(order, order)], np.abs(gradient) / sizes(self.x))
        step = Subproblem(H, gradient, self.x, self.P.g, self.units)
        step.solve(accuracy=1e-8)
        promised = max(0.0, -(gradient @ (step.z - step.x) + step.penalty_change(step.x, step.z)))
        here = problem.objective(x)
        noise = 2 * problem.loss.differences.precision * abs(here)
        for length in 0.5 ** np.arange(100):
            self.x, self.passes = step.x + length * (step.z - step.x), self.passes + 1
            if problem.objective(self.solution()) <= here - 1e-4 * length * promised + noise:
                return
        self.x = step.x


def _positive_definite(H: Floats, if_flat: Floats) -> Floats:
    """Negative curvature is turned round, so that the model has a minimum and the step leads downhill.

    A variable in which nothing curves gets the curvature `if_flat`.
    """
    values, vectors = np.linalg.eigh(H)
    scales = np.ones(len(H))
    if np.abs(values).min() <= FLOOR * np.abs(values).max():
        # The variables' units may be all that makes an eigenvalue small, so they are taken out before the floor.
        H = H + np.diag(np.where(H.any(axis=0), 0.0, np.where(if_flat > 0, if_flat, np.abs(H).max() or 1.0)))
        scales = np.sqrt(np.where(H.diagonal() != 0, np.abs(H.diagonal()), np.abs(H).max(axis=0)))
        values, vectors = np.linalg.eigh(H / scales / scales[:, None])
    vectors = scales[:, None] * vectors
    return (vectors * np.maximum(np.abs(values), FLOOR * np.abs(values).max())) @ vectors.T
