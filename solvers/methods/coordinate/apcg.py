"""The accelerated proximal coordinate gradient method."""

import math

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.jit import kernel
from solvers.kernels.linear import combine
from solvers.kernels.model import Model, Penalty, margins
from solvers.kernels.pair import Pair, displace, gradient_at, pair, separate
from solvers.kernels.prox import prox_range
from solvers.kernels.sampling import Stream, draw
from solvers.kernels.tracking import block_cost
from solvers.methods.base import Card
from solvers.methods.block_constants import BlockConstants
from solvers.methods.registry import register


@kernel
def apcg(
    P: Model, Z: Pair, R: Stream, g: Penalty, steps: Floats, mu: float, x: Floats, state: Floats, count: int
) -> float:
    """x = p + alpha q and z = p + beta q. `g` is the penalty without its ridge part."""
    G, alpha, beta, m, passes = state[0], state[1], state[2], P.m, 0.0
    if G == 0.0 and count > 0:
        margins(P, Z.p, Z.u_p)
        G = 1.0
    for _ in range(count * m):
        t = 2.0 * G / (G - mu + math.sqrt((G - mu) ** 2 + 4.0 * m * m * G))
        G_next = (1.0 - t) * G + t * mu
        y = (t * G * beta + G_next * alpha) / (t * G + G_next)
        j = draw(R, m)
        gradient_at(P, Z, j, y)
        mixed = beta + t * mu / G_next * (y - beta)
        alpha, beta = separate(Z, y + m * t * (mixed - beta) + mu / m * (beta - y), mixed)
        block, step, new = range(P.blocks[j], P.blocks[j + 1]), steps[j] / (m * t), Z.gradient
        for i in block:
            new[i] = Z.p[i] + beta * Z.q[i] - step * Z.gradient[i]
        prox_range(g, P.blocks[j], P.blocks[j + 1], step, new)
        for i in block:
            dz = new[i] - (Z.p[i] + beta * Z.q[i])
            displace(P, Z, alpha, beta, i, m * t * dz, dz)
        G, passes = G_next, passes + block_cost(P, j)
    combine(1.0, Z.p, alpha, Z.q, x)
    state[0], state[1], state[2] = G, alpha, beta
    return passes


@register
class Apcg(BlockConstants):
    name = "apcg"
    label = "APCG"
    purpose = "Accelerated random coordinate descent that takes a lasso. Often the one to beat."
    aka = ("coordinate descent", "momentum")
    family = "Random coordinate"
    randomised = True
    knows_gamma = True
    card = Card(
        summary="Randomised coordinate descent with Nesterov's acceleration, for a regulariser with a prox.",
        problem=r"$f + g$ as for RCDM. The ridge term moves into $f$, which is then $\mu$-strongly convex in the "
        r"norm weighted by the $L_j$, with $\mu = \lambda_2 / \max_j L_j$.",
        update=(
            r"m^2 t^2 = G' = (1 - t) G + t \mu, \quad y = \frac{t G z + G' x}{t G + G'}",
            r"z' = z + \tfrac{t \mu}{G'} (y - z), \quad \text{draw } j",
            r"z'^{(j)} \leftarrow \mathrm{prox}_{s g^j}\big(z'^{(j)} - s \nabla^{(j)} f(y)\big), "
            r"\quad s = 1 / (m t L_j)",
            r"x \leftarrow y + m t (z' - z) + \tfrac{\mu}{m} (z - y)",
        ),
        guarantee="An accelerated rate in expectation. No bound is drawn.",
        cost="An iteration is $m$ draws: 1 pass on average. A change of variables keeps a step to its block's "
        "nonzeros.",
        reference="Lin, Lu and Xiao, An Accelerated Randomized Proximal Coordinate Gradient Method and its "
        "Application to Regularized Empirical Risk Minimization (2015).",
    )

    def setup(self) -> None:
        self.set_constants(ridge=self.P.g.l2)
        self.mu = self.P.gamma / float(self.constants.max())
        self.Z, self.g, self.state = pair(self.P, self.x), self.P.g._replace(l2=0.0), np.array([0.0, 1.0, 0.0])

    def advance(self, count: int) -> None:
        self.passes += apcg(self.P, self.Z, self.R, self.g, self.block_steps, self.mu, self.x, self.state, count)
