"""Plain ADMM: the loss and the penalty each get a copy of x, and a multiplier makes the copies agree."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from solvers.arrays import Floats, cross_product
from solvers.kernels.implicit import implicit_slope
from solvers.kernels.jit import kernel
from solvers.kernels.linear import combine, inner, sum_of_lines
from solvers.kernels.model import Model, margins
from solvers.kernels.prox import prox
from solvers.methods.base import Card, CompiledMethod
from solvers.methods.options import AutoNumber, Multiplier
from solvers.methods.registry import register
from solvers.problems import offers

MAX_FEATURES = 2000


class State(NamedTuple):
    z: Floats
    x: Floats
    u: Floats
    pull: Floats
    """sigma X' (v - w) / n, or X' y / n under the squared loss."""
    right: Floats
    v: Floats
    w: Floats
    """A copy of the margins, and its multiplier."""


@kernel
def admm(P: Model, S: State, inverse: Floats, rho: float, sigma: float, done: int, count: int) -> None:
    """With sigma = 0 the loss is squared, and the margins need no copy."""
    if done == 0 and count > 0:
        margins(P, S.z, S.v)
        sum_of_lines(P.rows, (sigma or 1.0) / P.n, S.v if sigma else P.y, S.pull)
    for _ in range(count):
        for i in range(P.d):
            S.right[i] = S.pull[i] + rho * (S.z[i] - S.u[i])
        for i in range(P.d):
            S.x[i] = inner(inverse[i], S.right)
        combine(1.0, S.x, 1.0, S.u, S.z)
        prox(P, 1.0 / rho, S.z)
        for i in range(P.d):
            S.u[i] += S.x[i] - S.z[i]
        if sigma:
            margins(P, S.x, S.v)
            for t in range(P.n):
                ahead = S.v[t] + S.w[t]
                S.w[t] = implicit_slope(P.loss, ahead, P.y[t], 1.0 / sigma) / sigma
                S.v[t] = ahead - 2.0 * S.w[t]  # the new copy, less its multiplier
            sum_of_lines(P.rows, sigma / P.n, S.v, S.pull)


@register
class Admm(CompiledMethod):
    name = "admm"
    label = "ADMM"
    family = "ADMM"
    purpose = "Splits a problem into parts that are each easy, at the price of one linear solve."
    aka = (
        "alternating direction method of multipliers",
        "splitting",
        "augmented Lagrangian",
        "Douglas-Rachford",
        "SVM",
    )
    needs = (offers.SAMPLES, offers.CONVEX, offers.LOSS_PROX, offers.PROX)
    reads_columns, overshoots = False, True
    card = Card(
        summary="Minimise the loss and the penalty in turn, each over its own copy of $x$, while a multiplier draws "
        "the copies together. It converges for any $\\rho$.",
        problem="$f(x) + g(z)$ subject to $x = z$, with both convex. Neither need be smooth.",
        update=(
            r"x = \arg\min_x f(x) + \tfrac\rho2 \|x - z + u\|^2",
            r"z = \mathrm{prox}_{g / \rho}(x + u), \quad u \leftarrow u + x - z",
        ),
        guarantee="It converges, but not monotonically. Its $1/k$ bound is on an average and the residual together, "
        "so none is drawn.",
        cost="The first iteration forms and inverts $X^\\top X$, and each then costs $d^2$ multiply-adds: all charged "
        "at two for each stored entry a pass. Any loss but the squared one adds 1 pass an iteration.",
        departures="Only for the squared loss is the $x$-step a linear solve. For the others the margins $Xx$ get a "
        "copy too, on which the loss has a prox for each sample. It reports $z$.",
        reference="Boyd, Parikh, Chu, Peleato and Eckstein, Distributed Optimization and Statistical Learning via the "
        "Alternating Direction Method of Multipliers (2011).",
    )

    multiplier = Multiplier("Multiplies the step 1/rho.")
    rho = AutoNumber("The weight that ties the copies. By default, between the least and the largest curvature.")

    @classmethod
    def refusal(cls, problem: Any, options: Mapping[str, Any] | None = None) -> str | None:
        large = f"ADMM needs at most {MAX_FEATURES:,} features." if problem.d > MAX_FEATURES else None
        return super().refusal(problem, options) or large

    @classmethod
    def effort(cls, problem: Any, options: Mapping[str, Any]) -> float:
        return problem.d * (problem.data.nnz + problem.d**2) / 4

    @classmethod
    def uses_gamma(cls, options: Mapping[str, Any]) -> None:
        return None

    def setup(self) -> None:
        P, loss = self.P, self.problem.loss
        self.S = State._make([self.x, *np.zeros((4, P.d)), *np.zeros((2, P.n))])
        self.sigma, self.inverse, self.weight = (
            0.0 if loss.quadratic else loss.curvature / 4,
            np.zeros((0, 0)),
            math.nan,
        )

    def _factorise(self) -> None:
        P, X = self.P, self.problem.ordered
        values, vectors = np.linalg.eigh((self.sigma or 1.0) * cross_product(X, X) / P.n)
        values = values.clip(0)
        self.weight = (self.rho or math.sqrt(values[-1] * max(values[0], 1e-6 * values[-1]))) / self.multiplier
        self.inverse, self.step = (vectors / (values + self.weight)) @ vectors.T, 1 / self.weight
        self.passes += (P.rows.val.size**2 / (2 * P.n) + P.d**3) / (2 * P.rows.val.size)

    def advance(self, count: int) -> None:
        if count and not self.inverse.size:
            self._factorise()
        admm(self.P, self.S, self.inverse, self.weight, self.sigma, self.iteration, count)
        self.passes += count * (self.P.d**2 / (2 * self.P.rows.val.size) + (self.sigma > 0))

    def multipliers(self) -> Floats | None:
        return self.sigma * self.S.w if self.sigma else None

    def readings(self) -> dict[str, float]:
        return {"residual": float(np.linalg.norm(self.S.x - self.S.z)) if self.passes else math.nan}
