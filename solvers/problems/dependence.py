"""Columns that depend on one another, exactly or nearly."""

import copy
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from solvers.arrays import Floats, Matrix, cross_product, dense, squared_norms
from solvers.data.dataset import Dataset
from solvers.problems import offers
from solvers.problems.problem import Problem

MAX_RANK, MAX_ENTRIES = 600, 10_000_000
"""Past these sizes no matrix is factored."""
NEARLY = 1e-5
"""Below this fraction of the largest singular value, Newton's method loses a direction, since it works with squares."""
NEGLIGIBLE = 1e-11
"""Below this fraction it is taken for rounding error, which standardising a column far from zero magnifies."""


class Basis(NamedTuple):
    """The matrix with columns of length 1 is U diag(`singular`) `rows`, less what is negligible."""

    lengths: Floats
    singular: Floats
    rows: Floats


class Orthonormal(NamedTuple):
    """A problem with the same margins to choose from, and the matrices that take its x to the original's and back."""

    problem: Problem
    to_original: Floats
    from_original: Floats


def _lengths(A: Matrix) -> Floats:
    lengths = np.sqrt(squared_norms(A, axis=0))
    return np.where(lengths > 0, lengths, 1.0)


def independent(A: Matrix) -> bool:
    """Whether the columns are plainly independent, whatever their units."""
    if not 0 < A.shape[1] <= min(A.shape[0], MAX_RANK):
        return A.shape[1] == 0
    scaled = A @ sp.diags_array(1 / _lengths(A))
    return bool(np.linalg.eigvalsh(cross_product(scaled, scaled))[0] > NEARLY**2)


def basis(problem: Problem) -> Basis | None:
    """Of the problem's matrix, unless that is too large."""

    def factor() -> Basis:
        lengths = _lengths(A)
        _, singular, rows = np.linalg.svd(np.linalg.qr(dense(A) / lengths, mode="r"), full_matrices=False)
        kept = singular > NEGLIGIBLE * singular[0]
        return Basis(lengths, singular[kept], rows[kept])

    A = problem.A
    too_large = min(A.shape) > MAX_RANK or A.shape[0] * A.shape[1] > MAX_ENTRIES
    return None if too_large else problem.memo.get("basis", factor)


def on_orthonormal_columns(problem: Problem) -> Orthonormal | None:
    """For a problem with no penalty whose columns are nearly dependent, as the powers of a year are. Otherwise None."""
    if offers.SMOOTH not in problem.offers or problem.penalty.coercive or independent(problem.A):
        return None
    if not (found := basis(problem)) or found.singular[-1] > NEARLY * found.singular[0]:
        return None
    sizes = found.singular / np.sqrt(problem.n)
    back = (found.rows / found.lengths).T / sizes
    twin = copy.copy(problem)
    twin._assemble(Dataset(problem.A @ back, problem.y), problem.loss, None, None, intercept=False)
    return Orthonormal(twin, back, sizes[:, None] * found.rows * found.lengths)
