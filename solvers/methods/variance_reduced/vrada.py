"""VRADA: Algorithm 1 of Song, Jiang and Ma. The numbers in the kernel are its lines."""

import math
from collections.abc import Mapping

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.averaging import rescaling, weights
from solvers.kernels.drift import Drift, absorb
from solvers.kernels.dual_drift import begin, finish, margin, sweep
from solvers.kernels.finite_sum import Snapshot, sample, take
from solvers.kernels.jit import kernel
from solvers.kernels.linear import add, combine, copy, scale
from solvers.kernels.losses import derivative
from solvers.kernels.model import Model
from solvers.kernels.prox import prox
from solvers.kernels.sampling import Stream
from solvers.methods.base import Card, Guarantee, Start, caveat_unless
from solvers.methods.registry import register
from solvers.methods.variance_reduced.base import EPOCH, ESTIMATE, LAZY, TwoFormMethod, updates_option


@kernel
def vrada(
    P: Model,
    S: Snapshot,
    D: Drift,
    R: Stream,
    x: Floats,
    v: Floats,
    m: int,
    L: float,
    sigma: float,
    A: float,
    count: int,
) -> tuple[float, float]:
    """The estimate sequence is held as v, its minimiser without g: z = prox(v) at the weight so far."""
    a = A
    for _ in range(count):
        take(P, S, x)  # 7
        if A == 0.0:
            a = A = 1.0 / L  # 2
            combine(1.0, x, -a, S.mu, v)  # 3
            copy(v, x)
            prox(P, a, x)
            copy(x, D.z)  # 4
            continue
        a = math.sqrt(m * A / (2.0 * L)) * math.sqrt(1.0 + sigma * A)  # 6
        theta, h = a / (A + a), a / m
        begin(P, D, A, h, m)
        for k in range(m):  # 8
            t = sample(P, S, R, k, m)  # 10
            at_y = theta * margin(P, D, v, S.mu, A, h, t, k) + (1.0 - theta) * S.u[t]  # 9
            add(P.rows, t, -h * (derivative(P.loss, at_y, P.y[t]) - S.r[t]), v)  # 11, 12
            if not D.lazy:
                sweep(P, D, v, S.mu, A, h, k + 1)  # 12
        finish(P, D, v, S.mu, A, h, m)
        absorb(D, theta, m, x)  # 14
        shrink = rescaling(sigma, A + a)
        a, A = shrink * a, shrink * (A + a)
        scale(shrink, v)
    return a, A


@register
class Vrada(TwoFormMethod):
    name = "vrada"
    label = "VRADA"
    purpose = "One accelerated rule, with or without a ridge."
    aka = ("dual averaging", "variance reduction")
    card = Card(
        summary="Variance reduction by accelerated dual averaging. The weight is fixed within an epoch, so the "
        "inner steps only reduce variance and the acceleration happens from one epoch to the next.",
        problem=r"$f + g$ with $f = \frac1n \sum_t f_t$, each $f_t$ convex and $L$-smooth, and $g$ $\sigma$-strongly "
        r"convex, $\sigma \ge 0$. One rule serves both cases.",
        update=(
            r"A_1 = 1/L, \quad a_s = \sqrt{m A_{s-1} (1 + \sigma A_{s-1}) / (2L)}, \quad \theta = a_s / A_s",
            ESTIMATE,
            r"\text{for } k = 1, \dots, m: \quad v \mathrel{-}= \tfrac{a_s}{m} \tilde\nabla(\theta z + (1 - \theta) "
            r"\tilde x), \quad z = \mathrm{prox}_{(A_{s-1} + a_s k / m) g}(v)",
            r"\tilde x \leftarrow (1 - \theta) \tilde x + \theta\, \mathrm{mean}(z)",
        ),
        guarantee=r"Theorem 1: $\mathbb{E}\, F(\tilde x_s) - F^* \le \|x_0 - x^*\|^2 / (2 A_s)$ for $s \ge 2$. One "
        "run may cross the bound.",
        cost=f"{EPOCH} The first is one gradient step. {LAZY}",
        reference="Song, Jiang and Ma, Variance Reduction via Accelerated Dual Averaging for Finite-Sum Optimization "
        "(2020), Algorithm 1.",
    )

    updates = updates_option()

    def setup(self) -> None:
        super().setup()
        self.D, self.v = self.drift(self.length), np.zeros(self.P.d)
        self.a = self.A = 0.0

    def advance(self, count: int) -> None:
        first = count > 0 and self.A == 0
        a, self.A = vrada(
            self.P, self.S, self.D, self.R, self.x, self.v, self.length, self.L_used, self.sigma, self.A, count
        )
        self.a = a if count else self.a
        self.passes += first
        self.charge(count - first)
        # a^2 / (m A), with the growth that the prox takes back removed.
        self.step = (1 - self.a / self.A if self.a < self.A else 2) / (2 * self.L_used)

    def readings(self) -> dict[str, float]:
        sparse = float(np.count_nonzero(self.D.z if self.A else self.x))
        return {**weights(self.sigma, self.a, self.A), "sparse_nonzeros": sparse}

    def guarantee(self) -> Guarantee:
        valid = self.L_used * (1 + 1e-9) >= float(self.problem.lipschitz.samples.max())
        return Guarantee("Theorem 1", True, caveat_unless(valid))

    def bound(self, trace: Mapping[str, Floats], start: Start) -> Floats:
        return np.where(trace["iteration"] >= 2, start.distance2 / (2 * trace["A"]), np.nan)
