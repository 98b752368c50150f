"""Proximal gradient descent."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.backtracking import FAILED, compare, rounding
from solvers.kernels.jit import kernel, primitive
from solvers.kernels.linear import combine, copy, distance2
from solvers.kernels.losses import mean_loss, mean_slope
from solvers.kernels.model import Model, gradient_from, margins
from solvers.kernels.prox import prox
from solvers.methods.base import Card, CompiledMethod, Guarantee, Start, caveat_unless
from solvers.methods.options import AutoNumber, Flag, Multiplier
from solvers.methods.registry import register
from solvers.problems import offers

PAPER = "Beck and Teboulle, A Fast Iterative Shrinkage-Thresholding Algorithm for Linear Inverse Problems (2009)"
COST = "An iteration is one gradient: 1 pass. With backtracking, each trial's value adds half a pass."


class Scratch(NamedTuple):
    u: Floats
    r: Floats
    gradient: Floats
    u_new: Floats
    """Empty unless the step is searched for."""


@primitive
def gradient_step(P: Model, S: Scratch, step: float, x: Floats, out: Floats) -> tuple[float, float]:
    """out = prox(x - step grad f(x)). Returns the step, which a search may have halved, and the passes."""
    margins(P, x, S.u)
    gradient_from(P, S.u, S.r, S.gradient)
    f, passes = mean_loss(P.loss, S.u, P.y) if S.u_new.size else 0.0, 1.0
    while True:
        combine(1.0, x, -step, S.gradient, out)
        prox(P, step, out)
        if not S.u_new.size or step < 1e-200:
            return step, passes
        margins(P, out, S.u_new)
        excess, passes = mean_loss(P.loss, S.u_new, P.y) - f - mean_slope(S.r, S.u, S.u_new), passes + 0.5
        if compare(excess, distance2(out, x) / (2.0 * step), rounding(f, S.r, S.u)) != FAILED:
            return step, passes
        step /= 2.0


@kernel
def ista(P: Model, S: Scratch, step: float, x: Floats, new: Floats, count: int) -> tuple[float, float]:
    passes = 0.0
    for _ in range(count):
        step, cost = gradient_step(P, S, step, x, new)
        copy(new, x)
        passes += cost
    return step, passes


class FullGradientMethod(CompiledMethod):
    family = "Full gradient"
    needs = (offers.VECTOR, offers.GRADIENT, offers.CONVEX, offers.PROX)
    in_span = True

    multiplier = Multiplier("Multiplies the step 1/M.")
    L = AutoNumber("A Lipschitz constant to use in place of M. The step is 1/L.")

    eta = AutoNumber("The step, given outright.")
    backtracking = Flag(False, "Start from a long step, and halve it whenever the loss curves more than it allows.")

    def setup(self) -> None:
        P, constants = self.P, self.problem.lipschitz
        L = self.L or (float(constants.coordinates.max()) if self.backtracking else constants.M)
        self.step = self.multiplier * self.eta if self.eta else self.multiplier / L
        self.scratch = Scratch(np.zeros(P.n), np.zeros(P.n), np.zeros(P.d), np.zeros(P.n * self.backtracking))
        self.new = self.x.copy()

    def if_the_step_is_safe(self, name: str) -> Guarantee:
        valid = self.backtracking or self.step * self.problem.lipschitz.M <= 1 + 1e-9
        return Guarantee(name, caveat=caveat_unless(valid))


@register
class Ista(FullGradientMethod):
    name = "ista"
    label = "ISTA"
    purpose = "Gradient descent that takes a lasso or a constraint."
    aka = ("proximal gradient descent", "projected gradient descent", "forward-backward")
    card = Card(
        summary="Proximal gradient descent: a gradient step on $f$, then the prox of $g$. With no regulariser it "
        "is plain gradient descent.",
        problem=r"$f + g$ with both convex and $\nabla f$ $M$-Lipschitz.",
        update=(r"x_{k+1} = \mathrm{prox}_{\eta g}\big(x_k - \eta \nabla f(x_k)\big), \quad \eta = 1/M",),
        guarantee=r"$F(x_k) - F^* \le \|x_0 - x^*\|^2 / (2 \eta k)$ if $\eta \le 1/M$. On a quadratic it diverges "
        r"for $\eta > 2/M$.",
        cost=COST,
        reference=f"{PAPER}.",
    )

    def guarantee(self) -> Guarantee:
        return self.if_the_step_is_safe("Beck and Teboulle's bound")

    def advance(self, count: int) -> None:
        self.step, passes = ista(self.P, self.scratch, self.step, self.x, self.new, count)
        self.passes += passes

    def bound(self, trace: Mapping[str, Floats], start: Start) -> Floats:
        return start.distance2 / (2 * trace["step"] * trace["iteration"])
