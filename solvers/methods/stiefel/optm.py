"""OptM: a curvilinear search along the manifold."""

import numpy as np

from solvers.arrays import Floats
from solvers.methods.base import Card
from solvers.methods.options import Choice, Multiplier
from solvers.methods.registry import register
from solvers.methods.stiefel import base
from solvers.problems.eigen import infeasibility, orthonormal


@register
class OptM(base.StiefelMethod):
    name = "optm"
    label = "OptM"
    purpose = "Barzilai-Borwein steps along the manifold, with a line search."
    aka = ("Stiefel", "Cayley", "PCA")
    card = Card(
        summary="Barzilai-Borwein steps along a curve that stays on the manifold, with a line search that lets the "
        "objective rise now and then.",
        problem=base.PROBLEM,
        update=(
            base.RESIDUAL,
            r"\text{Cayley: } V(t) = (I + \tfrac t2 W)^{-1} (I - \tfrac t2 W) V, \ W = G V^\top - V G^\top; \quad "
            r"\text{QR: } V(t) = \mathrm{qf}(V - t R)",
            r"t \leftarrow t / 10 \text{ until } F(V(t)) \le \bar F - 10^{-4} t \|R\|^2, \quad \bar F "
            r"\text{ a running mean of } F",
            base.BARZILAI_BORWEIN,
        ),
        guarantee="It finds a stationary point, which from a random start is almost surely the minimum.",
        cost="Every trial is one product with $C$: 1 pass. The fifth trial is taken regardless.",
        reference="Wen and Yin, A Feasible Method for Optimization with Orthogonality Constraints (2013).",
    )

    multiplier = Multiplier("Multiplies the first step, 0.001.")
    retraction = Choice(("cayley", "qr"), "How a step is brought back to the manifold.")

    def setup(self) -> None:
        self.t = 1e-3 * self.multiplier
        self.show_step(self.t)

    def _along(self, t: float) -> Floats:
        V = self.x
        if self.retraction == "qr":
            return orthonormal(V - t * self.R)
        U, W = np.hstack([self.G, V]), np.hstack([V, -self.G])
        try:
            new = V - t * U @ np.linalg.solve(np.eye(U.shape[1]) + t / 2 * W.T @ U, W.T @ V)
        except np.linalg.LinAlgError:  # a huge step at a stationary point
            return V
        return orthonormal(new) if infeasibility(new) > 1e-13 else new

    def iterate(self) -> None:
        if self.iteration == 0:
            self.G = self.gradient(self.x)
            self.R, self.mean, self.weight = base.residual(self.x, self.G), base.value(self.x, self.G), 1.0
        for trial in range(5):
            t = self.t * 0.1**trial
            G = self.gradient(new := self._along(t))
            if (F := base.value(new, G)) <= self.mean - 1e-4 * t * np.vdot(self.R, self.R):
                break
        self.weight = 0.85 * self.weight + 1
        self.mean += (F - self.mean) / self.weight
        R = base.residual(new, G)
        self.t = base.barzilai_borwein(self.iteration + 1, new - self.x, R - self.R, t, 1e20)
        self.x, self.G, self.R = new, G, R
        self.show_step(t)
