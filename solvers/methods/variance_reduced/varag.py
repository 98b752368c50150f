"""Varag."""

import math

from solvers.arrays import Floats
from solvers.kernels.drift import Drift, faded_count, sweep
from solvers.kernels.finite_sum import Snapshot, sample, take
from solvers.kernels.jit import kernel
from solvers.kernels.linear import add, combine, copy, dot, fill
from solvers.kernels.losses import derivative
from solvers.kernels.model import Model
from solvers.kernels.sampling import Stream
from solvers.methods.base import Card
from solvers.methods.options import strong_option
from solvers.methods.registry import register
from solvers.methods.variance_reduced import base


@kernel
def varag(
    P: Model, S: Snapshot, D: Drift, R: Stream, vectors: tuple[Floats, ...], L: float, mu: float, s: int, count: int
) -> float:
    """The paper has mu in f. Its term in the gradient cancels against that in the prox, which leaves the prox of g."""
    (x, q, total), z, s0, passes = vectors, D.z, int(math.log2(P.n + 0.5)) + 1, 0.0
    steady = min(math.sqrt(P.n * mu / (3.0 * L)), 0.5)
    for _ in range(count):
        s += 1
        K, a = 1 << (min(s, s0) - 1), 0.5 if s <= s0 else max(2.0 / (s - s0 + 4), steady)
        step = 1.0 / (3.0 * L * a)
        b = a / (1.0 + mu * step * (1.0 - a))  # z's share of the point where the gradient is taken
        fade = 1.0 / (1.0 + mu * step) if s > s0 and a == steady else 1.0
        take(P, S, x)
        copy(x, q)
        fill(0.0, total)
        for k in range(K):
            t = sample(P, S, R, k, K)
            at_y = (1.0 - b) / (1.0 - a) * ((0.5 - a) * dot(P.rows, t, q) + 0.5 * S.u[t]) + b * dot(P.rows, t, z)
            add(P.rows, t, -step * (derivative(P.loss, at_y, P.y[t]) - S.r[t]), z)
            sweep(P, z, S.mu, step, 0.0, D.total)
            for i in range(P.d):
                q[i] = (0.5 - a) * q[i] + a * z[i] + 0.5 * x[i]
                total[i] = fade * total[i] + q[i]
        last = (0.5 - a) / fade  # the last q's extra weight
        weight = (1.0 - last) * faded_count(fade, K) + last
        combine((1.0 - last) / weight, total, last / weight, q, x)
        passes += 1.0 + K / P.n
    return passes


@register
class Varag(base.StochasticMethod):
    name = "varag"
    label = "Varag"
    purpose = "Accelerated variance reduction with epochs that grow."
    aka = ("momentum", "variance reduction")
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
            r"\text{strong: } a \ge \min\big(\sqrt{n \mu / 3L}, \tfrac12\big), \text{ and from then on } q_k "
            r"\text{ is weighted by } (1 + \mu \eta)^k",
        ),
        guarantee=base.UNCHECKED,
        cost=f"An iteration is an epoch: a full gradient and at most $n$ samples. {base.NOT_LAZY}",
        reference="Lan, Li and Zhou, A Unified Variance-Reduced Accelerated Gradient Method for Convex Optimization "
        "(2019).",
    )

    strong = strong_option()

    def setup(self) -> None:
        super().setup()
        self.mu = self.P.gamma * self.strong
        self.L_used += self.mu
        self.D, self.step, self.state = self.drift(0), 1 / (3 * self.L_used), (self.x, *self.vectors(2))

    def advance(self, count: int) -> None:
        self.passes += varag(self.P, self.S, self.D, self.R, self.state, self.L_used, self.mu, self.iteration, count)
