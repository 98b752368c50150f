"""What the methods for the eigenvalue problem share."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from solvers.arrays import Floats
from solvers.methods.base import Method
from solvers.problems import offers
from solvers.problems.eigen import EigenProblem

PROBLEM = r"$\mathrm{tr}(V^\top C V)$ over the matrices with $V^\top V = I$."
RESIDUAL = r"G = 2 C V, \quad R = G - V G^\top V"
BARZILAI_BORWEIN = (
    r"t = |\langle \Delta V, \Delta R \rangle| / \|\Delta R\|^2 \text{ and } "
    r"\|\Delta V\|^2 / |\langle \Delta V, \Delta R \rangle| \text{ in turn}"
)


class StiefelMethod(Method):
    """It works on C scaled to trace -1. A product with C counts as one pass."""

    problem: EigenProblem
    family = "Eigenvalue"
    needs = (offers.ORTHONORMAL,)
    randomised = True  # through the start

    @classmethod
    def effort(cls, problem: Any, options: Mapping[str, Any]) -> float:
        return problem.rank * (min(problem.data.nnz, problem.d**2) + problem.d * problem.rank)

    def gradient(self, V: Floats) -> Floats:
        self.passes += 1
        return self.problem.times_C(V) * (2 / self.problem.scale)

    def show_step(self, step: float) -> None:
        self.step = step / self.problem.scale


def value(V: Floats, G: Floats) -> float:
    """The objective, from the gradient."""
    return 0.5 * float(np.vdot(V, G))


def residual(V: Floats, G: Floats) -> Floats:
    return G - V @ (G.T @ V)


def barzilai_borwein(k: int, S: Floats, Y: Floats, step: float, limit: float) -> float:
    """The step after iteration k, from the changes S in the point and Y in the residual."""
    if (overlap := abs(float(np.vdot(S, Y)))) == 0:
        return step
    return float(np.clip(overlap / np.vdot(Y, Y) if k % 2 else np.vdot(S, S) / overlap, 1 / limit, limit))
