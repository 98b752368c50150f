"""The projected subgradient method."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.jit import kernel, primitive
from solvers.kernels.linear import combine, copy, inner
from solvers.kernels.losses import mean_loss
from solvers.kernels.model import Model, margins
from solvers.kernels.prox import penalty_value, prox
from solvers.kernels.smooth import Walk, gradient, walk
from solvers.methods.base import Card, CompiledMethod, Guarantee, Start
from solvers.methods.options import AutoNumber, Choice, Multiplier
from solvers.methods.registry import register
from solvers.problems import offers

SQRT, HARMONIC, LENGTH, CONSTANT, POLYAK = range(5)
LEAST, STEPS, SQUARES, LAST, FIRST = range(5)


class Rule(NamedTuple):
    kind: int
    multiplier: float
    eta: float
    """The first step, or 0 to work it out."""
    minimum: float
    floor: float
    """A value that F cannot go below, or NaN if none is known."""


@primitive
def _value_and_subgradient(P: Model, W: Walk) -> float:
    margins(P, W.x, W.u)
    gradient(P, W)
    for j in range(P.m if P.g.l1 else 0):
        block = W.x[P.blocks[j] : min(P.blocks[j + 1], P.g.count)]
        norm = math.sqrt(inner(block, block))
        for i in range(P.blocks[j], P.blocks[j] + block.size):
            W.g[i] += P.g.l1 * W.x[i] / (norm if P.g.grouped else abs(W.x[i])) if W.x[i] else 0.0
    return mean_loss(P.loss, W.u, P.y) + penalty_value(P, W.x)


@kernel
def subgradient(P: Model, W: Walk, best: Floats, rule: Rule, state: Floats, done: int, count: int) -> None:
    for k in range(done, done + count):
        F, norm = _value_and_subgradient(P, W), math.sqrt(inner(W.g, W.g))
        if state[LEAST] >= F:
            state[LEAST] = F
            copy(W.x, best)
        if k == 0:  # the first move would reach the floor if F were linear
            R = (F - rule.floor) / norm if rule.floor < F else max(1.0, math.sqrt(inner(W.x, W.x)))
            length = rule.eta * norm if rule.eta else R * (0.03 if rule.kind >= LENGTH else 1.0)
            state[FIRST] = length / norm if rule.kind == CONSTANT else length
        if rule.kind == POLYAK:
            step = max(F - rule.minimum, 0.0) / norm**2
        elif rule.kind == CONSTANT:
            step = state[FIRST]
        else:
            step = (
                state[FIRST]
                / norm
                / (math.sqrt(k + 1.0) if rule.kind == SQRT else k + 1.0 if rule.kind == HARMONIC else 1.0)
            )
        step = rule.multiplier * step if norm > 1e-150 else 0.0
        combine(1.0, W.x, -step, W.g, W.x)
        prox(P, 0.0, W.x)
        state[STEPS], state[SQUARES], state[LAST] = state[STEPS] + step, state[SQUARES] + (step * norm) ** 2, step


@register
class Subgradient(CompiledMethod):
    name = "subgradient"
    label = "Subgradient"
    family = "Kinks and constraints"
    purpose = "Works on any convex function, kinks and all, and is as slow as that suggests."
    aka = ("nonsmooth", "Polyak step", "projected subgradient", "SVM", "gradient descent")
    needs = (offers.VECTOR, offers.CONVEX, offers.SLOPE)
    reads_columns = converges = False
    overshoots = True
    card = Card(
        summary="Step against a subgradient of the whole objective, and project. That need not lead downhill, so the "
        "steps must shrink and the best point is kept.",
        problem="A convex $F$, smooth or not, over a box, a ball or a simplex.",
        update=(
            r"x \leftarrow \Pi(x - \eta_k g), \quad g \in \partial F(x)",
            r"\eta_k \|g\| = R / \sqrt k, \ R / k \text{ or } 0.03 R; \quad \eta_k \text{ constant}; \quad "
            r"\text{Polyak: } \eta_k = (F(x) - F^*) / \|g\|^2",
        ),
        guarantee=r"With any steps, the best gap so far is at most $(\|x_0 - x^*\|^2 + \sum \eta_k^2 \|g_k\|^2) / (2 "
        r"\sum \eta_k)$. It is drawn from the run's own steps.",
        cost="An iteration is one subgradient, which brings the value with it: 1 pass.",
        departures=r"$R$ should be the distance to the optimum. On data it is guessed as $F(x_0) / \|g_0\|$. On a "
        r"function, $F$ is counted from the given minimum; without one, $R = \max(1, \|x_0\|)$. Polyak's rule is told "
        "$F^*$, which no other method here is.",
        reference="Shor, Minimization Methods for Non-Differentiable Functions (1985). Polyak, Introduction to "
        "Optimization (1987).",
    )

    multiplier = Multiplier()
    rule = Choice(("sqrt", "harmonic", "length", "constant", "polyak"), "How the steps shrink, if they do.")
    eta = AutoNumber("The first step.")
    output = Choice(("best", "last"), "Report the best point so far, which the bound is about, or the last one.")

    @classmethod
    def wants_minimum(cls, options: Mapping[str, Any]) -> bool:
        return options.get("rule") == "polyak"

    def setup(self) -> None:
        self.W, self.best, self.state = walk(self.P, self.x.copy()), self.x, np.array([math.inf, 0, 0, math.nan, 0])
        self.x = self.best if self.output == "best" else self.W.x
        kind = Subgradient.rule.choices.index(self.rule)
        self.steps_by = Rule(kind, self.multiplier, self.eta or 0.0, self.minimum, self.problem._floor)

    def advance(self, count: int) -> None:
        subgradient(self.P, self.W, self.best, self.steps_by, self.state, self.iteration, count)
        self.passes, self.step = self.passes + count, float(self.state[LAST])

    def readings(self) -> dict[str, float]:
        return {"step_sum": float(self.state[STEPS]), "square_sum": float(self.state[SQUARES])}

    def guarantee(self) -> Guarantee | None:
        return Guarantee("The subgradient bound") if self.output == "best" else None

    def bound(self, trace: Mapping[str, Floats], start: Start) -> Floats:
        return (start.distance2 + trace["square_sum"]) / (2 * trace["step_sum"])
