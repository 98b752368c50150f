"""The duality gap, which bounds F(x) - F* from above without knowing F*."""

import math
from typing import cast

import numpy as np

from solvers.arrays import Floats
from solvers.problems import offers
from solvers.problems.penalties.elastic import ConvexPenalty
from solvers.problems.penalties.fused import GraphFusedLasso
from solvers.problems.problem import Problem, balanced


def duality_gap(problem: Problem, x: Floats, theta: Floats | None = None) -> float:
    """F(x) - D(theta), where theta, by default the loss's derivative at x, is made dual feasible. May be infinite.

    D(theta) = -mean_i loss*(theta_i) - g*(-X' theta / n).
    """
    margins, theta, s = _dual_point(problem, x, theta)
    if offers.ELASTIC in problem.offers:
        scale, g_star, rounding = _elastic_dual(problem, x, margins, theta, s)
        theta = scale * theta
    else:
        g_star, rounding = problem.penalty.conjugate(s, problem.block_of), 0.0
    return _total(problem, x, margins, theta, g_star) + rounding


def _total(problem: Problem, x: Floats, margins: Floats, theta: Floats, g_star: float) -> float:
    """The gap from its four terms. NaN, or a sum clearly below zero, can only come from a wrong conjugate."""
    values, conjugates, g = (
        problem.loss.value(margins, problem.y),
        problem.loss.conjugate(theta, problem.y),
        problem.g(x),
    )
    if not (objective := float(values.mean()) + g) < 1e150:
        return math.inf
    gap = float((values + conjugates).mean()) + g + g_star
    size = objective + float(np.abs(conjugates).mean()) + abs(g_star) + float(np.abs(theta * margins).mean())
    if not gap >= -1e-3 * (size + problem._baseline):
        raise ValueError(
            f"The duality gap comes out as {gap:.3g}, so nothing can be certified. The conjugate of the "
            f"{problem.loss.name} loss, or of the penalty, is wrong or undefined here."
        )
    return max(0.0, gap)


def gap_at_hand(
    problem: Problem, x: Floats, f: float, margins: Floats, theta: Floats, gradient: Floats, limit: float
) -> float:
    """`duality_gap` for an elastic penalty, from what a method knows at x. Infinite if it is plainly above `limit`.

    At the loss's own derivative, the mean of loss + loss* is x.gradient, so then it takes no pass over the samples.
    """
    features = problem.data.n_features
    scale, g_star, rounding = _elastic_dual(problem, x, margins, theta, -gradient[:features])
    penalty_terms = problem.g(x) + g_star + rounding
    least = scale * float(x[:features] @ gradient[:features]) + penalty_terms
    if least > limit:
        return math.inf
    if problem.intercept:
        return duality_gap(problem, x)
    gap = least if scale == 1 else f + float(problem.loss.conjugate(scale * theta, problem.y).mean()) + penalty_terms
    return gap if gap >= 0 else duality_gap(problem, x)


def _elastic_dual(problem: Problem, x: Floats, margins: Floats, theta: Floats, s: Floats) -> tuple[float, float, float]:
    """The factor that makes theta feasible, the penalty's conjugate there, and what rounding may add to the gap."""
    g, X, scale = cast(ConvexPenalty, problem.penalty), problem.data.X, 1.0
    if g.l1 > 0 and g.l2 == 0:
        # Where the box is open, g* is finite only if s is within l1. Shrinking theta keeps it in loss*'s domain.
        exposed = np.where(s > 0, g.upper == math.inf, g.lower == -math.inf)
        scale = g.l1 / max(g.l1, float(g.magnitudes(s * exposed, problem.block_of).max()))
        s = scale * s
    excess = g.shrink(s, g.l1, problem.block_of)
    if g.l2 > 0:
        maximiser = np.clip(excess / g.l2, g.lower, g.upper)
    else:
        maximiser = np.where(excess > 0, g.upper, np.where(excess < 0, g.lower, np.clip(0.0, g.lower, g.upper)))
    unbounded = np.isinf(maximiser)
    rounding = 0.0
    if unbounded.any():
        # A constraint on theta counts as met if it is met to within the rounding of X' theta.
        noise = 1e-13 * (g.l1 + abs(X).T @ (scale * np.abs(theta) + np.abs(margins)) / problem.n)
        if np.any(np.abs(excess[unbounded]) > noise[unbounded]):
            return scale, math.inf, 0.0
        maximiser[unbounded] = np.clip(0.0, g.lower, g.upper)
        rounding = float(np.abs(excess * x[: len(s)])[unbounded].sum())
    return scale, float(s @ maximiser - g.value(maximiser, problem.block_of)), rounding


def fused_duality_gap(problem: Problem, x: Floats, on_edges: Floats) -> float:
    """The same for the fused lasso, given multipliers within l1 on the edges. The identity rows take the rest."""
    g = cast(GraphFusedLasso, problem.penalty)
    margins, theta, s = _dual_point(problem, x)
    rest = s - np.bincount(g.ends[0], on_edges, len(s)) + np.bincount(g.ends[1], on_edges, len(s))
    theta = theta * (g.l1 / max(g.l1, np.abs(rest).max()))
    return _total(problem, x, margins, theta, 0.0)


def _dual_point(problem: Problem, x: Floats, theta: Floats | None = None) -> tuple[Floats, Floats, Floats]:
    """The margins, theta, and -X' theta / n."""
    margins = problem.A @ x
    theta = problem.loss.derivative(margins, problem.y) if theta is None else theta
    theta = balanced(theta) if problem.intercept else theta
    return margins, theta, -(problem.data.X.T @ theta) / problem.n
