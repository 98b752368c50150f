"""The classical Lipschitz constant M, and the cyclic constant L of Lin, Song and Diakonikolas.

With H = c X'X / n, c the loss's largest second derivative and the columns in block order, M = |H|. Their
Assumption 2 asks for matrices Q^j that bound how block j of the gradient varies, and sets

    L^2 = 2 |Qbar|,   Qbar = sum_j (Q^j)_{>=j} + (Q^j)_{>=j+1}.

The constants below are three choices of Q^j. No Q^j is ever formed, nor any d x d matrix when d is large.
"""

import math
from collections.abc import Callable

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, eigsh

from solvers.arrays import Floats, Ints, Matrix, cross_product, squared_norms
from solvers.memo import Memo, once
from solvers.problems.losses import Loss
from solvers.problems.triangles import DenseTriangles, SweptTriangles

EXPLICIT_UP_TO = 600
"""The most columns for which d x d matrices are formed."""


def largest_eigenvalue(apply: Callable[[Floats], Floats], d: int) -> float:
    """Of a positive semidefinite operator, by Lanczos iteration from a fixed start."""
    if d <= 20:
        return float(np.linalg.eigvalsh(np.array([apply(e) for e in np.eye(d)]))[-1])
    start = np.random.default_rng(0).standard_normal(d)
    scale = float(np.linalg.norm(apply(start)))
    if scale == 0:
        return 0.0
    operator = LinearOperator((d, d), matvec=lambda v: apply(v.ravel()) / scale, dtype=np.float64)
    return scale * float(eigsh(operator, k=1, which="LA", v0=start, tol=1e-11, return_eigenvectors=False)[0])


def squared_spectral_norm(X: Matrix) -> float:
    if min(X.shape) > EXPLICIT_UP_TO:
        return largest_eigenvalue(lambda v: X.T @ (X @ v), X.shape[1])
    tall = X if X.shape[0] >= X.shape[1] else (X.T.tocsr() if sp.issparse(X) else X.T)
    gram = cross_product(tall, tall)
    return largest_eigenvalue(gram.dot, len(gram))


class Spectrum:
    """The constants of one matrix and partition at c = 1, each computed when first asked for."""

    def __init__(self, X: Matrix, ptr: Ints) -> None:
        self.X, self.ptr = X, ptr
        self.n, self.d = X.shape
        self.memo = Memo()

    @once
    def triangles(self) -> DenseTriangles | SweptTriangles:
        return (DenseTriangles if self.d <= EXPLICIT_UP_TO else SweptTriangles)(self.X, self.ptr)

    @once
    def M(self) -> float:
        if isinstance(self.triangles, DenseTriangles):
            return largest_eigenvalue(self.triangles.H.dot, self.d)
        return squared_spectral_norm(self.X) / self.n

    @once
    def least(self) -> float:
        """The smallest eigenvalue of H, or 0 if that is not formed."""
        return max(0.0, float(np.linalg.eigvalsh(self.triangles.H)[0])) if self.d <= EXPLICIT_UP_TO else 0.0  # type: ignore[union-attr]

    @once
    def L(self) -> float:
        T = self.triangles
        return self._from_qbar(lambda v: T.lower(T.upper(v)) + T.lower(T.upper(v, strict=True), strict=True))

    @once
    def L_hat(self) -> float:
        T = self.triangles
        return math.sqrt(largest_eigenvalue(lambda v: T.lower(T.upper(v)), self.d))

    @once
    def L_safe(self) -> float:
        # Entry (p, q) of Qbar is H_pq times the weight of whichever of p and q is in the earlier block.
        weight = np.repeat(2 * np.cumsum(self.blocks) - self.blocks, np.diff(self.ptr))
        T = self.triangles
        return self._from_qbar(lambda v: weight * T.upper(v) + T.lower(weight * v, strict=True))

    @once
    def L_sample(self) -> float:
        return self._from_qbar(self.triangles.per_sample())

    def _from_qbar(self, apply: Callable[[Floats], Floats]) -> float:
        return math.sqrt(2 * largest_eigenvalue(apply, self.d))

    @once
    def coordinates(self) -> Floats:
        return squared_norms(self.X, axis=0) / self.n

    @once
    def samples(self) -> Floats:
        return squared_norms(self.X, axis=1)

    @once
    def blocks(self) -> Floats:
        constants = self.coordinates[self.ptr[:-1]]
        wide = np.flatnonzero(np.diff(self.ptr) > 1)
        H = self.triangles.H if wide.size and isinstance(self.triangles, DenseTriangles) else None
        columns = self.X.tocsc() if wide.size and H is None and sp.issparse(self.X) else self.X
        for j in wide:
            block = slice(self.ptr[j], self.ptr[j + 1])
            if H is None:
                constants[j] = squared_spectral_norm(columns[:, block]) / self.n
            else:
                constants[j] = np.linalg.eigvalsh(H[block, block])[-1]
        return constants


class Lipschitz:
    """The smoothness constants of a problem's loss, for its partition."""

    def __init__(self, spectrum: Spectrum, loss: Loss, standing: str = "computed") -> None:
        self._spectrum, self._c = spectrum, loss.curvature
        self._quadratic = loss.quadratic
        self.standing = standing
        """Whether they are "computed" from data, follow from an M that was "given", or are "estimated"."""

    @property
    def M(self) -> float:
        """The Lipschitz constant of the whole gradient, |H|."""
        return self._c * self._spectrum.M

    @property
    def least(self) -> float:
        """A curvature that the loss has at least, in every direction."""
        return self._spectrum.least if self._quadratic else 0.0

    @property
    def L(self) -> float:
        """From Q^j = H[j]' H[j]. Exact for the squared loss; for others, that of the upper curvature H."""
        return self._c * self._spectrum.L

    @property
    def L_safe(self) -> float:
        """From Q^j = |H_jj| H, which satisfies Assumption 2 for every loss."""
        return self._c * self._spectrum.L_safe

    @property
    def worst_case(self) -> float:
        """2 sqrt(m) M, which L never exceeds."""
        return 2 * math.sqrt(len(self._spectrum.ptr) - 1) * self.M

    @property
    def blocks(self) -> Floats:
        """|H_jj| for each block, in block order."""
        return self._c * self._spectrum.blocks

    @property
    def L_hat(self) -> float:
        """CODER's constant: the norm of the block upper triangle of H."""
        return self._c * self._spectrum.L_hat

    @property
    def L_sample(self) -> float:
        """From Q^j = (c^2/n) sum_t |a_t^(j)|^2 a_t a_t', which is Assumption 3 in expectation."""
        return self._c * self._spectrum.L_sample

    @property
    def samples(self) -> Floats:
        """c |a_t|^2, the Lipschitz constant of each sample's gradient."""
        return self._c * self._spectrum.samples

    @property
    def coordinates(self) -> Floats:
        """The diagonal of H, in block order."""
        return self._c * self._spectrum.coordinates

    def satisfied_by(self, L: float) -> bool:
        """Whether Assumption 2 is proved to hold with this constant."""
        L *= 1 + 1e-9
        return L >= self.L if self._quadratic else (L >= self.M and self.L_safe <= L)

    def __repr__(self) -> str:
        numbers = ", ".join(f"{name}={getattr(self, name):.6g}" for name in ("M", "L", "L_safe", "worst_case"))
        return f"Lipschitz({numbers}{f', {self.standing}' * (self.standing != 'computed')})"
