"""A regularised linear model: minimise F(x) = mean_i loss(a_i.x, y_i) + g(x)."""

import math
from collections.abc import Callable, Hashable
from typing import Any, ClassVar, TypeVar

import numpy as np
import scipy.sparse as sp

from solvers import checks
from solvers.arrays import Floats, Ints, Matrix, dense, squared_norms
from solvers.data.dataset import Dataset
from solvers.memo import Memo, once
from solvers.problems import offers
from solvers.problems.base import BaseProblem, checked_point
from solvers.problems.blocks import Blocks
from solvers.problems.declared import Setting, Values
from solvers.problems.hinge_lambda_max import at_least, best_subgradient
from solvers.problems.lipschitz import Lipschitz, Spectrum, squared_spectral_norm
from solvers.problems.losses import LOSSES, Loss
from solvers.problems.penalties import Penalty
from solvers.problems.penalties.elastic import ElasticNet

T = TypeVar("T")

DENSE_ABOVE = 0.5
"""The density above which the matrix is stored in full, however it was given."""


class Problem(BaseProblem):
    """The mean of a loss over the samples, plus a penalty, with the coordinates split into blocks.

    With `intercept=True`, x has one more entry, last, which is not penalised. `huber_delta` is the residual
    at which the Huber loss turns linear. Further keywords are the settings of other losses.
    """

    composite = True
    settings: ClassVar[tuple[Setting, ...]] = (
        Setting("intercept", "Intercept", False, "Add a constant term that is not penalised."),
    )

    def __init__(
        self,
        data: Dataset,
        loss: str = "logistic",
        penalty: Penalty | None = None,
        blocks: Blocks | None = None,
        *,
        intercept: bool = False,
        huber_delta: float = 1.0,
        **settings: Any,
    ) -> None:
        if not isinstance(data, Dataset):
            raise ValueError("data must be a Dataset: use solvers.load_dataset(...) or solvers.Dataset(X, y).")
        kind = LOSSES[checks.one_of("loss", loss, LOSSES)]
        for name in settings:
            checks.one_of(f"setting of the {loss} loss", name, (each.name for each in kind.settings))
        _check_magnitude(data, checks.flag("intercept", intercept))
        given = {"huber_delta": checks.number("huber_delta", huber_delta, above=0), **settings}
        self._assemble(data, kind.from_settings(given), penalty, blocks, bool(intercept))

    def _assemble(
        self, data: Dataset, loss: Loss, penalty: Penalty | None, blocks: Blocks | None, intercept: bool
    ) -> None:
        if not isinstance(penalty, Penalty | None):
            raise ValueError(f"penalty must be None or, say, solvers.ElasticNet(l1=1e-4), not {penalty!r}.")
        if not isinstance(blocks, Blocks | None):
            raise ValueError(f"blocks must be None or, say, solvers.Blocks(size=5), not {blocks!r}.")
        self.memo, self.data, self.loss, self.intercept = Memo(), data, loss, intercept
        self.y = loss.targets(data)
        self.blocks = blocks or Blocks()
        features = self.blocks.partition(data)
        self.block_of: Ints = features.block_of
        self.partition = features.with_intercept() if self.intercept else features
        self.n, self.d, self.m = data.n_samples, len(self.partition.order), len(self.partition)
        self.penalty: Penalty = penalty or ElasticNet()
        if loss.certified_by and self.penalty.conic(self.block_of) is None:
            raise ValueError(f"The {loss.name} loss has a kink, and cannot be combined with this regulariser here.")
        self.penalty = self.penalty.bind(self)

    @classmethod
    def arguments(cls, values: Values, data: Any, penalty: Any, blocks: Any) -> tuple[list[Any], dict[str, Any]]:
        return [data, values["loss"], penalty, blocks], {**cls.chosen(values), **LOSSES[values["loss"]].chosen(values)}

    def describe(self) -> str:
        return self.loss.name.replace("-", " ") + " with intercept" * self.intercept

    @once
    def offers(self) -> set[offers.Offer]:
        f, g = self.loss.offers, self.penalty.offers
        gained = [offers.DATA] * self.uses_data + [offers.STRONG] * (self.gamma > 0)
        gained += [offers.BLOCK_PROX] * (self.m == 1 and offers.PROX in g)
        lost = [offers.CONVEX] * (offers.CONVEX not in f & g) + [offers.VERTICES, offers.ENTROPY] * self.intercept
        return {*f, *g, *gained} - {*lost}

    @property
    def certifiable(self) -> bool:
        return self.convex and (self.penalty.coercive or not self.loss.fades)

    @property
    def certified_by(self) -> str | None:
        wanted = self.loss.certified_by or self.penalty.certified_by if self.convex else None
        return "gradient" if wanted == "newton" and offers.HESSIAN not in self.offers else wanted

    @property
    def identity(self) -> Hashable:
        return self.loss, self.penalty, self.intercept, self.block_of.tobytes() if self.penalty.grouped else None

    @property
    def gamma(self) -> float:
        """The strong convexity of g. An unpenalised intercept takes it away."""
        return 0.0 if self.intercept else self.penalty.compiled.l2

    @property
    def levels(self) -> dict[str, float]:
        if offers.CONSTANTS not in self.offers:
            return {}
        return {"M": self.lipschitz.M, "L": self.lipschitz.L, "worst case": self.lipschitz.worst_case}

    @property
    def formula(self) -> str:
        loss = self.loss.formula.replace(r"a_i^\top x", r"(a_i^\top x + b)") if self.intercept else self.loss.formula
        terms = [rf"\frac1n \sum_{{i=1}}^n {loss}", self.penalty.formula]
        return (r"\min_{x,\,b}\; " if self.intercept else r"\min_x\; ") + " + ".join(filter(None, terms))

    def shared(self, shelf: str, key: Hashable, compute: Callable[[], T], *, keep: int = 3) -> T:
        """Something computed once for all the problems on this data set that agree on `key`."""
        return self.data.memo.get(shelf, lambda: Memo(keep)).get((self.intercept, key), compute)

    @once
    def A(self) -> Matrix:
        """The data matrix, with a column of ones for the intercept; dense or CSR according to its density."""

        def build() -> Matrix:
            X, ones = self.data.X, np.ones((self.n, 1))
            if self.data.density > DENSE_ABOVE:
                return np.hstack([dense(X), ones]) if self.intercept else dense(X)
            return sp.hstack([sp.csr_matrix(X), ones], format="csr") if self.intercept else sp.csr_matrix(X)

        return self.shared("matrices", None, build)

    @once
    def ordered(self) -> Matrix:
        """`A` with its columns in block order, so that every block is a range of columns."""
        order = self.partition.order

        def build() -> Matrix:
            return self.A[:, order].sorted_indices() if sp.issparse(self.A) else self.A.take(order, axis=1)

        natural = np.array_equal(order, np.arange(self.d))
        return self.A if natural else self.shared("ordered matrices", order.tobytes(), build, keep=2)

    @once
    def lipschitz(self) -> Lipschitz:
        if offers.CONSTANTS not in self.loss.offers:
            raise ValueError(f"The {self.loss.name} loss has no global Lipschitz constant.")
        return self.scales

    @once
    def scales(self) -> Lipschitz:
        """The same numbers, which for a loss with a kink only tell the size of the data."""
        spectrum = self.shared("spectra", self.blocks, lambda: Spectrum(self.ordered, self.partition.ptr))
        return Lipschitz(spectrum, self.loss)

    @once
    def smoothness(self) -> float:
        """The mean-square smoothness of the samples' gradients, which the SPIDER methods' steps rest on."""
        curvatures = self.loss.curvatures(self.y)
        weighted = sp.diags_array(curvatures * np.sqrt(squared_norms(self.A, axis=1) / self.n)) @ self.A
        return math.sqrt(squared_spectral_norm(weighted))

    @once
    def lambda_max(self) -> float:
        """The smallest l1 at which all the penalised coefficients are zero."""
        if not self.loss.convex:
            raise ValueError(f"{self.loss.label} is not convex, so it has no lambda_max. Give the weights as values.")
        if self.intercept and offers.GRADIENT not in self.loss.offers:
            theta = best_subgradient(self.data.X, self.y, self.block_of if self.penalty.grouped else None)
        else:
            theta = self.loss.derivative(np.full(self.n, self._best_constant if self.intercept else 0.0), self.y)
        gradient = self.data.X.T @ theta / self.n
        return float(self.penalty.magnitudes(gradient, self.block_of).max())

    def _reaches_lambda_max(self, l1: float) -> bool:
        """Under the hinge loss lambda_max takes seconds to find, so it is first bounded from below."""
        if self.intercept and offers.GRADIENT not in self.loss.offers and l1 < 0.999 * at_least(self.data.X, self.y):
            return False
        return l1 >= self.lambda_max * (1 - 1e-12)

    @once
    def _best_constant(self) -> float:
        """The margin that, given to every sample, has the least loss."""
        from scipy.optimize import brentq

        if self.loss.quadratic:
            return float(self.y.mean())
        low, high = (-50.0, 50.0) if self.loss.classifies else (float(self.y.min()), float(self.y.max()))
        if low == high:
            return low

        def slope(margin: float) -> float:
            return float(self.loss.derivative(np.full(self.n, margin), self.y).mean())

        return float(brentq(slope, low, high, xtol=1e-17 * (high - low), maxiter=1000))

    @once
    def _baseline(self) -> float:
        """The size of the loss that a fit sets out to lower: that of the best constant prediction.

        No shift of the targets changes it. Under a loss that is robust to outliers, a few of them do not count.
        """
        if not self.loss.convex:
            return math.inf
        if self.loss.classifies:  # roughly, and without a search
            return min(self.loss.mean(0 * self.y, self.y), 10 * float(min(np.mean(self.y > 0), np.mean(self.y < 0))))
        losses = self.loss.value(np.full(self.n, self._best_constant), self.y)
        if np.ptp(self.y) == 0:
            return self.loss.mean(0 * self.y, self.y) or 1.0
        typical = math.inf if self.loss.quadratic else 100 * float(np.median(losses)) or math.inf
        return min(float(losses.mean()), typical)

    def _rise_that_matters(self, first: float) -> float:
        """From a very good start, a sound method's first steps or its noise can raise the objective many times over."""
        return max(super()._rise_that_matters(first), self._baseline if self._baseline < math.inf else 0.0)

    @property
    def _floor(self) -> float:
        """A value that the objective cannot go below, or NaN if none is known."""
        return 0.0

    @property
    def notes(self) -> tuple[str, ...]:
        notes = []
        if self.y is not self.data.y:
            low, high = self.data.classes
            notes.append(f"The labels {low:g} and {high:g} are read as -1 and +1.")
        notes += self.penalty.notes(self) if self.convex else []
        return tuple(filter(None, [*notes, self.scaling_note]))

    @property
    def scaling_note(self) -> str:
        note = "The columns are large or unequal in scale. Standardising them should speed things up."
        return note if self.data.badly_scaled or (self.intercept and 0 < self.data._largest < 1e-2) else ""

    @once
    def _start_length(self) -> float | None:
        return None if self.loss.convex else self.loss.start_length(self.A, self.y)

    def start(self, seed: int = 0, x0: object = None) -> Floats:
        if x0 is not None:
            x = checked_point("x0", x0, (self.d,))
            if math.isinf(self.g(x)):
                raise ValueError("x0 must satisfy the problem's constraints.")
            if self._start_length and not np.any(self.A @ x):
                raise ValueError(
                    f"The start is stationary: the gradient of {self.loss.label.lower()} vanishes at zero, so no "
                    "method would move. Use the default start, which is random."
                )
            return x
        x = np.append(self.penalty.default_start(self.data.n_features), [0.0] * self.intercept)
        return self.random_start(seed) if math.isinf(self.g(x)) or self._start_length else x

    def random_start(self, seed: int) -> Floats:
        """A feasible Gaussian point, of the length that the loss asks for, if it does."""
        x = np.random.default_rng([seed, 1]).standard_normal(self.d)
        if self._start_length:
            x *= self._start_length / np.linalg.norm(x)
        return self.prox(x, 0.0) if math.isinf(self.g(x)) else x

    def f(self, x: Floats) -> float:
        """The smooth part: the mean loss."""
        return self.loss.mean(self.A @ x, self.y)

    def g(self, x: Floats) -> float:
        """The penalty."""
        return self.penalty.value(x[: self.data.n_features], self.block_of)

    def objective(self, x: Floats) -> float:
        """F(x) = f(x) + g(x)."""
        x = np.asarray(x, dtype=np.float64)
        return self.f(x) + self.g(x)

    def gradient(self, x: Floats, rows: Ints | None = None) -> Floats:
        """The gradient of f, or of the mean loss over `rows` alone."""
        A, y = (self.A, self.y) if rows is None else (self.A[np.atleast_1d(rows)], self.y[np.atleast_1d(rows)])
        return A.T @ self.loss.derivative(A @ np.asarray(x, dtype=np.float64), y) / len(y)

    def prox(self, u: Floats, t: float) -> Floats:
        """argmin_x t g(x) + |x - u|^2 / 2."""
        x, features = np.array(u, dtype=np.float64), self.data.n_features
        x[:features] = self.penalty.prox(x[:features], t, self.block_of)
        return x

    def stationarity(self, x: Floats) -> float:
        """The distance from 0 to the subdifferential of F. With a convex g, the gradient mapping's norm at step 1/M."""
        gradient, features = self.gradient(x), self.data.n_features
        if not self.penalty.convex:
            gradient[:features] = self.penalty.residual(x[:features], gradient[:features])
            return float(np.linalg.norm(gradient))
        M = self.lipschitz.M if offers.CONSTANTS in self.offers else self.smoothness
        gradient[:features] = self.penalty._gradient_mapping(x[:features], gradient[:features], M, self.block_of)
        return float(np.linalg.norm(gradient))

    def readings(self, x: Floats) -> dict[str, float]:
        return self.loss.readings(x, self.data)

    def lower_bound(self, gradients: Floats) -> Floats | None:
        """The least gap that a method in its gradients' span can have from zero, on data built to show one."""
        plain = self.loss.quadratic and not (self.intercept or self.penalty.formula)
        return self.data.least_gap(gradients) if plain and hasattr(self.data, "least_gap") else None

    def __repr__(self) -> str:
        intercept = ", intercept=True" if self.intercept else ""
        return f"Problem({self.data!r}, {self.loss.name!r}, {self.penalty!r}, {self.blocks!r}{intercept})"


def balanced(theta: Floats) -> Floats:
    """Shrink the heavier sign until theta sums to zero, which a free intercept demands of the dual."""
    up, down = theta[theta > 0].sum(), -theta[theta < 0].sum()
    if up > down:
        return np.where(theta > 0, theta * (down / up), theta)
    return np.where(theta < 0, theta * (up / down), theta) if down > up else theta


def _check_magnitude(data: Dataset, intercept: bool) -> None:
    largest = data._largest
    if largest == 0 and not intercept:
        raise ValueError("Every entry of X is zero, so there is nothing to optimise.")
    # The Lipschitz constants hold fourth powers of the entries.
    if largest > 1e60 or 0 < largest < 1e-60 or np.abs(data.y).max() > 1e100:
        raise ValueError("The data are too large or too small to square in floating point. Rescale them.")
