"""A user's own function, from Python or as a formula, plus any penalty."""

import math
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, ClassVar, cast

import numpy as np
import scipy.sparse as sp
from scipy.linalg import norm

from solvers import checks
from solvers.arrays import Floats, Ints
from solvers.data.dataset import Dataset
from solvers.memo import once
from solvers.problems import estimates, offers
from solvers.problems.base import KINDS, Optimum, checked_point
from solvers.problems.blocks import Blocks
from solvers.problems.declared import Lineup, Setting, Values
from solvers.problems.differences import Differences, sizes
from solvers.problems.formula.formula import Formula
from solvers.problems.lipschitz import Lipschitz
from solvers.problems.penalties import Penalty
from solvers.problems.problem import Problem
from solvers.problems.user_function import UserFunction

MAX_TYPED = 50
"""The most variables of a start that is typed."""


@KINDS.add
class Function(Problem):
    """Minimise fun(x) + penalty(x) from `x0`.

    `fun` is a formula in x, y and z or in x1, x2, ..., or a Python function. `jac` and `args` are as in SciPy's
    `minimize`: without `jac`, differences stand in. `M` is the Lipschitz constant of the gradient, and is otherwise
    estimated. `minimum` is that of the whole objective; without it, progress is measured by stationarity.
    A `jac` is compared with differences at the start, and where a run ends. `check=False` skips that.
    """

    name, label, place = "formula", "Your formula", 60
    uses_data, least_size = False, 1.0
    lineup = Lineup(("a-coder", "ada-a-coder", "a-bcpg", "fista"))
    follows: ClassVar = {"penalty": "none", "partition": "single"}
    settings = (
        Setting(
            "formula",
            "Formula",
            "100*(y - x^2)^2 + (1 - x)^2",
            "In x, y and z, or x1, x2, ... A conditional is if(x < 0, a, b).",
        ),
        Setting("x0", "Starting point", "-1.2, 1", "A number for each variable, with commas between."),
        Setting(
            "minimum", "Minimum", "", "The least value, penalty included, if you know it. Then the gap is plotted."
        ),
    )
    loss: UserFunction

    def __init__(
        self,
        fun: str | Callable[..., Any],
        x0: Any,
        *,
        jac: Callable[..., Any] | bool | str | None = None,
        args: Any = (),
        penalty: Penalty | None = None,
        blocks: Blocks | None = None,
        M: float | None = None,
        minimum: float | None = None,
        check: bool = True,
    ) -> None:
        self.x0 = _vector(x0)
        self.M = None if M is None else checks.number("M", M, at_least=1e-100, at_most=1e100)
        self.minimum = None if minimum is None else checks.number("minimum", minimum)
        self.typed = Formula(fun, len(self.x0)) if isinstance(fun, str) else None
        if self.typed and jac is not None:
            raise ValueError("A formula's gradient is worked out exactly, so it takes no jac.")
        if not (self.typed or callable(fun)):
            raise ValueError('fun must be a function of x, or a formula such as "x^2 + y^2".')
        if not (callable(jac) or jac in (None, True, False, "2-point", "3-point")):
            raise ValueError("jac must be a function, or True if fun returns the gradient too.")
        given = jac if callable(jac) else jac is True
        loss = self._wrapped(cast(Any, fun), given, args if isinstance(args, tuple) else (args,), penalty)
        name, names = (
            (self.typed.text, self.typed.names) if self.typed else (getattr(fun, "__name__", "function"), None)
        )
        variables = Dataset(sp.eye_array(len(self.x0)), np.zeros(len(self.x0)), name=name, feature_names=names)
        self._assemble(variables, loss, penalty, blocks, intercept=False)
        self.start()
        self._checks_jac = checks.flag("check", check) and bool(given)
        if self._checks_jac:
            self._check_gradient()

    def _wrapped(self, fun: Callable[..., Any], jac: Any, args: tuple[Any, ...], penalty: object) -> UserFunction:
        lower, upper = penalty._bounds if isinstance(penalty, Penalty) else (-math.inf, math.inf)
        if self.typed:  # a formula can be evaluated anywhere, and in full precision
            anywhere = Differences.around(self.x0, -math.inf, math.inf)
            return UserFunction(self.typed, self.typed.gradient, (), anywhere, lower, upper)
        loss = UserFunction(fun, jac, args, Differences.around(self.x0, lower, upper), lower, upper)
        with np.errstate(all="ignore"):
            return replace(loss, differences=loss.differences.suited_to(loss.f, np.clip(self.x0, lower, upper)))

    @classmethod
    def arguments(cls, values: Values, data: Any, penalty: Any, blocks: Any) -> tuple[list[Any], dict[str, Any]]:
        own = cls.chosen(values)
        x0, minimum = _numbers("The starting point", own["x0"]), _numbers("The minimum", own["minimum"])
        if not 0 < len(x0) <= MAX_TYPED or len(minimum) > 1:
            raise ValueError(f"Give a starting point of 1 to {MAX_TYPED} numbers, and at most one minimum.")
        return [own["formula"], x0], {
            "penalty": penalty,
            "blocks": blocks,
            **({"minimum": minimum[0]} if minimum else {}),
        }

    def _check_gradient(self) -> None:
        """Also beside the start, since a wrong gradient is often right at a point such as zero."""
        differences, shares = self.loss.differences, np.random.default_rng(0).uniform(1, 2, self.d)
        move = differences.inward(self.x0, 6e-3 * shares * np.maximum(differences.typical, np.abs(self.x0)))
        beside = self.x0 + move if math.isfinite(self.g(self.x0 + move)) else self.prox(self.x0 + move, 0.0)
        if wrong := self._fault_of_jac(self.x0, "at x0") or self._fault_of_jac(beside, "near x0"):
            raise ValueError(wrong)

    def _fault_of_jac(self, x: Floats, where: str) -> str:
        """Says how the gradient that was given disagrees with differences at x, if it does and is to be checked."""
        if not self._checks_jac:
            return ""
        with np.errstate(all="ignore"):
            gradient = self.loss.gradient(x)
            wrong = self.loss.differences.disagreement(self.loss.f, gradient, x)
        if not wrong:
            return ""
        return (
            f"jac is not the gradient of fun: {where} it gives {gradient[wrong[0]]:.6g} for x[{wrong[0]}], where "
            f"differences give {wrong[1]:.6g}. If you are sure of it, give check=False."
        )

    def start(self, seed: int = 0, x0: object = None) -> Floats:
        x = super().start(seed, self.x0 if x0 is None else x0)
        with np.errstate(all="ignore"):
            if not math.isfinite(value := self.f(x)):
                where = self.typed.culprit(x) if self.typed else f"it is {value}"
                raise ValueError(f"The function is not finite at the start: {where}.")
            if (wrong := np.flatnonzero(~np.isfinite(self.loss.gradient(x)))).size:
                variable = self.data.feature_names[wrong[0]] if self.typed else f"x[{wrong[0]}]"
                raise ValueError(f"The derivative in {variable} is not finite at the start.")
        return x

    def f(self, x: Floats) -> float:
        return self.loss.f(np.asarray(x, dtype=np.float64))

    def gradient(self, x: Floats, rows: Ints | None = None) -> Floats:
        if rows is not None:
            raise ValueError("A function has no samples to take the gradient over.")
        return self.loss.gradient(np.asarray(x, dtype=np.float64))

    def stationarity(self, x: Floats) -> float:
        return float(
            norm(self._gradient_mapping(x, self.gradient(x)), check_finite=False)
        )  # its squares cannot overflow

    def _gradient_mapping(self, x: Floats, gradient: Floats) -> Floats:
        """M is only an estimate here. Were it tiny, the step 1/M would put every point next to a bound or a kink."""
        if offers.SMOOTH in self.offers:
            return self.penalty._gradient_mapping(x, gradient, 1.0, self.block_of)
        M = max(self.lipschitz.M, float(np.abs(gradient / sizes(x)).max()))
        return self.penalty._gradient_mapping(x, gradient, M, self.block_of)

    @once
    def lipschitz(self) -> Lipschitz:
        order, ptr = self.partition.order, self.partition.ptr
        spectrum = estimates.FromM(self.M, ptr) if self.M else estimates.estimated(self.loss, self.x0, order, ptr)
        return Lipschitz(spectrum, self.loss, standing="given" if self.M else "estimated")

    @property
    def scales(self) -> Lipschitz:  # type: ignore[override]
        return self.lipschitz

    def _rise_that_matters(self, first: float) -> float:
        """A constant in f can put its first value at zero, so the fall that a gradient step would bring counts too."""
        return max(super()._rise_that_matters(first), self._first_fall)

    @once
    def _first_fall(self) -> float:
        slope = self.stationarity(self.x0)
        return slope * (slope / (2 * self.lipschitz.M))

    def describe(self) -> str:
        return f"{self.data.name[:80]} from ({', '.join(f'{value:g}' for value in self.x0[:4])}{', …' * (self.d > 4)})"

    @property
    def certifiable(self) -> bool:
        return self.minimum is not None

    @property
    def certified_by(self) -> None:
        return None

    @property
    def identity(self) -> Hashable:
        return self.typed or self.loss, *super().identity[1:], self.minimum  # type: ignore[index]

    def exact_optimum(self) -> Optimum:
        if self.minimum is None:
            return Optimum(None, math.nan, math.inf, "none", "The minimum is not known, so stationarity is shown.")
        lowest = self.minimum - 1e-6 * abs(self.minimum) - 1e-12 * max(1.0, abs(self.objective(self.x0)))
        return Optimum(None, self.minimum, 0.0, "given", "The minimum was given, not certified.", lowest)

    @property
    def _baseline(self) -> float:  # type: ignore[override]
        return math.inf

    @property
    def _floor(self) -> float:
        return math.nan if self.minimum is None else self.minimum

    @property
    def caveat(self) -> str:
        by_differences = "The gradient is taken by finite differences. " * (not self.loss.jac)
        return (by_differences + "The Lipschitz constants are estimates." * (not self.M)).strip()

    @property
    def notes(self) -> tuple[str, ...]:
        return (self.caveat,) * bool(self.caveat)

    @property
    def formula(self) -> str:
        return r"\min\; " + " + ".join(filter(None, [self.typed.latex if self.typed else "f(x)", self.penalty.formula]))

    def __repr__(self) -> str:
        return f"Function({self.data.name!r}, {self.d} variables, {self.penalty!r})"


def _vector(x0: Any) -> Floats:
    try:
        x = np.atleast_1d(np.array(x0, dtype=np.float64))
    except (TypeError, ValueError):
        raise ValueError("x0 must be an array of numbers.") from None
    if x.ndim != 1 or not x.size:
        raise ValueError(f"x0 must be a vector with at least one entry; its shape is {x.shape}.")
    return checked_point("x0", x, x.shape)


def _numbers(what: str, text: str) -> list[float]:
    try:
        return [float(word) for word in text.replace("−", "-").strip(" ()[]").replace(",", " ").split()]
    except ValueError:
        raise ValueError(f"{what} must be written in numbers, such as -1.2, not {text[:40]!r}.") from None
