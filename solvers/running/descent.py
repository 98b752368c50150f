"""Proximal Newton's way to the optimum, taken only as far as is asked for, and remembered."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.jit import solver_clock
from solvers.methods.newton.prox_newton import ProxNewton
from solvers.problems.base import Optimum
from solvers.problems.duality import gap_at_hand
from solvers.problems.problem import Problem

MAX_NEWTON_STEPS = 300


class Step(NamedTuple):
    x: Floats
    objective: float
    gradient: Floats
    decrement: float
    """The fall that was promised on the way here."""
    reach: float
    """The largest change of a margin on the way here. Measured only if there may be no minimiser."""
    passes: float
    seconds: float


class Descent:
    def __init__(self, problem: Problem, x0: Floats | None = None) -> None:
        self._problem, usual = problem, problem.prox(np.zeros(problem.d), 0.0)
        self.usual = x0 is None or np.array_equal(x0, usual)
        """Whether it starts where the reference optimum's does."""
        self._newton = ProxNewton.at(problem, usual if x0 is None else x0)
        self._steps: list[Step] = []
        self._seconds, self._lower, self._whole = 0.0, 0.0, True  # F is never negative

    def __getitem__(self, k: int) -> Step:
        while len(self._steps) <= k:
            self._take()
        return self._steps[k]

    @property
    def resumable(self) -> bool:
        """Whether it can go on to the reference optimum. Ctrl-C in the middle of a step spoils it."""
        return self.usual and self._whole

    def _take(self) -> None:
        problem, newton, self._whole = self._problem, self._newton, False
        before, began = newton.here.u.copy() if self._steps and not problem.certifiable else None, solver_clock()
        (newton.iterate if self._steps else newton.look)()
        self._seconds += solver_clock() - began
        f, seconds = newton.f, self._seconds if self._steps else 0.0
        reach = 0.0 if before is None else float(np.abs(newton.here.u - before).max())
        x, gradient = newton.solution(), np.empty(problem.d)
        gradient[problem.partition.order] = newton.here.gradient
        self._steps.append(Step(x, f + problem.g(x), gradient, newton.decrement, reach, newton.passes, seconds))
        self._whole = True

    def bracket(self, width: Callable[[float], float]) -> Optimum | None:
        """F*, to within `width` of the lowest objective so far. None if that is too near rounding error."""
        newton, scale = self._newton, self[0].objective
        for k in itertools.count(len(self._steps) - 1):
            last = self[k]
            value = min(step.objective for step in self._steps)
            wanted, slack = width(value), 1e-13 * scale
            if (k and wanted < 1000 * slack) or k >= MAX_NEWTON_STEPS:
                break
            # A step that promised much has rarely ended near the optimum, unless the model was exact.
            if last.decrement < 100 * wanted or (k and self._problem.loss.quadratic):
                f = last.objective - self._problem.g(last.x)
                gap = gap_at_hand(self._problem, last.x, f, newton.here.u, newton.here.r, last.gradient, wanted)
                self._lower = max(self._lower, last.objective - gap)
            if (gap := max(value - self._lower, 0.0) + slack) <= wanted:
                return Optimum(None, value, gap)
            if last.decrement < 1e-15 * scale:
                break
        return None
