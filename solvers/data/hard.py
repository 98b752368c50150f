"""Least-squares data on which something is known to be as bad as it can be."""

import numpy as np
import scipy.sparse as sp

from solvers import checks
from solvers.arrays import Floats
from solvers.data.dataset import Dataset

MAX_DENSE = 2000


class WorstFunction(Dataset):
    def least_gap(self, gradients: Floats) -> Floats:
        """Nesterov's lower bound, for least squares from zero and any method that stays in its gradients' span."""
        size = self.n_features + 1
        return np.where(gradients < size - 1, (1 / (gradients + 1) - 1 / size) / (2 * size), np.nan)


def hard_instance(name: str, d: int = 100, *, correlation: float = 0.5) -> Dataset:
    """The sets "nesterov-worst", "equal-correlations" and "prolate" have d columns. "drori-teboulle" is one sample."""
    checks.one_of("hard instance", name, ("nesterov-worst", "equal-correlations", "prolate", "drori-teboulle"))
    d = checks.whole("d", d, at_least=1, at_most=10**6 if name == "nesterov-worst" else MAX_DENSE)
    if name == "nesterov-worst":
        X, note = (
            sp.eye_array(d + 1, d) - sp.eye_array(d + 1, d, k=-1),
            "Each gradient from zero reaches one more coordinate.",
        )
        return WorstFunction(X, np.eye(1, d + 1)[0], name=name, notes=[f"Nesterov's worst function. {note}"])
    if name == "drori-teboulle":
        note = (
            "With the Huber loss at δ = 1/(2N + 1), N steps of 1/M leave exactly the gap that Drori and Teboulle allow."
        )
        return Dataset([[1.0]], [1.0], name=name, notes=[note])
    if name == "prolate":
        H, note = (
            np.sinc(np.subtract.outer(np.arange(d), np.arange(d)) / 2),
            "The prolate matrix, whose L/M grows with d.",
        )
    else:
        correlation = checks.number("correlation", correlation, at_least=0, below=1)
        H, note = (
            (1 - correlation) * np.eye(d) + correlation,
            "Equal correlations: the worst case of a fixed order (Sun and Ye).",
        )
    values, vectors = np.linalg.eigh(H)
    X, signal = (vectors * np.sqrt(d * values.clip(0))) @ vectors.T, np.random.default_rng(0).standard_normal(d)
    return Dataset(X, X @ signal, name=name, notes=[note], signal=signal)
