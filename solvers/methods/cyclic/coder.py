"""CODER, the unaccelerated method that A-CODER builds on."""

from collections.abc import Mapping
from typing import ClassVar, NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.averaging import rescaling, weights
from solvers.kernels.jit import kernel
from solvers.kernels.linear import combine, scale
from solvers.kernels.model import Model
from solvers.kernels.prox import prox_block
from solvers.kernels.tracking import Tracker, block_gradient, full_gradient, move, track, tracker
from solvers.methods.base import Card, CompiledMethod, Guarantee, Start, caveat_unless
from solvers.methods.cyclic.a_coder import ACoder
from solvers.methods.options import AutoNumber, Choice, Multiplier
from solvers.methods.registry import register


class State(NamedTuple):
    x0: Floats
    x: Floats
    x_new: Floats
    average: Floats
    z: Floats
    p: Floats
    c: Floats
    """grad f(x_k) - p_k."""


@kernel
def coder(P: Model, S: State, T: Tracker, L: float, a: float, A: float, count: int) -> tuple[float, float]:
    for _ in range(count):
        if A == 0.0:
            track(P, T, S.x)
        a_previous, a = a, (1.0 + P.gamma * A) / (2.0 * L)
        A += a
        for j in range(P.m):
            block = range(P.blocks[j], P.blocks[j + 1])
            block_gradient(P, T, j, S.p)
            for i in block:
                S.z[i] += a * S.p[i] + a_previous * S.c[i]
                S.x_new[i] = S.x0[i] - S.z[i]
            prox_block(P, j, A, S.x_new)
            for i in block:
                move(P, T, i, S.x_new[i] - S.x[i])
                S.x[i] = S.x_new[i]
        full_gradient(P, T, S.c)
        combine(1.0, S.c, -1.0, S.p, S.c)
        combine(1.0 - a / A, S.average, a / A, S.x, S.average)
        shrink = rescaling(P.gamma, A)
        a, A = shrink * a, shrink * A
        scale(shrink, S.z)
    return a, A


@register
class Coder(CompiledMethod):
    name = "coder"
    label = "CODER"
    purpose = "What A-CODER accelerates."
    aka = ("cyclic coordinate descent", "dual averaging")
    family = "Cyclic"
    knows_gamma = True
    printed: ClassVar = {"output": "average"}
    card = Card(
        summary="Cyclic coordinate dual averaging with extrapolation: A-CODER without the acceleration.",
        problem=ACoder.card.problem,
        update=(
            r"a_k = \frac{1 + \gamma A_{k-1}}{2 \hat L}, \quad A_k = A_{k-1} + a_k",
            r"\text{for } j = 1, \dots, m: \quad p_k^{(j)} = \nabla^{(j)} f(x_k^{(< j)}, x_{k-1}^{(\ge j)})",
            r"\quad z_k^{(j)} = z_{k-1}^{(j)} + a_k p_k^{(j)} + a_{k-1} (\nabla^{(j)} f(x_{k-1}) - p_{k-1}^{(j)})",
            r"\quad x_k^{(j)} = \mathrm{prox}_{A_k g^j}(x_0^{(j)} - z_k^{(j)})",
        ),
        guarantee=r"$F(\bar x_k) - F^* \le \|x_0 - x^*\|^2 / (2 A_k)$ for the $a$-weighted average $\bar x_k$, so "
        r"it is drawn only with output = average. $\hat L$ is the norm of the block upper triangle of the Hessian, "
        "which is a proved constant for the squared loss.",
        cost="An iteration is one cycle and one full gradient: 2 passes.",
        departures="By default the last iterate is reported, which converges much faster than the average.",
        reference="Song and Diakonikolas, Cyclic Coordinate Dual Averaging with Extrapolation.",
    )

    multiplier = Multiplier("Multiplies the step, by dividing L.")
    output = Choice(("last", "average"), "Report the last iterate, or the weighted average that the theorem is about.")
    L = AutoNumber("A Lipschitz constant to use in place of the computed one.")

    def setup(self) -> None:
        self.S, self.T = State(*self.vectors(4), *np.zeros((3, self.P.d))), tracker(self.P, keeps_margins=False)
        self.x = self.S.x if self.output == "last" else self.S.average
        self.L_used = (self.L or self.problem.lipschitz.L_hat) / self.multiplier
        self.step = 1 / (2 * self.L_used)
        self.a = self.A = 0.0

    def guarantee(self) -> Guarantee | None:
        if self.output == "last":
            return None
        constants = self.problem.lipschitz
        # Half of L_safe^2 is the norm of a matrix that dominates CODER's, for every loss.
        proved = constants.L_hat if self.problem.loss.quadratic else constants.L_safe / 2**0.5
        valid = self.L_used * (1 + 1e-9) >= proved
        return Guarantee("CODER's bound", caveat=caveat_unless(valid, "this L is below the proved constant"))

    def advance(self, count: int) -> None:
        self.a, self.A = coder(self.P, self.S, self.T, self.L_used, self.a, self.A, count)
        self.passes += 2 * count

    def route(self, before: Floats, rng: np.random.Generator) -> list[Floats]:
        return self.staircase(before, range(self.P.m)) if self.output == "last" else [self.solution()]

    def readings(self) -> dict[str, float]:
        return weights(self.P.gamma, self.a, self.A)

    def bound(self, trace: Mapping[str, Floats], start: Start) -> Floats:
        return start.distance2 / (2 * trace["A"])
