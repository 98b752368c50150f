"""Proximal gradient descent."""

from collections.abc import Mapping

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.jit import kernel, primitive
from solvers.kernels.linear import combine
from solvers.kernels.model import Model, gradient_from, margins
from solvers.kernels.prox import prox
from solvers.methods.base import Card, CompiledMethod, Guarantee, Start, caveat_unless
from solvers.methods.options import AutoNumber, Multiplier
from solvers.methods.registry import register
from solvers.problems import offers

PAPER = "Beck and Teboulle, A Fast Iterative Shrinkage-Thresholding Algorithm for Linear Inverse Problems (2009)"

Scratch = tuple[Floats, Floats, Floats]


@primitive
def gradient_step(P: Model, scratch: Scratch, step: float, x: Floats, out: Floats) -> None:
    """out = prox(x - step grad f(x))."""
    u, r, gradient = scratch
    margins(P, x, u)
    gradient_from(P, u, r, gradient)
    combine(1.0, x, -step, gradient, out)
    prox(P, step, out)


@kernel
def ista(P: Model, scratch: Scratch, step: float, x: Floats, count: int) -> None:
    for _ in range(count):
        gradient_step(P, scratch, step, x, x)


class FullGradientMethod(CompiledMethod):
    family = "Full gradient"
    needs = (offers.GRADIENT, offers.CONVEX, offers.PROX)

    multiplier = Multiplier("Multiplies the step 1/M.")
    L = AutoNumber("A Lipschitz constant to use in place of M. The step is 1/L.")

    def setup(self) -> None:
        self.step = self.multiplier / (self.L or self.problem.lipschitz.M)
        self.scratch = (np.zeros(self.P.n), np.zeros(self.P.n), np.zeros(self.P.d))

    def if_the_step_is_safe(self, name: str) -> Guarantee:
        valid = self.step * self.problem.lipschitz.M <= 1 + 1e-9
        return Guarantee(name, caveat=caveat_unless(valid))


@register
class Ista(FullGradientMethod):
    name = "ista"
    label = "ISTA"
    card = Card(
        summary="Proximal gradient descent: a gradient step on $f$, then the prox of $g$. With no regulariser it "
        "is plain gradient descent.",
        problem=r"$f + g$ with both convex and $\nabla f$ $M$-Lipschitz.",
        update=(r"x_{k+1} = \mathrm{prox}_{\eta g}\big(x_k - \eta \nabla f(x_k)\big), \quad \eta = 1/M",),
        guarantee=r"$F(x_k) - F^* \le \|x_0 - x^*\|^2 / (2 \eta k)$ if $\eta \le 1/M$. On a quadratic it diverges "
        r"for $\eta > 2/M$.",
        cost="An iteration is one gradient: 1 pass.",
        reference=f"{PAPER}.",
    )

    def guarantee(self) -> Guarantee:
        return self.if_the_step_is_safe("Beck and Teboulle's bound")

    def advance(self, count: int) -> None:
        ista(self.P, self.scratch, self.step, self.x, count)
        self.passes += count

    def bound(self, trace: Mapping[str, Floats], start: Start) -> Floats:
        return start.distance2 / (2 * self.step * trace["iteration"])
