"""A user's function and its gradient, as a loss that the kernels can call."""

import math
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from solvers.arrays import Floats
from solvers.problems import offers
from solvers.problems.differences import Differences, sizes
from solvers.problems.losses import Loss

_OUTSIDE_THE_DOMAIN = ("math domain error", "expected a positive input", "expected a nonnegative input")
"""How the errors of Python's math module begin, where NumPy would give NaN."""


@dataclass(frozen=True, eq=False)
class UserFunction(Loss):
    """A function of all the margins at once. With the identity for data, the margins are x itself.

    Nothing says whether it is convex. It is offered as such, so that any method may be tried, and given no bound.
    """

    name, label, curvature = "function", "A function", 1.0
    fun: Callable[..., Any]
    jac: Callable[..., Any] | bool
    args: tuple[Any, ...]
    differences: Differences
    lower: float
    upper: float
    """The bounds that the constraints put on every variable."""

    @property
    def offers(self) -> set[offers.Offer]:
        return {*super().offers, offers.HESSIAN}

    def _call(self, function: Callable[..., Any], x: Floats) -> Any:
        """NaN for the value and the gradient where the math module finds x outside a domain."""
        try:
            return function(x.copy(), *self.args)
        except (OverflowError, ValueError) as error:
            if isinstance(error, ValueError) and not str(error).startswith(_OUTSIDE_THE_DOMAIN):
                raise
        nowhere = np.full_like(x, math.nan)
        return nowhere if function is self.jac else (math.nan, nowhere) if self.jac is True else math.nan

    def f(self, x: Floats) -> float:
        value = self._call(self.fun, x)
        try:
            return float(np.asarray(value[0] if self.jac is True else value, dtype=np.float64).item())
        except (TypeError, ValueError, IndexError):
            wanted = "a number and its gradient, as jac=True" if self.jac is True else "one number"
            raise ValueError(f"fun must return {wanted}, not {value!r:.60}.") from None

    def gradient(self, x: Floats) -> Floats:
        if not self.jac:
            return self.differences.gradient(self.f, x)[0]
        given = self._call(self.fun, x)[1] if self.jac is True else self._call(self.jac, x)
        # A copy, since jac may fill the same array each time.
        if (gradient := np.asarray(given, dtype=np.float64).flatten()).shape != x.shape:
            raise ValueError(f"The gradient must have {len(x)} entries, as x0 has, but it has {gradient.size}.")
        return gradient

    def hessian(self, x: Floats) -> Floats:
        """From 2d gradients."""
        steps = self.differences.steps(self.f, x) if self.jac else self.differences.gradient(self.f, x)[1]
        return self.differences.hessian(self.gradient, x, steps)

    def mean(self, u: Floats, y: Floats) -> float:
        return float(self._extended(self.f, u))

    def derivative(self, u: Floats, y: Floats) -> Floats:
        return np.broadcast_to(len(u) * self._extended(self.gradient, u), u.shape)

    def _extended(self, function: Callable[[Floats], Any], u: Floats) -> Any:
        """Momentum and rounding carry a method past a bound. Where f is undefined there, the bound stands in."""
        if not np.isfinite(u).all():
            return math.nan
        if self.lower == -math.inf and self.upper == math.inf:
            return function(u)
        inside = np.clip(u, self.lower, self.upper)
        if np.any(np.abs(u - inside) > 1e-12 * sizes(u)) and np.isfinite(found := function(u)).all():
            return found
        return function(inside)

    def __reduce__(self) -> tuple[Any, ...]:
        """By value, so that a lambda or a notebook's function can travel with a result."""
        import cloudpickle

        return _unpickled, (cloudpickle.dumps(vars(self)),)


def _unpickled(fields: bytes) -> UserFunction:
    return UserFunction(**pickle.loads(fields))
