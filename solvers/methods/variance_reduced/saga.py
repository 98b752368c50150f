"""SAGA."""

from solvers.kernels.drift import Drift, begin, finish, margin, sweep
from solvers.kernels.finite_sum import Snapshot, sample, take
from solvers.kernels.jit import kernel
from solvers.kernels.linear import add
from solvers.kernels.losses import derivative
from solvers.kernels.model import Model
from solvers.kernels.sampling import Stream
from solvers.methods.base import Card
from solvers.methods.registry import register
from solvers.methods.variance_reduced import base


@kernel
def saga(P: Model, S: Snapshot, D: Drift, R: Stream, step: float, done: int, count: int) -> None:
    """S.r is the table of derivatives, and S.mu the mean of the gradients that it stands for."""
    if done == 0 and count > 0:
        take(P, S, D.z)
        begin(P, D, step, P.n)
    for _ in range(count):
        for k in range(P.n):
            t = sample(P, S, R, k, P.n)
            change = derivative(P.loss, margin(P, D, S.mu, step, t, k), P.y[t]) - S.r[t]
            S.r[t] += change
            # The step below uses the new mean, which already holds 1/n of the correction.
            add(P.rows, t, change / P.n, S.mu)
            add(P.rows, t, -step * change * (1.0 - 1.0 / P.n), D.z)
            if not D.lazy:
                sweep(P, D.z, S.mu, step, 0.0, D.total)
        finish(P, D, S.mu, step, P.n)


@register
class Saga(base.StochasticMethod):
    name = "saga"
    label = "SAGA"
    purpose = "Variance reduction with a table, and no epochs."
    aka = ("SAG", "incremental gradient")
    card = Card(
        summary="Variance reduction from a table of each sample's last gradient, so it needs no epochs. For a "
        "linear model the table is one number a sample.",
        problem=base.FINITE_SUM,
        update=(
            r"\text{draw } t, \quad x \leftarrow \mathrm{prox}_{\eta g}\big(x - \eta (\nabla f_t(x) - G_t + "
            r"\mathrm{mean}(G))\big), \quad \eta = 1 / (3L)",
            r"G_t \leftarrow \text{the gradient just computed}",
        ),
        guarantee=base.UNCHECKED,
        cost=f"An iteration is $n$ samples: 1 pass, and one more at the start to fill the table. {base.LAZY}",
        reference="Defazio, Bach and Lacoste-Julien, SAGA: A Fast Incremental Gradient Method With Support for "
        "Non-Strongly Convex Composite Objectives (2014).",
    )

    updates = base.updates_option()

    def setup(self) -> None:
        super().setup()
        self.D, self.step = self.drift(self.P.n), 1 / (3 * self.L_used)
        self.x = self.D.z

    def advance(self, count: int) -> None:
        saga(self.P, self.S, self.D, self.R, self.step, self.iteration, count)
        self.passes += count + (count > 0 and self.iteration == 0)
