"""Nesterov's accelerated coordinate descent."""

import math

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.jit import kernel
from solvers.kernels.linear import combine
from solvers.kernels.model import Model, margins
from solvers.kernels.pair import Pair, displace, gradient_at, pair, separate
from solvers.kernels.sampling import Stream, draw
from solvers.kernels.tracking import block_cost
from solvers.methods.base import Card
from solvers.methods.block_constants import BlockConstants
from solvers.methods.registry import register
from solvers.problems import offers


@kernel
def acdm(P: Model, Z: Pair, R: Stream, steps: Floats, sigma: float, x: Floats, state: Floats, count: int) -> float:
    """x = p + alpha q and v = p + beta q."""
    G, alpha, beta, m, passes = state[0], state[1], state[2], P.m, 0.0
    if G == 0.0 and count > 0:
        margins(P, Z.p, Z.u_p)
    for _ in range(count * m):
        half = (1.0 - sigma * G * G) / (2.0 * m)
        G = half + math.sqrt(half * half + G * G)
        t = (m - G * sigma) / (G * (m * m - sigma))
        y = t * beta + (1.0 - t) * alpha
        j = draw(R, m)
        gradient_at(P, Z, j, y)
        alpha, beta = separate(Z, y, beta + G * sigma / m * (y - beta))
        for i in range(P.blocks[j], P.blocks[j + 1]):
            dx = -steps[j] * Z.gradient[i]
            displace(P, Z, alpha, beta, i, dx, G * dx)
        passes += block_cost(P, j)
    combine(1.0, Z.p, alpha, Z.q, x)
    state[0], state[1], state[2] = G, alpha, beta
    return passes


@register
class Acdm(BlockConstants):
    name = "acdm"
    label = "ACDM"
    purpose = "Accelerated random coordinate descent for smooth problems."
    aka = ("coordinate descent", "Nesterov", "momentum")
    family = "Random coordinate"
    needs = (*offers.COMPOSITE, offers.SMOOTH)
    randomised = True
    knows_gamma = True
    card = Card(
        summary="The first accelerated randomised coordinate method. It has no prox, so the objective must be smooth.",
        problem=r"A smooth convex $f$, ridge term included, with $\sigma = \lambda_2 / \max_j L_j$.",
        update=(
            r"G'^2 - \tfrac{G'}{m} = \big(1 - \tfrac{G' \sigma}{m}\big) G^2, \quad "
            r"t = \frac{m - G' \sigma}{G' (m^2 - \sigma)}",
            r"y = t v + (1 - t) x, \quad \text{draw } j, \quad s = \nabla^{(j)} f(y) / L_j \text{ on block } j",
            r"x \leftarrow y - s, \quad v \leftarrow v + \tfrac{G' \sigma}{m} (y - v) - G' s",
        ),
        guarantee="An accelerated rate in expectation. No bound is drawn.",
        cost="An iteration is $m$ draws: 1 pass on average. A change of variables keeps a step to its block's "
        "nonzeros.",
        reference="Nesterov, Efficiency of Coordinate Descent Methods on Huge-Scale Optimization Problems (2012).",
    )

    def setup(self) -> None:
        self.set_constants(ridge=self.P.g.l2)
        self.sigma = min(self.P.gamma / float(self.constants.max()), 1 - 1e-9)
        self.Z, self.state = pair(self.P, self.x), np.array([0.0, 1.0, 0.0])

    def advance(self, count: int) -> None:
        self.passes += acdm(self.P, self.Z, self.R, self.block_steps, self.sigma, self.x, self.state, count)
