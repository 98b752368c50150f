"""A smooth objective, ridge included, and the line searches along it."""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.backtracking import rounding
from solvers.kernels.jit import inline, primitive
from solvers.kernels.linear import combine, copy, inner
from solvers.kernels.losses import mean_loss
from solvers.kernels.model import Model, gradient_from, margins

EXACT = 1e-7
"""The fraction of its first slope that a search called exact may leave."""


class Walk(NamedTuple):
    """A point x with its gradient g, and a direction d. A search leaves the point before it in x_old and g_old."""

    x: Floats
    g: Floats
    d: Floats
    x_old: Floats
    g_old: Floats
    u: Floats
    r: Floats


def walk(P: Model, x: Floats) -> Walk:
    return Walk._make([x, *np.zeros((4, P.d)), *np.zeros((2, P.n))])


@primitive
def gradient(P: Model, W: Walk) -> None:
    """At x, whose margins are u."""
    gradient_from(P, W.u, W.r, W.g)
    for i in range(P.g.count):
        W.g[i] += P.g.l2 * W.x[i]


@primitive
def evaluate(P: Model, W: Walk) -> float:
    """The value at x, and the gradient there: one pass."""
    margins(P, W.x, W.u)
    gradient(P, W)
    return mean_loss(P.loss, W.u, P.y) + 0.5 * P.g.l2 * inner(W.x[: P.g.count], W.x)


@primitive
def exact_step(P: Model, W: Walk, w: Floats) -> float:
    """To the minimum of a quadratic along d, keeping the margins. With the next gradient it makes one pass."""
    margins(P, W.d, w)
    d = W.d[: P.g.count]
    slope, bend = inner(W.r, w) / P.n + P.g.l2 * inner(d, W.x), inner(w, w) / P.n + P.g.l2 * inner(d, d)
    t = -slope / bend if abs(slope) > 1e-15 * math.sqrt(inner(W.r, W.r) * inner(w, w)) / P.n and bend > 0.0 else 0.0
    combine(1.0, W.x, t, W.d, W.x)
    combine(1.0, W.u, t, w, W.u)
    return t


@inline
def _next_trial(lo: float, slope_lo: float, hi: float, slope_hi: float, first: float, trial: int) -> float:
    """Where the slope would vanish if it were linear, kept well inside what is known."""
    if hi == math.inf:
        return min(max(lo * first / (first - slope_lo), 1.1 * lo), 100.0 * lo) if slope_lo > first else 10.0 * lo
    if not 0.0 < slope_hi < math.inf or trial % 3 == 2:
        return lo + (0.5 if lo > 0.0 else 0.1) * (hi - lo)
    return lo + min(max(slope_lo / (slope_lo - slope_hi), 1e-6), 0.999) * (hi - lo)


@primitive
def search(P: Model, W: Walk, F: float, t: float, flatten: float) -> tuple[float, float, int]:
    """Step along d from the trial t. Returns the step, the new value and the number of trials.

    The value must fall below F by Armijo's rule. With `flatten` < 1 the slope must also shrink to that fraction
    (the strong Wolfe conditions); otherwise the trials are just halved.
    """
    copy(W.x, W.x_old)
    copy(W.g, W.g_old)
    first, noise = inner(W.g, W.d), rounding(F, W.r, W.u)
    lo, slope_lo, hi, slope_hi, trials = 0.0, first, math.inf, 0.0, 0
    while first < 0.0 and 0.0 < t < math.inf and trials < (60 if flatten < 1.0 else 2000):
        combine(1.0, W.x_old, t, W.d, W.x)
        value, trials = evaluate(P, W), trials + 1
        slope, fell = inner(W.g, W.d), value <= F + 1e-4 * t * first + noise
        if fell and (flatten >= 1.0 or abs(slope) <= -flatten * first or -t * first < noise):
            return t, value, trials
        if fell and slope < 0.0:
            lo, slope_lo = t, slope
        else:
            hi, slope_hi = t, slope
        if hi - lo < 1e-12 * lo:
            break
        t = _next_trial(lo, slope_lo, hi, slope_hi, first, trials) if flatten < 1.0 else 0.5 * t
    combine(1.0, W.x_old, lo, W.d, W.x)
    if lo == 0.0:
        copy(W.x_old, W.x)  # d may hold NaN
    return lo, evaluate(P, W), trials + 1
