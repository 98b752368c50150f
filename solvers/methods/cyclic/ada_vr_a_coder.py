"""Adaptive VR-A-CODER: Algorithm 5 of Lin, Song and Diakonikolas. The numbers are its lines."""

from typing import ClassVar

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.backtracking import FAILED, PASSED, compare, rounding
from solvers.kernels.jit import kernel
from solvers.kernels.linear import distance2
from solvers.kernels.losses import derivatives, mean_loss, mean_slope
from solvers.kernels.model import Model, margins
from solvers.methods.base import Card, Guarantee
from solvers.methods.cyclic.a_coder import PAPER
from solvers.methods.cyclic.vr_a_coder import State, VrACoder, VrACoderBase, epoch, first_epoch, take_snapshot
from solvers.methods.options import AutoNumber, Multiplier, Number
from solvers.methods.registry import register


@kernel
def accepts(P: Model, S: State, L: float, row_norms: Floats, u_x: Floats, r_x: Floats, u_y: Floats) -> int:
    """Line 33, on the epoch's last x and y. After the first epoch x is the snapshot, and this is line 8."""
    margins(P, S.x, u_x)
    margins(P, S.y, u_y)
    derivatives(P.loss, u_x, P.y, r_x)
    f_x = mean_loss(P.loss, u_x, P.y)
    noise = rounding(f_x, r_x, u_x)
    excess = mean_loss(P.loss, u_y, P.y) - f_x - mean_slope(r_x, u_x, u_y)
    curvature = compare(excess, 0.5 * L * distance2(S.y, S.x), noise)
    variance = 0.0
    for t in range(P.n):
        variance += row_norms[t] * (r_x[t] - S.r[t]) ** 2 / P.n
    excess = mean_loss(P.loss, S.u, P.y) - f_x - mean_slope(r_x, u_x, S.u)
    spread = compare(variance / (2.0 * L), excess, noise)
    return FAILED if curvature == FAILED else spread


@register
class AdaVrACoder(VrACoderBase):
    name = "ada-vr-a-coder"
    label = "Ada-VR-A-CODER"
    purpose = "VR-A-CODER that finds L as it goes."
    aka = ("adaptive", "coordinate descent", "stochastic")
    printed: ClassVar = {"decay": 1}
    card = Card(
        summary="VR-A-CODER that finds its own $L$: an epoch that fails either of two tests is undone and repeated "
        "with $L_s$ doubled.",
        problem=VrACoder.card.problem,
        update=(
            r"L_s = \text{decay} \cdot L_{s-1}",
            r"\text{repeat VR-A-CODER's epoch, doubling } L_s, \text{ until at its last } x, y:",
            r"f(y) \le f(x) + \langle \nabla f(x), y - x \rangle + \tfrac{L_s}{2} \|y - x\|^2",
            r"\tfrac1n \textstyle\sum_t \|\nabla f_t(x) - \nabla f_t(\tilde y)\|^2 \le "
            r"2 L_s (f(\tilde y) - f(x) - \langle \nabla f(x), \tilde y - x \rangle)",
        ),
        guarantee=r"The paper proves none. Theorem 2, $\mathbb{E}\, F(\tilde y_s) - F^* \le 5 \|x_0 - x^*\|^2 / "
        r"(8 A_s)$, is drawn as a guide: the tests see only the last cycle of an epoch.",
        cost="An iteration is an accepted epoch: 1 pass, and $2 + 3K/n$ for every attempt. Like VR-A-CODER, it "
        "visits all $d$ coordinates in every cycle.",
        departures=r"Line 6 means $1 / (4 L_1)$, and line 7 is scaled as in Algorithm 4. As printed, $L_s$ never "
        "falls: that is decay = 1. The tests allow for rounding.",
        reference=f"{PAPER}, Algorithm 5.",
    )

    multiplier = Multiplier("Multiplies the first step, by dividing L0.")
    L0 = AutoNumber("The first estimate of L. By default, the largest curvature along one coordinate.")
    decay = Number(0.9, "L is multiplied by this before each epoch. 1 is the paper.", above=0, at_most=1)

    def setup(self) -> None:
        super().setup()
        constants = self.problem.lipschitz
        self.L = (self.L0 or float(constants.coordinates.max())) / self.multiplier
        self.scratch = (constants.samples / self.problem.loss.curvature, *np.zeros((3, self.P.n)))
        self.verdict = FAILED

    def iterate(self) -> None:
        P, S = self.P, self.S
        take_snapshot(P, S)  # 19
        self.passes += 1
        changing = (S.x, S.v, S.y, S.z, S.snapshot)
        saved = [vector.copy() for vector in changing]
        self.L *= self.decay if self.verdict == PASSED else 1.0  # 13
        while True:
            if self.A == 0:
                a = A = 1 / (4 * self.L)  # 6
                first_epoch(P, S, a)  # 7
                self.passes += 1
            else:
                a, A = epoch(P, S, self.R, self.cycles, self.L, self.a, self.A)  # 16 to 32
                self.passes += 2 + 3 * self.cycles / P.n
            self.verdict = accepts(P, S, self.L, *self.scratch)  # 8, 33
            if self.verdict != FAILED or self.L > 1e200:
                break
            self.L *= 2  # 5, 15
            for vector, before in zip(changing, saved, strict=True):
                vector[:] = before
        self.a, self.A = a, A
        self.step = self.effective_step(self.L)

    def readings(self) -> dict[str, float]:
        return {**super().readings(), "L_estimate": self.L}

    def guarantee(self) -> Guarantee:
        return Guarantee("Theorem 2", True, "the line search checks only part of Assumption 3")
