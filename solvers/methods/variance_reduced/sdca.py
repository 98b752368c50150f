"""Stochastic dual coordinate ascent."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.finite_sum import Snapshot, sample, snapshot
from solvers.kernels.implicit import implicit_slope
from solvers.kernels.jit import inline, kernel
from solvers.kernels.linear import add, dot
from solvers.kernels.model import Model
from solvers.kernels.prox import shrink
from solvers.kernels.sampling import Stream
from solvers.methods.base import Card, CompiledMethod, Guarantee, Start
from solvers.methods.registry import register
from solvers.problems import offers


@inline
def _primal(P: Model, w: Floats, x: Floats, i: Any) -> None:
    x[i] = shrink(P.g, w[i], P.g.l1 / P.gamma, 1.0)


@kernel
def sdca(P: Model, S: Snapshot, R: Stream, x: Floats, norms: Floats, done: int, count: int) -> None:
    """S.r holds the dual variables theta, and S.mu the vector w = -X' theta / (gamma n)."""
    X, theta, w = P.rows, S.r, S.mu
    for i in range(P.d if done == 0 and count > 0 else 0):
        _primal(P, w, x, i)
    for _ in range(count):
        for k in range(P.n):
            t = sample(P, S, R, k, P.n)
            q = norms[t] / (P.gamma * P.n)
            new = implicit_slope(P.loss, dot(X, t, x) + q * theta[t], P.y[t], q)
            if new != theta[t]:
                add(X, t, (theta[t] - new) / (P.gamma * P.n), w)
                for entry in range(np.int64(X.ptr[t + 1] - X.ptr[t])):
                    _primal(P, w, x, entry if X.dense else np.int64(X.idx[X.ptr[t] + entry]))
                theta[t] = new


@register
class Sdca(CompiledMethod):
    name = "sdca"
    label = "SDCA"
    family = "Variance reduced"
    purpose = "Coordinate ascent on the dual, with no step to choose. The classic way to train a linear SVM."
    aka = ("stochastic dual coordinate ascent", "dual", "coordinate descent", "SVM", "liblinear")
    needs = (offers.SAMPLES, offers.CONVEX, offers.LOSS_PROX, offers.STRONG, offers.LAZY_PROX)
    randomised = knows_gamma = overshoots = True
    reads_columns = False
    card = Card(
        summary="Each sample has a dual variable. Draw one, give it its best value, and move $x$ along that sample to "
        "match.",
        problem=r"$f + g$ with $f$ a mean of convex losses $\ell_t$, smooth or not, and $g$ $\gamma$-strongly convex.",
        update=(
            r"\text{draw } t, \quad \theta_t \leftarrow \arg\max_\theta\ \theta\, a_t^\top x - \ell_t^*(\theta) - "
            r"\tfrac{\|a_t\|^2}{2 \gamma n} (\theta - \theta_t)^2",
            r"x = \nabla g^*\big(-\tfrac1n \textstyle\sum_t \theta_t a_t\big)",
        ),
        guarantee=r"For $L$-smooth samples and $\kappa = n + L / \gamma$, the mean gap after $T$ draws is at most "
        r"$\kappa e^{-T / \kappa} F^*$. The hinge loss's bound is on an average, and is not drawn. The dual never "
        "falls, but the primal gap can jump about.",
        cost="An iteration is $n$ samples: 1 pass. A sample costs only its nonzeros.",
        departures=r"It begins from $\theta = 0$, whatever the race's start.",
        reference="Shalev-Shwartz and Zhang, Stochastic Dual Coordinate Ascent Methods for Regularized Loss "
        "Minimization (2013).",
    )

    def setup(self) -> None:
        self.S, self.norms = snapshot(self.P), self.problem.scales.samples / self.problem.loss.curvature
        self.kappa = self.P.n + float(self.problem.scales.samples.max()) / self.P.gamma
        self.step = 1 / (self.P.gamma * self.kappa)

    def advance(self, count: int) -> None:
        sdca(self.P, self.S, self.R, self.x, self.norms, self.iteration, count)
        self.passes += count

    def multipliers(self) -> Floats:
        return self.S.r

    def guarantee(self) -> Guarantee | None:
        return Guarantee("Shalev-Shwartz and Zhang's bound", True) if offers.GRADIENT in self.problem.offers else None

    def bound(self, trace: Mapping[str, Floats], start: Start) -> Floats:
        k = trace["iteration"]
        return self.kappa * np.exp(-k * self.P.n / self.kappa) * start.minimum / (k > 0)
