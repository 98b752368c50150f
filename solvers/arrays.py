"""Array types and the few operations that must treat dense and sparse matrices alike."""

from typing import Any, TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Index: TypeAlias = int | np.integer[Any]
Matrix: TypeAlias = Any
"""A two-dimensional float64 ndarray or a SciPy CSR matrix."""


def dense(X: Matrix) -> Floats:
    return X.toarray() if sp.issparse(X) else np.asarray(X)


def squared_norms(X: Matrix, axis: int) -> Floats:
    """Squared Euclidean norms of the columns (axis 0) or rows (axis 1)."""
    if not sp.issparse(X):
        return np.einsum("ij,ij->j" if axis == 0 else "ij,ij->i", X, X)
    squares = sp.csr_array((X.data**2, X.indices, X.indptr), shape=X.shape)
    return squares.T @ np.ones(X.shape[0]) if axis == 0 else squares @ np.ones(X.shape[1])


def cross_product(A: Matrix, B: Matrix) -> Floats:
    """A'B as a dense matrix."""
    if sp.issparse(A) and A.nnz > 0.05 * A.shape[0] * A.shape[1]:
        # At this density BLAS on dense slabs beats a sparse product.
        slabs = [slice(start, start + 2048) for start in range(0, A.shape[0], 2048)]
        total = np.zeros((A.shape[1], B.shape[1]))
        for rows in slabs:
            slab = dense(A[rows])
            total += slab.T @ (slab if B is A else dense(B[rows]))
        return total
    return dense(A.T @ B)
