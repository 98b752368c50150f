"""The dense half of a dual-averaging step: v -= h mu, W += h, z = prox_W(v), with a running sum of the z's.

After k steps of an epoch, v is `v - k h mu` and W is `W + k h`, so v is never swept. Wherever z keeps its sign it
is a linear function of k over 1 + l2 W, and its sum over any stretch comes from two tables of partial sums.
"""

import math

from solvers.arrays import Floats, Index
from solvers.kernels.drift import Drift
from solvers.kernels.jit import inline, primitive
from solvers.kernels.linear import combine, dot
from solvers.kernels.model import Model, Penalty
from solvers.kernels.prox import prox, shrink


@primitive
def begin(P: Model, D: Drift, W: float, h: float, count: int) -> None:
    for k in range(1, count + 1 if D.lazy else 0):
        factor = 1.0 / (1.0 + P.g.l2 * (W + k * h))
        D.first[k], D.second[k] = D.first[k - 1] + factor, D.second[k - 1] + k * factor


@inline
def _positive_part(D: Drift, base: float, slope: float, after: int, upto: int) -> float:
    """The sum of max(base + k slope, 0) / (1 + l2 W_k) for after < k <= upto."""
    starts, ends = base + (after + 1) * slope > 0.0, base + upto * slope > 0.0
    if not (starts or ends):
        return 0.0
    if starts != ends:
        crossing = min(max(math.floor(-base / slope), after + 1), upto - 1)
        after, upto = (after, crossing) if starts else (crossing, upto)
    return base * (D.first[upto] - D.first[after]) + slope * (D.second[upto] - D.second[after])


@primitive
def _beyond(
    g: Penalty, D: Drift, base: float, slope: float, level: float, W: float, h: float, after: int, k: int
) -> float:
    """The same sum, of each term's excess over `level`."""
    return _positive_part(D, base - level * (1.0 + g.l2 * W), slope - level * g.l2 * h, after, k)


@inline
def _catch_up(g: Penalty, D: Drift, v: Floats, mu: Floats, W: float, h: float, i: Index, k: int) -> None:
    after, D.done[i] = D.done[i], k
    if after == k:
        return
    if i >= g.count:  # the intercept is in every row, so it has missed one step at most
        D.z[i] = v[i] - k * h * mu[i]
        D.total[i] += D.z[i]
        return
    up, up_slope = v[i] - W * g.l1, -h * (mu[i] + g.l1)
    down, down_slope = v[i] + W * g.l1, -h * (mu[i] - g.l1)
    if g.lower > 0.0:
        total = (k - after) * g.lower + _beyond(g, D, up, up_slope, g.lower, W, h, after, k)
    elif g.upper < 0.0:
        total = (k - after) * g.upper - _beyond(g, D, -down, -down_slope, -g.upper, W, h, after, k)
    else:
        total = _positive_part(D, up, up_slope, after, k) - _positive_part(D, -down, -down_slope, after, k)
    if 0.0 <= g.upper < math.inf:
        total -= _beyond(g, D, up, up_slope, g.upper, W, h, after, k)
    if 0.0 >= g.lower > -math.inf:
        total += _beyond(g, D, -down, -down_slope, -g.lower, W, h, after, k)
    D.total[i] += total
    D.z[i] = shrink(g, v[i] - k * h * mu[i], (W + k * h) * g.l1, 1.0 / (1.0 + g.l2 * (W + k * h)))


@inline
def margin(P: Model, D: Drift, v: Floats, mu: Floats, W: float, h: float, t: int, k: int) -> float:
    """a_t.z after k steps."""
    if D.lazy:
        for i in P.rows.idx[P.rows.ptr[t] : P.rows.ptr[t + 1]]:
            _catch_up(P.g, D, v, mu, W, h, i, k)
    return dot(P.rows, t, D.z)


@inline
def sweep(P: Model, D: Drift, v: Floats, mu: Floats, W: float, h: float, k: int) -> None:
    """Every coordinate of z after k steps, in one vectorised loop."""
    g, z, total, weight = P.g, D.z, D.total, W + k * h
    if g.grouped:
        combine(1.0, v, -k * h, mu, z)
        prox(P, weight, z)
        combine(1.0, total, 1.0, z, total)
        return
    threshold, factor = weight * g.l1, 1.0 / (1.0 + weight * g.l2)
    for i in range(P.d):
        moved = v[i] - k * h * mu[i]
        z[i] = moved = shrink(g, moved, threshold, factor) if i < g.count else moved
        total[i] += moved


@primitive
def finish(P: Model, D: Drift, v: Floats, mu: Floats, W: float, h: float, count: int) -> None:
    for i in range(P.d if D.lazy else 0):
        _catch_up(P.g, D, v, mu, W, h, i, count)
        D.done[i] = 0
    combine(1.0, v, -count * h, mu, v)
