"""Which part of a function of one or two variables is on show, and where its lowest points are."""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize

import solvers
from solvers.arrays import Floats


class Window(NamedTuple):
    """The least that is shown: a centre, and how far it reaches in each variable."""

    centre: tuple[float, ...]
    reach: tuple[float, ...]

    @property
    def margin(self) -> float:
        """How far the drawn map reaches, so that it fills a screen of any shape."""
        return (2.4 if len(self.centre) == 2 else 2.0) * max(self.reach)

    def holds(self, point: Floats) -> bool:
        return bool((np.abs(point - self.centre) <= 1.3 * max(self.reach)).all())

    def ends(self, variable: int) -> tuple[float, float]:
        return self.centre[variable] - self.reach[variable], self.centre[variable] + self.reach[variable]

    def grid(self, count: int) -> Floats:
        """Return the places at which the map is worked out, a row for each variable."""
        return np.array(self.centre)[:, None] + self.margin * np.linspace(-1, 1, count)


def _descend(problem: Any, start: Floats, scale: float) -> Floats | None:
    """Return a nearby local minimiser, found without derivatives so that kinks and constraints do no harm."""

    def height(x: Floats) -> float:
        value = problem.objective(x) if np.abs(x - start).max() < 20 * scale else math.inf
        return value if math.isfinite(value) else 1e300

    simplex = np.vstack([start, start + 0.1 * scale * np.eye(len(start))])
    options = {"initial_simplex": simplex, "xatol": 1e-7 * scale, "fatol": math.inf, "maxfev": 400}
    found = minimize(height, start, method="Nelder-Mead", options=options)
    return found.x if found.fun < 1e300 and np.abs(found.x - start).max() < 10 * scale else None


def lowest_points(problem: Any, start: Floats) -> tuple[list[Floats], bool]:
    """Return some local minimisers, and whether they are known to be lowest of all."""
    best, scale = solvers.optimum(problem), max(1.0, float(np.abs(start).max()))
    if best.x is not None:
        return [best.x], True
    corners = [scale * np.array(signs) for signs in itertools.product((-0.7, 0.8), repeat=len(start))]
    starts = [start, *(problem.prox(x, 0.0) for x in corners)]
    with np.errstate(all="ignore"):
        found = [x for each in starts if (x := _descend(problem, each, scale)) is not None]
        slack = 1e-6 * (abs(best.value) + abs(problem.objective(start) - best.value))
        heights = [problem.objective(x) - best.value for x in found]
    lowest: list[Floats] = []
    for x, height in zip(found, heights, strict=True):
        if abs(height) <= slack and all(np.abs(x - other).max() > 0.02 * scale for other in lowest):
            lowest.append(x)
    return (lowest, True) if lowest and min(heights) >= -slack else (found, False)


def window_around(problem: Any, start: Floats, lowest: list[Floats]) -> Window:
    """Return a window that holds the start, the lowest points, the start's mirror image and a small feasible set."""
    points = [start, *lowest, *([2 * np.mean(lowest, axis=0) - start] if lowest else [])]
    if problem.penalty.formula:
        far = 10 * max(1.0, float(np.abs(points).max())) * np.vstack([np.eye(len(start)), -np.eye(len(start))])
        edges = [problem.prox(x, 0.0) for x in far]
        points += [np.zeros_like(start), *(x for x in edges if np.abs(x).max() < 0.3 * far.max())]
    low, high = np.min(points, axis=0), np.max(points, axis=0)
    size = float((high - low).max())
    if size < 1e-4 * max(1e-6, float(np.abs(start).max())) or not lowest:
        size = max(size, 2.0, float(np.abs(start).max()))
    unit = 10 ** math.floor(math.log10(size) - 1)
    reach = np.ceil(np.maximum(0.6 * (high - low), 0.6 * size if not (high > low).any() else 0.36 * size) / unit) * unit
    return Window(tuple((np.round((low + high) / 2 / unit) * unit).tolist()), tuple(reach.tolist()))
