"""Frank-Wolfe, with and without away steps."""

import math
from collections.abc import Mapping

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.jit import kernel, primitive
from solvers.kernels.linear import combine, copy, inner, scale
from solvers.kernels.model import Model, Penalty, margins
from solvers.kernels.smooth import Walk, gradient, walk
from solvers.methods.base import Card, CompiledMethod, Guarantee, Start
from solvers.methods.options import Choice, Flag
from solvers.methods.registry import register
from solvers.problems import offers
from solvers.problems.codes import L1_BALL, SIMPLEX


@primitive
def _towards(g: Penalty, W: Walk, d: Floats) -> None:
    """d = s - x, for the vertex s that minimises the linear model."""
    best = 0
    for i in range(d.size):
        d[i] = -W.x[i] + (0.0 if g.grouped else g.lower if W.g[i] > 0.0 else g.upper)
        if W.g[i] < W.g[best] if g.shape == SIMPLEX else abs(W.g[i]) > abs(W.g[best]):
            best = i
    if g.grouped:
        d[best] += -g.cap if g.shape == L1_BALL and W.g[best] > 0.0 else g.cap


@primitive
def _away(g: Penalty, W: Walk, d: Floats) -> float:
    """d = x - v, for the worst vertex v that x is a mixture of. Returns the step that leaves v no weight."""
    x, longest = W.x, math.inf
    if not g.grouped:
        for i in range(d.size):
            near, far = (g.lower, g.upper) if W.g[i] > 0.0 else (g.upper, g.lower)
            d[i] = x[i] - far if g.lower < x[i] < g.upper else 0.0
            longest = min(longest, (near - x[i]) / d[i]) if d[i] else longest
        return longest
    worst, highest, slack = -1, -math.inf, 1.0
    for i in range(d.size):
        slack -= abs(x[i]) / g.cap
        if x[i] != 0.0 and math.copysign(1.0, x[i]) * W.g[i] > highest:
            worst, highest = i, math.copysign(1.0, x[i]) * W.g[i]
    copy(x, d)
    if g.shape == L1_BALL and slack > 1e-12 and highest < 0.0:  # inside the ball, the origin has the rest of the weight
        return slack / (1.0 - slack)
    d[worst] -= math.copysign(g.cap, x[worst])
    return abs(x[worst]) / (g.cap - abs(x[worst]))


@primitive
def _tidy(g: Penalty, x: Floats) -> None:
    """Rounding must not leave a dropped vertex a little weight, nor the point outside."""
    dust, total = 1e-14 * (g.cap if g.grouped else g.upper - g.lower), 0.0
    for i in range(x.size):
        if g.grouped:
            x[i] = 0.0 if (x[i] if g.shape == SIMPLEX else abs(x[i])) < dust else x[i]
        else:
            x[i] = g.lower if x[i] < g.lower + dust else g.upper if x[i] > g.upper - dust else x[i]
        total += abs(x[i])
    if g.shape == SIMPLEX or (g.grouped and total > g.cap):
        scale(g.cap / total, x)


@kernel
def frank_wolfe(P: Model, W: Walk, w: Floats, bend: float, away: bool, done: int, count: int) -> tuple[float, float]:
    """`bend` times |X d|^2 bounds the curvature along d, and 0 asks for the plain step. Returns step and gap."""
    step = gap = math.nan
    for k in range(done, done + count):
        if k == 0:
            margins(P, W.x, W.u)
            gradient(P, W)
            _towards(P.g, W, W.d)
        fall, longest, step = -inner(W.g, W.d), 1.0, 2.0 / (k + 2)
        if away:
            limit = _away(P.g, W, W.x_old)
            if -inner(W.g, W.x_old) > fall and 0.0 < limit < math.inf:
                fall, longest = -inner(W.g, W.x_old), limit
                copy(W.x_old, W.d)
        if bend:
            margins(P, W.d, w)
            step = min(longest, fall / (bend * inner(w, w) + P.g.l2 * inner(W.d, W.d))) if fall > 0.0 else 0.0
        combine(1.0, W.x, step, W.d, W.x)
        if away:
            _tidy(P.g, W.x)
        margins(P, W.x, W.u)
        gradient(P, W)
        _towards(P.g, W, W.d)
        gap = -inner(W.g, W.d)
    return step, gap


@register
class FrankWolfe(CompiledMethod):
    name = "frank-wolfe"
    label = "Frank-Wolfe"
    family = "Kinks and constraints"
    purpose = "Stays inside a constraint with no projection, and knows its own gap."
    aka = ("conditional gradient", "projection-free", "away steps")
    needs = (offers.VECTOR, offers.GRADIENT, offers.CONVEX, offers.VERTICES)
    reads_columns = converges = False
    overshoots = True
    card = Card(
        summary="Move towards the vertex that the gradient likes best. The fall that this promises bounds the true "
        "gap, and is the trace's own_gap.",
        problem="A smooth convex $f$ over a box, an $\\ell_1$ ball or a simplex of diameter $D$.",
        update=(
            r"s = \arg\min_{s \in C} \langle \nabla f(x), s \rangle, \quad \text{own gap} = \langle \nabla f(x), x - "
            r"s \rangle",
            r"x \leftarrow x + \gamma (s - x), \quad \gamma = \tfrac{2}{k + 2} \text{ or the minimiser of a quadratic "
            r"above } f",
            r"\text{away: if it promises more, move from the worst vertex that } x \text{ holds}",
        ),
        guarantee=r"$F(x_k) - F^* \le 2 M D^2 / (k + 2)$ (Jaggi). It zigzags when the optimum lies on a face. Away "
        "steps cure that, with a linear rate whose constant is not computed here.",
        cost="An iteration is 1 pass, and half a pass more for the curvature along the step. There is one more at the "
        "start.",
        reference="Frank and Wolfe, An Algorithm for Quadratic Programming (1956). Jaggi, Revisiting Frank-Wolfe "
        "(2013). Lacoste-Julien and Jaggi, On the Global Linear Convergence of Frank-Wolfe Optimization Variants "
        "(2015).",
    )

    rule = Choice(("plain", "search"), "The step 2/(k + 2), or a line search, which is exact on a quadratic.")
    away = Flag(False, "Allow steps away from a vertex. They always use the line search.")

    def setup(self) -> None:
        problem, searches = self.problem, self.away or self.rule == "search"
        bend = problem.loss.curvature / problem.n if offers.DATA in problem.offers else problem.lipschitz.M
        self.W, self.w, self.bend = walk(self.P, self.x), np.zeros(self.P.n), bend * searches

    def advance(self, count: int) -> None:
        self.share, self.own_gap = frank_wolfe(self.P, self.W, self.w, self.bend, self.away, self.iteration, count)
        self.passes += count * (1.5 if self.bend else 1) + (count > 0 and self.iteration == 0)
        # In the other methods' units: how far it would now move, per unit of gradient.
        self.step = self.share * math.sqrt((self.W.d @ self.W.d) / (self.W.g @ self.W.g or math.inf))

    def readings(self) -> dict[str, float]:
        return {"own_gap": self.own_gap}

    def guarantee(self) -> Guarantee | None:
        return None if self.away else Guarantee("Jaggi's bound")

    def bound(self, trace: Mapping[str, Floats], start: Start) -> Floats:
        g, k = self.P.g, trace["iteration"]
        diameter2 = (2 if g.shape == SIMPLEX else 4) * g.cap**2 if g.grouped else g.count * (g.upper - g.lower) ** 2
        return 2 * (self.problem.lipschitz.M + g.l2) * diameter2 / (k + 2) / (k > 0)
