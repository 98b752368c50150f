"""Scoring an iterate. The meter, not the method, measures every run, and it does so off the clock."""

import math
from typing import Any

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.jit import inline, kernel
from solvers.kernels.linear import distance2, inner
from solvers.kernels.losses import derivatives, mean_loss, mean_slope
from solvers.kernels.model import Model, margins, model
from solvers.problems import offers
from solvers.problems.base import BaseProblem
from solvers.problems.eigen import EigenProblem
from solvers.problems.problem import Problem


@inline
def curvature(bend: float, moved: float, size: float) -> float:
    """From the squared lengths of the move and the point. Over a very short move it would be rounding error."""
    return bend / moved if moved > 1e-16 * size + 1e-200 else math.nan


@kernel
def loss_and_curvature(P: Model, x: Floats, now: Floats, x_before: Floats, before: Floats) -> tuple[float, float]:
    """f(x), and <grad f(x) - grad f(x'), x - x'> / |x - x'|^2 for the last point x'.

    `now` and `before` hold the margins and the derivatives at the two points.
    """
    u, r = now[0], now[1]
    margins(P, x, u)
    derivatives(P.loss, u, P.y, r)
    moved = distance2(x, x_before)
    bend = mean_slope(r, before[0], u) - mean_slope(before[1], before[0], u)
    return mean_loss(P.loss, u, P.y), curvature(bend, moved, inner(x, x))


class Meter:
    def __init__(self, problem: BaseProblem) -> None:
        self.problem = problem

    def read(self, x: Floats) -> dict[str, float]:
        return {"objective": self.problem.objective(x), "nonzeros": float(np.count_nonzero(x))}


class LinearModelMeter(Meter):
    problem: Problem

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._P = model(problem, columns=False)
        self._now, self._before = np.zeros((2, 2, problem.n))
        self._x_before = np.full(problem.d, np.nan)

    def read(self, x: Floats) -> dict[str, float]:
        ordered = x[self.problem.partition.order]
        f, curvature = loss_and_curvature(self._P, ordered, self._now, self._x_before, self._before)
        self._now, self._before, self._x_before = self._before, self._now, ordered
        return {"objective": f + self.problem.g(x), "nonzeros": float(np.count_nonzero(x)), "curvature": curvature}


class EigenMeter(Meter):
    """The objective is concave, so its curvature is read as a size: |grad f(V) - grad f(V')| / |V - V'|."""

    problem: EigenProblem
    _before: Floats | None = None

    def read(self, x: Floats) -> dict[str, float]:
        move, self._before = np.zeros(0) if self._before is None else x - self._before, x
        length = float(np.linalg.norm(move))
        curvature = 2 * float(np.linalg.norm(self.problem.times_C(move))) / length if length > 1e-8 else math.nan
        return {**super().read(x), "curvature": curvature}


def meter(problem: Any) -> Meter:
    if offers.VECTOR in problem.offers:
        return LinearModelMeter(problem)
    return EigenMeter(problem) if offers.ORTHONORMAL in problem.offers else Meter(problem)
