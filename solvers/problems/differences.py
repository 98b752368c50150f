"""Finite differences of a user's function: to stand in for its gradient, to check one, and to estimate curvature."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from solvers.arrays import Floats, Ints

Scalar = Callable[[Floats], float]
Vector = Callable[[Floats], Floats]

EPSILON = float(np.finfo(float).eps)
STEP = 6e-6
"""The cube root of the rounding error, at which a central difference is most accurate."""
LONGEST = 0.1
"""The longest step, as a fraction of the variable's size."""
LARGE = 10.0
"""A variable above this may be an offset, such as a date, so that f varies on a far smaller scale than its size."""
MAX_CHECKS = 200
"""More coordinates than this are checked in groups, and only a group that fails is taken apart."""

_PLACES = np.sqrt([0, 2, 5, 11, 19, 29, 43, 59, 79, 101]) / 10
"""Where a line is sampled. The spacing is irregular, so that rounding errors cannot line up."""


class Difference(NamedTuple):
    """The first and second derivatives of the parabola through three values. Arrays, if the values are."""

    slope: Any
    bend: Any


def sizes(x: Floats) -> Floats:
    """What a change in each variable is compared with."""
    return np.maximum(1.0, np.abs(x))


def _scatter(values: Floats) -> float:
    """Rounding error, as what a smooth curve leaves unexplained of some values along a short line."""
    changes = values - values[0]
    residuals = changes - np.polynomial.Polynomial.fit(_PLACES, changes, 4)(_PLACES)
    return max(3 * float(np.abs(residuals).max()), EPSILON * float(np.abs(values).max()))


