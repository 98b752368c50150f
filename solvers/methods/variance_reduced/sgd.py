"""Proximal stochastic gradient descent."""

import math

from solvers.kernels.drift import Drift, inner_steps
from solvers.kernels.finite_sum import Snapshot
from solvers.kernels.jit import kernel
from solvers.kernels.model import Model
from solvers.kernels.sampling import Stream
from solvers.methods.base import Card
from solvers.methods.options import Choice
from solvers.methods.registry import register
from solvers.methods.variance_reduced import base


@kernel
def sgd(P: Model, S: Snapshot, D: Drift, R: Stream, first: float, falls: bool, done: int, count: int) -> float:
    """The snapshot stays zero, which leaves the plain sample gradient."""
    step = first
    for epoch in range(done, done + count):
        step = first / math.sqrt(1.0 + epoch) if falls else first
        inner_steps(P, S, D, R, P.n, step, 1.0, 1.0)
    return step


@register
class Sgd(base.StochasticMethod):
    name = "sgd"
    label = "SGD"
    converges = False
    card = Card(
        summary="A step along one sample's gradient. The noise never dies down, so the gap stalls at a level set "
        "by the step: this is what variance reduction removes.",
        problem=base.FINITE_SUM,
        update=(
            r"\text{draw } t, \quad x \leftarrow \mathrm{prox}_{\eta g}\big(x - \eta \nabla f_t(x)\big)",
            r"\eta = \frac{0.1}{L \sqrt{1 + \text{passes}}} \text{ or } \frac{0.1}{L}",
        ),
        guarantee="With a falling step the gap tends to zero, but too slowly to reach a small tolerance.",
        cost=f"An iteration is $n$ samples: 1 pass. {base.LAZY}",
        reference="Robbins and Monro, A Stochastic Approximation Method (1951).",
    )

    schedule = Choice(("decreasing", "constant"), "Divide the step by the root of the passes so far, or keep it.")

    def setup(self) -> None:
        super().setup()
        self.D = self.drift(self.P.n)
        self.x = self.D.z

    def advance(self, count: int) -> None:
        falls = self.schedule == "decreasing"
        self.step = sgd(self.P, self.S, self.D, self.R, 0.1 / self.L_used, falls, self.iteration, count)
        self.passes += count
