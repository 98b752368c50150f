"""Conjugate gradients."""

import math
from collections.abc import Mapping

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.jit import kernel
from solvers.kernels.linear import combine, copy, inner
from solvers.kernels.model import Model, margins
from solvers.kernels.smooth import Walk, evaluate, exact_step, gradient, search
from solvers.methods.base import Card, Guarantee, Start
from solvers.methods.full_gradient.smooth import NOCEDAL_WRIGHT, PROBLEM, TRIALS, SmoothMethod
from solvers.methods.options import Choice
from solvers.methods.registry import register


@kernel
def cg(P: Model, W: Walk, w: Floats, polak: bool, state: Floats, done: int, count: int) -> int:
    """`w` is empty unless the objective is quadratic. `state` holds the value, the step, beta and the last slope."""
    F, t, beta, slope, passes = state[0], state[1], state[2], state[3], 0
    for k in range(done, done + count):
        if w.size:
            if k == 0:
                margins(P, W.x, W.u)
            copy(W.g, W.g_old)
            gradient(P, W)
        elif k == 0:
            F, passes = evaluate(P, W), 1
        squares, before = inner(W.g, W.g), inner(W.g_old, W.g_old)
        beta = max(0.0, (squares - polak * inner(W.g, W.g_old)) / before) if k and before > 0.0 and t > 0.0 else 0.0
        beta = beta if beta * inner(W.g, W.d) < squares else 0.0  # or d would point uphill
        combine(beta, W.d, -1.0, W.g, W.d)
        if w.size:
            t, passes = exact_step(P, W, w), passes + 1
        else:
            promised, slope = t * slope, inner(W.g, W.d)
            t, F, trials = search(P, W, F, promised / slope if promised < 0.0 else 1.0 / math.sqrt(squares), 0.1)
            passes += trials
    state[0], state[1], state[2], state[3] = F, t, beta, slope
    return passes


@register
class ConjugateGradients(SmoothMethod):
    name = "cg"
    label = "Conjugate gradients"
    purpose = "On a quadratic, the best that any gradient method can do, with nothing to tune."
    aka = ("CG", "Krylov", "Polak-Ribière", "Fletcher-Reeves", "momentum")
    card = Card(
        summary="Momentum and step are both chosen afresh each time. On a quadratic, the k-th point is the best in the "
        "span of the first k gradients.",
        problem=PROBLEM,
        update=(
            r"d \leftarrow -g + \beta d, \quad x \leftarrow x + t d, \quad g = \nabla F(x)",
            r"\beta = \max(0, \langle g, g - g_{\text{old}} \rangle) / \|g_{\text{old}}\|^2 \text{ or } \|g\|^2 / "
            r"\|g_{\text{old}}\|^2",
            r"t \text{ is exact on a quadratic, and else meets the strong Wolfe conditions at } 0.1",
        ),
        guarantee=r"On a quadratic, $F(x_k) - F^* \le M \|x_0 - x^*\|^2 / (2 (2k + 1)^2)$, and in exact arithmetic it "
        "ends within $d$ steps. Elsewhere every step lowers $F$, and no bound is drawn.",
        cost=f"On a quadratic an iteration is 1 pass. {TRIALS}",
        reference="Hestenes and Stiefel, Methods of Conjugate Gradients for Solving Linear Systems (1952). "
        f"{NOCEDAL_WRIGHT}.",
    )

    rule = Choice(("polak-ribiere", "fletcher-reeves"), "The formula for the momentum. On a quadratic they agree.")

    @classmethod
    def uses_gamma(cls, options: Mapping[str, object]) -> None:
        return None

    def setup(self) -> None:
        super().setup()
        self.w, self.state = np.zeros(self.P.n * self.problem.loss.quadratic), np.zeros(4)

    def advance(self, count: int) -> None:
        self.passes += cg(self.P, self.W, self.w, self.rule == "polak-ribiere", self.state, self.iteration, count)
        self.step = self.state[1] if self.state[1] > 0 else math.nan

    def readings(self) -> dict[str, float]:
        return {"momentum": float(self.state[2])}

    def guarantee(self) -> Guarantee | None:
        return Guarantee("Chebyshev's bound") if self.w.size else None

    def bound(self, trace: Mapping[str, Floats], start: Start) -> Floats:
        return self.M * start.distance2 / (2 * (2 * trace["iteration"] + 1) ** 2)
