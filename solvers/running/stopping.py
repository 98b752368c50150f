"""When a run ends."""

import math
from dataclasses import dataclass, replace

from solvers import checks


class _Unset(float):
    """A default that can be told from the same number given outright."""


DEFAULT_TOL = _Unset(1e-6)


@dataclass(frozen=True)
class Stopping:
    """A run ends when its gap is certified to be within either tolerance, or once it has spent a budget.

    `rtol` is a fraction of the starting gap. Given alone, it replaces the default `tol`.
    """

    tol: float = DEFAULT_TOL
    max_passes: float = math.inf
    max_iter: float = math.inf
    max_time: float = math.inf
    rtol: float = 0.0

    def __post_init__(self) -> None:
        checks.number("tol", self.tol, at_least=0)
        checks.number("rtol", self.rtol, at_least=0, below=1)
        for name in ("max_passes", "max_iter", "max_time"):
            checks.number(name, getattr(self, name), at_least=0, infinite=True)
        if self.max_iter < math.inf:
            checks.whole("max_iter", self.max_iter)
        if isinstance(self.tol, _Unset) and self.rtol:
            vars(self)["tol"] = 0.0

    def capped(self, most: float) -> "Stopping":
        """With the default `tol` lowered to this. One that was given outright stays."""
        return replace(self, tol=most) if isinstance(self.tol, _Unset) and 0 < most < self.tol else self

    @property
    def has_tolerance(self) -> bool:
        return self.tol > 0 or self.rtol > 0

    def target(self, first: float) -> float:
        """What is small enough, for a gap or a stationarity that began at `first`."""
        return max(self.tol, self.rtol * first) if self.rtol and first < math.inf else float(self.tol)
