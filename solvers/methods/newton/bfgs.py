"""BFGS."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.jit import inline, kernel
from solvers.kernels.linear import combine, inner
from solvers.kernels.model import Model
from solvers.kernels.smooth import Walk, evaluate, search
from solvers.methods.base import Card
from solvers.methods.full_gradient.smooth import NOCEDAL_WRIGHT, PROBLEM, TRIALS, SmoothMethod
from solvers.methods.registry import register

MAX_FEATURES = 3000


@inline
def secant(W: Walk, s: Floats, y: Floats) -> float:
    """The last move, and the change in the gradient. Returns s.y, or 0 if that is not safely positive."""
    combine(1.0, W.x, -1.0, W.x_old, s)
    combine(1.0, W.g, -1.0, W.g_old, y)
    bend = inner(s, y)
    return bend if bend > 1e-14 * math.sqrt(inner(s, s) * inner(y, y)) + 1e-250 else 0.0


@kernel
def bfgs(P: Model, W: Walk, H: Floats, work: Floats, F: float, scale: float, count: int) -> tuple[float, float, int]:
    """`scale` is s.y / y.y, and 0 while H holds nothing."""
    s, y, Hy, passes = work[0], work[1], work[2], 0
    for _ in range(count):
        if math.isnan(F):
            F, passes = evaluate(P, W), passes + 1
        for i in range(P.d):
            W.d[i] = -inner(H[i], W.g) if scale else -W.g[i]
        t, F, trials = search(P, W, F, 1.0 if scale else 1.0 / math.sqrt(inner(W.g, W.g)), 0.9)
        bend, fresh, passes = secant(W, s, y), scale == 0.0, passes + trials
        scale = bend / inner(y, y) if bend else scale * (t > 0.0)
        for i in range(P.d if bend and fresh else 0):
            for j in range(P.d):
                H[i, j] = scale * (i == j)
        for i in range(P.d if bend else 0):
            Hy[i] = inner(H[i], y)
        for i in range(P.d if bend else 0):
            along, across = ((1.0 + inner(y, Hy) / bend) * s[i] - Hy[i]) / bend, s[i] / bend
            for j in range(P.d):
                H[i, j] += along * s[j] - across * Hy[j]
    return F, scale, passes


class QuasiNewton(SmoothMethod):
    family = "Second order"
    scale = 0.0

    @classmethod
    def uses_gamma(cls, options: Mapping[str, Any]) -> None:
        return None


@register
class Bfgs(QuasiNewton):
    name = "bfgs"
    label = "BFGS"
    purpose = "Nearly Newton's speed from gradients alone, for up to a few thousand variables."
    aka = ("quasi-Newton", "secant", "Broyden")
    card = Card(
        summary="Newton's method with the inverse Hessian learned from how the gradient has changed.",
        problem=PROBLEM,
        update=(
            r"x \leftarrow x - t H \nabla F(x), \quad t \text{ from 1 until the strong Wolfe conditions hold}",
            r"s = \Delta x, \quad y = \Delta \nabla F, \quad H \leftarrow \big(I - \tfrac{s y^\top}{s^\top y}\big) H "
            r"\big(I - \tfrac{y s^\top}{s^\top y}\big) + \tfrac{s s^\top}{s^\top y}",
        ),
        guarantee="Every step lowers $F$, and near a nondegenerate optimum the convergence is superlinear. No bound "
        "is drawn.",
        cost=f"{TRIALS} The $4 d^2$ multiply-adds on $H$ show on the time axis only.",
        departures=r"$H$ begins as $s^\top y / y^\top y$ times the identity. That number is what the step-size plot "
        r"shows.",
        reference=f"{NOCEDAL_WRIGHT}, Algorithm 6.1.",
    )

    @classmethod
    def refusal(cls, problem: Any, options: Mapping[str, Any] | None = None) -> str | None:
        large = f"BFGS needs at most {MAX_FEATURES:,} variables. Use L-BFGS." if problem.d > MAX_FEATURES else None
        return super().refusal(problem, options) or large

    def setup(self) -> None:
        super().setup()
        self.H, self.work = np.zeros((self.P.d, self.P.d)), np.zeros((3, self.P.d))

    def advance(self, count: int) -> None:
        self.F, self.scale, passes = bfgs(self.P, self.W, self.H, self.work, self.F, self.scale, count)
        self.passes, self.step = self.passes + passes, self.scale or math.nan
