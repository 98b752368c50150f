"""Polyak's heavy ball."""

import math
from collections.abc import Mapping
from typing import Any

from solvers.arrays import Floats
from solvers.kernels.jit import kernel
from solvers.kernels.model import Model, margins
from solvers.kernels.prox import prox
from solvers.kernels.smooth import Walk, gradient
from solvers.methods.base import Card, Guarantee, Start, caveat_unless
from solvers.methods.full_gradient.smooth import SmoothMethod
from solvers.methods.options import AutoNumber, Choice, Multiplier, Number
from solvers.methods.registry import register
from solvers.problems import offers


@kernel
def heavy_ball(P: Model, unridged: Model, W: Walk, eta: float, beta: float, count: int) -> None:
    for _ in range(count):
        margins(P, W.x, W.u)
        gradient(P, W)
        for i in range(P.d):
            W.x[i], W.x_old[i] = W.x[i] - eta * W.g[i] + beta * (W.x[i] - W.x_old[i]), W.x[i]
        prox(unridged, eta, W.x)


@register
class HeavyBall(SmoothMethod):
    name = "heavy-ball"
    label = "Heavy ball"
    purpose = "The simplest momentum: as fast as can be on a quadratic, and unsafe beyond."
    aka = ("momentum", "Polyak", "inertia", "gradient descent")
    needs = (offers.VECTOR, offers.GRADIENT, offers.CONVEX, offers.PROX)
    card = Card(
        summary="Gradient descent that repeats a share of its last move. Unlike FISTA, it takes the gradient where it "
        "stands.",
        problem=r"A smooth $f$, ridge term included, with curvature between $\mu$ and $M$, plus a $g$ with a prox.",
        update=(
            r"x_{k+1} = \mathrm{prox}_{\eta g}\big(x_k - \eta \nabla f(x_k) + \beta (x_k - x_{k-1})\big)",
            r"\text{safe: } \eta = 1.9 (1 - \beta) / M",
            r"\text{polyak: } \eta = 4 / (\sqrt M + \sqrt \mu)^2, \quad \sqrt \beta = (\sqrt M - \sqrt \mu) / (\sqrt "
            r"M + \sqrt \mu)",
        ),
        guarantee=r"It converges on any convex problem if $\eta < 2 (1 - \beta) / M$, but no faster than gradient "
        r"descent. With Polyak's tuning on a quadratic the gap is at most $\tfrac M2 \beta^k \big(1 + k (1 + "
        r"\sqrt \beta)\big)^2 \|x_0 - x^*\|^2$, so it may rise a long way before it falls. On other strongly convex "
        "functions that tuning can cycle for ever.",
        cost="An iteration is one gradient: 1 pass.",
        departures=r"For Polyak's tuning, $\mu$ is the ridge's weight, plus the data's least curvature under the "
        r"squared loss.",
        reference="Polyak, Some Methods of Speeding Up the Convergence of Iteration Methods (1964). Ghadimi, "
        "Feyzmahdavian and Johansson, Global Convergence of the Heavy-Ball Method for Convex Optimization (2015).",
    )

    multiplier = Multiplier()
    tuning = Choice(("safe", "polyak"), "A step that always converges, or Polyak's step and momentum for a quadratic.")
    eta = AutoNumber("The step, in place of the tuning's.")
    momentum = Number(
        0.5, "The share of the last move that is repeated. Polyak's tuning sets its own.", at_least=0, below=1
    )

    @classmethod
    def refusal(cls, problem: Any, options: Mapping[str, Any] | None = None) -> str | None:
        refusal, tuned = super().refusal(problem, options), (options or {}).get("tuning") == "polyak"
        if tuned and not (refusal or problem.gamma or problem.loss.quadratic):
            return "Polyak's tuning needs strong convexity: the squared loss, or a ridge term and no intercept."
        return refusal

    @classmethod
    def uses_gamma(cls, options: Mapping[str, Any]) -> bool:
        return options.get("tuning") == "polyak"

    def setup(self) -> None:
        super().setup()
        self.W.x_old[:], self.unridged = self.x, self.P._replace(g=self.P.g._replace(l2=0.0))
        self.beta, step = self.momentum, 1.9 * (1 - self.momentum) / self.M
        if self.tuning == "polyak":
            high, low = math.sqrt(self.M), math.sqrt(self.P.gamma + self.problem.lipschitz.least)
            if low < 1e-6 * high:
                raise ValueError(
                    "Polyak's tuning needs strong convexity, and these data have next to none. Add a ridge."
                )
            self.beta, step = ((high - low) / (high + low)) ** 2, 4 / (high + low) ** 2
        self.step = self.multiplier * (self.eta or step)

    def advance(self, count: int) -> None:
        heavy_ball(self.P, self.unridged, self.W, self.step, self.beta, count)
        self.passes += count

    def readings(self) -> dict[str, float]:
        return {"momentum": self.beta}

    def _transient(self) -> float:
        """With a step that is stable on a quadratic, a swing shrinks by the root of beta at each iteration."""
        return 100 / (1 - self.beta) if self.step * self.M < 2 * (1 + self.beta) else 0.0

    def guarantee(self) -> Guarantee | None:
        if self.tuning != "polyak" or not (self.problem.loss.quadratic and offers.SMOOTH in self.problem.offers):
            return None
        return Guarantee(
            "Polyak's bound", caveat=caveat_unless(self.multiplier == 1 and not self.eta, "the step is not his")
        )

    def bound(self, trace: Mapping[str, Floats], start: Start) -> Floats:
        # Along the direction of curvature M, the error is exactly (-sqrt(beta))^k (1 + k (1 + sqrt(beta))).
        # So the bound is attained, and is raised by a billionth lest rounding cross it.
        k, beta = trace["iteration"], self.beta
        return (1 + 1e-9) * self.M / 2 * beta**k * (1 + k * (1 + math.sqrt(beta))) ** 2 * start.distance2
