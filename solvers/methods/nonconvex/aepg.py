"""AEPG: adaptive extrapolated proximal gradient. AEPG-SPIDER runs the same kernel on an estimated gradient."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from solvers.arrays import Floats
from solvers.kernels.jit import kernel
from solvers.kernels.model import Model
from solvers.kernels.sampling import Stream
from solvers.kernels.spider import Spider, estimate, spider
from solvers.kernels.weighted_prox import weighted_prox
from solvers.methods.base import Card, CompiledMethod, Method
from solvers.methods.nonconvex.base import STATIONARY
from solvers.methods.options import AutoNumber, Multiplier, Number
from solvers.methods.registry import register
from solvers.methods.stiefel.base import StiefelMethod
from solvers.problems import offers
from solvers.problems.eigen import polar
from solvers.problems.lipschitz import squared_spectral_norm

PAPER = (
    "Adaptive Extrapolated Proximal Gradient Methods with Variance Reduction for Composite Nonconvex Finite-Sum "
    "Minimization (anonymous submission)"
)
STEPS = (
    r"x^+ = \arg\min_x g(x) + \tfrac12 \textstyle\sum_j v_j (x_j - y_j + G_j / v_j)^2, \quad r = v \odot (x^+ - x)",
    r"v^+ = \sqrt{v^2 + \alpha \|r\|^2 + \beta r^2}, \quad \sigma \leftarrow \theta (1 - \sigma) \min_j v_j / v_j^+",
    r"y = x^+ + \sigma (x^+ - x)",
)


class State(NamedTuple):
    x: Floats
    y: Floats
    v: Floats
    new: Floats


@kernel
def aepg(
    P: Model, E: Spider, R: Stream, S: State, rule: tuple[float, float, float], sigma: float, done: int, count: int
) -> tuple[float, float]:
    (alpha, beta, theta), (x, y, v, new), passes = rule, S, 0.0
    for k in range(done, done + count):
        passes += estimate(P, E, R, k, y)
        for i in range(P.d):
            new[i] = y[i] - E.S.mu[i] / v[i]
        weighted_prox(P, v, new)
        squares, ratio = 0.0, 1.0
        for i in range(P.d):
            squares += (v[i] * (new[i] - x[i])) ** 2
        for i in range(P.d):
            grown = math.sqrt(v[i] ** 2 + alpha * squares + beta * (v[i] * (new[i] - x[i])) ** 2)
            v[i], ratio = grown, min(ratio, v[i] / grown)
        sigma = theta * (1.0 - sigma) * ratio
        for i in range(P.d):
            x[i], y[i] = new[i], new[i] + sigma * (new[i] - x[i])
    return sigma, passes


class AepgOptions(Method):
    family = "Nonconvex"
    sigma: float

    multiplier = Multiplier("Multiplies the first step, by dividing v0.")
    v0 = AutoNumber("One over the first step. Steps only shrink, and one overshoot shrinks them for good.")
    alpha = AutoNumber("How much a move shrinks every step. By default 0.01, and 0.001 for eigenvalues.")
    beta = Number(1.0, "How much a coordinate's move shrinks its own step. Not used for eigenvalues.", at_least=0)
    theta = Number(0.9, "The extrapolation weight tends to theta / (1 + theta). 0 is none.", at_least=0, below=1)

    def readings(self) -> dict[str, float]:
        return {"momentum": self.sigma}


class CompiledAepg(AepgOptions, CompiledMethod):
    E: Spider

    @classmethod
    def departure(cls, problem: Any, options: Mapping[str, Any]) -> str:
        ours = not (options.get("v0") or offers.ORTHONORMAL in problem.offers)
        return "Its first step is set by our rule. The paper has v0=0.05." * ours

    def default_v0(self) -> float:
        problem, exact = self.problem, self.E.q == 1
        if offers.CONSTANTS in problem.offers:
            if problem.loss.fades and problem.lipschitz.M <= 10:
                return 0.05
            return problem.lipschitz.M if exact else 2 * problem.smoothness
        if not exact:
            return 3 * problem.smoothness
        # With few features or samples that eighth is less than half the curvature at a solution, which is unstable.
        curvature = squared_spectral_norm(
            sp.diags_array(np.sqrt(problem.loss.curvatures(problem.y) / problem.n)) @ problem.A
        )
        return problem.smoothness / 8 if problem.smoothness > 4 * curvature else 2 * curvature

    def begin(self) -> None:
        v = np.full(self.P.d, (self.v0 or self.default_v0()) / self.multiplier)
        self.S = State(self.x, self.x.copy(), v, np.zeros(self.P.d))
        self.rule, self.sigma = (self.alpha or 0.01, self.beta, self.theta), self.theta

    def advance(self, count: int) -> None:
        self.sigma, passes = aepg(self.P, self.E, self.R, self.S, self.rule, self.sigma, self.iteration, count)
        self.passes += passes
        self.steps = 1 / self.S.v


class StiefelAepg(AepgOptions, StiefelMethod):
    """The prox is the polar factor, which needs one step for all the entries."""

    def setup(self) -> None:
        self.y, self.v, self.sigma = self.x, (self.v0 or 0.001) / self.multiplier, self.theta
        self.show_step(1 / self.v)

    def iterate(self) -> None:
        new = polar(self.y - self.gradient(self.y) / self.v)
        growth = math.sqrt(1 + (self.alpha or 0.001) * float(np.sum((new - self.x) ** 2)))
        self.v, self.sigma = self.v * growth, self.theta * (1 - self.sigma) / growth
        self.x, self.y = new, new + self.sigma * (new - self.x)
        self.show_step(1 / self.v)


@register
class Aepg(CompiledAepg):
    name = "aepg"
    label = "AEPG"
    purpose = "A step for each coordinate, and momentum, with no need of convexity."
    aka = ("adaptive", "AdaGrad", "momentum")
    needs = (offers.GRADIENT, offers.WEIGHTED_PROX)
    card = Card(
        summary="Proximal gradient with a step $1/v_j$ for each coordinate, shrunk by how far the point has moved, "
        "and with an extrapolation that backs off when the steps shrink. It needs no Lipschitz constant.",
        problem="$f + g$ with $f$ smooth and $g$ with a prox, neither necessarily convex. This includes the "
        "eigenvalue problem, where the prox is the nearest orthonormal matrix.",
        update=(r"G = \nabla f(y)", *STEPS),
        guarantee=STATIONARY,
        cost="An iteration is one gradient, or one product with $C$: 1 pass.",
        departures="It is not free of scale: $v_0$ matters. The paper's 0.05 is the default for the logistic loss "
        r"with $M \le 10$. Elsewhere it can overshoot by many orders of magnitude, so the default is $M$, or for phase "
        "retrieval an eighth of the samples' mean-square smoothness near a solution, unless the curvature there calls "
        r"for more. For eigenvalues it is the paper's 0.001, with $C$ scaled to trace $-1$ and $\beta = 0$. The "
        "paper's prox of its capped penalty omits a candidate, so an exact one is used. Phase retrieval has no global "
        "smoothness, so no first step is always safe. From a start much longer than the signal it can overshoot for "
        "good: raise $v_0$.",
        reference=f"{PAPER}, Algorithm 1.",
    )

    @classmethod
    def implementation(cls, problem: Any) -> type[Method]:
        return StiefelAepg if offers.ORTHONORMAL in problem.offers else cls

    @classmethod
    def effort(cls, problem: Any, options: Mapping[str, Any]) -> float:
        return StiefelAepg.effort(problem, options) if offers.ORTHONORMAL in problem.offers else problem.data.nnz

    def setup(self) -> None:
        self.E = spider(self.P, 1, 1)
        self.begin()
