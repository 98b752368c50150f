"""The l1 ball and the simplex. Their vertices are cheap to search, and a projection couples every coordinate."""

import dataclasses
import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import scipy.sparse as sp

from solvers import checks
from solvers.arrays import Floats, Ints
from solvers.problems import codes, offers
from solvers.problems.declared import Lineup
from solvers.problems.penalties.base import PENALTIES, RADIUS, Conic, Form, Penalty, absolute_values

SLACK = 1e-9
"""How far outside, as a fraction of the radius, rounding may leave a point."""


def _onto_simplex(u: Floats, radius: float) -> Floats:
    u = u - u.max()  # so that a far point loses no digits
    ordered = -np.sort(-u)
    x = np.maximum(u - np.max((np.cumsum(ordered) - radius) / np.arange(1, len(u) + 1)), 0.0)
    return x * (radius / x.sum())


@dataclass(frozen=True)
class Polytope(Penalty):
    separable, certified_by = False, "constrained newton"
    lineup = Lineup(("frank-wolfe", "mirror-descent", "ista", "fista"), 2000)
    settings = (dataclasses.replace(RADIUS, symbol="radius"),)
    code: ClassVar[int]
    radius: float = 1.0

    def __post_init__(self) -> None:
        vars(self)["radius"] = checks.number("radius", self.radius, at_least=1e-100, at_most=1e100)

    @property
    def offers(self) -> set[offers.Offer]:
        return {*super().offers, offers.WEIGHTED_PROX, offers.SLOPE, offers.VERTICES, offers.ENTROPY}

    @property
    def compiled(self) -> Form:
        return Form(grouped=True, shape=self.code, cap=self.radius)


@PENALTIES.add
class L1Ball(Polytope):
    """The constraint |x|_1 <= radius."""

    name, label, place, code = "l1-ball", "ℓ1 ball", 7, codes.L1_BALL
    formula = r"\iota_{\|x\|_1 \le R}(x)"

    def value(self, x: Floats, block_of: Ints) -> float:
        return 0.0 if np.abs(x).sum() <= self.radius * (1 + SLACK) else math.inf

    def prox(self, u: Floats, t: float, block_of: Ints) -> Floats:
        return u if np.abs(u).sum() <= self.radius else np.sign(u) * _onto_simplex(np.abs(u), self.radius)

    def conjugate(self, s: Floats, block_of: Ints) -> float:
        return self.radius * float(np.abs(s).max())

    def conic(self, block_of: Ints) -> Conic:
        d = len(block_of)
        total = sp.csr_array(np.repeat([[0.0, 1.0]], d, axis=1))
        return Conic(0.0, np.zeros(d), [absolute_values(d), ("nonnegative", total, np.array([self.radius]))])


@PENALTIES.add
class Simplex(Polytope):
    """The constraint that x >= 0 and its entries add up to radius."""

    name, label, place, code = "simplex", "Simplex", 8, codes.SIMPLEX
    follows: ClassVar = {"radius": 1.0}
    formula = r"\iota_{x \ge 0,\ \sum_j x_j = R}(x)"

    @property
    def _bounds(self) -> tuple[float, float]:
        return 0.0, math.inf

    def default_start(self, count: int) -> Floats:
        return np.full(count, self.radius / count)

    def value(self, x: Floats, block_of: Ints) -> float:
        return 0.0 if max(-x.min(), abs(x.sum() - self.radius)) <= SLACK * self.radius else math.inf

    def prox(self, u: Floats, t: float, block_of: Ints) -> Floats:
        return _onto_simplex(u, self.radius)

    def conjugate(self, s: Floats, block_of: Ints) -> float:
        return self.radius * float(s.max())

    def conic(self, block_of: Ints) -> Conic:
        d = len(block_of)
        total = ("zero", sp.csr_array(np.ones((1, d))), np.array([self.radius]))
        return Conic(0.0, np.zeros(0), [("nonnegative", -sp.eye_array(d), np.zeros(d)), total])
