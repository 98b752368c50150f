"""Randomised coordinate descent."""

from collections.abc import Mapping

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.jit import kernel
from solvers.kernels.model import Model
from solvers.kernels.sampling import Stream, draw, draw_weighted
from solvers.kernels.tracking import Tracker, block_cost, block_step, track, tracker
from solvers.methods.base import Card, Guarantee, Start, caveat_unless
from solvers.methods.block_constants import BlockConstants
from solvers.methods.options import Choice
from solvers.methods.registry import register


@kernel
def rcdm(
    P: Model, T: Tracker, R: Stream, x: Floats, scratch: Floats, steps: Floats, weights: Floats, k: int, count: int
) -> float:
    """`weights` are cumulative, or empty for uniform draws."""
    if k == 0 and count > 0:
        track(P, T, x)
    passes = 0.0
    for _ in range(count * P.m):
        j = draw_weighted(R, weights) if weights.size else draw(R, P.m)
        block_step(P, T, j, steps[j], x, scratch)
        passes += block_cost(P, j)
    return passes


@register
class Rcdm(BlockConstants):
    name = "rcdm"
    label = "RCDM"
    purpose = "Coordinate descent in random order, with a simple guarantee."
    aka = ("random coordinate descent",)
    family = "Random coordinate"
    randomised = True
    card = Card(
        summary="Draw a block, and take a proximal gradient step on it with that block's own step size.",
        problem=r"$f + g$ with $f$ convex, block $j$ of its gradient $L_j$-Lipschitz, and $g$ block separable.",
        update=(
            r"\text{draw } j \text{ uniformly, or with probability} \propto L_j",
            r"x^{(j)} \leftarrow \mathrm{prox}_{g^j / L_j}\big(x^{(j)} - \nabla^{(j)} f(x) / L_j\big)",
        ),
        guarantee=r"After $k$ uniform draws, $\mathbb{E}\, F(x_k) - F^* \le \frac{m}{m + k} \big(\frac12 \sum_j L_j "
        r"\|x_0^{(j)} - x^{*(j)}\|^2 + F(x_0) - F^*\big)$ (Lu and Xiao).",
        cost="An iteration is $m$ draws, each charged its block's share of the data: 1 pass on average if uniform.",
        departures="Importance sampling gives an all-zero block the smallest weight of the others, so that its "
        "prox is still taken.",
        reference="Nesterov, Efficiency of Coordinate Descent Methods on Huge-Scale Optimization Problems (2012). "
        "Lu and Xiao, On the Complexity Analysis of Randomized Block-Coordinate Descent Methods.",
    )

    sampling = Choice(("uniform", "importance"), "Draw blocks uniformly, or in proportion to their constants.")

    def setup(self) -> None:
        own = self.problem.lipschitz.blocks
        self.set_constants()
        important = self.sampling == "importance"
        self.weights = np.cumsum(np.maximum(own, own[own > 0].min())) if important else np.empty(0)
        self.T, self.scratch = tracker(self.P, keeps_margins=False), np.zeros(self.P.d)

    def guarantee(self) -> Guarantee | None:
        valid = bool(np.all(self.constants * (1 + 1e-9) >= self.problem.lipschitz.blocks))
        return Guarantee("Lu and Xiao's bound", True, caveat_unless(valid)) if self.sampling == "uniform" else None

    def advance(self, count: int) -> None:
        self.passes += rcdm(
            self.P, self.T, self.R, self.x, self.scratch, self.block_steps, self.weights, self.iteration, count
        )

    def route(self, before: Floats, rng: np.random.Generator) -> list[Floats]:
        weights = self.weights if self.weights.size else np.arange(1, self.P.m + 1)
        return self.staircase(before, np.searchsorted(weights, rng.random(self.P.m) * weights[-1], "right"))

    def bound(self, trace: Mapping[str, Floats], start: Start) -> Floats:
        distance2 = np.repeat(self.constants, self.problem.partition.sizes) @ start.offset**2
        return (0.5 * distance2 + start.gap) / (1 + trace["iteration"])
