"""Accelerated block coordinate gradient descent."""

import math
from typing import ClassVar

from solvers.arrays import Floats
from solvers.kernels.jit import kernel
from solvers.kernels.linear import combine
from solvers.kernels.model import Model
from solvers.kernels.tracking import Tracker, block_gradient, full_gradient, move, track, tracker
from solvers.methods.base import Card
from solvers.methods.block_constants import BlockConstants
from solvers.methods.options import Choice, strong_option
from solvers.methods.registry import register
from solvers.problems import offers


@kernel
def abcgd(
    P: Model, T: Tracker, steps: Floats, C: float, mu: float, vectors: tuple[Floats, ...], G: float, count: int
) -> float:
    x, v, gradient = vectors
    for _ in range(count):
        b = 1.0 - mu / G
        t = 2.0 / (b + math.sqrt(b * b + 2.0 * C / G))
        share = t * G / (G + t * mu)
        G = (1.0 - t) * G + t * mu
        combine(1.0 - share, x, share, v, x)  # x is y until the sweep moves it
        track(P, T, x)
        full_gradient(P, T, gradient)
        for i in range(P.d):
            v[i] -= t / G * (gradient[i] + P.g.l2 * x[i] * (i < P.g.count) + mu * (v[i] - x[i]))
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
    purpose = "The older way to accelerate a fixed order, whose guarantee is far weaker."
    aka = ("accelerated coordinate descent", "momentum")
    family = "Cyclic"
    needs = (*offers.COMPOSITE, offers.SMOOTH)
    card = Card(
        summary="Nesterov's method with its gradient step replaced by one cyclic sweep. It needs a full gradient "
        "as well, and its proved constant grows with the number of blocks: the gap that A-CODER closes.",
        problem=r"A smooth convex $f$, ridge term included. $\mu$ is its strong convexity in the strong form, else 0.",
        update=(
            r"\tfrac{C}{2} t^2 = G' = (1 - t) G + t \mu, \quad y = \frac{t G v + G' x}{G + t \mu}",
            r"x \leftarrow \text{one sweep from } y \text{ with steps } 1 / L_j",
            r"v \leftarrow v - \tfrac{t}{G'} \big(\nabla f(y) + \mu (v - y)\big)",
        ),
        guarantee=r"A $1/k^2$ rate if a sweep lowers $f$ by $\|\nabla f(y)\|^2 / C$, which is proved for "
        r"$C = 4 L_{\max} (1 + m M^2 / L_{\min}^2)$. No bound is drawn.",
        cost="An iteration is one sweep and one full gradient: 2 passes.",
        departures="The default $C = 2M$ is not proved, but the proved one is too slow to be a fair rival. The strong "
        "form puts the same sweep into Nesterov's scheme for strongly convex functions.",
        reference="Beck and Tetruashvili, On the Convergence of Block Coordinate Descent Type Methods (2013).",
    )

    constant = Choice(("practical", "theory"), "C = 2M, or the much larger constant of the theorem.")
    strong = strong_option()
    printed: ClassVar = {"constant": "theory"}

    def setup(self) -> None:
        self.set_constants(ridge=self.P.g.l2)
        M, used = self.problem.lipschitz.M / self.multiplier + self.P.g.l2, self.constants[self.constants > 0]
        self.C = (
            2 * M if self.constant == "practical" else float(4 * used.max() * (1 + self.P.m * (M / used.min()) ** 2))
        )
        self.G, self.T = self.C / 2, tracker(self.P, keeps_margins=False)
        self.state, self.mu = (self.x, *self.vectors(2)), self.P.gamma * self.strong

    def advance(self, count: int) -> None:
        self.G = abcgd(self.P, self.T, self.block_steps, self.C, self.mu, self.state, self.G, count)
        self.passes += 2 * count
