"""Proximal SVRG."""

from solvers.arrays import Floats
from solvers.kernels.drift import Drift, absorb, inner_steps
from solvers.kernels.finite_sum import Snapshot, take
from solvers.kernels.jit import kernel
from solvers.kernels.linear import copy, fill
from solvers.kernels.model import Model
from solvers.kernels.sampling import Stream
from solvers.methods.base import Card
from solvers.methods.options import Choice
from solvers.methods.registry import register
from solvers.methods.variance_reduced import base


@kernel
def svrg(P: Model, S: Snapshot, D: Drift, R: Stream, x: Floats, m: int, step: float, last: bool, count: int) -> None:
    for _ in range(count):
        take(P, S, x)
        fill(0.0, S.u)  # the estimate is taken at z itself
        copy(x, D.z)
        inner_steps(P, S, D, R, m, step, 1.0, 1.0)
        absorb(D, 1.0, m, x)
        if last:
            copy(D.z, x)


@register
class Svrg(base.EpochMethod):
    name = "svrg"
    label = "SVRG"
    purpose = "SGD that converges at a constant step."
    aka = ("stochastic variance reduced gradient",)
    card = Card(
        summary="Stochastic gradient steps whose noise is cancelled by a full gradient taken once an epoch, so a "
        "constant step converges.",
        problem=base.FINITE_SUM,
        update=(
            base.ESTIMATE,
            r"z = \tilde x; \quad m \text{ times: } z \leftarrow \mathrm{prox}_{\eta g}(z - \eta \tilde\nabla(z)), "
            r"\quad \eta = 0.1 / L",
            r"\tilde x \leftarrow \mathrm{mean}(z) \text{ or the last } z",
        ),
        guarantee=base.UNCHECKED,
        cost=f"{base.EPOCH} {base.LAZY}",
        departures="The default is the theory's small step. Tuning usually gains a factor of 8 or more.",
        reference="Johnson and Zhang, Accelerating Stochastic Gradient Descent using Predictive Variance Reduction "
        "(2013). Xiao and Zhang, A Proximal Stochastic Gradient Method with Progressive Variance Reduction (2014).",
    )

    snapshot = Choice(("average", "last"), "The next snapshot: the mean of the epoch's iterates, or the last one.")
    updates = base.updates_option()

    def setup(self) -> None:
        super().setup()
        self.D, self.step = self.drift(self.length), 0.1 / self.L_used

    def advance(self, count: int) -> None:
        svrg(self.P, self.S, self.D, self.R, self.x, self.length, self.step, self.snapshot == "last", count)
        self.charge(count)
