"""Penalties that level off, so that large coefficients are not shrunk. Each comes with a box |x_j| <= radius."""

import math
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from solvers import checks
from solvers.arrays import Floats, Ints
from solvers.problems import codes, offers
from solvers.problems.declared import NONCONVEX_LINEUP, Setting, Values
from solvers.problems.penalties.base import L1, PENALTIES, RADIUS, Form, Penalty

CAP = Setting("cap", "Knee", 0.1, "The size of coefficient at which the penalty levels off.")


@dataclass(frozen=True)
class NonconvexPenalty(Penalty):
    """l1 times the sum of h(|x_j|), for a profile h."""

    convex = False
    settings: ClassVar[tuple[Setting, ...]] = (L1, CAP, RADIUS)
    lineup = NONCONVEX_LINEUP
    code: ClassVar[int]
    profile_formula: ClassVar[str]
    l1: float
    cap: float = 0.1
    radius: float = math.inf

    def __post_init__(self) -> None:
        object.__setattr__(self, "l1", checks.number("l1", self.l1, at_least=0))
        object.__setattr__(self, "cap", checks.number("cap", self.cap, above=0, at_most=1e100))
        object.__setattr__(self, "radius", checks.number("radius", self.radius, above=0, infinite=True))

    @property
    def offers(self) -> set[offers.Offer]:
        return {*super().offers, offers.WEIGHTED_PROX, offers.SUBGRADIENT}

    @property
    def compiled(self) -> Form:
        return Form(self.l1, 0.0, -self.radius, self.radius, False, self.code, self.cap)

    def profile(self, u: Floats) -> Floats:
        raise NotImplementedError

    def slopes(self, u: Floats) -> tuple[Floats, Floats]:
        """The smallest and the largest subgradient of h at u >= 0."""
        raise NotImplementedError

    def candidates(self, u: Floats, t: float) -> list[Floats]:
        """Points among which, once clipped to [0, radius], is a minimiser of t h(p) + (p - u)^2 / 2."""
        raise NotImplementedError

    def value(self, x: Floats, block_of: Ints) -> float:
        inside = np.all(np.abs(x) <= self.radius * (1 + 1e-12))
        return float(self.l1 * self.profile(np.abs(x)).sum()) if inside else math.inf

    def prox(self, u: Floats, t: float, block_of: Ints) -> Floats:
        size = np.abs(u)
        points = np.clip([np.zeros_like(u), *self.candidates(size, t * self.l1)], 0.0, self.radius)
        costs = t * self.l1 * self.profile(points) + 0.5 * (points - size) ** 2
        return np.sign(u) * points[costs.argmin(axis=0), np.arange(len(u))]

    def residual(self, x: Floats, gradient: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            low, high = (np.nan_to_num(self.l1 * slope, posinf=np.inf) for slope in self.slopes(np.abs(x)))
        low, high = np.where(x == 0, -high, low), np.where(np.abs(x) >= self.radius, np.inf, high)
        outward = np.where(x < 0, gradient, -gradient)
        return np.abs(outward - np.clip(outward, low, high))

    @property
    def formula(self) -> str:
        return rf"\lambda_1 \sum_j {self.profile_formula}" + r" + \iota_{\|x\|_\infty \le R}(x)" * (
            self.radius < math.inf
        )


@PENALTIES.add
@dataclass(frozen=True)
class CappedL1(NonconvexPenalty):
    """l1 min(|x_j|, cap). With form="max" it is l1 max(|x_j|, cap), as the AEPG paper prints it: flat near zero,
    so that it makes nothing sparse."""

    name, label, place = "capped-l1", "Capped ℓ1", 30

    form: str = field(default="min", kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.one_of("form", self.form, ("min", "max"))

    @property
    def code(self) -> int:  # type: ignore[override]
        return codes.CAPPED_MIN if self.form == "min" else codes.CAPPED_MAX

    @property
    def profile_formula(self) -> str:  # type: ignore[override]
        return rf"\{self.form}(|x_j|, \tau)"

    def profile(self, u: Floats) -> Floats:
        return np.minimum(u, self.cap) if self.form == "min" else np.maximum(u, self.cap)

    def slopes(self, u: Floats) -> tuple[Floats, Floats]:
        if self.form == "min":
            return 1.0 * (u < self.cap), 1.0 * (u < self.cap)
        return 1.0 * (u > self.cap), 1.0 * (u >= self.cap)

    def candidates(self, u: Floats, t: float) -> list[Floats]:
        return [u - t, u, np.full_like(u, self.cap)]


@PENALTIES.add
class _CappedMax(CappedL1):
    """l1 max(|x_j|, cap), as the AEPG paper prints it."""

    name, label, place = "capped-l1-max", "Capped ℓ1, max form", 31

    @classmethod
    def from_settings(cls, values: Values) -> CappedL1:
        return CappedL1(form="max", **cls.chosen(values))


@PENALTIES.add
class MCP(NonconvexPenalty):
    """The minimax concave penalty: slope l1 at zero, falling evenly to 0 at |x_j| = cap."""

    name, label, place = "mcp", "MCP", 32
    code = codes.MCP
    profile_formula = r"\mathrm{mcp}_\tau(|x_j|)"

    def profile(self, u: Floats) -> Floats:
        held = np.minimum(u, self.cap)
        return held - held**2 / (2 * self.cap)

    def slopes(self, u: Floats) -> tuple[Floats, Floats]:
        slope = np.maximum(1 - u / self.cap, 0.0)
        return slope, slope

    def candidates(self, u: Floats, t: float) -> list[Floats]:
        return [u, (u - t) / (1 - t / self.cap) if t < self.cap else u]


@PENALTIES.add
class LogSum(NonconvexPenalty):
    """l1 cap log(1 + |x_j| / cap): slope l1 at zero, and half of that at |x_j| = cap."""

    name, label, place = "log-sum", "Log-sum", 33
    code = codes.LOG_SUM
    profile_formula = r"\tau \log(1 + |x_j| / \tau)"

    def profile(self, u: Floats) -> Floats:
        return self.cap * np.log1p(u / self.cap)

    def slopes(self, u: Floats) -> tuple[Floats, Floats]:
        slope = self.cap / (self.cap + u)
        return slope, slope

    def candidates(self, u: Floats, t: float) -> list[Floats]:
        return [(u - self.cap + np.sqrt(np.maximum((u + self.cap) ** 2 - 4 * t * self.cap, 0.0))) / 2]


@PENALTIES.add
class L0(NonconvexPenalty):
    """l1 times the number of nonzeros."""

    name, label, place = "l0", "ℓ0", 34
    settings = (L1, RADIUS)
    code = codes.L0
    profile_formula = r"[x_j \ne 0]"

    def __init__(self, l1: float, radius: float = math.inf) -> None:
        super().__init__(l1, radius=radius)

    @property
    def offers(self) -> set[offers.Offer]:
        return super().offers - {offers.SUBGRADIENT}

    def profile(self, u: Floats) -> Floats:
        return 1.0 * (u > 0)

    def slopes(self, u: Floats) -> tuple[Floats, Floats]:
        return np.zeros_like(u), np.where(u > 0, 0.0, np.inf)

    def candidates(self, u: Floats, t: float) -> list[Floats]:
        return [u]

    def __repr__(self) -> str:
        return f"L0(l1={self.l1!r}, radius={self.radius!r})"