@dataclass(frozen=True, eq=False)
class Differences:
    """Differences that stay within the bounds, with steps that suit the function's precision."""

    lower: float
    upper: float
    typical: Floats
    """The least size that is assumed of each variable."""
    precision: float = EPSILON
    """The relative rounding error of the function's values."""

    @classmethod
    def around(cls, x0: Floats, lower: float, upper: float) -> Self:
        """A variable that starts small, but not at zero, is taken to be in small units."""
        return cls(lower, upper, np.where(np.abs(x0) < 1e-14, 1.0, np.minimum(100 * np.abs(x0), 1.0)))

    def suited_to(self, f: Scalar, x0: Floats) -> Self:
        """With the precision that f is measured to have. It may be computed in float32, say."""
        noise, magnitude = self.noise(f, x0)
        return replace(self, precision=min(noise / magnitude, 1e-4)) if noise > 1e3 * EPSILON * magnitude else self

    @property
    def _share(self) -> float:
        return STEP * (self.precision / EPSILON) ** (1 / 3)

    def sizes(self, x: Floats) -> Floats:
        """What a move in each variable is compared with: its size, or its typical one if that is more."""
        return np.maximum(np.abs(x), np.where(self.typical < 0.1, self.typical / 10, 1.0))

    def steps(self, f: Scalar, x: Floats) -> Floats:
        """In proportion to each variable. A large variable's is shortened for as long as that changes the result."""
        steps, large = self._share * np.maximum(self.typical, np.abs(x)), np.flatnonzero(np.abs(x) > LARGE)
        if not large.size or not math.isfinite(here := f(x)):
            return steps
        for i in large[:MAX_CHECKS]:
            found = self.along(f, x, here, i, steps[i])
            while (h := steps[i] / 8) > max(self._share, 100 * self.precision * abs(x[i])):
                shorter = self.along(f, x, here, i, h)
                noise = 100 * self.precision * (abs(here) + abs(shorter.slope * x[i]) + abs(shorter.bend) * h * h)
                allowed = noise / h + 1e-6 * abs(shorter.slope) + 1e-3 * abs(shorter.bend) * h
                if abs(found.slope - shorter.slope) + abs(found.bend - shorter.bend) * h / 100 <= allowed:
                    break
                found, steps[i] = shorter, h
        return steps

    def inward(self, x: Floats, move: Floats) -> Floats:
        """The move, turned round or shortened in each coordinate where it would cross a bound."""
        above, below = np.maximum(self.upper - x, 0), np.maximum(x - self.lower, 0)
        return np.where(above >= np.minimum(move, below), np.minimum(move, above), -np.minimum(move, below))

    def noise(self, f: Scalar, x: Floats) -> tuple[float, float]:
        """The rounding error of f within a difference's step of x, and the size of the numbers that it comes from."""
        for length in (1e-6, 1e-4, 1e-2):
            if len(set(values := self._on_a_line(f, x, length))) > 7:
                break
        if not np.isfinite(values).all():
            return 0.0, 1.0
        stretch = max(1.0, float(np.abs(x / self._line_scales(x)).max())) / length
        return _scatter(values), float(np.abs(values).max() + np.ptp(values) * stretch) + 1e-300

    def noise_at(self, f: Scalar, x: Floats) -> float:
        """The same error at x itself, which is less where f rises steeply away from it."""
        noise, here = self.noise(f, x)[0], abs(f(x))
        for length in (1e-9, 1e-12):
            if noise > 1e3 * self.precision * here and len(set(values := self._on_a_line(f, x, length))) > 7:
                noise = min(noise, _scatter(values)) if np.isfinite(values).all() else noise
        return noise

    def _line_scales(self, x: Floats) -> Floats:
        """Short even in a large variable, lest the function's own shape be taken for noise."""
        return np.maximum(np.clip(np.abs(x), self.typical, 10 * LARGE), 1e-6 * np.abs(x))

    def _on_a_line(self, f: Scalar, x: Floats, length: float) -> Floats:
        direction = np.random.default_rng(0).uniform(0.5, 1, len(x)) * self._line_scales(x)
        move = self.inward(x, 2 * length * direction)
        return np.array([f(x + (1 + place) / 2.02 * move) for place in _PLACES])

    def along(self, f: Scalar | Vector, x: Floats, here: Any, i: int, h: float) -> Difference:
        """In coordinate i. It is one-sided beside a bound, or beside the edge of the function's domain."""

        def change(offset: float) -> tuple[float, Any]:
            moved = x.copy()
            moved[i] = min(max(x[i] + offset, lower), upper)
            return moved[i] - x[i], f(moved) - here

        lower, upper = (self.lower, self.upper) if self.lower <= x[i] <= self.upper else (-math.inf, math.inf)
        above, below = upper - x[i], x[i] - lower
        if max(above, below) <= 8 * EPSILON * abs(x[i]):
            return Difference(np.zeros_like(here), np.zeros_like(here))
        forward, backward = min(h, above / 2), min(h, below / 2)
        one_sided = sorted([(forward, 2 * forward), (-backward, -2 * backward)], key=lambda pair: -abs(pair[0]))
        for near, far in ([(h, -h)] if min(above, below) >= h else []) + [pair for pair in one_sided if pair[0]]:
            (a, rise_a), (b, rise_b) = change(near), change(far)
            bend = 2 * (rise_a / a - rise_b / b) / (a - b)
            found = Difference((rise_a - rise_b) / (a - b) - (0 if far == -near else bend * (a + b) / 2), bend)
            if np.isfinite(found.slope).all():
                break
        return found

    def gradient(self, f: Scalar, x: Floats) -> tuple[Floats, Floats]:
        """The gradient, and the steps that gave it. A step grows while rounding would hide what f does over it."""
        here, steps, gradient = f(x), self.steps(f, x), np.full(len(x), math.nan)
        noise = self.precision * abs(here)
        for i, size in enumerate(sizes(x) if math.isfinite(here) else ()):
            found, wanted = self.along(f, x, here, i, steps[i]), noise / 1000
            size = min(size, max(1.0, steps[i] / self._share))  # less, if `steps` has found that f varies faster
            # The error from the third derivative is guessed, by taking f to vary on the scale of the variable.
            while (abs(found.bend) + abs(found.slope) / size) * steps[i] ** 3 / size <= wanted:
                if 4 * steps[i] > LONGEST * size or np.isnan((longer := self.along(f, x, here, i, 4 * steps[i])).slope):
                    break
                found, steps[i], wanted = longer, 4 * steps[i], noise
            gradient[i] = found.slope
        return gradient, steps

    def error(self, f: Scalar, x: Floats) -> Floats:
        """How far each entry of `gradient` may be from the truth."""
        (gradient, steps), here = self.gradient(f, x), f(x)
        longer = np.array([self.along(f, x, here, i, 2 * h).slope for i, h in enumerate(steps)])
        return np.abs(longer - gradient) / 2 + self.noise(f, x)[0] / (2 * steps)

    def hessian(self, gradient: Vector, x: Floats, steps: Floats) -> Floats:
        """With zeros where it is not finite."""
        here = gradient(x)
        rows = np.array([self.along(gradient, x, here, i, h).slope for i, h in enumerate(steps)])
        return np.nan_to_num(rows + rows.T, posinf=0, neginf=0) / 2

    def disagreement(self, f: Scalar, gradient: Floats, x: Floats) -> tuple[int, float] | None:
        """The first coordinate in which the gradient is not what differences give, and what they give.

        The slope must lie between the forward and the backward difference, which allows for curvature and for a kink.
        A coordinate too near a bound to look both ways is passed over.
        """
        here, steps, rng = f(x), self.steps(f, x), np.random.default_rng(0)
        noise = 1e-13 * abs(here) + 3 * self.noise(f, x)[0]

        def search(among: Ints) -> tuple[int, float] | None:
            for group in np.array_split(among, min(len(among), MAX_CHECKS)):
                move = np.zeros_like(x)
                move[group] = steps[group] * (rng.uniform(0.5, 1, len(group)) if len(group) > 1 else 1)
                move = (x + move) - x  # exactly what is added, which matters for a short step in a large variable
                forward, backward, claimed = f(x + move) - here, here - f(x - move), float(gradient @ move)
                # Where the curvature vanishes the two agree, and a longer difference shows how wrong both are.
                central, further = (forward + backward) / 2, (f(x + 2 * move) - f(x - 2 * move)) / 4
                slack = abs(forward - backward) + abs(further - central) + noise
                if abs(claimed - central) > slack + 1e-5 * (abs(claimed) + move.max() * np.abs(gradient).max()):
                    if len(group) == 1:
                        return int(group[0]), float(central / move[group[0]])
                    if found := search(group):
                        return found
            return None

        inside = np.flatnonzero((self.lower <= x - 2 * steps) & (x + 2 * steps <= self.upper))
        return search(inside) if inside.size else None
