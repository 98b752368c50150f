"""A-BCPG-n, and A-BCGD-n when there is no regulariser: Algorithms 1 and 2 of Wang and Yin."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.jit import inline, kernel, primitive
from solvers.kernels.linear import combine, copy, distance2, fill, scale
from solvers.kernels.model import Model
from solvers.kernels.prox import penalty_value, prox, prox_block
from solvers.kernels.sampling import Stream
from solvers.kernels.tracking import Tracker, block_cost, block_gradient, full_gradient, move, track, tracked_loss
from solvers.methods.base import Card, Guarantee, Start
from solvers.methods.block_gradient.ergodic import FIRST, PENDING, SETTLED, Ergodic, ergodic, include
from solvers.methods.block_gradient.orders import ORDER_HELP, PAPER, BlockGradientMethod, Order, visited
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


class Watch(NamedTuple):
    best: Floats
    safe: Floats
    """Steps with which every block descends."""
    levels: Floats
    """F at the start and at `best`, how many times the run has gone back there, and F at `best` the last time."""
    trust: float
    """The factor on `safe` when they have failed too, as they can if the constants are estimates."""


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


@primitive
def _watch(P: Model, S: State, T: Tracker, W: Watch) -> None:
    """After a sweep that went far uphill, go back to the best point, with steps that are sure to descend from it."""
    F = tracked_loss(P, T) + penalty_value(P, S.x)
    if W.levels[1] >= F:
        W.levels[1] = F
        copy(S.x, W.best)
    elif not min(W.levels[1] + abs(W.levels[1]), W.levels[0] + 1e-3 * abs(W.levels[0])) >= F:
        copy(W.best, S.x)
        copy(W.best, S.x_old)
        if W.levels[3] == W.levels[1] and W.safe[0] > 1e-100:
            scale(W.trust, W.safe)
        W.levels[3] = W.levels[1]
        copy(W.safe, S.alpha)
        fill(1.0, S.theta)
        fill(math.nan, S.own)
        track(P, T, S.x)
        W.levels[2] += 1.0


@kernel
def a_bcpg(
    P: Model, S: State, T: Tracker, W: Watch, E: Ergodic, R: Stream, sequence: Order, rule: Rule, done: int, count: int
) -> float:
    passes = 0.0
    if done == 0 and count > 0:
        track(P, T, S.x)
        W.levels[0] = W.levels[1] = tracked_loss(P, T) + penalty_value(P, S.x)
        full_gradient(P, T, S.g_old)
        copy(S.x, S.x_old)
        combine(1.0, S.x, -S.alpha[0], S.g_old, S.x)
        prox(P, S.alpha[0], S.x)
        track(P, T, S.x)
        passes = 1.0
    for _ in range(count):
        for visit in range(P.m):
            j = visited(R, sequence, visit, P.m)
            lo, hi = P.blocks[j], P.blocks[j + 1]
            for n in range(1, rule.N + 1):
                block_gradient(P, T, j, S.g)
                dx, dg = distance2(S.x[lo:hi], S.x_old[lo:hi]), distance2(S.g[lo:hi], S.g_old[lo:hi])
                before = S.alpha[j]
                _adapt(S, rule, j, n, math.sqrt(dx), math.sqrt(dg))
                if E.total.size:
                    include(E, j, S.alpha[j], S.alpha[j] / before, S.x)
                for i in range(lo, hi):
                    S.x_old[i], S.g_old[i] = S.x[i], S.g[i]
                    S.x[i] -= S.alpha[j] * S.g[i]
                prox_block(P, j, S.alpha[j], S.x)
                for i in range(lo, hi):
                    move(P, T, i, S.x[i] - S.x_old[i])
            passes += rule.N * block_cost(P, j)
        if rule.guards:
            _watch(P, S, T, W)
    return passes


@register
class ABcpg(BlockGradientMethod):
    name = "a-bcpg"
    label = "A-BCPG"
    purpose = "Each block finds its own step, with no constant and no line search."
    aka = ("A-BCGD", "adaptive", "coordinate descent")
    printed: ClassVar = {"guards": False}
    card = Card(
        summary="Each block measures its own local smoothness from its last two gradients and sets its own step, "
        "with no Lipschitz constant and no line search. With no regulariser it is A-BCGD-n.",
        problem=r"$f + g$ with $f$ convex and locally smooth on each block, and $g$ block separable.",
        update=(
            r"\text{pick a block } j, \text{ and } N \text{ times:}",
            r"\quad \alpha_j' = \min\Big(\sqrt{1 + \theta_j}\, \alpha_j,\ \frac{\|x^{(j)} - x^{(j)}_{\text{old}}\|}{2 "
            r"\|\nabla^{(j)} f(x) - \nabla^{(j)} f(x_{\text{old}})\|}\Big), \quad \theta_j = \alpha_j' / \alpha_j",
            r"\quad x^{(j)} \leftarrow \mathrm{prox}_{\alpha_j' g^j}\big(x^{(j)} - \alpha_j' \nabla^{(j)} f(x)\big)",
        ),
        guarantee=r"For random order, Theorems 3.1 and 3.3 claim a gap of at most $\big(\|x_0 - x^*\|^2 / 2m + "
        r"\|x_0 - x_{-1}\|^2 / 4m + \alpha_1 \theta_1 (F(x_{-1}) - F^*)\big) / C$ at an average of the iterates whose "
        "weights add up to $C$. It is drawn with output = average, from the run's own weights, and is not guaranteed: "
        r"the proof's inequality (9) applies convexity to one block, which fails for $\|x\|^2 / 2$ at $(0, 1)$. As "
        r"$\theta_1 = \alpha_1 / \alpha_0$, a tiny probe keeps both the bound and the average at the start. Theorem "
        r"3.2 is not drawn: its constant holds $\theta_0 = \infty$.",
        cost="An iteration is $m$ visits of $N$ steps: $N$ passes, and one more at the start.",
        departures="As printed, a block that did not move gives 0/0 and the run ends in NaN, as happens at once "
        "with a lasso. The guards give such a block its last ratio from within one visit, and double the step of "
        "a block whose gradient never changes. They also keep the probe short enough for the data, and undo a sweep "
        "that doubles $F$ or lifts it above its start, as a step that grew on a flat stretch can. The trace counts "
        "those retreats. On a function, whose constants are estimates, a repeated retreat halves the steps. "
        "The first full step gets a prox. The own-ratio option is not in the paper.",
        reference=f"{PAPER}, Algorithms 1 and 2.",
    )

    order = Choice(("cyclic", "shuffled", "random", "reshuffled"), ORDER_HELP)
    N = Integer(2, "Steps on a block at each visit.", at_most=1000)
    alpha_0 = Number(1e-6, "The first step, which only probes the curvature.", above=0, at_most=1e12)
    guards = Flag(True, "Catch the printed rule where it divides by zero or runs away. Off is the paper.")
    own_ratio = Flag(
        False, "Open a visit with the block's own last ratio, which other blocks' moves have not shrunk. Often faster."
    )
    output = Choice(
        ("last", "average"), "Report the last iterate, or the weighted average that the theorems are about."
    )

    @classmethod
    def effort(cls, problem: Any, options: Mapping[str, Any]) -> float:
        return options.get("N", 2) * (problem.data.nnz + 20 * problem.d)

    def setup(self) -> None:
        super().setup()
        P, self.x0 = self.P, self.x.copy()
        # The sum of a block's curvatures along its coordinates is at least its Lipschitz constant.
        curvatures = np.add.reduceat(self.problem.lipschitz.coordinates, P.blocks[:-1])
        self.probe = min(self.alpha_0, 1 / curvatures.max()) if self.guards else self.alpha_0
        safe = 0.5 / np.where(curvatures > 0, curvatures, curvatures.max())
        trust = 1.0 if self.problem.lipschitz.standing == "computed" else 0.5
        self.W = Watch(self.x.copy(), safe, np.array([0.0, 0.0, 0.0, math.nan]), trust)
        per_block = (np.full(P.m, value) for value in (self.probe, np.inf, np.nan))
        self.S = State._make([self.x.copy(), *np.zeros((3, P.d)), *per_block])
        self.E = ergodic(self.x if self.output == "average" else np.empty(0))
        self.rule = Rule(self.N, self.guards, self.own_ratio)

    def advance(self, count: int) -> None:
        S, E = self.S, self.E
        self.passes += a_bcpg(self.P, S, self.T, self.W, E, self.R, self.sequence, self.rule, self.iteration, count)
        self.x = E.mean() if E.total.size else S.x
        # A block that has never met any curvature has no step of its own to show.
        self.steps = np.where(np.isfinite(S.theta) | (self.passes == 0), S.alpha, np.nan)

    def route(self, before: Floats, rng: np.random.Generator) -> list[Floats]:
        return super().route(before, rng) if self.output == "last" else [self.solution()]

    def readings(self) -> dict[str, float]:
        ratios = self.S.own[self.S.own > 0]
        estimate = float(0.5 / np.median(ratios)) if ratios.size else math.nan
        weight = {"C": float(self.E.numbers[SETTLED] + self.E.numbers[PENDING])} if self.E.total.size else {}
        return {"L_estimate": estimate, "retreats": float(self.W.levels[2]), **weight}

    def guarantee(self) -> Guarantee | None:
        name = "Theorem 3.3" if self.problem.penalty.formula else "Theorem 3.1"
        return Guarantee(name, True, "its proof holds for one block at most") if self.output == "average" else None

    def bound(self, trace: Mapping[str, Floats], start: Start) -> Floats:
        # The paper's x_0 is the point after the probe, and its x_{-1} is our start.
        order = self.problem.partition.order
        x = self.x0[np.argsort(order)]
        probed = (self.problem.prox(x - self.probe * self.problem.gradient(x), self.probe) - x)[order]
        distances = np.sum((start.offset + probed) ** 2) / 2 + np.sum(probed**2) / 4
        return (distances / self.P.m + self.E.numbers[FIRST] * start.gap) / trace["C"]
