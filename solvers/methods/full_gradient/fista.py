"""Accelerated proximal gradient descent."""

import math
from collections.abc import Mapping

from solvers.arrays import Floats
from solvers.kernels.jit import kernel
from solvers.kernels.model import Model
from solvers.methods.base import Card, Guarantee, Start
from solvers.methods.full_gradient.ista import PAPER, FullGradientMethod, Ista, Scratch, gradient_step
from solvers.methods.options import Flag
from solvers.methods.registry import register


@kernel
def fista(
    P: Model, scratch: Scratch, step: float, restart: bool, x: Floats, y: Floats, new: Floats, t: float, count: int
) -> float:
    for _ in range(count):
        gradient_step(P, scratch, step, y, new)
        if restart:
            uphill = 0.0
            for i in range(P.d):
                uphill += (y[i] - new[i]) * (new[i] - x[i])
            t = 1.0 if uphill > 0.0 else t
        t_previous, t = t, 0.5 * (1.0 + math.sqrt(1.0 + 4.0 * t * t))
        for i in range(P.d):
            y[i] = new[i] + (t_previous - 1.0) / t * (new[i] - x[i])
            x[i] = new[i]
    return t


@register
class Fista(FullGradientMethod):
    name = "fista"
    label = "FISTA"
    card = Card(
        summary="ISTA with Nesterov's momentum: the gradient is taken a little ahead of the current point.",
        problem=Ista.card.problem,
        update=(
            r"x_k = \mathrm{prox}_{\eta g}\big(y_k - \eta \nabla f(y_k)\big), \quad \eta = 1/M",
            r"t_{k+1} = \tfrac12 \big(1 + \sqrt{1 + 4 t_k^2}\big)",
            r"y_{k+1} = x_k + \tfrac{t_k - 1}{t_{k+1}} (x_k - x_{k-1})",
            r"\text{restart: set } t_k = 1 \text{ if } \langle y_k - x_k, x_k - x_{k-1} \rangle > 0",
        ),
        guarantee=r"$F(x_k) - F^* \le 2 \|x_0 - x^*\|^2 / (\eta (k + 1)^2)$ if $\eta \le 1/M$, without restart.",
        cost="An iteration is one gradient: 1 pass.",
        reference=f"{PAPER}. The restart is from O'Donoghue and Candès, Adaptive Restart for Accelerated Gradient "
        "Schemes.",
    )

    restart = Flag(False, "Drop the momentum whenever it points uphill. This removes the ripples.")

    def setup(self) -> None:
        super().setup()
        self.y, self.new = self.vectors(2)
        self.t = 1.0

    def guarantee(self) -> Guarantee | None:
        return None if self.restart else self.beck_teboulle()

    def advance(self, count: int) -> None:
        self.t = fista(self.P, self.scratch, self.step, self.restart, self.x, self.y, self.new, self.t, count)
        self.passes += count

    def readings(self) -> dict[str, float]:
        t_previous = math.sqrt(self.t * (self.t - 1))
        return {"momentum": max(0.0, t_previous - 1) / self.t}

    def bound(self, trace: Mapping[str, Floats], start: Start) -> Floats:
        k = trace["iteration"]
        return 2 * start.distance2 / (self.step * (k + 1) ** 2) / (k > 0)
