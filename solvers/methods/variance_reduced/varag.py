"""Varag, in its form without strong convexity."""

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.drift import Drift, sweep
from solvers.kernels.finite_sum import Snapshot, sample, take
from solvers.kernels.jit import kernel
from solvers.kernels.linear import add, combine, copy, dot, fill
from solvers.kernels.losses import derivative
from solvers.kernels.model import Model
from solvers.kernels.sampling import Stream
from solvers.methods.base import Card
from solvers.methods.registry import register
from solvers.methods.variance_reduced import base


@kernel
def varag(
    P: Model,
    S: Snapshot,
    D: Drift,
    R: Stream,
    x: Floats,
    q: Floats,
    total: Floats,
    L: float,
    s0: int,
    s: int,
    count: int,
) -> float:
    z, passes = D.z, 0.0
    for _ in range(count):
        s += 1
        K, a = 1 << (min(s, s0) - 1), 0.5 if s <= s0 else 2.0 / (s - s0 + 4)
        step = 1.0 / (3.0 * L * a)
        take(P, S, x)
        copy(x, q)
        fill(0.0, total)
        for k in range(K):
            t = sample(P, S, R, k, K)
            at_y = (0.5 - a) * dot(P.rows, t, q) + a * dot(P.rows, t, z) + 0.5 * S.u[t]
            add(P.rows, t, -step * (derivative(P.loss, at_y, P.y[t]) - S.r[t]), z)
            sweep(P, z, S.mu, step, 0.0, D.total)
            for i in range(P.d):
                q[i] = (0.5 - a) * q[i] + a * z[i] + 0.5 * x[i]
                total[i] += q[i]
        weight = (a + 0.5) * (K - 1) + 1.0
        combine((a + 0.5) / weight, total, (0.5 - a) / weight, q, x)
        passes += 1.0 + K / P.n
    return passes


@register
class Varag(base.StochasticMethod):
    name = "varag"
    label = "Varag"
    lazy = False
    card = Card(
        summary="Accelerated variance reduction whose epochs double in length until they reach about $n$ samples, "
        "with one prox a step.",
        problem=base.FINITE_SUM,
        update=(
            r"s_0 = \lfloor \log_2 n \rfloor + 1, \quad a = \min\big(\tfrac12, \tfrac{2}{s - s_0 + 4}\big) "
            r"\text{ from } s_0 \text{ on}, \quad \eta = \tfrac{1}{3 L a}, \quad q = \tilde x",
            base.ESTIMATE,
            r"2^{\min(s, s_0) - 1} \text{ times: } z \leftarrow \mathrm{prox}_{\eta g}\big(z - \eta \tilde\nabla("
            r"(\tfrac12 - a) q + a z + \tfrac12 \tilde x)\big)",
            r"\quad q \leftarrow (\tfrac12 - a) q + a z + \tfrac12 \tilde x",
            r"\tilde x \leftarrow \text{the mean of the } q \text{, weighted } a + \tfrac12 \text{, and the last } 1",
        ),
        guarantee=base.UNCHECKED,
        cost=f"An iteration is an epoch: a full gradient and at most $n$ samples. {base.NOT_LAZY}",
        departures="Only the form for general convex problems is here. It makes no use of a ridge term.",
        reference="Lan, Li and Zhou, A Unified Variance-Reduced Accelerated Gradient Method for Convex Optimization "
        "(2019).",
    )

    def setup(self) -> None:
        super().setup()
        self.D, self.step = self.drift(0), 1 / (3 * self.L_used)
        self.q, self.total = np.zeros((2, self.P.d))

    def advance(self, count: int) -> None:
        s0 = self.P.n.bit_length()
        self.passes += varag(
            self.P, self.S, self.D, self.R, self.x, self.q, self.total, self.L_used, s0, self.iteration, count
        )
