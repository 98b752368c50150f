"""A-CODER: Algorithm 1 of Lin, Song and Diakonikolas. The numbers in the kernel are its lines."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.averaging import rescaling, weights
from solvers.kernels.jit import inline, kernel, primitive
from solvers.kernels.linear import combine, scale
from solvers.kernels.model import Model
from solvers.kernels.prox import prox_block
from solvers.kernels.tracking import Tracker, block_gradient, full_gradient, move, track, tracker
from solvers.methods.base import Card, CompiledMethod, Guarantee, Start, caveat_unless
from solvers.methods.options import AutoNumber, Choice, Multiplier
from solvers.methods.registry import register

PAPER = (
    "Lin, Song and Diakonikolas, Accelerated Cyclic Coordinate Dual Averaging with Extrapolation for "
    "Composite Convex Optimization (2023)"
)


class State(NamedTuple):
    x0: Floats
    x: Floats
    v: Floats
    y: Floats
    z: Floats
    p: Floats
    c: Floats
    """grad f(x_k) - p_k: what the cycle's partial gradients missed, made good in the next cycle."""
    gradient: Floats


@inline
def weight(gamma: float, A: float, L: float) -> float:
    """Line 4: the largest a with a^2 / (A + a) <= 2 (1 + gamma A) / (5 L)."""
    r = 2.0 * (1.0 + gamma * A) / (5.0 * L)
    return 0.5 * r * (1.0 + math.sqrt(1.0 + 4.0 * A / r))


@primitive
def interpolate(P: Model, S: State, T: Tracker, a: float, A: float) -> None:
    combine(1.0 - a / A, S.y, a / A, S.v, S.x)  # 5
    track(P, T, S.x)
    full_gradient(P, T, S.gradient)


@primitive
def cycle(P: Model, S: State, T: Tracker, a_previous: float, a: float, A: float) -> None:
    """Lines 6 to 12. The tracked point starts as x_k and turns into y_k, one block at a time."""
    for j in range(P.m - 1, -1, -1):  # 6
        block = range(P.blocks[j], P.blocks[j + 1])
        block_gradient(P, T, j, S.p)  # 7
        for i in block:
            q = S.p[i] + a_previous / a * S.c[i]  # 8
            S.c[i] = S.gradient[i] - S.p[i]
            S.z[i] += a * q  # 9
            S.v[i] = S.x0[i] - S.z[i]
        prox_block(P, j, A, S.v)  # 10
        for i in block:
            S.y[i] = (1.0 - a / A) * S.y[i] + a / A * S.v[i]  # 11
            move(P, T, i, S.y[i] - S.x[i])


@kernel
def a_coder(P: Model, S: State, T: Tracker, L: float, a: float, A: float, count: int) -> tuple[float, float]:
    for _ in range(count):  # 3
        a_previous, a = a, weight(P.gamma, A, L)  # 4
        A += a
        interpolate(P, S, T, a, A)
        cycle(P, S, T, a_previous, a, A)
        shrink = rescaling(P.gamma, A)
        a, A = shrink * a, shrink * A
        scale(shrink, S.z)
    return a, A


class ACoderBase(CompiledMethod):
    """The state and the bound that the plain and adaptive forms share."""

    family = "Cyclic"
    knows_gamma = True

    def setup(self) -> None:
        x0, x, v = self.vectors(3)
        self.S = State(x0, x, v, self.x, *np.zeros((4, self.P.d)))
        self.a = self.A = 0.0

    def route(self, before: Floats, rng: np.random.Generator) -> list[Floats]:
        return [self.S.x.copy(), *self.staircase(self.S.x, reversed(range(self.P.m)))]

    def sequences(self) -> dict[str, Floats]:
        return {"x": self.S.x.copy(), "v": self.S.v.copy()}

    def readings(self) -> dict[str, float]:
        return {**weights(self.P.gamma, self.a, self.A), "sparse_nonzeros": float(np.count_nonzero(self.S.v))}

    def bound(self, trace: Mapping[str, Floats], start: Start) -> Floats:
        return start.distance2 / (2 * trace["A"])


@register
class ACoder(ACoderBase):
    name = "a-coder"
    label = "A-CODER"
    purpose = "The accelerated rate in a fixed order, with no cost for the number of blocks."
    aka = ("accelerated cyclic coordinate descent", "dual averaging", "extrapolation")
    card = Card(
        summary="Accelerated cyclic coordinate dual averaging. It visits the blocks in a fixed order, and "
        "corrects each partial gradient by the error that the previous cycle made.",
        problem=r"$f + g$ with $f$ smooth and convex, and $g$ block separable and $\gamma$-strongly convex, "
        r"$\gamma \ge 0$.",
        update=(
            r"\frac{a_k^2}{A_k} = \frac{2(1 + \gamma A_{k-1})}{5L}, \quad A_k = A_{k-1} + a_k",
            r"x_k = \tfrac{A_{k-1}}{A_k}\, y_{k-1} + \tfrac{a_k}{A_k}\, v_{k-1}",
            r"\text{for } j = m, \dots, 1:",
            r"\quad p_k^{(j)} = \nabla^{(j)} f(x_k^{(1)}, \dots, x_k^{(j)}, y_k^{(j+1)}, \dots, y_k^{(m)})",
            r"\quad q_k^{(j)} = p_k^{(j)} + \tfrac{a_{k-1}}{a_k} (\nabla^{(j)} f(x_{k-1}) - p_{k-1}^{(j)})",
            r"\quad z_k^{(j)} = z_{k-1}^{(j)} + a_k q_k^{(j)}, \quad "
            r"v_k^{(j)} = \mathrm{prox}_{A_k g^j}(x_0^{(j)} - z_k^{(j)})",
            r"\quad y_k^{(j)} = \tfrac{A_{k-1}}{A_k}\, y_{k-1}^{(j)} + \tfrac{a_k}{A_k}\, v_k^{(j)}",
        ),
        guarantee=r"Theorem 1: $F(y_k) - F^* \le \|x_0 - x^*\|^2 / (2 A_k)$ with $A_k \ge k^2 / (10 L)$, if $L$ "
        "satisfies Assumption 2. The default $L$ does for the squared loss, and the safe $L$ for every loss.",
        cost="An iteration is one cycle and one full gradient: 2 passes. The reported $y_k$ is an average, so it "
        "is not exactly sparse.",
        reference=f"{PAPER}, Algorithm 1.",
    )

    multiplier = Multiplier("Multiplies the step, by dividing L.")
    constant = Choice(
        ("curvature", "safe"),
        "Which L to use: that of the loss's largest curvature, or the larger one that is proved for every loss.",
    )
    L = AutoNumber("A Lipschitz constant to use in place of the computed one.")

    def setup(self) -> None:
        super().setup()
        self.T, constants = tracker(self.P, keeps_margins=False), self.problem.lipschitz
        self.L_used = (self.L or (constants.L_safe if self.constant == "safe" else constants.L)) / self.multiplier
        self.step = 2 / (5 * self.L_used)

    def guarantee(self) -> Guarantee:
        valid = self.problem.lipschitz.satisfied_by(self.L_used)
        return Guarantee("Theorem 1", caveat=caveat_unless(valid, "this L is below the proved constant"))

    def advance(self, count: int) -> None:
        self.a, self.A = a_coder(self.P, self.S, self.T, self.L_used, self.a, self.A, count)
        self.passes += 2 * count
