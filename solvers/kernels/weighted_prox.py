"""The prox with a step of its own for each coordinate, for convex and nonconvex penalties alike.

It is  argmin_x  g(x) + sum_j v_j (x_j - a_j)^2 / 2.
"""

import math

from solvers.arrays import Floats
from solvers.kernels.jit import inline, primitive
from solvers.kernels.model import Model, Penalty
from solvers.kernels.polytopes import project
from solvers.kernels.prox import shrink
from solvers.problems.codes import CAPPED_MAX, CAPPED_MIN, CONVEX, LOG_SUM, MCP


@inline
def _profile(g: Penalty, p: float) -> float:
    held = min(p, g.cap)
    if g.shape == CAPPED_MIN:
        return held
    if g.shape == CAPPED_MAX:
        return max(p, g.cap)
    if g.shape == MCP:
        return held - held * held / (2.0 * g.cap)
    return g.cap * math.log1p(p / g.cap) if g.shape == LOG_SUM else 1.0 * (p > 0.0)


@inline
def slope(g: Penalty, x: float) -> float:
    """A subgradient of a penalty that is a sum over the coordinates, without its box."""
    size, sign = abs(x), g.l1 * ((x > 0.0) - (x < 0.0))
    if g.shape == CONVEX:
        return sign + g.l2 * x
    if g.shape == CAPPED_MIN:
        return sign * (size < g.cap)
    if g.shape == CAPPED_MAX:
        return sign * (size > g.cap)
    return sign * max(1.0 - size / g.cap, 0.0) if g.shape == MCP else sign * g.cap / (g.cap + size)


@inline
def _nonconvex(g: Penalty, a: float, t: float) -> float:
    """The best of zero, the point itself, and the stationary point where the profile slopes."""
    u = abs(a)
    inner = max(u - t, g.cap) if g.shape == CAPPED_MAX else u - t
    if g.shape == MCP:
        inner = inner / (1.0 - t / g.cap) if t < g.cap else u
    elif g.shape == LOG_SUM:
        inner = (u - g.cap + math.sqrt(max((u + g.cap) ** 2 - 4.0 * t * g.cap, 0.0))) / 2.0
    best, least = 0.0, t * _profile(g, 0.0) + 0.5 * u * u
    for candidate in (inner, u):
        p = min(max(candidate, 0.0), g.upper)
        cost = t * _profile(g, p) + 0.5 * (p - u) ** 2
        best, least = (p, cost) if cost < least else (best, least)
    return math.copysign(best, a) if u < 1e150 else a * math.inf  # an overflow must not pass for a zero


@inline
def _group(g: Penalty, lo: int, hi: int, v: Floats, x: Floats) -> None:
    """x_j = v_j a_j rho / ((v_j + l2) rho + l1), where rho = |x| is found by Newton's method from below."""
    rho = 0.0
    for _ in range(100):
        squares = fall = 0.0
        for i in range(lo, hi):
            divisor = (v[i] + g.l2) * rho + g.l1
            term = (v[i] * x[i] / divisor) ** 2
            squares, fall = squares + term, fall + term * (v[i] + g.l2) / divisor
        if not squares > 1.0 + 1e-15:
            break
        rho += squares * (math.sqrt(squares) - 1.0) / fall
    for i in range(lo, hi):
        x[i] *= v[i] * rho / ((v[i] + g.l2) * rho + g.l1)


@primitive
def weighted_prox(P: Model, v: Floats, x: Floats) -> None:
    """In place: x holds a, and is given the minimiser."""
    g = P.g
    if g.shape != CONVEX and g.grouped:
        project(g, v, x)
    elif g.shape != CONVEX:
        for i in range(g.count):
            x[i] = _nonconvex(g, x[i], g.l1 / v[i])
    elif g.grouped and g.l1 > 0.0:
        for j in range(P.m):
            _group(g, P.blocks[j], min(P.blocks[j + 1], g.count), v, x)
    else:
        for i in range(g.count):
            x[i] = shrink(g, x[i], g.l1 / v[i], v[i] / (v[i] + g.l2))
