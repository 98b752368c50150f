"""Whether a problem has other minimisers than the one found, so that the distance to it can be read rightly."""

import dataclasses

import numpy as np

from solvers.problems import offers
from solvers.problems.base import Optimum
from solvers.problems.dependence import basis, independent
from solvers.problems.problem import Problem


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
    if independent(A):
        return best
    # With no penalty, the minimisers are exactly the points that have the margins of x*.
    is_plane = offers.SMOOTH in problem.offers and problem.loss.strictly_convex
    if not (is_plane and (found := basis(problem))):
        return dataclasses.replace(best, unique=False)
    if len(found.singular) == problem.d:
        return best
    return dataclasses.replace(best, unique=False, _span=np.linalg.qr((found.rows * found.lengths).T)[0])
