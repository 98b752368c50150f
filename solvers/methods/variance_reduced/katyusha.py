"""Katyusha."""

import math

from solvers.arrays import Floats
from solvers.kernels.drift import Drift, absorb, faded_count, sweep
from solvers.kernels.finite_sum import Snapshot, sample, take
from solvers.kernels.jit import kernel
from solvers.kernels.linear import add, dot, fill
from solvers.kernels.losses import derivative
from solvers.kernels.model import Model
from solvers.kernels.sampling import Stream
from solvers.methods.base import Card
from solvers.methods.registry import register
from solvers.methods.variance_reduced import base


@kernel
def katyusha(
    P: Model,
    S: Snapshot,
    Y: Drift,
    Z: Drift,
    R: Stream,
    x: Floats,
    m: int,
    L: float,
    sigma: float,
    done: int,
    count: int,
) -> float:
    y, z, tau = Y.z, Z.z, 1.0
    for s in range(done + 1, done + count + 1):
        tau = min(math.sqrt(m * sigma / (3.0 * L)), 0.5) if sigma else 2.0 / (s + 3)
        long, short = 1.0 / (3.0 * tau * L), 1.0 / (3.0 * L)
        fade = 1.0 / (1.0 + long * sigma)
        take(P, S, x)
        for k in range(m):
            t = sample(P, S, R, k, m)
            for i in range(P.d):
                y[i] = tau * z[i] + 0.5 * x[i] + (0.5 - tau) * y[i]  # the coupled point, from which y steps
            correction = derivative(P.loss, dot(P.rows, t, y), P.y[t]) - S.r[t]
            add(P.rows, t, -long * correction, z)
            add(P.rows, t, -short * correction, y)
            sweep(P, z, S.mu, long, 0.0, Z.total)
            sweep(P, y, S.mu, short, fade, Y.total)
        absorb(Y, 1.0, faded_count(fade, m), x)
        fill(0.0, Z.total)
    return tau


@register
class Katyusha(base.TwoFormMethod):
    name = "katyusha"
    label = "Katyusha"
    purpose = "Accelerated SVRG, for ill-conditioned problems."
    aka = ("momentum", "variance reduction")
    lazy = False
    card = Card(
        summary="Accelerated SVRG. Half of every point's weight is on the snapshot, a negative momentum that keeps "
        "the estimate accurate.",
        problem=base.FINITE_SUM,
        update=(
            base.ESTIMATE,
            r"m \text{ times: } x = \tau z + \tfrac12 \tilde x + (\tfrac12 - \tau) y, \quad G = \tilde\nabla(x)",
            r"\quad z \leftarrow \mathrm{prox}_{\alpha g}(z - \alpha G), \quad y = \mathrm{prox}_{g / 3L}"
            r"\big(x - \tfrac{G}{3L}\big), \quad \alpha = \tfrac{1}{3 \tau L}",
            r"\text{ns: } \tau = \tfrac{2}{s + 3}, \quad \tilde x \leftarrow \mathrm{mean}(y)",
            r"\text{sc: } \tau = \min\big(\sqrt{m \sigma / 3L}, \tfrac12\big), \quad y_k \text{ weighted by } "
            r"(1 + \alpha \sigma)^k",
        ),
        guarantee=base.UNCHECKED,
        cost=f"{base.EPOCH} {base.NOT_LAZY}",
        reference="Allen-Zhu, Katyusha: The First Direct Acceleration of Stochastic Gradient Methods (2017).",
    )

    def setup(self) -> None:
        super().setup()
        self.Y, self.Z, self.step = self.drift(0), self.drift(0), 1 / (3 * self.L_used)

    def advance(self, count: int) -> None:
        self.tau = katyusha(
            self.P, self.S, self.Y, self.Z, self.R, self.x, self.length, self.L_used, self.sigma, self.iteration, count
        )
        self.charge(count)

    def readings(self) -> dict[str, float]:
        return {"momentum": 1 - self.tau}
