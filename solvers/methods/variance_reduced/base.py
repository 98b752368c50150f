"""What the stochastic methods declare alike."""

from collections.abc import Mapping
from typing import Any

from solvers.kernels.drift import LAZY_BELOW, Drift, can_be_lazy, drift
from solvers.kernels.finite_sum import snapshot
from solvers.methods.base import CompiledMethod
from solvers.methods.options import AutoInteger, AutoNumber, Choice, Multiplier

FINITE_SUM = r"$f + g$ with $f = \frac1n \sum_t f_t$, each $f_t$ convex and $L$-smooth, and $g$ convex."
ESTIMATE = r"\tilde\nabla(y) = \nabla f_t(y) - \nabla f_t(\tilde x) + \nabla f(\tilde x), \quad t \text{ drawn afresh}"
EPOCH = "An iteration is an epoch: a full gradient and $m = 2n$ samples, 3 passes."
LAZY = "On wide sparse data a sample costs only its nonzeros, except under the group lasso."
NOT_LAZY = "Every sample updates all $d$ coordinates, however sparse the data."
UNCHECKED = "No bound is drawn: the method is checked here by its convergence, not against its paper's theorem."


class StochasticMethod(CompiledMethod):
    family = "Variance reduced"
    randomised = True

    multiplier = Multiplier("Multiplies the step, by dividing L.")
    L = AutoNumber("A Lipschitz constant to use in place of the largest of the samples'.")

    def setup(self) -> None:
        self.S = snapshot(self.P)
        self.L_used = (self.L or float(self.problem.lipschitz.samples.max())) / self.multiplier

    def drift(self, longest: int, updates: str = "auto") -> Drift:
        """A copy of the start, to be moved lazily if `updates` and the data allow."""
        P = self.P
        wide = P.rows.val.size < LAZY_BELOW * P.n * P.d and longest <= 10 * P.n
        return drift(P, self.x.copy(), longest, can_be_lazy(P) and (wide if updates == "auto" else updates == "lazy"))


def updates_option() -> Choice:
    return Choice(
        ("auto", "lazy", "plain"),
        "Move a coordinate only when a sample needs it, or all at every step. The iterates are the same.",
    )


class EpochMethod(StochasticMethod):
    m = AutoInteger("Samples in an epoch. By default twice the number of rows.")

    def setup(self) -> None:
        super().setup()
        self.length = self.m or 2 * self.P.n

    def charge(self, epochs: int) -> None:
        self.passes += epochs * (1 + self.length / self.P.n)


class TwoFormMethod(EpochMethod):
    form = Choice(
        ("auto", "ns", "sc"),
        "The form for general (ns) or strongly convex (sc) problems. Auto is sc if there is a ridge.",
    )

    @classmethod
    def refusal(cls, problem: Any, options: Mapping[str, Any] | None = None) -> str | None:
        if refusal := super().refusal(problem, options):
            return refusal
        lacking = (options or {}).get("form") == "sc" and problem.gamma == 0
        return f"{cls.label}'s sc form needs strong convexity: a ridge term, and no intercept." if lacking else None

    @property
    def sigma(self) -> float:
        """The strong convexity that the chosen form uses."""
        return 0.0 if self.form == "ns" else self.P.gamma
