"""Limited-memory BFGS."""

import math

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.jit import kernel
from solvers.kernels.linear import combine, inner
from solvers.kernels.model import Model
from solvers.kernels.smooth import Walk, evaluate, search
from solvers.methods.base import Card
from solvers.methods.full_gradient.smooth import NOCEDAL_WRIGHT, PROBLEM, TRIALS
from solvers.methods.newton.bfgs import QuasiNewton, secant
from solvers.methods.options import Integer
from solvers.methods.registry import register


@kernel
def l_bfgs(
    P: Model, W: Walk, pairs: Floats, numbers: Floats, F: float, scale: float, kept: int, count: int
) -> tuple[float, float, int, int]:
    """The pairs lie in a ring with one place to spare, of which `kept` have been written so far."""
    s, y, bends, shares, ring, passes = pairs[0], pairs[1], numbers[0], numbers[1], numbers.shape[1], 0
    for _ in range(count):
        if math.isnan(F):
            F, passes = evaluate(P, W), passes + 1
        combine(-1.0, W.g, 0.0, W.g, W.d)
        oldest = max(0, kept - ring + 1)
        for k in range(kept - 1, oldest - 1, -1):
            j = k % ring
            shares[j] = inner(s[j], W.d) / bends[j]
            combine(1.0, W.d, -shares[j], y[j], W.d)
        combine(scale if kept else 1.0 / math.sqrt(inner(W.g, W.g)), W.d, 0.0, W.g, W.d)
        for k in range(oldest, kept):
            j = k % ring
            combine(1.0, W.d, shares[j] - inner(y[j], W.d) / bends[j], s[j], W.d)
        t, F, trials = search(P, W, F, 1.0, 0.9)
        j, passes = kept % ring, passes + trials
        bends[j] = secant(W, s[j], y[j])
        if bends[j]:
            scale, kept = bends[j] / inner(y[j], y[j]), kept + 1
        elif t == 0.0:
            kept = 0
    return F, scale, kept, passes


@register
class LBfgs(QuasiNewton):
    name = "l-bfgs"
    label = "L-BFGS"
    purpose = "The usual choice for a large smooth problem, and scikit-learn's default."
    aka = ("LBFGS", "quasi-Newton", "limited memory")
    card = Card(
        summary="BFGS that remembers only its last few moves, and never forms the matrix.",
        problem=PROBLEM,
        update=(
            r"H = \text{BFGS's update of } \tfrac{s^\top y}{y^\top y} I \text{ by the last few pairs } s = \Delta x, "
            r"\ y = \Delta \nabla F",
            r"x \leftarrow x - t H \nabla F(x), \quad t \text{ from 1 until the strong Wolfe conditions hold}",
        ),
        guarantee="Every step lowers $F$, and under strong convexity the rate is linear. No bound is drawn.",
        cost=TRIALS,
        departures=r"The step-size plot shows $s^\top y / y^\top y$.",
        reference="Liu and Nocedal, On the Limited Memory BFGS Method for Large Scale Optimization (1989). "
        f"{NOCEDAL_WRIGHT}, Algorithm 7.5.",
    )

    memory = Integer(10, "How many moves it remembers.", at_most=200)

    def setup(self) -> None:
        super().setup()
        self.pairs, self.numbers = np.zeros((2, self.memory + 1, self.P.d)), np.zeros((2, self.memory + 1))
        self.kept = 0

    def advance(self, count: int) -> None:
        self.F, self.scale, self.kept, passes = l_bfgs(
            self.P, self.W, self.pairs, self.numbers, self.F, self.scale, self.kept, count
        )
        self.passes, self.step = self.passes + passes, self.scale or math.nan
