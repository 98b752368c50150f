"""The small problems on which a method is tried."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from solvers.arrays import Floats
from solvers.data.dataset import Dataset
from solvers.problems import offers
from solvers.problems.eigen import EigenProblem
from solvers.problems.penalties import Penalty
from solvers.problems.penalties.elastic import Box, ElasticNet, Lasso, Ridge
from solvers.problems.penalties.fused import GraphFusedLasso
from solvers.problems.penalties.nonconvex import CappedL1
from solvers.problems.penalties.polytopes import L1Ball, Simplex
from solvers.problems.problem import Problem

SAMPLES = 16

_SIGNAL = np.array([3.1, -1.9, 0.2, 1.3])
_START = np.array([-0.83, 0.47, 0.29, -0.38])
"""It points away from the signal, so that the first gap is large beside a stochastic method's noise."""
_FEW_ROWS = np.array([[1.3, -0.47], [0.41, 0.59], [-0.7, 1.1]])


@dataclass(frozen=True)
class Case:
    """A loss and a penalty, with data that are made when they are first needed."""

    title: str
    build: Callable[[Floats], Any]
    """Makes the problem from a data matrix."""
    hint: str = ""
    """What to suspect in a method that is right on the cases before this one, and wrong here."""
    n: int = SAMPLES
    distinct: int | None = None
    """If given, the data have two features and repeat this many rows, which leaves less to chance."""

    def repeating(self, distinct: int, n: int) -> Self:
        """The same loss and penalty on `n` samples, of which only `distinct` differ."""
        return replace(self, distinct=distinct, n=n)

    @property
    def name(self) -> str:
        if self.distinct is None:
            return self.title
        if self.distinct == 1:
            return f"{self.title} whose samples are all alike"
        return f"{self.title} with only {self.distinct} different samples"

    @cached_property
    def problem(self) -> Any:
        if self.distinct is None:
            # The columns are correlated and unequal. M is 2.6, so a method that takes it for 1 diverges.
            noise = np.random.default_rng(15).standard_normal((self.n, len(_SIGNAL) + 1))
            return self.build((noise[:, 1:] + noise[:, :1] * [0.7, -0.7, -0.7, 0.7]) * [0.8, 1.0, 0.9, 0.7])
        # Changing the sign of a row and of its target leaves its loss as it is, and gives a classifier two classes.
        X = _FEW_ROWS[np.arange(self.n) % self.distinct]
        return self.build(X * np.where(np.arange(self.n) % 2, -1.0, 1.0)[:, None] * np.sign(_margins(X))[:, None])

    @cached_property
    def start(self) -> Floats:
        """A feasible point with no zero entry, so that a method which forgets its start is noticed."""
        problem = self.problem
        if offers.ORTHONORMAL in problem.offers or not problem.convex:
            return problem.start(0)
        x = _START[: problem.d]
        if np.isfinite(problem.g(x)):
            return x
        return (problem.prox(x, 0.0) + problem.start()) / 2


def _margins(X: Floats) -> Floats:
    return X @ _SIGNAL[: X.shape[1]]


def _has_repeats(X: Floats) -> bool:
    return X.shape[1] < len(_SIGNAL)


def _squared(penalty: Penalty | None = None) -> Callable[[Floats], Problem]:
    def build(X: Floats) -> Problem:
        noise = 0.0 if _has_repeats(X) else 0.3 * np.random.default_rng(4).standard_normal(len(X))
        return Problem(Dataset(X, _margins(X) + noise), "squared", penalty)

    return build


def _logistic(penalty: Penalty | None = None) -> Callable[[Floats], Problem]:
    def build(X: Floats) -> Problem:
        y = np.sign(_margins(X))
        if not _has_repeats(X):
            y[::5] *= -1  # No plane separates the classes now, so the loss has a minimiser.
        return Problem(Dataset(X, y), "logistic", penalty)

    return build


def _phase_retrieval(X: Floats) -> Problem:
    return Problem(Dataset(X, (_margins(X) / 3) ** 2), "phase-retrieval", CappedL1(0.05, 0.3))


def _eigenvalues(X: Floats) -> EigenProblem:
    return EigenProblem(Dataset(X, _margins(X)), rank=X.shape[1] // 2)


_PROX = "It agrees where there is no penalty, so look at the prox's step, and at whether the prox is applied."
_LOSS = "It agrees on the squared loss, so look for a formula or a constant that holds for that loss alone."
_RIDGE = (
    "It agrees where there is no ridge term, so look at that. problem.gamma is its weight. problem.prox includes it, "
    "and problem.gradient and the constant M leave it out."
)
_CONSTRAINT = "Look at how it keeps to the constraint."
_NONCONVEX = "It agrees on convex problems, so look for a step or a prox that holds for those alone."


def common_cases(n: int) -> list[Case]:
    """The convex problems that most methods take. Each adds one thing to those before it."""
    return [
        Case("least squares", _squared(), "", n),
        Case("a lasso", _squared(Lasso(0.31, relative=True)), _PROX, n),
        Case("logistic regression", _logistic(), _LOSS, n),
        Case("a logistic elastic net", _logistic(ElasticNet(0.03, 0.11)), _RIDGE, n),
        Case("ridge regression", _squared(Ridge(0.7)), _RIDGE, n),
        Case("a box", _squared(Box(-1.1, 1.7)), _CONSTRAINT, n),
        Case("an l1 ball", _squared(L1Ball(3.4)), _CONSTRAINT, n),
    ]


def nonconvex_cases(n: int) -> list[Case]:
    return [
        Case("phase retrieval", _phase_retrieval, _NONCONVEX, n),
        Case("an eigenvalue problem", _eigenvalues, _CONSTRAINT, n),
    ]


def special_cases(n: int) -> list[Case]:
    """The convex problems for a method that takes none of the common ones."""
    return [
        Case("a fused lasso", _squared(GraphFusedLasso(0.3, "chain")), "", n),
        Case("a logistic fused lasso", _logistic(GraphFusedLasso(0.02, "chain")), _LOSS, n),
        Case("a simplex", _squared(Simplex(2.3)), _CONSTRAINT, n),
    ]
