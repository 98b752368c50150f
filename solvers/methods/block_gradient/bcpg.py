"""Block proximal gradient descent with a fixed step."""

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.jit import kernel
from solvers.kernels.model import Model
from solvers.kernels.sampling import Stream
from solvers.kernels.tracking import Tracker, block_cost, block_step, track
from solvers.methods.base import Card
from solvers.methods.block_constants import BlockConstants
from solvers.methods.block_gradient.orders import PAPER, BlockGradientMethod, Order, visited
from solvers.methods.options import AutoNumber, Choice
from solvers.methods.registry import register


@kernel
def bcpg(
    P: Model, T: Tracker, R: Stream, sequence: Order, steps: Floats, x: Floats, scratch: Floats, done: int, count: int
) -> float:
    if done == 0 and count > 0:
        track(P, T, x)
    passes = 0.0
    for k in range(count * P.m):
        j = visited(R, sequence, k % P.m, P.m)
        block_step(P, T, j, steps[j], x, scratch)
        passes += block_cost(P, j)
    return passes


@register
class Bcpg(BlockGradientMethod, BlockConstants):
    name = "bcpg"
    label = "BCPG"
    purpose = "Plain coordinate descent, a block at a time."
    aka = ("cyclic coordinate descent", "block coordinate descent", "Gauss-Seidel")
    card = Card(
        summary="A proximal gradient step on one block after another, with a fixed step. With one block it is ISTA.",
        problem=r"$f + g$ with $f$ smooth and convex, and $g$ block separable.",
        update=(
            r"x^{(j)} \leftarrow \mathrm{prox}_{\alpha g^j}\big(x^{(j)} - \alpha \nabla^{(j)} f(x)\big), \quad "
            r"\alpha = 1/M \text{ or } 1/L_j",
        ),
        guarantee=r"Every step lowers $F$ if $\alpha < 2 / L_j$. No bound is drawn.",
        cost="An iteration is $m$ visits: 1 pass.",
        departures="The paper gives it multiples of $1/M$ only. Each block's own $1/L_j$ is usually much faster.",
        reference=f"{PAPER}, comparison 2.",
    )

    L = AutoNumber("A Lipschitz constant to use for every block in place of the computed one.")
    constant = Choice(("global", "block"), "Step by 1/M, as in the paper, or by each block's own 1/L_j.")

    def setup(self) -> None:
        super().setup()
        if self.constant == "block":
            self.set_constants()
        else:
            self.step = self.multiplier / (self.L or self.problem.lipschitz.M)
            self.block_steps = np.full(self.P.m, self.step)

    def advance(self, count: int) -> None:
        self.passes += bcpg(
            self.P, self.T, self.R, self.sequence, self.block_steps, self.x, self.scratch, self.iteration, count
        )
