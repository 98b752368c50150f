"""Gradient descent, with the usual ways to choose its step."""

import math
from collections.abc import Mapping

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.jit import kernel
from solvers.kernels.linear import combine, inner
from solvers.kernels.model import Model, margins
from solvers.kernels.smooth import EXACT, Walk, evaluate, exact_step, gradient, search
from solvers.methods.base import Card, Guarantee, Start, caveat_unless
from solvers.methods.full_gradient.smooth import NOCEDAL_WRIGHT, PROBLEM, TRIALS, SmoothMethod
from solvers.methods.options import AutoNumber, Choice, Multiplier
from solvers.methods.registry import register

FIXED, BACKTRACKING, SEARCH, WOLFE, BARZILAI_BORWEIN, CLOSED_FORM = range(6)


@kernel
def gd(P: Model, W: Walk, w: Floats, recent: Floats, rule: int, t: float, done: int, count: int) -> tuple[float, int]:
    """`recent` holds the last ten values. Returns the last step that moved, and the passes."""
    passes = 0
    for k in range(done, done + count):
        if rule in (FIXED, CLOSED_FORM):
            if rule == FIXED or k == 0:
                margins(P, W.x, W.u)
            gradient(P, W)
            combine(-1.0, W.g, 0.0, W.g, W.d)
            if rule == FIXED:
                combine(1.0, W.x, t, W.d, W.x)
            else:
                t = exact_step(P, W, w) or t
            passes += 1
            continue
        if k == 0:
            recent[0], passes = evaluate(P, W), 1
        F, trial = recent[k % 10], 2.0 * t if rule == BACKTRACKING and k else t
        if rule == BARZILAI_BORWEIN and k:
            bend = t * (inner(W.g_old, W.g_old) - inner(W.g_old, W.g))  # s.y, for the last move s = -t g_old
            trial = t * t * inner(W.g_old, W.g_old) / bend if bend > 0.0 else 2.0 * t
            for earlier in recent:
                F = max(F, earlier)
        combine(-1.0, W.g, 0.0, W.g, W.d)
        flatten = EXACT if rule == SEARCH else 0.9 if rule == WOLFE else 1.0
        taken, recent[(k + 1) % 10], trials = search(P, W, F, min(trial, 1e150), flatten)
        t, passes = taken or t, passes + trials
    return t, passes


@register
class GradientDescent(SmoothMethod):
    name = "gd"
    label = "Gradient descent"
    purpose = "Where every course starts, with a fixed step or a line search."
    aka = ("steepest descent", "line search", "Armijo", "backtracking", "Wolfe", "Barzilai-Borwein")
    card = Card(
        summary="Step against the gradient, by a fixed amount or by one that a line search finds.",
        problem=PROBLEM,
        update=(
            r"x \leftarrow x - \eta \nabla F(x), \quad \text{fixed: } \eta = 1/M",
            r"\text{backtracking: double the last } \eta, \text{ and halve it until } F \text{ falls by } 10^{-4} "
            r"\eta \|\nabla F\|^2",
            r"\text{wolfe: also until the slope has shrunk to } 0.9 \text{ of its size}; \quad \text{exact: to "
            r"nothing}",
            r"\text{bb: } \eta = \|\Delta x\|^2 / \langle \Delta x, \Delta \nabla F \rangle",
        ),
        guarantee=r"With a fixed $\eta \le 1/M$, $F(x_k) - F^* \le M \|x_0 - x^*\|^2 / (4 k \eta M + 2)$, which some "
        "function attains (Drori and Teboulle). The line searches never raise $F$, and draw no bound.",
        cost=f"A fixed step is 1 pass, and so is an exact one on a quadratic. {TRIALS}",
        departures="A Barzilai-Borwein step is halved until it is below the highest of the last ten values, as Raydan "
        "proposed. Alone, it can diverge on anything but a quadratic.",
        reference=f"{NOCEDAL_WRIGHT}. Drori and Teboulle, Performance of First-Order Methods for Smooth Convex "
        "Minimization (2014). Barzilai and Borwein, Two-Point Step Size Gradient Methods (1988).",
    )

    multiplier = Multiplier("Multiplies the step, or a line search's first trial.")
    search = Choice(
        ("fixed", "backtracking", "exact", "wolfe", "bb"), "How the step is chosen. bb is Barzilai-Borwein."
    )
    eta = AutoNumber("The step, or a line search's first trial. By default 1/M.")

    def setup(self) -> None:
        super().setup()
        self.step = self.multiplier * (self.eta or 1 / self.M)
        rule = GradientDescent.search.choices.index(self.search)
        self.rule = CLOSED_FORM if rule == SEARCH and self.problem.loss.quadratic else rule
        self.w, self.recent = np.zeros(self.P.n), np.full(10, -math.inf)

    def advance(self, count: int) -> None:
        self.step, passes = gd(self.P, self.W, self.w, self.recent, self.rule, self.step, self.iteration, count)
        self.passes += passes

    def guarantee(self) -> Guarantee | None:
        safe = caveat_unless(self.step * self.M <= 1 + 1e-9)
        return Guarantee("Drori and Teboulle's bound", caveat=safe) if self.rule == FIXED else None

    def bound(self, trace: Mapping[str, Floats], start: Start) -> Floats:
        return self.M * start.distance2 / (4 * trace["iteration"] * self.step * self.M + 2)
