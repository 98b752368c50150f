"""What the stochastic methods declare alike."""

from collections.abc import Mapping
from typing import Any, ClassVar

import scipy.sparse as sp

from solvers.kernels.drift import Drift, drift
from solvers.kernels.finite_sum import snapshot
from solvers.methods.base import CompiledMethod
from solvers.methods.options import AutoInteger, AutoNumber, Choice, Multiplier
from solvers.problems import offers

LAZY_BELOW = 1 / 40
"""The density under which catching up beats a vectorised sweep of every coordinate."""

FINITE_SUM = r"$f + g$ with $f = \frac1n \sum_t f_t$, each $f_t$ convex and $L$-smooth, and $g$ convex."
ESTIMATE = r"\tilde\nabla(y) = \nabla f_t(y) - \nabla f_t(\tilde x) + \nabla f(\tilde x), \quad t \text{ drawn afresh}"
EPOCH = "An iteration is an epoch: a full gradient and $m = 2n$ samples, 3 passes."
LAZY = (
    f"With lazy updates a sample costs only its nonzeros. They are off, and it costs all $d$ coordinates, if over "
    f"{LAZY_BELOW:.1%} of the data is nonzero, under the group lasso, an l1 ball or a simplex, and in an epoch of over "
    "$10n + 1000$ samples."
)
NOT_LAZY = "It has no lazy updates: every sample moves all $d$ coordinates, however sparse the data."
UNCHECKED = "No bound is drawn: the method is checked here by its convergence, not against its paper's theorem."


class StochasticMethod(CompiledMethod):
    family = "Variance reduced"
    needs: ClassVar[tuple[offers.Offer, ...]] = (offers.SAMPLES, offers.GRADIENT, offers.CONVEX, offers.PROX)
    randomised = True
    reads_columns = False
    lazy: ClassVar[bool] = True

    multiplier = Multiplier("Multiplies the step, by dividing L.")
    L = AutoNumber("A Lipschitz constant to use in place of the largest of the samples'.")

    @classmethod
    def takes_lazy_steps(cls, problem: Any, options: Mapping[str, Any]) -> bool:
        """Whether this run updates a coordinate only when a sample needs it."""
        updates, steps = options.get("updates", "auto"), options.get("m") or 2 * problem.n
        able = (
            cls.lazy
            and sp.issparse(problem.A)
            and offers.LAZY_PROX in problem.offers
            and steps <= 10 * problem.n + 1000
        )
        return able and (problem.data.density < LAZY_BELOW if updates == "auto" else updates == "lazy")

    @classmethod
    def effort(cls, problem: Any, options: Mapping[str, Any]) -> float:
        width = 20 * problem.data.nnz / problem.n if cls.takes_lazy_steps(problem, options) else problem.d
        return (options.get("m") or 2 * problem.n) * (width + 50)

    def setup(self) -> None:
        self.S = snapshot(self.P)
        self.L_used = (self.L or float(self.problem.scales.samples.max())) / self.multiplier

    def drift(self, longest: int) -> Drift:
        """A copy of the start, to be moved at most `longest` steps at a time."""
        return drift(self.P, self.x.copy(), longest, self.takes_lazy_steps(self.problem, vars(self)))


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

    @classmethod
    def uses_gamma(cls, options: Mapping[str, Any]) -> bool:
        return options.get("form") != "ns"

    @property
    def sigma(self) -> float:
        """The strong convexity that the chosen form uses."""
        return 0.0 if self.form == "ns" else self.P.gamma
