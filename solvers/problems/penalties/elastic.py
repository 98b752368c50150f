"""Convex regularisers that are separable over the blocks."""

import copy
import math
from dataclasses import KW_ONLY, dataclass, fields
from typing import Self

import numpy as np
import scipy.sparse as sp

from solvers import checks
from solvers.arrays import Floats, Ints
from solvers.problems import offers
from solvers.problems.declared import Setting, Values
from solvers.problems.penalties.base import L1, PENALTIES, RELATIVE, Conic, Form, Host, Penalty, absolute_values

L2 = Setting(
    "l2", "λ₂", 1e-4, "The weight of half the squared norm, which makes the problem strongly convex.", symbol="λ₂ ="
)


@dataclass(frozen=True)
class ConvexPenalty(Penalty):
    """l1 |x|_1 + (l2/2) |x|^2 on lower <= x <= upper: the one form that the kernels know.

    With `grouped`, |x|_1 is replaced by the sum of the blocks' Euclidean norms. With `relative`, l1 and l2
    are fractions of the problem's lambda_max.
    """

    l1: float = 0.0
    l2: float = 0.0
    _: KW_ONLY
    lower: float = -math.inf
    upper: float = math.inf
    relative: bool = False
    certified_by = "newton"

    def __post_init__(self) -> None:
        for name in ("l1", "l2"):
            object.__setattr__(self, name, checks.number(name, getattr(self, name), at_least=0))
        lower = checks.number("lower", self.lower, below=math.inf, infinite=True)
        upper = checks.number("upper", self.upper, above=-math.inf, infinite=True)
        if lower > upper:
            raise ValueError(f"The box is empty: lower ({lower:g}) is above upper ({upper:g}).")
        if self.grouped and self.bounded:
            raise ValueError("The group lasso cannot be combined with a box.")
        object.__setattr__(self, "lower", lower)
        object.__setattr__(self, "upper", upper)
        object.__setattr__(self, "relative", checks.flag("relative", self.relative))

    @property
    def offers(self) -> set[offers.Offer]:
        entrywise = [offers.SUBGRADIENT, offers.LAZY_PROX] * (not self.grouped)
        boxed = [offers.VERTICES] * (self.l1 == 0 and math.isfinite(self.upper - self.lower))
        smooth = [offers.SMOOTH] * self.smooth
        return {*super().offers, offers.ELASTIC, offers.WEIGHTED_PROX, offers.SLOPE, *entrywise, *boxed, *smooth}

    @property
    def compiled(self) -> Form:
        return Form(self.l1, self.l2, self.lower, self.upper, self.grouped)

    def notes(self, problem: Host) -> list[str]:
        reached = self.l1 > 0 and self.lower <= 0 <= self.upper and problem._reaches_lambda_max(self.l1)
        return [f"l1 is at least lambda_max = {problem.lambda_max:.6g}, so every coefficient is 0."] if reached else []

    @property
    def bounded(self) -> bool:
        return self.lower > -math.inf or self.upper < math.inf

    @property
    def smooth(self) -> bool:
        return self.l1 == 0 and not self.bounded

    @property
    def coercive(self) -> bool:
        return self.l1 > 0 or self.l2 > 0 or math.isfinite(self.upper - self.lower)

    def bind(self, problem: Host) -> Self:
        if not self.relative:
            return self
        bound = copy.copy(self)
        scale = problem.lambda_max
        vars(bound).update(l1=self.l1 * scale, l2=self.l2 * scale, relative=False)
        return bound

    def magnitudes(self, x: Floats, block_of: Ints) -> Floats:
        return np.sqrt(np.bincount(block_of, x * x)) if self.grouped else np.abs(x)

    def value(self, x: Floats, block_of: Ints) -> float:
        if self.bounded:
            slack = 1e-12 * np.abs(x)  # an average of feasible points can round to just outside
            if np.any(x + slack < self.lower) or np.any(x - slack > self.upper):
                return math.inf
        sparse = self.l1 * self.magnitudes(x, block_of).sum() if self.l1 else 0.0
        return float(sparse + (0.5 * self.l2 * (x @ x) if self.l2 else 0.0))

    def conic(self, block_of: Ints) -> Conic:
        d = len(block_of)
        terms = 0 if not self.l1 else int(block_of.max()) + 1 if self.grouped else d
        unit, rows = sp.eye_array(d + terms, format="csr"), [absolute_values(d)] * (terms > 0 and not self.grouped)
        for j in range(terms * self.grouped):
            members = [d + j, *np.flatnonzero(block_of == j)]
            rows.append(("norm", -unit[members], np.zeros(len(members))))
        for sign, limit in ((1, self.upper), (-1, self.lower)):
            rows += [("nonnegative", sign * unit[:d], np.full(d, sign * limit))] * math.isfinite(limit)
        return Conic(self.l2, np.full(terms, self.l1), rows)

    def shrink(self, u: Floats, threshold: float, block_of: Ints) -> Floats:
        """Soft thresholding, of entries or of whole blocks."""
        if not self.grouped:
            return u - np.clip(u, -threshold, threshold)
        norms = self.magnitudes(u, block_of)
        return u * (np.maximum(norms - threshold, 0.0) / np.where(norms > 0, norms, 1.0))[block_of]

    def prox(self, u: Floats, t: float, block_of: Ints) -> Floats:
        return np.clip(self.shrink(u, t * self.l1, block_of) / (1.0 + t * self.l2), self.lower, self.upper)

    def _gradient_mapping(self, x: Floats, gradient: Floats, M: float, block_of: Ints) -> Floats:
        """With the ridge counted as smooth, and arranged so that x never cancels, however large M is."""
        mapping = gradient + self.l2 * x
        if self.l1:
            u = M * x - mapping
            mapping = mapping + u * (self.l1 / np.maximum(self._unit_norms(u, block_of), self.l1))
        return np.clip(mapping, M * (x - self.upper), M * (x - self.lower))

    def _unit_norms(self, x: Floats, block_of: Ints) -> Floats:
        """For each coordinate, the term of the l1 norm that holds it."""
        return self.magnitudes(x, block_of)[block_of] if self.grouped else np.abs(x)

    @property
    def formula(self) -> str:
        terms = [
            (self.l1, r"\lambda_1 \sum_j \|x^{(j)}\|_2" if self.grouped else r"\lambda_1 \|x\|_1"),
            (self.l2, r"\tfrac{\lambda_2}{2} \|x\|^2"),
            (self.bounded, r"\iota_{[l,\,u]}(x)"),
        ]
        return " + ".join(text for present, text in terms if present)

    def __repr__(self) -> str:
        blank = ConvexPenalty()
        given = [f.name for f in fields(self) if getattr(self, f.name) != getattr(blank, f.name)]
        return f"{type(self).__name__}({', '.join(f'{name}={getattr(self, name)!r}' for name in given)})"


