"""Newton's method on a user's function, whose Hessian comes from differences of its gradient."""

import numpy as np

from solvers.methods.base import CompiledMethod
from solvers.methods.newton.subproblem import Subproblem
from solvers.problems.differences import central


class FunctionNewton(CompiledMethod):
    def setup(self) -> None:
        self.units = self.P.blocks if self.P.g.grouped else np.arange(self.P.d + 1)

    def iterate(self) -> None:
        problem, order, x = self.problem, self.problem.partition.order, self.solution()
        gradient, H = problem.gradient(x), np.nan_to_num(central(problem.gradient, x), posinf=0, neginf=0)
        self.passes += 1 + 2 * problem.d
        # Negative curvature is turned round, so that the model has a minimum and the step leads downhill.
        values, vectors = np.linalg.eigh((H + H.T)[np.ix_(order, order)] / 2)
        values = np.maximum(np.abs(values), 1e-10 * np.abs(values).max() or 1.0)
        step = Subproblem((vectors * values) @ vectors.T, gradient[order], self.x, self.P.g, self.units)
        step.solve(accuracy=1e-8)
        promised = max(0.0, -(gradient[order] @ (step.z - step.x) + step.penalty_change(step.x, step.z)))
        here = problem.objective(x)
        for length in 0.5 ** np.arange(60):
            self.x, self.passes = step.x + length * (step.z - step.x), self.passes + 1
            if problem.objective(self.solution()) <= here - 1e-4 * length * promised + 4e-16 * abs(here):
                return
        self.x = step.x
