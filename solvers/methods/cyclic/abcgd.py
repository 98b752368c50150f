"""Accelerated block coordinate gradient descent."""

import math

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.jit import kernel
from solvers.kernels.linear import combine
from solvers.kernels.model import Model
from solvers.kernels.tracking import Tracker, block_gradient, full_gradient, move, track, tracker
from solvers.methods.base import Card
from solvers.methods.block_constants import BlockConstants
from solvers.methods.needs import COMPOSITE, smooth
from solvers.methods.options import Choice
from solvers.methods.registry import register


@kernel
def abcgd(
    P: Model, T: Tracker, steps: Floats, C: float, x: Floats, v: Floats, gradient: Floats, G: float, count: int
) -> float:
    for _ in range(count):
        t = 2.0 / (1.0 + math.sqrt(1.0 + 2.0 * C / G))
        G *= 1.0 - t
        combine(1.0 - t, x, t, v, x)  # x is y until the sweep moves it
        track(P, T, x)
        full_gradient(P, T, gradient)
        for i in range(P.d):
            v[i] -= t / G * (gradient[i] + P.g.l2 * x[i] * (i < P.g.count))
        for j in range(P.m):
            block_gradient(P, T, j, gradient)
            for i in range(P.blocks[j], P.blocks[j + 1]):
                change = -steps[j] * (gradient[i] + P.g.l2 * x[i] * (i < P.g.count))
                x[i] += change
                move(P, T, i, change)
    return G


@register
class Abcgd(BlockConstants):
    name = "abcgd"
    label = "ABCGD"
    family = "Cyclic"
    needs = (*COMPOSITE, smooth)
    card = Card(
        summary="Nesterov's method with its gradient step replaced by one cyclic sweep. It needs a full gradient "
        "as well, and its proved constant grows with the number of blocks: the gap that A-CODER closes.",
        problem="A smooth convex $f$, ridge term included.",
        update=(
            r"C t^2 = 2 (1 - t) G, \quad y = t v + (1 - t) x",
            r"x \leftarrow \text{one sweep from } y \text{ with steps } 1 / L_j",
            r"G \leftarrow (1 - t) G, \quad v \leftarrow v - \tfrac{t}{G} \nabla f(y)",
        ),
        guarantee=r"A $1/k^2$ rate if a sweep lowers $f$ by $\|\nabla f(y)\|^2 / C$, which is proved for "
        r"$C = 4 L_{\max} (1 + m M^2 / L_{\min}^2)$. No bound is drawn.",
        cost="An iteration is one sweep and one full gradient: 2 passes.",
        departures="The default $C = 2M$ is not proved, but the proved one is too slow to be a fair rival.",
        reference="Beck and Tetruashvili, On the Convergence of Block Coordinate Descent Type Methods (2013).",
    )

    constant = Choice(("practical", "theory"), "C = 2M, or the much larger constant of the theorem.")

    def setup(self) -> None:
        self.set_constants(ridge=self.P.g.l2)
        M, used = self.problem.lipschitz.M / self.multiplier + self.P.g.l2, self.constants[self.constants > 0]
        self.C = (
            2 * M if self.constant == "practical" else float(4 * used.max() * (1 + self.P.m * (M / used.min()) ** 2))
        )
        self.G, self.T = self.C / 2, tracker(self.P, keeps_margins=False)
        self.v, self.gradient = self.x.copy(), np.zeros(self.P.d)

    def advance(self, count: int) -> None:
        self.G = abcgd(self.P, self.T, self.block_steps, self.C, self.x, self.v, self.gradient, self.G, count)
        self.passes += 2 * count
