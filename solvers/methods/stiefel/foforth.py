"""FOForth: a Euclidean step, and a way back to the manifold."""

import numpy as np

from solvers.arrays import Floats
from solvers.methods.base import Card
from solvers.methods.options import Choice, Multiplier
from solvers.methods.registry import register
from solvers.methods.stiefel import base
from solvers.problems.eigen import infeasibility, orthonormal, polar


@register
class FofOrth(base.StiefelMethod):
    name = "foforth"
    label = "FOForth"
    purpose = "Barzilai-Borwein steps and a way back to the manifold."
    aka = ("Stiefel", "PCA")
    card = Card(
        summary="Barzilai-Borwein steps with no line search, returned to the manifold by a reflection (GR), a "
        "projection (P) or a QR factorisation.",
        problem=base.PROBLEM,
        update=(
            base.RESIDUAL,
            r"\text{GR: } V \leftarrow 2 Z Z^\top V - V, \quad Z = \mathrm{qf}(V - t G)",
            r"\text{P: } V \leftarrow \mathrm{polar}(V - t G); \quad \text{QR: } V \leftarrow \mathrm{qf}(V - t R)",
            base.BARZILAI_BORWEIN,
        ),
        guarantee="Its theory is for a short fixed step, and does not cover these steps. No bound is drawn.",
        cost="An iteration is one product with $C$: 1 pass.",
        departures=r"Its correction step is left out: $V^\top G$ is symmetric here, so it would do nothing.",
        reference="Gao, Liu, Chen and Yuan, A New First-Order Algorithmic Framework for Optimization Problems with "
        "Orthogonality Constraints (2018).",
    )

    multiplier = Multiplier("Multiplies the first step.")
    retraction = Choice(("gr", "p", "qr"), "Gradient reflection, gradient projection, or a QR factorisation.")

    def iterate(self) -> None:
        V = self.x
        new: Floats
        if self.iteration == 0:
            self.G = self.gradient(V)
            self.R = base.residual(V, self.G)
            self.t = self.multiplier * float(np.clip(0.01 * np.linalg.norm(self.R), 0.1, 1))
        if self.retraction == "gr":
            Z = orthonormal(V - self.t * self.G)
            new = 2 * Z @ (Z.T @ V) - V
        else:
            new = polar(V - self.t * self.G) if self.retraction == "p" else orthonormal(V - self.t * self.R)
        self.x = orthonormal(new) if infeasibility(new) > 1e-14 else new
        self.show_step(self.t)
        self.G = self.gradient(self.x)
        R = base.residual(self.x, self.G)
        self.t, self.R = base.barzilai_borwein(self.iteration + 1, self.x - V, R - self.R, self.t, 1e10), R
