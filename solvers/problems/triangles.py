"""Products with the block triangles of H = X'X / n.

U is the block upper triangle of H with its diagonal blocks, and V the same without them (`strict`).
`upper(v)` is U v or V v, and `lower(v)` is U' v or V' v.
"""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from solvers.arrays import Floats, Ints, Matrix, cross_product


class DenseTriangles:
    """For few columns: H is formed."""

    def __init__(self, X: Matrix, ptr: Ints) -> None:
        self._X, self._ptr = X, ptr
        self.H = cross_product(X, X) / X.shape[0]
        block = np.repeat(np.arange(len(ptr) - 1), np.diff(ptr))
        self._kept = {False: block[:, None] <= block, True: block[:, None] < block}
        self._triangle = {strict: self.H * kept for strict, kept in self._kept.items()}

    def upper(self, v: Floats, strict: bool = False) -> Floats:
        return self._triangle[strict] @ v

    def lower(self, v: Floats, strict: bool = False) -> Floats:
        return v @ self._triangle[strict]

    def per_sample(self) -> Callable[[Floats], Floats]:
        """The product with Qbar for Q^j = mean_t |a_t^(j)|^2 a_t a_t'."""
        G = np.zeros_like(self.H)
        for start in range(0, self._X.shape[0], 8192):
            rows = SweptTriangles(self._X[start : start + 8192], self._ptr)
            G += cross_product(rows.reweighted(), rows.X) / self._X.shape[0]
        return (G * self._kept[False] + (G * self._kept[True]).T).dot


class SweptTriangles:
    """For many columns: each product is a running sum along every row of X, at O(1) a nonzero."""

    def __init__(self, X: Matrix, ptr: Ints) -> None:
        self.X = X = sp.csr_matrix(X)
        lengths = np.diff(X.indptr)
        block = np.repeat(np.arange(len(ptr) - 1), np.diff(ptr))[X.indices]
        # A run is the entries that one row has in one block. Each entry knows where its row and run lie.
        self._row_start = np.repeat(X.indptr[:-1], lengths)
        self._row_end = np.repeat(X.indptr[1:], lengths)
        opens = (np.diff(block, prepend=-1) != 0) | (self._row_start == np.arange(X.nnz))
        edges = np.append(np.flatnonzero(opens), X.nnz).astype(X.indptr.dtype)
        self._run_start = np.repeat(edges[:-1], np.diff(edges))
        self._run_end = np.repeat(edges[1:], np.diff(edges))

    def _between(self, terms: Floats, start: Ints, end: Ints) -> Floats:
        total = np.zeros(len(terms) + 1)
        np.cumsum(terms, out=total[1:])
        return total[end] - total[start]

    def _product(self, left: Floats, right: Floats, v: Floats, start: Ints, end: Ints) -> Floats:
        X = self.X
        partial_margins = self._between(right * v[X.indices], start, end)
        return np.bincount(X.indices, left * partial_margins, X.shape[1]) / X.shape[0]

    def upper(self, v: Floats, strict: bool = False) -> Floats:
        a = self.X.data
        return self._product(a, a, v, self._run_end if strict else self._run_start, self._row_end)

    def lower(self, v: Floats, strict: bool = False) -> Floats:
        a = self.X.data
        return self._product(a, a, v, self._row_start, self._run_start if strict else self._run_end)

    def reweighted(self) -> Matrix:
        """X with each entry times its row's squared norm before its block, plus that up to the block's end."""
        X, squares = self.X, self.X.data**2
        weight = sum(self._between(squares, self._row_start, end) for end in (self._run_start, self._run_end))
        return sp.csr_matrix((X.data * weight, X.indices, X.indptr), shape=X.shape)

    def per_sample(self) -> Callable[[Floats], Floats]:
        """The product with Qbar for Q^j = mean_t |a_t^(j)|^2 a_t a_t'."""
        a, weighted = self.X.data, self.reweighted().data

        def apply(v: Floats) -> Floats:
            later = self._product(weighted, a, v, self._run_start, self._row_end)
            return later + self._product(a, weighted, v, self._row_start, self._run_start)

        return apply
