"""An intercept takes up any shift of the targets or of a column. Taking the shifts out first saves their rounding."""

import copy
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from solvers.arrays import Floats, dense, squared_norms
from solvers.data.dataset import Dataset
from solvers.memo import Memo
from solvers.problems.problem import Problem

FAR = 100
"""A column is centred if its mean is more than this many standard deviations from zero, as a timestamp's is."""


class Centred(NamedTuple):
    """A problem with the same coefficients as the original, and what was taken off its columns and its targets."""

    problem: Problem
    columns: Floats
    targets: float

    def to_original(self, x: Floats) -> Floats:
        return self._moved(x, 1.0)

    def from_original(self, x: Floats) -> Floats:
        return self._moved(x, -1.0)

    def _moved(self, x: Floats, sign: float) -> Floats:
        moved = x.copy()
        moved[-1] += sign * (self.targets - self.columns @ x[: len(self.columns)])
        return moved


def centred(problem: Problem) -> Centred:
    """With no intercept, or nothing to take off, the problem itself is in it."""
    columns = far_columns(problem)
    targets = problem._best_constant if problem.intercept and problem.loss.of_the_residual else 0.0
    if not (targets or columns.any()):
        return Centred(problem, columns, 0.0)
    twin, X = copy.copy(problem), problem.data.X
    twin.memo, twin.y = Memo(), problem.y - targets
    if columns.any():
        offsets = sp.csr_array(np.ones((problem.n, 1))) @ sp.csr_array(columns[None]) if sp.issparse(X) else columns
        twin.data = Dataset(X - offsets, twin.y)
    else:
        twin.data = copy.copy(problem.data)
        twin.data.memo, twin.data.y = Memo(), twin.y
    return Centred(twin, columns, targets)


def far_columns(problem: Problem) -> Floats:
    """The mean of each column that is far from zero and not constant, and zero for the others."""
    X, means = problem.data.X, np.zeros(problem.data.n_features)
    if problem.intercept:
        found = np.asarray(X.sum(axis=0)).ravel() / problem.n
        far = np.flatnonzero(found**2 * (1 + FAR**-2) > squared_norms(X, axis=0) / problem.n)
        means[far] = found[far] * (np.ptp(dense(X[:, far]), axis=0) > 0)
    return means
