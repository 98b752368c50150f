"""Monotone accelerated proximal gradient."""

import math

from solvers.methods.base import Card
from solvers.methods.options import Multiplier
from solvers.methods.registry import register
from solvers.methods.stiefel.base import PROBLEM, StiefelMethod, value
from solvers.problems.eigen import polar


@register
class Apg(StiefelMethod):
    name = "apg"
    label = "APG"
    purpose = "FISTA made safe for the eigenvalue problem."
    aka = ("accelerated proximal gradient", "momentum", "PCA")
    card = Card(
        summary="FISTA made safe without convexity: each iteration also takes a plain step, and keeps the better.",
        problem=PROBLEM,
        update=(
            r"Y = V + \tfrac{t_{k-1}}{t_k} (Z - V) + \tfrac{t_{k-1} - 1}{t_k} (V - V_{\text{old}})",
            r"Z = \mathrm{polar}(Y - 2 \eta C Y), \quad W = \mathrm{polar}(V - 2 \eta C V), \quad \eta = 0.99 / M",
            r"V \leftarrow \text{whichever of } Z, W \text{ is lower}, \quad "
            r"t_{k+1} = \tfrac12 \big(1 + \sqrt{1 + 4 t_k^2}\big)",
        ),
        guarantee="The objective never rises. No bound is drawn.",
        cost="An iteration is three products with $C$: 3 passes.",
        departures="The theory's step is far shorter than this problem allows, and than AEPG takes. Tune it before "
        "judging the method.",
        reference="Li and Lin, Accelerated Proximal Gradient Methods for Nonconvex Programming (2015).",
    )

    multiplier = Multiplier("Multiplies the step 0.99/M.")

    def setup(self) -> None:
        self.eta = 0.99 * self.multiplier * self.problem.scale / self.problem.smoothness
        self.z = self.old = self.x
        self.t_old, self.t = 0.0, 1.0
        self.show_step(self.eta)

    def iterate(self) -> None:
        x = self.x
        if self.iteration == 0:
            self.G = self.gradient(x)
        y = x + self.t_old / self.t * (self.z - x) + (self.t_old - 1) / self.t * (x - self.old)
        self.z = polar(y - self.eta * self.gradient(y))
        trials = [(V, self.gradient(V)) for V in (self.z, polar(x - self.eta * self.G))]
        self.old, (self.x, self.G) = x, min(trials, key=lambda trial: value(*trial))
        self.t_old, self.t = self.t, (1 + math.sqrt(1 + 4 * self.t**2)) / 2

    def readings(self) -> dict[str, float]:
        return {"momentum": max(0.0, self.t_old - 1) / self.t}
