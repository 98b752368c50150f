"""The dense half of a stochastic step, z = prox(z - step mu), with a running sum of the z's.

A sample changes only its own row's coordinates, but mu and the prox move them all. On wide sparse data that is
done lazily: a coordinate waits until a sample next needs it, and then takes all its missed steps at once.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Index, Ints
from solvers.kernels.finite_sum import Snapshot, sample
from solvers.kernels.jit import inline, primitive, reduction
from solvers.kernels.linear import add, combine, dot, fill
from solvers.kernels.losses import derivative
from solvers.kernels.model import Model, Penalty
from solvers.kernels.prox import only_scales, prox, shrink
from solvers.kernels.sampling import Stream


class Drift(NamedTuple):
    z: Floats
    total: Floats
    lazy: bool
    done: Ints
    """The steps that each coordinate has taken."""
    first: Floats
    second: Floats
    """Two tables of partial sums, by which many steps are taken at once."""


def drift(P: Model, z: Floats, longest: int, lazy: bool) -> Drift:
    """For runs of at most `longest` steps."""
    first, second = np.zeros((2, longest + 1 if lazy else 0))
    return Drift(z, np.zeros(P.d), lazy, np.zeros(P.d, np.int64), first, second)


@primitive
def begin(P: Model, D: Drift, step: float, count: int) -> None:
    # While z keeps its sign each step is c times the last, so k steps are first[k] times one.
    c = 1.0 / (1.0 + step * P.g.l2)
    for k in range(count if D.lazy else 0):
        D.first[k + 1] = 1.0 + c * D.first[k]
        D.second[k + 1] = D.second[k] + D.first[k + 1]


@primitive
def _leap(g: Penalty, D: Drift, z: float, pull: float, step: float, k: int) -> tuple[float, float]:
    """z after k steps of z = prox(z - pull), and the sum of the k results."""
    total = 0.0
    while k > 0:
        new = shrink(g, z - pull, step * g.l1, 1.0 / (1.0 + step * g.l2))
        change, j = new - z, 1
        if not abs(change) > 0.0:
            return new, total + k * new
        low = max(g.lower, 0.0) if g.l1 > 0.0 and new >= 0.0 else g.lower
        high = min(g.upper, 0.0) if g.l1 > 0.0 and new <= 0.0 else g.upper
        if low < z + change * D.first[k] < high and low < new < high:
            j = k
        elif low < new < high:
            # The last step before z meets zero or a bound: by inverting the geometric sum, then checking the table.
            reach, rate = ((high if change > 0.0 else low) - z) / change, step * g.l2
            guess = -math.log1p(-reach * rate / (1.0 + rate)) / math.log1p(rate) if rate > 1e-200 else reach
            j = max(1, int(guess)) if guess < k else max(1, k - 1)
            while j > 1 and not low < z + change * D.first[j] < high:
                j -= 1
        total += j * z + change * D.second[j]
        z, k = new if j == 1 else z + change * D.first[j], k - j
    return z, total


@inline
def _catch_up(g: Penalty, D: Drift, mu: Floats, step: float, i: Index, k: int) -> None:
    missed, D.done[i] = k - D.done[i], k
    if i >= g.count:  # the intercept is in every row, so it has missed one step at most
        D.z[i] -= missed * step * mu[i]
        D.total[i] += missed * D.z[i]
    elif D.z[i] != 0.0 or abs(mu[i]) > g.l1 or g.lower > 0.0 or g.upper < 0.0:
        D.z[i], passed = _leap(g, D, D.z[i], step * mu[i], step, missed)
        D.total[i] += passed


@inline
def margin(P: Model, D: Drift, mu: Floats, step: float, t: int, k: int) -> float:
    """a_t.z after k steps."""
    if D.lazy:
        for i in P.rows.idx[P.rows.ptr[t] : P.rows.ptr[t + 1]]:
            _catch_up(P.g, D, mu, step, i, k)
    return dot(P.rows, t, D.z)


@inline
def sweep(P: Model, z: Floats, mu: Floats, step: float, fade: float, total: Floats) -> None:
    """z = prox(z - step mu) and total = fade total + z, in one vectorised loop."""
    g = P.g
    if g.grouped:
        combine(1.0, z, -step, mu, z)
        prox(P, step, z)
        combine(fade, total, 1.0, z, total)
        return
    threshold, factor = step * g.l1, 1.0 / (1.0 + step * g.l2)
    if only_scales(g):
        for i in range(g.count):
            z[i] = moved = (z[i] - step * mu[i]) * factor
            total[i] = fade * total[i] + moved
    else:
        for i in range(g.count):
            z[i] = moved = shrink(g, z[i] - step * mu[i], threshold, factor)
            total[i] = fade * total[i] + moved
    if g.count < P.d:  # the intercept
        z[-1] -= step * mu[-1]
        total[-1] = fade * total[-1] + z[-1]


@primitive
def finish(P: Model, D: Drift, mu: Floats, step: float, count: int) -> None:
    for i in range(P.d if D.lazy else 0):
        _catch_up(P.g, D, mu, step, i, count)
        D.done[i] = 0


@reduction
def _dense_step(P: Model, D: Drift, mu: Floats, step: float, fade: float, alpha: float, last: int, t: int) -> float:
    """z += alpha a_last, then `sweep`, then a_t.z. On short dense rows, one loop is a sixth faster than three."""
    g, z, total, u = P.g, D.z, D.total, 0.0
    threshold, factor = step * g.l1, 1.0 / (1.0 + step * g.l2)
    a, b = P.rows.val[P.rows.ptr[last] :], P.rows.val[P.rows.ptr[t] :]
    for i in range(g.count):
        z[i] = moved = shrink(g, z[i] - step * mu[i] + alpha * a[i], threshold, factor)
        total[i], u = fade * total[i] + moved, u + b[i] * moved
    for i in range(g.count, P.d):
        z[i] += alpha * a[i] - step * mu[i]
        total[i], u = fade * total[i] + z[i], u + b[i] * z[i]
    return u


@primitive
def inner_steps(P: Model, S: Snapshot, D: Drift, R: Stream, count: int, step: float, theta: float, fade: float) -> None:
    """`count` times: z = prox(z - step g), with g the estimate at the point whose margins are theta X z + S.u.

    Adds the z's to `D.total`, which is multiplied by `fade` before each. Lazy steps need a `fade` of 1.
    """
    begin(P, D, step, count)
    t = sample(P, S, R, np.int64(0), count)
    u = dot(P.rows, t, D.z)
    for k in range(1, count + 1):
        alpha = -step * (derivative(P.loss, theta * u + S.u[t], P.y[t]) - S.r[t])
        last, t = t, sample(P, S, R, k, count) if k < count else t
        if P.rows.dense and not P.g.grouped:
            u = _dense_step(P, D, S.mu, step, fade, alpha, last, t)
            continue
        add(P.rows, last, alpha, D.z)
        if not D.lazy:
            sweep(P, D.z, S.mu, step, fade, D.total)
        u = margin(P, D, S.mu, step, t, k)
    finish(P, D, S.mu, step, count)


@inline
def absorb(D: Drift, theta: float, weight: float, x: Floats) -> None:
    """x = (1 - theta) x + theta (the mean of the z's, whose weights add up to `weight`). Empties the sum."""
    combine(1.0 - theta, x, theta / weight, D.total, x)
    fill(0.0, D.total)


@inline
def faded_count(fade: float, count: int) -> float:
    """1 + fade + ... + fade^(count - 1)."""
    weight = 0.0
    for _ in range(count):
        weight = fade * weight + 1.0
    return weight
