"""The linear eigenvalue problem on the Stiefel manifold."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import scipy.linalg
from scipy.sparse.linalg import LinearOperator, eigsh

from solvers import checks
from solvers.arrays import Floats, cross_product, squared_norms
from solvers.data.dataset import Dataset
from solvers.memo import Memo, once
from solvers.problems import offers
from solvers.problems.base import KINDS, BaseProblem, Optimum, checked_point
from solvers.problems.declared import Lineup, Setting, Values

EXPLICIT_UP_TO = 2500
"""The most columns for which C is formed."""
MAX_ENTRIES = 20_000_000


def orthonormal(M: Floats) -> Floats:
    """The Q factor whose R has a positive diagonal."""
    Q, R = scipy.linalg.qr(M, mode="economic", check_finite=False)
    return Q * np.where(np.diag(R) < 0, -1.0, 1.0)


def polar(M: Floats) -> Floats:
    """The nearest matrix with orthonormal columns."""
    if not np.isfinite(M).all():
        return M
    U, _, Vt = np.linalg.svd(M, full_matrices=False)
    return U @ Vt


def infeasibility(V: Floats) -> float:
    """|V'V - I|."""
    return float(np.linalg.norm(V.T @ V - np.eye(V.shape[1])))


@KINDS.add
class EigenProblem(BaseProblem):
    """Minimise trace(V'CV) over d x rank matrices with V'V = I, for C = -X'X.

    The minimum is the sum of the `rank` smallest eigenvalues of C. The targets play no part.
    """

    name, label, place = "eigenvalue", "Eigenvalue problem", 50
    settings = (Setting("rank", "Rank", 10, "How many eigenvectors to find."),)
    lineup = Lineup(("aepg", "optm", "foforth", "apg"), 1000)

    def __init__(self, data: Dataset, rank: int = 10) -> None:
        if not isinstance(data, Dataset):
            raise ValueError("data must be a Dataset: use solvers.load_dataset(...) or solvers.Dataset(X, y).")
        self.data, self.memo, self.d = data, Memo(), data.n_features
        self.rank = checks.whole("The rank", rank, at_least=1)
        if self.rank > self.d:
            raise ValueError(f"The rank is {self.rank}, but it can be at most the number of features, {self.d}.")
        if self.rank * self.d > MAX_ENTRIES:
            raise ValueError(f"The rank times the number of features is limited to {MAX_ENTRIES:,}.")
        with np.errstate(over="ignore"):
            self.scale = float(squared_norms(data.X, axis=0).sum())
        """|trace C|. The methods work on C over this, as their papers' constants assume."""
        if not 1e-120 < self.scale < 1e120:
            raise ValueError("The data are all zero, or too large or small to square in floating point.")

    certifiable = True
    formula = r"\min_{V^\top V = I}\; \mathrm{tr}(V^\top C V), \quad C = -X^\top X"

    @classmethod
    def arguments(cls, values: Values, data: Any, penalty: Any, blocks: Any) -> tuple[list[Any], dict[str, Any]]:
        return [data], cls.chosen(values)

    def describe(self) -> str:
        return f"eigenvalue problem, rank {self.rank}"

    @property
    def offers(self) -> set[offers.Offer]:
        return {offers.DATA, offers.GRADIENT, offers.ORTHONORMAL, offers.WEIGHTED_PROX}

    @property
    def levels(self) -> dict[str, float]:
        return {"M": self.smoothness}

    @property
    def _baseline(self) -> float:
        return self.scale * self.rank / self.d

    @property
    def identity(self) -> Hashable:
        return "eigenvalues", self.rank

    @once
    def _C(self) -> Floats | None:
        X = self.data.X
        return self.data.memo.get("negative gram", lambda: -cross_product(X, X)) if self.d <= EXPLICIT_UP_TO else None

    def times_C(self, V: Floats) -> Floats:
        return -(self.data.X.T @ (self.data.X @ V)) if self._C is None else self._C @ V

    @once
    def spectrum(self) -> tuple[Floats, Floats]:
        """The `rank` smallest eigenvalues of C, in increasing order, and their vectors."""
        if self._C is not None or 2 * self.rank >= self.d:
            C = self.times_C(np.eye(self.d)) if self._C is None else self._C
            return scipy.linalg.eigh(C, subset_by_index=(0, self.rank - 1))
        operator = LinearOperator((self.d, self.d), matvec=self.times_C, dtype=np.float64)
        return eigsh(operator, self.rank, which="SA", v0=np.random.default_rng(0).standard_normal(self.d))

    @property
    def smoothness(self) -> float:
        """The Lipschitz constant of the gradient 2 C V."""
        return -2 * float(self.spectrum[0][0])

    def exact_optimum(self) -> Optimum:
        values, vectors = self.spectrum
        return Optimum(vectors, float(values.sum()), 8 * float(np.spacing(-values.sum())))

    def start(self, seed: int = 0, x0: object = None) -> Floats:
        if x0 is None:
            return orthonormal(np.random.default_rng([seed, 1]).standard_normal((self.d, self.rank)))
        V = checked_point("x0", x0, (self.d, self.rank))
        if infeasibility(V) > 1e-8:
            raise ValueError("x0 must have orthonormal columns.")
        stuck = self.stationarity(V) <= 1e-13 * self.scale
        if stuck and self.objective(V) > self.exact_optimum().value + 1e-10 * self.scale:
            raise ValueError("The start is stationary: it spans an invariant subspace, which no method would leave.")
        return V

    def objective(self, x: Floats) -> float:
        return float(np.vdot(x, self.times_C(x)))

    def ritz_values(self, V: Floats) -> Floats:
        """The eigenvalues of V'CV, which approach those of C from above."""
        return np.linalg.eigvalsh(V.T @ self.times_C(V))

    def stationarity(self, x: Floats) -> float:
        G = 2 * self.times_C(x)
        return float(np.linalg.norm(G - x @ (G.T @ x)))

    def readings(self, x: Floats) -> dict[str, float]:
        return {"stationarity": self.stationarity(x), "residual": infeasibility(x)}

    def __repr__(self) -> str:
        return f"EigenProblem({self.data!r}, rank={self.rank})"
