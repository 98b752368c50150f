"""What the runner and the dashboard need of any problem."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

import numpy as np

from solvers.arrays import Floats
from solvers.data.dataset import Dataset
from solvers.memo import Memo
from solvers.problems import offers
from solvers.problems.declared import Declared, Registry, Values


@dataclass(frozen=True, eq=False)
class Optimum:
    """A minimiser `x` and its objective `value`, which is at most `gap` above the true minimum.

    `kind` is "certified" when `gap` is a duality gap, and "estimate" when it is a Newton decrement or a duality gap
    too loose to be useful. It is "given" when the user said what the minimum is, and "none" when nothing vouches for
    one. With these two `x` is None, and with "none" `gap` is infinite. `message` explains all but the first.
    `unique` is False if there may be other minimisers than `x`.
    """

    x: Floats | None = field(repr=False)
    value: float
    gap: float
    kind: Literal["certified", "estimate", "given", "none"] = "certified"
    message: str = ""
    lowest: float = field(default=-math.inf, repr=False)
    """An objective below this is not rounding: it shows that `value` is wrong."""
    unique: bool = field(default=True, repr=False)
    _span: Floats | None = field(default=None, repr=False)
    """If the minimisers are a plane: orthonormal columns that span the directions across it."""

    def distance(self, x: Floats) -> float:
        """From x to the nearest minimiser if they are known to be a plane, and otherwise to the one in `x`."""
        assert self.x is not None
        return float(np.linalg.norm(x - self.x if self._span is None else (x - self.x) @ self._span))

    @property
    def floor(self) -> float:
        """The smallest gap that means anything: the certificate's, or the rounding of the objective."""
        return max(self.gap, 4 * float(np.spacing(abs(self.value))))


class BaseProblem(Declared):
    """A kind of problem. One that is registered in `KINDS` stands in the menu beside the losses."""

    uses_data: ClassVar[bool] = True
    composite: ClassVar[bool] = False
    """Whether it takes a penalty and blocks."""
    least_size: ClassVar[float] = 1e-12
    """A rise in the objective is measured against its first value, or this if that is smaller."""

    data: Dataset
    memo: Memo
    d: int

    @classmethod
    def arguments(cls, values: Values, data: Any, penalty: Any, blocks: Any) -> tuple[list[Any], dict[str, Any]]:
        """What its constructor is called with for these settings, whether to build it or to write a script."""
        raise NotImplementedError

    def describe(self) -> str:
        """For a caption, apart from its data, penalty and blocks."""
        raise NotImplementedError

    @property
    def offers(self) -> set[offers.Offer]:
        raise NotImplementedError

    @property
    def convex(self) -> bool:
        return offers.CONVEX in self.offers

    @property
    def certified_by(self) -> str | None:
        """Which reference solver finds F* when there is no `exact_optimum`. None if none can."""
        return None

    @property
    def gamma(self) -> float:
        """The strong convexity that methods may use."""
        return 0.0

    @property
    def levels(self) -> dict[str, float]:
        """The smoothness constants that mean something for it. There may be none."""
        return {}

    @property
    def _baseline(self) -> float:
        """The size of the objective, by which a gap is judged small or not. Infinite if it has no natural size."""
        return math.inf

    @property
    def caveat(self) -> str:
        """What every result on it must say."""
        return ""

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

    def random_start(self, seed: int) -> Floats:
        return self.start(seed)

    def objective(self, x: Floats) -> float:
        raise NotImplementedError

    def stationarity(self, x: Floats) -> float:
        """A measure that is zero exactly at the stationary points."""
        raise NotImplementedError

    def _rise_that_matters(self, first: float) -> float:
        """How far the objective must rise from its first value before a run is suspected of diverging."""
        return abs(first) + self.least_size

    def readings(self, x: Floats) -> dict[str, float]:
        """Further columns of the trace that this problem calls for."""
        return {}

    def lower_bound(self, gradients: Floats) -> Floats | None:
        return None

    def exact_optimum(self) -> Optimum | None:
        """The optimum, where it is known without a search."""
        return None


KINDS = Registry[BaseProblem]()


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
