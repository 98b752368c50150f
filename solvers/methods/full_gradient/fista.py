"""Accelerated proximal gradient descent."""

import math
from collections.abc import Mapping

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.jit import kernel
from solvers.kernels.model import Model
from solvers.methods.base import Card, Guarantee, Start
from solvers.methods.full_gradient.ista import COST, PAPER, FullGradientMethod, Ista, Scratch, gradient_step
from solvers.methods.options import Flag, strong_option
from solvers.methods.registry import register


@kernel
def fista(
    P: Model,
    scratch: Scratch,
    points: tuple[Floats, ...],
    step: float,
    gamma: float,
    restart: bool,
    t: float,
    count: int,
) -> tuple[float, float, float, float]:
    """With gamma = 0 it is Beck and Teboulle's."""
    (x, y, new), momentum, passes = points, 0.0, 0.0
    for _ in range(count):
        step, cost = gradient_step(P, scratch, step, y, new)
        q, passes = step * gamma / (1.0 + step * gamma), passes + cost
        if restart:
            uphill = 0.0
            for i in range(P.d):
                uphill += (y[i] - new[i]) * (new[i] - x[i])
            t = 1.0 if uphill > 0.0 else t
        t_previous, b = t, 1.0 - q * t * t
        t = 0.5 * (b + math.sqrt(b * b + 4.0 * t * t))
        momentum = (t_previous - 1.0) / t * max(0.0, 1.0 - (t - 1.0) * step * gamma)
        for i in range(P.d):
            y[i] = new[i] + momentum * (new[i] - x[i])
            x[i] = new[i]
    return t, momentum, step, passes


@register
class Fista(FullGradientMethod):
    name = "fista"
    label = "FISTA"
    purpose = "Nesterov's acceleration: the best rate that gradients allow."
    aka = ("Nesterov", "accelerated gradient descent", "momentum", "NAG")
    card = Card(
        summary="ISTA with Nesterov's momentum: the gradient is taken a little ahead of the current point.",
        problem=Ista.card.problem,
        update=(
            r"x_k = \mathrm{prox}_{\eta g}\big(y_k - \eta \nabla f(y_k)\big), \quad \eta = 1/M",
            r"t_{k+1} = \tfrac12 \big(1 + \sqrt{1 + 4 t_k^2}\big)",
            r"y_{k+1} = x_k + \tfrac{t_k - 1}{t_{k+1}} (x_k - x_{k-1})",
            r"\text{strong: } t_{k+1}^2 = (1 - q t_k^2)\, t_{k+1} + t_k^2, \ q = \tfrac{\eta \gamma}{1 + \eta \gamma}, "
            r"\text{ and the momentum times } 1 - (t_{k+1} - 1) \eta \gamma",
            r"\text{restart: set } t_k = 1 \text{ if } \langle y_k - x_k, x_k - x_{k-1} \rangle > 0",
        ),
        guarantee=r"$F(x_k) - F^* \le 2 \|x_0 - x^*\|^2 / (\eta (k + 1)^2)$ if $\eta \le 1/M$, without restart. "
        r"The strong form has $\min\big((1 + \sqrt q)(1 - \sqrt q)^k,\ 4 / (k + 1)^2\big) (1 + \eta \gamma) "
        r"\|x_0 - x^*\|^2 / (2 \eta)$.",
        cost=COST,
        reference=f"{PAPER}. The restart is from O'Donoghue and Candès, Adaptive Restart for Accelerated Gradient "
        "Schemes, and the strong form from Chambolle and Pock, An Introduction to Continuous Optimization for Imaging.",
    )

    restart = Flag(False, "Drop the momentum whenever it points uphill. This removes the ripples.")
    strong = strong_option()

    def setup(self) -> None:
        super().setup()
        self.points, self.gamma, self.t = (self.x, self.x.copy(), self.new), self.P.gamma * self.strong, 1.0

    def guarantee(self) -> Guarantee | None:
        name = "Chambolle and Pock's bound" if self.gamma else "Beck and Teboulle's bound"
        return None if self.restart or (self.gamma and self.backtracking) else self.if_the_step_is_safe(name)

    def advance(self, count: int) -> None:
        self.t, self.momentum, self.step, passes = fista(
            self.P, self.scratch, self.points, self.step, self.gamma, self.restart, self.t, count
        )
        self.passes += passes

    def readings(self) -> dict[str, float]:
        return {"momentum": self.momentum}

    def bound(self, trace: Mapping[str, Floats], start: Start) -> Floats:
        k, growth = trace["iteration"], 1 + self.step * self.gamma
        root = math.sqrt(self.step * self.gamma / growth)
        rate = np.minimum((1 + root) * (1 - root) ** k, 4 / (k + 1) ** 2)
        return rate * growth * start.distance2 / (2 * trace["step"]) / (k > 0)
