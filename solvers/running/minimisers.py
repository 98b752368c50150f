"""Whether a problem has other minimisers than the one found, so that the distance to it can be read rightly."""

import dataclasses

import numpy as np
import scipy.sparse as sp

from solvers.arrays import Floats, Matrix, cross_product, dense, squared_norms
from solvers.problems import offers
from solvers.problems.base import Optimum
from solvers.problems.problem import Problem

MAX_RANK, MAX_ENTRIES = 600, 10_000_000
"""Past these sizes no matrix is factored, and x* is only said to be possibly not unique."""


def with_uniqueness(problem: Problem, best: Optimum) -> Optimum:
    """The optimum, with its `unique` and `_span` filled in."""
    if best.x is None or problem.penalty.compiled.l2 > 0:
        return best
    if offers.GRADIENT not in problem.offers:
        return dataclasses.replace(best, unique=False)
    A = problem.A
    if offers.ELASTIC in problem.offers and (g := problem.penalty.compiled).l1 and not g.grouped:
        # Every minimiser has the same gradient, and is zero wherever that is smaller than l1.
        steep = np.abs(problem.gradient(best.x)) >= (1 - 1e-4) * g.l1
        A = A[:, np.flatnonzero(steep | (best.x != 0) | (np.arange(problem.d) >= problem.data.n_features))]
    if not problem.loss.strictly_convex:  # only the samples at which it curves hold x in place
        known = offers.HESSIAN in problem.offers
        A = A[np.flatnonzero(problem.loss.second_derivative(problem.A @ best.x, problem.y) > 0 if known else [])]
    if _independent(A):
        return best
    # With no penalty, the minimisers are exactly the points that have the margins of x*.
    is_plane = offers.SMOOTH in problem.offers and problem.loss.strictly_convex
    if not is_plane or min(A.shape) > MAX_RANK or A.shape[0] * A.shape[1] > MAX_ENTRIES:
        return dataclasses.replace(best, unique=False)
    span = _row_space(A)
    return best if span.shape[1] == problem.d else dataclasses.replace(best, unique=False, _span=span)


def _lengths(A: Matrix) -> Floats:
    lengths = np.sqrt(squared_norms(A, axis=0))
    return np.where(lengths > 0, lengths, 1.0)


def _independent(A: Matrix) -> bool:
    """Whether the columns are plainly independent, whatever their units."""
    if not 0 < A.shape[1] <= min(A.shape[0], MAX_RANK):
        return A.shape[1] == 0
    scaled = A @ sp.diags_array(1 / _lengths(A))
    return bool(np.linalg.eigvalsh(cross_product(scaled, scaled))[0] > 1e-10)


def _row_space(A: Matrix) -> Floats:
    lengths = _lengths(A)
    _, singular, rows = np.linalg.svd(np.linalg.qr(dense(A) / lengths, mode="r"), full_matrices=False)
    return np.linalg.qr((rows[singular > 1e-11 * singular[0]] * lengths).T)[0]
