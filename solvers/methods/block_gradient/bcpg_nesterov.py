"""Block proximal gradient descent with momentum: Algorithm 3 of Wang and Yin."""

from typing import ClassVar, NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.jit import kernel
from solvers.kernels.linear import add, copy
from solvers.kernels.losses import mean_loss
from solvers.kernels.model import Model
from solvers.kernels.prox import penalty_value, prox_block
from solvers.kernels.sampling import Stream
from solvers.kernels.tracking import Tracker, block_cost, block_gradient, move, resume, track
from solvers.methods.base import Card
from solvers.methods.block_gradient.bcpg import Bcpg
from solvers.methods.block_gradient.orders import PAPER, BlockGradientMethod, Order, visited
from solvers.methods.options import AutoNumber, Flag, Multiplier
from solvers.methods.registry import register


class State(NamedTuple):
    x: Floats
    y: Floats
    new: Floats
    u: Floats
    """The margins of x. The tracker follows y."""


@kernel
def bcpg_nesterov(
    P: Model, S: State, T: Tracker, R: Stream, sequence: Order, step: float, restart: bool, k: int, F: float, count: int
) -> tuple[int, float, float]:
    if k < 0 and count > 0:
        track(P, T, S.y)
        copy(T.u, S.u)
        k, F = 0, mean_loss(P.loss, S.u, P.y) + penalty_value(P, S.x)
    passes = 0.0
    for _ in range(count):
        for visit in range(P.m):
            j = visited(R, sequence, visit, P.m)
            block = range(P.blocks[j], P.blocks[j + 1])
            block_gradient(P, T, j, S.new)
            for i in block:
                S.new[i] = S.y[i] - step * S.new[i]
            prox_block(P, j, step, S.new)
            for i in block:
                y = S.new[i] + max(0.0, (k - 1) / (k + 2)) * (S.new[i] - S.x[i])
                move(P, T, i, y - S.y[i])
                if restart and S.new[i] != S.x[i]:
                    add(P.columns, i, S.new[i] - S.x[i], S.u)
                S.x[i], S.y[i] = S.new[i], y
            k, passes = k + 1, passes + block_cost(P, j)
        if restart:
            F_before, F = F, mean_loss(P.loss, S.u, P.y) + penalty_value(P, S.x)
            if F_before < F:
                copy(S.x, S.y)
                resume(P, T, S.u)
                k = 0
    return k, F, passes


@register
class BcpgNesterov(BlockGradientMethod):
    name = "bcpg-nesterov"
    label = "BCPG-Nesterov"
    purpose = "Coordinate descent with momentum, as a heuristic."
    aka = ("coordinate descent", "momentum")
    misprinted = True
    printed: ClassVar = {"restart": False}
    card = Card(
        summary="BCPG with Nesterov's momentum applied to each block as it is visited.",
        problem=Bcpg.card.problem,
        update=(
            r"u = \mathrm{prox}_{\alpha g^j}\big(y^{(j)} - \alpha \nabla^{(j)} f(y)\big), \quad \alpha = 1/M",
            r"y^{(j)} \leftarrow u + \tfrac{k - 1}{k + 2} (u - x^{(j)}), \quad x^{(j)} \leftarrow u, \quad "
            r"k \leftarrow k + 1",
            r"\text{restart: if a sweep raised } F(x), \text{ set } y = x,\ k = 0",
        ),
        guarantee="None: it is a heuristic, and without the restart it diverges on a9a.",
        cost="An iteration is $m$ visits: 1 pass. The restart reads margins that are kept up to date.",
        departures="The printed minus before the momentum is read as a plus, since a minus only damps. The restart "
        "is an addition.",
        reference=f"{PAPER}, Algorithm 3.",
    )

    multiplier = Multiplier("Multiplies the step 1/M.")
    L = AutoNumber("A Lipschitz constant to use in place of M.")
    restart = Flag(True, "Drop the momentum after a sweep that raised the objective. Off is the paper.")

    def setup(self) -> None:
        super().setup()
        self.step = self.multiplier / (self.L or self.problem.lipschitz.M)
        self.S, self.k, self.F = State(self.x, self.x.copy(), self.scratch, np.zeros(self.P.n)), -1, 0.0

    def advance(self, count: int) -> None:
        self.k, self.F, passes = bcpg_nesterov(
            self.P, self.S, self.T, self.R, self.sequence, self.step, self.restart, self.k, self.F, count
        )
        self.passes += passes

    def readings(self) -> dict[str, float]:
        return {"momentum": max(0, self.k - 1) / (self.k + 2)}
