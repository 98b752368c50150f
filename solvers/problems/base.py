"""What the runner and the dashboard need of any problem."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from solvers.arrays import Floats
from solvers.data.dataset import Dataset
from solvers.memo import Memo


@dataclass(frozen=True, eq=False)
class Optimum:
    """A minimiser `x` and its objective `value`, which is at most `gap` above the true minimum.

    `kind` is "certified" when `gap` is a duality gap, and "estimate" when it is a Newton decrement or a duality gap
    too loose to be useful. It is "none" when nothing vouches for a minimum: then `x` is None and `gap` is infinite.
    `message` explains the last two.
    """

    x: Floats | None = field(repr=False)
    value: float
    gap: float
    kind: Literal["certified", "estimate", "none"] = "certified"
    message: str = ""
    lowest: float = field(default=-math.inf, repr=False)
    """An objective below this is not rounding: it shows that `value` is wrong."""

    @property
    def floor(self) -> float:
        """The smallest gap that means anything: the certificate's, or the rounding of the objective."""
        return max(self.gap, 4 * float(np.spacing(abs(self.value))))


class BaseProblem:
    data: Dataset
    memo: Memo

    @property
    def convex(self) -> bool:
        raise NotImplementedError

    @property
    def certifiable(self) -> bool:
        """Whether an optimum with a certificate is sure to exist. If not, runs also record stationarity."""
        raise NotImplementedError

    @property
    def identity(self) -> Hashable:
        """Equal for problems on one data set that have the same objective."""
        raise NotImplementedError

    @property
    def notes(self) -> tuple[str, ...]:
        """What a user should know about this problem."""
        return ()

    @property
    def scaling_note(self) -> str:
        """Says so if the data's scale holds the methods back."""
        return ""

    @property
    def formula(self) -> str:
        """The problem in LaTeX."""
        raise NotImplementedError

    def start(self, seed: int = 0, x0: object = None) -> Floats:
        """A checked copy of `x0`, or the default start."""
        raise NotImplementedError

    def objective(self, x: Floats) -> float:
        raise NotImplementedError

    def stationarity(self, x: Floats) -> float:
        """A measure that is zero exactly at the stationary points."""
        raise NotImplementedError

    def readings(self, x: Floats) -> dict[str, float]:
        """Further columns of the trace that this problem calls for."""
        return {}

    def exact_optimum(self) -> Optimum | None:
        """The optimum, where linear algebra gives it directly."""
        return None


def checked_point(name: str, x: object, shape: tuple[int, ...]) -> Floats:
    try:
        point = np.array(x, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be an array of numbers.") from None
    if point.shape != shape:
        raise ValueError(f"{name} must have shape {shape}, not {point.shape}.")
    if not np.isfinite(point).all():
        raise ValueError(f"{name} must be finite.")
    return point