@PENALTIES.add
class NoPenalty(ConvexPenalty):
    """g = 0."""

    name, label, place = "none", "None", 0

    @classmethod
    def from_settings(cls, values: Values) -> None:
        return None


@PENALTIES.add
class ElasticNet(ConvexPenalty):
    """l1 |x|_1 + (l2/2) |x|^2. Leave out l1 for ridge, or l2 for the lasso."""

    name, label, place = "elastic-net", "Elastic net", 3
    settings = (L1, L2, RELATIVE)


@PENALTIES.add
class GroupLasso(ConvexPenalty):
    """l1 times the sum of the blocks' Euclidean norms, unweighted, plus (l2/2) |x|^2."""

    name, label, place = "group-lasso", "Group lasso", 4
    settings = (L1, RELATIVE)

    grouped = True


@PENALTIES.add
class Lasso(ConvexPenalty):
    """l1 |x|_1."""

    name, label, place = "lasso", "Lasso", 2
    settings = (L1, RELATIVE)

    def __init__(self, l1: float, *, relative: bool = False) -> None:
        super().__init__(l1=l1, relative=relative)


@PENALTIES.add
class Ridge(ConvexPenalty):
    """(l2/2) |x|^2."""

    name, label, place = "ridge", "Ridge", 1
    settings = (L2, RELATIVE)

    def __init__(self, l2: float, *, relative: bool = False) -> None:
        super().__init__(l2=l2, relative=relative)


@PENALTIES.add
class Box(ConvexPenalty):
    """The constraint lower <= x <= upper on every coordinate."""

    name, label, place = "box", "Box", 5
    settings = (
        Setting("lower", "Lower bound", -1.0, "No coefficient may go below this.", symbol="from"),
        Setting("upper", "Upper bound", 1.0, "No coefficient may go above this.", symbol="to"),
    )

    def __init__(self, lower: float = -math.inf, upper: float = math.inf) -> None:
        super().__init__(lower=lower, upper=upper)


@PENALTIES.add
class NonNegative(ConvexPenalty):
    """The constraint x >= 0."""

    name, label, place = "non-negative", "Non-negative", 6

    def __init__(self) -> None:
        super().__init__(lower=0.0)

    def __repr__(self) -> str:
        return "NonNegative()"
