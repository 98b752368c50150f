"""A-BCPG-n, and A-BCGD-n when there is no regulariser: Algorithms 1 and 2 of Wang and Yin."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.kernels.jit import inline, kernel
from solvers.kernels.linear import combine, copy, distance2
from solvers.kernels.model import Model
from solvers.kernels.prox import prox, prox_block
from solvers.kernels.sampling import Stream
from solvers.kernels.tracking import Tracker, block_cost, block_gradient, full_gradient, move, track
from solvers.methods.base import Card
from solvers.methods.block_gradient.orders import ORDER_HELP, PAPER, BlockGradientMethod, visited
from solvers.methods.options import Choice, Flag, Integer, Number
from solvers.methods.registry import register


class State(NamedTuple):
    x: Floats
    g: Floats
    x_old: Floats
    g_old: Floats
    """Where each block was, and its gradient, before its last step."""
    alpha: Floats
    theta: Floats
    own: Floats
    """Each block's last ratio from two steps of one visit, or NaN."""


class Rule(NamedTuple):
    N: int
    guards: bool
    own_ratio: bool


@inline
def _adapt(S: State, rule: Rule, j: int, n: int, dx: float, dg: float) -> None:
    """Set block j's step and its growth theta, from how far the block and its gradient have moved."""
    before, allowed = S.alpha[j], S.alpha[j] * math.sqrt(1.0 + S.theta[j])
    if rule.guards and dx == 0.0:
        if S.own[j] > 0.0:
            S.alpha[j], S.theta[j] = S.own[j], 1.0
    elif rule.guards and dg == 0.0 and S.theta[j] == math.inf:
        S.alpha[j] = 2.0 * before
    else:
        ratio = dx / (2.0 * dg)
        if n >= 2 and dg > 0.0:
            S.own[j] = ratio
        elif rule.own_ratio and dg > 0.0 and S.own[j] > 0.0:
            ratio = S.own[j]
        S.alpha[j] = allowed if allowed < ratio else ratio
        S.theta[j] = S.alpha[j] / before


@kernel
def a_bcpg(P: Model, S: State, T: Tracker, R: Stream, sequence: Ints, rule: Rule, done: int, count: int) -> float:
    passes = 0.0
    if done == 0 and count > 0:
        track(P, T, S.x)
        full_gradient(P, T, S.g_old)
        copy(S.x, S.x_old)
        combine(1.0, S.x, -S.alpha[0], S.g_old, S.x)
        prox(P, S.alpha[0], S.x)
        track(P, T, S.x)
        passes = 1.0
    for k in range(count * P.m):
        j = visited(R, sequence, k % P.m, P.m)
        lo, hi = P.blocks[j], P.blocks[j + 1]
        for n in range(1, rule.N + 1):
            block_gradient(P, T, j, S.g)
            dx, dg = distance2(S.x[lo:hi], S.x_old[lo:hi]), distance2(S.g[lo:hi], S.g_old[lo:hi])
            _adapt(S, rule, j, n, math.sqrt(dx), math.sqrt(dg))
            for i in range(lo, hi):
                S.x_old[i], S.g_old[i] = S.x[i], S.g[i]
                S.x[i] -= S.alpha[j] * S.g[i]
            prox_block(P, j, S.alpha[j], S.x)
            for i in range(lo, hi):
                move(P, T, i, S.x[i] - S.x_old[i])
        passes += rule.N * block_cost(P, j)
    return passes


@register
class ABcpg(BlockGradientMethod):
    name = "a-bcpg"
    label = "A-BCPG"
    card = Card(
        summary="Each block measures its own local smoothness from its last two gradients and sets its own step, "
        "with no Lipschitz constant and no line search. With no regulariser it is A-BCGD-n.",
        problem=r"$f + g$ with $f$ convex and locally smooth on each block, and $g$ block separable.",
        update=(
            r"\text{pick a block } j, \text{ and } N \text{ times:}",
            r"\quad \alpha_j' = \min\Big(\sqrt{1 + \theta_j}\, \alpha_j,\ "
            r"\frac{\|x^{(j)} - x^{(j)}_{\text{old}}\|}{2 \|\nabla^{(j)} f(x) - \nabla^{(j)} f(x_{\text{old}})\|}"
            r"\Big), "
            r"\quad \theta_j = \alpha_j' / \alpha_j",
            r"\quad x^{(j)} \leftarrow \mathrm{prox}_{\alpha_j' g^j}\big(x^{(j)} - \alpha_j' \nabla^{(j)} f(x)\big)",
        ),
        guarantee="The paper analyses random order, and offers the cyclic and shuffled ones as heuristics. No bound "
        "is drawn.",
        cost="An iteration is $m$ visits of $N$ steps: $N$ passes, and one more at the start.",
        departures="As printed, a block that did not move gives 0/0 and the run ends in NaN, as happens at once "
        "with a lasso. The guards give such a block its last ratio from within one visit, and double the step of "
        "a block whose gradient never changes. The first full step gets a prox. The own-ratio option is not in "
        "the paper.",
        reference=f"{PAPER}, Algorithms 1 and 2.",
    )

    order = Choice(("cyclic", "shuffled", "random"), ORDER_HELP)
    N = Integer(2, "Steps on a block at each visit.", at_most=1000)
    alpha_0 = Number(1e-6, "The first step, which only probes the curvature.", above=0, at_most=1e12)
    guards = Flag(True, "Handle the blocks on which the printed rule divides by zero. Off is the paper.")
    own_ratio = Flag(
        False, "Open a visit with the block's own last ratio, which other blocks' moves have not shrunk. Often faster."
    )

    @classmethod
    def effort(cls, problem: Any, options: Mapping[str, Any]) -> float:
        return options.get("N", 2) * (problem.data.nnz + 20 * problem.d)

    def setup(self) -> None:
        super().setup()
        per_block = (np.full(self.P.m, value) for value in (self.alpha_0, np.inf, np.nan))
        self.S = State._make([self.x, *np.zeros((3, self.P.d)), *per_block])
        self.rule = Rule(self.N, self.guards, self.own_ratio)

    def advance(self, count: int) -> None:
        self.passes += a_bcpg(self.P, self.S, self.T, self.R, self.sequence, self.rule, self.iteration, count)
        # A block that has never met any curvature has no step of its own to show.
        self.steps = np.where(np.isfinite(self.S.theta) | (self.passes == 0), self.S.alpha, np.nan)

    def readings(self) -> dict[str, float]:
        ratios = self.S.own[self.S.own > 0]
        return {"L_estimate": float(0.5 / np.median(ratios)) if ratios.size else math.nan}
