"""MiG."""

import math
from collections.abc import Mapping
from typing import Any

from solvers.arrays import Floats
from solvers.kernels.drift import Drift, absorb, faded_count, inner_steps
from solvers.kernels.finite_sum import Snapshot, take
from solvers.kernels.jit import kernel
from solvers.kernels.linear import scale
from solvers.kernels.model import Model
from solvers.kernels.sampling import Stream
from solvers.methods.base import Card
from solvers.methods.registry import register
from solvers.methods.variance_reduced import base


@kernel
def mig(
    P: Model, S: Snapshot, D: Drift, R: Stream, x: Floats, m: int, L: float, sigma: float, done: int, count: int
) -> float:
    theta = 1.0
    for s in range(done + 1, done + count + 1):
        theta = min(math.sqrt(m * sigma / (3.0 * L)), 0.5) if sigma else 2.0 / (s + 4)
        step = 1.0 / ((3.0 if sigma else 4.0) * L * theta)
        fade = 1.0 / (1.0 + step * sigma)
        take(P, S, x)
        scale(1.0 - theta, S.u)  # y = theta z + (1 - theta) x
        inner_steps(P, S, D, R, m, step, theta, fade)
        absorb(D, theta, faded_count(fade, m), x)
    return theta


@register
class Mig(base.TwoFormMethod):
    name = "mig"
    label = "MiG"
    purpose = "A leaner Katyusha."
    aka = ("momentum", "variance reduction")
    card = Card(
        summary="Katyusha cut down to one moving vector: the gradient is taken between $z$ and the snapshot.",
        problem=base.FINITE_SUM,
        update=(
            base.ESTIMATE,
            r"m \text{ times: } z \leftarrow \mathrm{prox}_{\eta g}\big(z - \eta \tilde\nabla(\theta z + "
            r"(1 - \theta) \tilde x)\big), \quad \tilde x \leftarrow \theta \bar z + (1 - \theta) \tilde x",
            r"\text{ns: } \theta = \tfrac{2}{s + 4}, \quad \eta = \tfrac{1}{4 L \theta}, "
            r"\quad \bar z = \mathrm{mean}(z)",
            r"\text{sc: } \theta = \min\big(\sqrt{m \sigma / 3L}, \tfrac12\big), \quad \eta = \tfrac{1}{3 L \theta}, "
            r"\quad z_k \text{ weighted by } (1 + \eta \sigma)^k",
        ),
        guarantee=base.UNCHECKED,
        cost=f"{base.EPOCH} {base.LAZY} The sc form has none.",
        reference="Zhou, Shang and Cheng, A Simple Stochastic Variance Reduced Algorithm with Fast Convergence Rates "
        "(2018).",
    )

    @classmethod
    def takes_lazy_steps(cls, problem: Any, options: Mapping[str, Any]) -> bool:
        return (options.get("form") == "ns" or problem.gamma == 0) and super().takes_lazy_steps(problem, options)

    def setup(self) -> None:
        super().setup()
        self.D = self.drift(self.length)
        self.step = 1 / ((3 if self.sigma else 4) * self.L_used)

    def advance(self, count: int) -> None:
        self.theta = mig(
            self.P, self.S, self.D, self.R, self.x, self.length, self.L_used, self.sigma, self.iteration, count
        )
        self.charge(count)

    def readings(self) -> dict[str, float]:
        return {"momentum": 1 - self.theta}
