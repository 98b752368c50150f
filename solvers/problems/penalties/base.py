"""What a penalty declares."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Protocol, Self

import numpy as np
import scipy.sparse as sp

from solvers.arrays import Floats, Ints
from solvers.data.dataset import Dataset
from solvers.problems import codes, offers
from solvers.problems.declared import Declared, Registry, Setting

L1 = Setting("l1", "λ₁", 1e-4, "The weight of the term that makes the solution sparse.", symbol="λ₁ =")
RELATIVE = Setting(
    "relative", "As fractions of λmax", False, "λmax is the smallest λ₁ at which every coefficient is zero."
)
RADIUS = Setting(
    "radius", "Radius", 10.0, "The most that a coefficient may be in size or, for a ball or a simplex, their sum."
)


class Host(Protocol):
    """What a penalty may ask of the problem that it is part of."""

    data: Dataset

    @property
    def lambda_max(self) -> float: ...

    def _reaches_lambda_max(self, l1: float) -> bool: ...


class Form(NamedTuple):
    """A penalty as its compiled branch knows it: l1 |x|_1 + (l2/2) |x|^2 on a box, unless `shape` says otherwise."""

    l1: float = 0.0
    l2: float = 0.0
    lower: float = -math.inf
    upper: float = math.inf
    grouped: bool = False
    """Whether the prox of one coordinate depends on others."""
    shape: int = codes.CONVEX
    cap: float = 0.0


Rows = tuple[str, Any, Floats]
"""A cone ("zero", "nonnegative" or "norm"), a matrix A and a vector b: b - A (x, t) lies in the cone."""


class Conic(NamedTuple):
    """A penalty as the least of (ridge/2) |x|^2 + costs.t over the t that satisfy the rows."""

    ridge: float
    costs: Floats
    rows: list[Rows]


def absolute_values(d: int) -> Rows:
    """|x| <= t."""
    return "nonnegative", sp.kron([[1, -1], [-1, -1]], sp.eye_array(d)), np.zeros(2 * d)


@dataclass(frozen=True)
class Penalty(Declared):
    """g(x). The methods take the penalised coordinates, without the intercept, and each one's block."""

    convex: ClassVar[bool] = True
    separable: ClassVar[bool] = True
    """Whether g is a sum over the blocks, so that a block has a prox of its own."""
    grouped: ClassVar[bool] = False
    """Whether g depends on the blocks."""
    certified_by: ClassVar[str] = "gradient"
    """Which of the reference solvers finds F*. This one needs only the prox, and `conjugate` for a certificate."""

    @property
    def offers(self) -> set[offers.Offer]:
        return {offers.PROX, *[offers.BLOCK_PROX] * self.separable, *[offers.CONVEX] * self.convex}

    @property
    def compiled(self) -> Form:
        return Form(grouped=True, shape=codes.CALLED)

    @property
    def coercive(self) -> bool:
        """Whether g grows without limit in every direction, which guarantees a minimiser."""
        return True

    @property
    def _bounds(self) -> tuple[float, float]:
        """The least and the most that any coordinate may be."""
        return self.compiled.lower, self.compiled.upper

    @property
    def formula(self) -> str:
        """g(x) in LaTeX, or nothing if g is zero."""
        raise NotImplementedError

    def bind(self, problem: Host) -> Self:
        """This penalty with whatever depends on the data filled in."""
        return self

    def notes(self, problem: Host) -> list[str]:
        """What a user should know about it on this convex problem."""
        return []

    def value(self, x: Floats, block_of: Ints) -> float:
        raise NotImplementedError

    def prox(self, u: Floats, t: float, block_of: Ints) -> Floats:
        """argmin_x t g(x) + |x - u|^2 / 2."""
        raise NotImplementedError

    def _gradient_mapping(self, x: Floats, gradient: Floats, M: float, block_of: Ints) -> Floats:
        """M (x - prox(x - gradient / M)), with M lowered if so short a step would be lost to rounding."""
        if gradient.any() and x.any():
            M = min(M, 1e6 * float(np.abs(gradient).max() / np.abs(x).max()))
        return M * (x - self.prox(x - gradient / M, 1.0 / M, block_of))

    def conjugate(self, s: Floats, block_of: Ints) -> float:
        """max_x s.x - g(x). While it is infinite, F* is only an estimate."""
        return math.inf

    def conic(self, block_of: Ints) -> Conic | None:
        """For certifying F* under a loss with a kink. Without it, the two cannot be combined."""
        return None

    def default_start(self, count: int) -> Floats:
        """The default start. If it is infeasible, a random one is used."""
        return np.zeros(count)

    def magnitudes(self, x: Floats, block_of: Ints) -> Floats:
        """The terms whose sum l1 multiplies."""
        return abs(x)

    def residual(self, x: Floats, gradient: Floats) -> Floats:
        """Of a nonconvex penalty: each coordinate's distance from 0 to the gradient plus the subdifferential."""
        raise NotImplementedError


PENALTIES = Registry[Penalty]()
