"""Adaptive A-CODER: Algorithm 3 of Lin, Song and Diakonikolas. The numbers in the kernel are its lines."""

from typing import ClassVar, NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.averaging import rescaling
from solvers.kernels.backtracking import FAILED, PASSED, compare, rounding
from solvers.kernels.jit import kernel, primitive
from solvers.kernels.linear import copy, distance2, inner, scale
from solvers.kernels.model import Model
from solvers.kernels.tracking import Tracker, tracked_loss, tracker
from solvers.methods.base import Card, Guarantee, caveat_unless
from solvers.methods.cyclic.a_coder import PAPER, ACoder, ACoderBase, State, cycle, interpolate, weight
from solvers.methods.options import AutoNumber, Multiplier, Number
from solvers.methods.registry import register


class Saved(NamedTuple):
    """What a rejected cycle must restore."""

    v: Floats
    y: Floats
    z: Floats
    c: Floats


@primitive
def _transfer(source: State | Saved, target: State | Saved) -> None:
    copy(source.v, target.v)
    copy(source.y, target.y)
    copy(source.z, target.z)
    copy(source.c, target.c)


@kernel
def ada_a_coder(
    P: Model, S: State, T: Tracker, old: Saved, decay: float, L: float, lower: bool, a: float, A: float, count: int
) -> tuple[float, bool, float, float, int]:
    cycles = 0
    for _ in range(count):  # 3
        a_previous = a
        L *= decay if lower else 1.0  # 4
        _transfer(S, old)
        while True:  # 5
            a = weight(P.gamma, A, L)  # 7
            interpolate(P, S, T, a, A + a)  # 8
            f_x = tracked_loss(P, T)
            noise = rounding(f_x, T.r, T.u) + (4e-16 if T.e.size else 0.0)
            cycle(P, S, T, a_previous, a, A + a)  # 9 to 15
            cycles += 1
            excess = tracked_loss(P, T) - f_x
            for i in range(P.d):
                excess -= S.gradient[i] * (S.y[i] - S.x[i])
            if decay < 1.0:  # a falling L must also keep covering the extrapolation error, as (19) in the proof asks
                excess = max(excess, inner(S.c, S.c) / L)
            verdict = compare(excess, 0.5 * L * distance2(S.y, S.x), noise)  # 16
            if verdict != FAILED or L > 1e200:
                break
            L *= 2.0  # 6
            _transfer(old, S)
        lower = verdict == PASSED
        shrink = rescaling(P.gamma, A + a)
        a, A = shrink * a, shrink * (A + a)
        scale(shrink, S.z)
    return L, lower, a, A, cycles


@register
class AdaACoder(ACoderBase):
    name = "ada-a-coder"
    label = "Ada-A-CODER"
    purpose = "A-CODER with nothing to tune: it finds L as it goes."
    aka = ("adaptive", "line search", "coordinate descent")
    printed: ClassVar = {"decay": 1}
    card = Card(
        summary="A-CODER that finds its own $L$: a cycle that meets more curvature than $L_k$ allows is undone "
        "and repeated with $L_k$ doubled.",
        problem=ACoder.card.problem,
        update=(
            r"L_k = \text{decay} \cdot L_{k-1}",
            r"\text{repeat A-CODER's cycle, doubling } L_k, \text{ until}",
            r"f(y_k) \le f(x_k) + \langle \nabla f(x_k), y_k - x_k \rangle + \tfrac{L_k}{2} \|y_k - x_k\|^2",
            r"\text{and, if decay} < 1, \quad \|\nabla f(x_k) - p_k\|^2 \le \tfrac{L_k^2}{2} \|y_k - x_k\|^2",
        ),
        guarantee=r"Theorem 1, $F(y_k) - F^* \le \|x_0 - x^*\|^2 / (2 A_k)$. Its proof uses $L$ only in these two "
        "inequalities, so with both tests it holds. The paper tests only the first, and then the bound is a guide.",
        cost="2 passes for every cycle, accepted or not. The tests read what is already known.",
        departures="As printed, $L_k$ never falls, so a high $L_0$ is never recovered from: that is decay = 1. The "
        "decay and the second test are ours: with the decay alone, $L_k$ can fall until the run diverges. The tests "
        "allow for rounding, without which $L_k$ runs away near the optimum.",
        reference=f"{PAPER}, Algorithm 3.",
    )

    multiplier = Multiplier("Multiplies the first step, by dividing L0.")
    L0 = AutoNumber("The first estimate of L. By default, the largest curvature along one coordinate.")
    decay = Number(0.9, "L is multiplied by this before each iteration. 1 is the paper.", above=0, at_most=1)

    def setup(self) -> None:
        super().setup()
        self.T = tracker(self.P, keeps_margins=False)
        self.old = Saved(*np.zeros((4, self.P.d)))
        self.L = (self.L0 or float(self.problem.lipschitz.coordinates.max())) / self.multiplier
        self.lower = False

    def advance(self, count: int) -> None:
        self.L, self.lower, self.a, self.A, cycles = ada_a_coder(
            self.P, self.S, self.T, self.old, self.decay, self.L, self.lower, self.a, self.A, count
        )
        self.passes += 2 * cycles
        self.step = 2 / (5 * self.L)

    def readings(self) -> dict[str, float]:
        return {**super().readings(), "L_estimate": self.L}

    def guarantee(self) -> Guarantee:
        return Guarantee(
            "Theorem 1", caveat=caveat_unless(self.decay < 1, "the printed search checks only part of Assumption 2")
        )
