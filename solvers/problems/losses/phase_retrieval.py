"""Recovering a signal from the squares of its measurements."""

import math
from typing import ClassVar

import numpy as np

from solvers.arrays import Floats, Matrix, squared_norms
from solvers.data.dataset import Dataset
from solvers.problems import codes
from solvers.problems.declared import NONCONVEX_LINEUP
from solvers.problems.losses.base import LOSSES, Loss


@LOSSES.add
class PhaseRetrieval(Loss):
    """A quartic, with a minimum at each of the two signs of the margin."""

    name = "phase-retrieval"
    label, place = "Phase retrieval", 5
    code = codes.PHASE_RETRIEVAL
    lineup, home, measured_by = NONCONVEX_LINEUP, "phase-retrieval", "phase_retrieval"
    follows: ClassVar = {"penalty": "capped-l1", "cap": 0.1, "radius": 10.0, "intercept": False, "relative": False}
    formula = r"\big((a_i^\top x)^2 - y_i\big)^2"
    convex = False

    def value(self, u: Floats, y: Floats) -> Floats:
        return (u * u - y) ** 2

    def derivative(self, u: Floats, y: Floats) -> Floats:
        return 4.0 * (u * u - y) * u

    def targets(self, data: Dataset) -> Floats:
        # On a sparse matrix most measurements are zero, and their noise is negative half the time.
        y = data.y
        slight = np.linalg.norm(np.minimum(y, 0)) < 0.1 * np.linalg.norm(y)
        if not y.mean() > (0 if slight else 0.5 * np.abs(y).mean()):
            raise ValueError(
                "Phase retrieval needs targets that are squared magnitudes, but many of these are negative."
            )
        return y

    def curvatures(self, y: Floats) -> Floats:
        return 8 * np.abs(y)

    def start_length(self, A: Matrix, y: Floats) -> float:
        """The length that the measurements suggest."""
        return math.sqrt(y.mean() * A.shape[1] / squared_norms(A, axis=1).mean())

    def readings(self, x: Floats, data: Dataset) -> dict[str, float]:
        """With a known signal: the relative error, up to the sign that cannot be recovered."""
        if (signal := data.signal) is None:
            return {}
        distance = min(np.linalg.norm(x[: len(signal)] - sign * signal) for sign in (1, -1))
        return {"error": float(distance / np.linalg.norm(signal))}
