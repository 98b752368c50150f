"""Block proximal gradient descent with a line search: Algorithm 4 of Wang and Yin."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.jit import kernel, primitive
from solvers.kernels.linear import add, combine, fill, inner
from solvers.kernels.losses import mean_loss
from solvers.kernels.model import Model, reads_every_row
from solvers.kernels.prox import prox_block
from solvers.kernels.sampling import Stream
from solvers.kernels.tracking import Tracker, block_cost, block_gradient, move, track, tracker
from solvers.methods.base import Card
from solvers.methods.block_gradient.bcpg import Bcpg
from solvers.methods.block_gradient.orders import PAPER, BlockGradientMethod, Order, visited
from solvers.methods.options import Multiplier
from solvers.methods.registry import register


class State(NamedTuple):
    x: Floats
    g: Floats
    new: Floats
    d: Floats
    shift: Floats
    """X d while a trial is valued, and zero otherwise."""
    u_new: Floats


@primitive
def _losses(P: Model, S: State, T: Tracker, lo: int, hi: int) -> tuple[float, float]:
    """The part of f that the block can change, at x and at x + d."""
    X, touched = P.columns, 0
    for i in range(lo, hi):
        add(X, i, S.d[i], S.shift)
    if reads_every_row(P, lo, hi):
        combine(1.0, T.u, 1.0, S.shift, S.u_new)
        fill(0.0, S.shift)
        return mean_loss(P.loss, T.u, P.y), mean_loss(P.loss, S.u_new, P.y)
    for t in X.idx[X.ptr[lo] : X.ptr[hi]]:
        if S.shift[t] != 0.0:
            T.u_part[touched], T.y_part[touched], S.u_new[touched] = T.u[t], P.y[t], T.u[t] + S.shift[t]
            S.shift[t], touched = 0.0, touched + 1
    if touched == 0:
        return 0.0, 0.0
    share = touched / P.n
    return share * mean_loss(P.loss, T.u_part[:touched], T.y_part), share * mean_loss(
        P.loss, S.u_new[:touched], T.y_part
    )


@kernel
def bcpg_armijo(
    P: Model, S: State, T: Tracker, R: Stream, sequence: Order, alpha: float, done: int, count: int
) -> tuple[float, float]:
    if done == 0 and count > 0:
        track(P, T, S.x)
    passes = 0.0
    for k in range(count * P.m):
        j = visited(R, sequence, k % P.m, P.m)
        lo, hi = P.blocks[j], P.blocks[j + 1]
        block_gradient(P, T, j, S.g)
        while True:
            passes += block_cost(P, j)
            combine(1.0, S.x[lo:hi], -alpha, S.g[lo:hi], S.new[lo:hi])
            prox_block(P, j, alpha, S.new)
            combine(1.0, S.new[lo:hi], -1.0, S.x[lo:hi], S.d[lo:hi])
            length2 = inner(S.d[lo:hi], S.d[lo:hi])
            if not length2 > 0.0:
                break
            f, f_new = _losses(P, S, T, lo, hi)
            if f_new <= f + inner(S.g[lo:hi], S.d[lo:hi]) + length2 / (2.0 * alpha) + 1e-14 * abs(f):
                for i in range(lo, hi):
                    move(P, T, i, S.d[i])
                    S.x[i] = S.new[i]
                alpha = min(1.2 * alpha, 1e100)
                break
            alpha *= 0.8
    return alpha, passes


@register
class BcpgArmijo(BlockGradientMethod):
    name = "bcpg-armijo"
    label = "BCPG-Armijo"
    purpose = "Coordinate descent with a line search."
    aka = ("coordinate descent", "backtracking")
    misprinted = True
    card = Card(
        summary="BCPG with one step for all blocks, shrunk until it passes a descent test and grown after each "
        "success.",
        problem=Bcpg.card.problem,
        update=(
            r"d = \mathrm{prox}_{\alpha g^j}\big(x^{(j)} - \alpha \nabla^{(j)} f(x)\big) - x^{(j)}",
            r"\alpha \leftarrow 0.8 \alpha \text{ until } f(x + d) \le f(x) + \langle \nabla^{(j)} f(x), d \rangle"
            r" + \|d\|^2 / (2 \alpha)",
            r"x \leftarrow x + d, \quad \alpha \leftarrow 1.2 \alpha",
        ),
        guarantee="Every accepted step lowers $F$. No bound is drawn.",
        cost="An iteration is $m$ visits. Every trial, accepted or not, costs its block's share of a pass.",
        departures=r"The printed $-\langle \nabla f, d \rangle$ is read as a plus: as printed, the test accepts "
        "increases. It allows for rounding, and a block that does not move leaves the step alone.",
        reference=f"{PAPER}, Algorithm 4.",
    )

    multiplier = Multiplier("Multiplies the first step, 500/M.")

    def setup(self) -> None:
        super().setup()
        self.T, self.step = tracker(self.P), 500 * self.multiplier / self.problem.lipschitz.M
        self.S = State._make([self.x, *np.zeros((3, self.P.d)), *np.zeros((2, self.P.n))])

    def advance(self, count: int) -> None:
        self.step, passes = bcpg_armijo(self.P, self.S, self.T, self.R, self.sequence, self.step, self.iteration, count)
        self.passes += passes

    def readings(self) -> dict[str, float]:
        return {"L_estimate": 1 / self.step}
