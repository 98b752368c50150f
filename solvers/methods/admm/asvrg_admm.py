"""Accelerated SVRG-ADMM."""

from typing import ClassVar

from solvers.kernels.finite_sum import Snapshot, take
from solvers.kernels.jit import kernel
from solvers.kernels.linear import scale
from solvers.kernels.model import Model
from solvers.kernels.sampling import Stream
from solvers.methods.admm.base import DENSE_STEPS, INNER, PROBLEM, AdmmMethod, Split, State, inner_steps, next_theta
from solvers.methods.base import Card
from solvers.methods.options import Flag
from solvers.methods.registry import register
from solvers.methods.variance_reduced.base import EPOCH, UNCHECKED


@kernel
def asvrg_admm(
    P: Model, S: Snapshot, K: Split, V: State, R: Stream, accelerate: bool, theta: float, count: int
) -> float:
    for _ in range(count):
        take(P, S, V.x)
        scale(1.0 - theta, S.u)  # y = theta z + (1 - theta) x
        inner_steps(P, S, K, V, R, K.beta, K.eta / (theta + K.eta * K.beta * K.N), theta)
        theta = next_theta(theta) if accelerate else 1.0
    return theta


@register
class AsvrgAdmm(AdmmMethod):
    name = "asvrg-admm"
    label = "ASVRG-ADMM"
    purpose = "SVRG-ADMM with momentum."
    aka: ClassVar[tuple[str, ...]] = ("splitting", "fused lasso", "momentum")
    accelerate = True
    printed: ClassVar = {"published": True}
    card = Card(
        summary="SVRG-ADMM with momentum: the gradient is taken between $z$ and the snapshot.",
        problem=PROBLEM,
        update=(
            r"\tau = \eta / (\theta + \eta \beta \|A\|^2), \quad y = \theta z + (1 - \theta) \tilde x",
            *INNER,
            r"\tilde x \leftarrow \theta\, \mathrm{mean}(z) + (1 - \theta) \tilde x, \quad "
            r"\theta \leftarrow \tfrac12 \big(\sqrt{\theta^4 + 4 \theta^2} - \theta^2\big)",
        ),
        guarantee=UNCHECKED,
        cost=f"{EPOCH.replace('$m = 2n$', 'about $2n$')} {DENSE_STEPS}",
        departures=r"It starts from $\theta = 1$ with $\eta = 1 / (M + 2L/b)$, which credits the batch with its lower "
        r"variance. The published start needs $\eta < 1/L$, and is slower.",
        reference="Liu, Shang, Liu, Kong, Jiao and Lin, Accelerated Variance Reduction Stochastic ADMM for "
        "Large-Scale Machine Learning (2021).",
    )

    published = Flag(False, "Start as published: the step 1/(2L), and some momentum from the first epoch.")

    def default_step(self, M: float, L: float) -> float:
        return 0.5 / L if self.published else super().default_step(M, L)

    def setup(self) -> None:
        super().setup()
        if self.published:
            n, b, load = self.P.n, min(self.b, self.P.n), self.step * float(self.problem.lipschitz.samples.max())
            if (theta := 1 - load * (n - b) / (b * max(n - 1, 1)) / max(1 - load, 1e-300)) <= 0:
                raise ValueError("The published start needs a shorter step, or a larger batch b.")
            self.theta = theta

    def advance(self, count: int) -> None:
        self.theta = asvrg_admm(self.P, self.S, self.K, self.V, self.R, self.accelerate, self.theta, count)
        self.charge(count)
