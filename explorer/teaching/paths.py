"""Methods' paths over the contours of an objective: in two variables, or in a plane through the optimum."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import contourpy
import numpy as np

import solvers
from explorer.model import recipe
from explorer.model.lineup import Entrant
from solvers.arrays import Floats
from solvers.problems.base import BaseProblem

ITERATIONS = 40
REACH = 4.0
"""The contours of the two-variable problem cover this far from the origin."""
MINIMISER = np.array([1.0, 0.5])
"""Of the two-variable problem without its penalty."""


@dataclass
class Path:
    entrant: Entrant
    corners: Floats
    ends: list[int]
    """The index in `corners` of the reported point after each iteration, from the start."""
    sequences: dict[str, Floats] = field(default_factory=dict)
    """A-CODER's x and v, a row for each iteration."""


@dataclass
class Picture:
    contours: list[Floats]
    optimum: Floats
    paths: list[Path]
    remark: str = ""


def _contours(x: Floats, y: Floats, excess: Floats) -> list[Floats]:
    """Levels that are evenly spaced in distance for a quadratic, with a few more close to the minimum."""
    top = np.quantile(excess[np.isfinite(excess)], 0.98) if np.isfinite(excess).any() else 0.0
    levels = top * np.append(np.array([0.15, 0.5]), np.arange(1, 17)) ** 2 / 16**2
    generator = contourpy.contour_generator(x, y, np.ma.masked_invalid(excess))
    return [np.asarray(line) for level in levels for line in generator.lines(level)]


def two_variables(correlation: float, conditioning: float, penalty: str, strength: float) -> solvers.Problem:
    """Least squares on 20 samples whose two columns have exactly this correlation and ratio of variances."""
    white = np.linalg.qr(np.random.default_rng(1).standard_normal((20, 3)))[0] * np.sqrt(20)
    X = white[:, :2] @ np.array([[1, correlation], [0, np.sqrt(1 - correlation**2)]]) * [conditioning**-0.5, 1]
    g = solvers.Lasso(strength, relative=True) if penalty == "lasso" else solvers.Ridge(strength)
    return solvers.Problem(solvers.Dataset(X, X @ MINIMISER + 0.3 * white[:, 2]), "squared", g)


def _walk(problem: solvers.Problem, entrant: Entrant, start: Floats, seed: int) -> Path:
    kind, rng = entrant.kind, np.random.default_rng(seed)
    method = kind(problem, start, rng, kind.checked(entrant.options))
    method.setup()
    corners, ends, extra = [start], [0], []
    with np.errstate(all="ignore"):
        while method.iteration < ITERATIONS and np.abs(corners[-1]).max() < 1e3:
            before, k = copy.deepcopy(rng) if kind.is_random(entrant.options) else rng, method.iteration
            method.advance(1)
            method.iteration = k + 1
            corners += method.route(corners[-1], before)
            ends.append(len(corners) - 1)
            extra.append(method.sequences())
    return Path(entrant, np.array(corners), ends, {name: np.array([row[name] for row in extra]) for name in extra[0]})


def sketch(problem: solvers.Problem, entrants: Sequence[Entrant], start: Sequence[float], seed: int = 0) -> Picture:
    best, g = solvers.optimum(problem), problem.penalty
    assert best.x is not None and isinstance(g, solvers.ElasticNet | solvers.Lasso | solvers.Ridge)
    axis = np.linspace(-REACH, REACH, 161)
    grid = np.stack(np.meshgrid(axis, axis), axis=-1)
    X, y = problem.data.X, problem.y
    f = (0.5 * np.sum(grid @ (X.T @ X) * grid, axis=-1) - grid @ (X.T @ y) + 0.5 * y @ y) / problem.n
    excess = f + g.l1 * np.abs(grid).sum(axis=-1) + 0.5 * g.l2 * np.sum(grid**2, axis=-1) - best.value
    able = [entrant for entrant in entrants if not entrant.kind.refusal(problem, entrant.options)]
    paths = [_walk(problem, entrant, np.array(start, dtype=np.float64), seed) for entrant in able]
    return Picture(_contours(axis, axis, excess), best.x, paths)


def drawn(shape: Sequence[Any], entrants: Sequence[Entrant], start: Sequence[float], seed: int = 0) -> Picture:
    """The sketch of the problem that `two_variables(*shape)` makes."""
    return sketch(two_variables(*shape), entrants, start, seed)


def _recorded(problem: BaseProblem, entrant: Entrant, values: Mapping[str, Any]) -> Floats:
    points: list[Floats] = []

    def keep(x: Floats, _: object) -> bool:
        points.append(x)
        return len(points) * x.size > 5_000_000

    limits = {name: values[name] for name in ("tol", "rtol", "max_passes", "seed")}
    solvers.solve(
        problem,
        entrant.method,
        max_time=2,
        x0=recipe.start(values, problem),
        callback=keep,
        **limits,
        **entrant.options,
    )
    return np.array(points)


def in_a_plane(problem: BaseProblem, entrants: Sequence[Entrant], values: Mapping[str, Any]) -> Picture:
    """The plane through the optimum that holds the start, and as much of the paths as it then can."""
    best = solvers.optimum(problem)
    if not isinstance(problem, solvers.Problem) or best.x is None or problem.d < 2:
        raise ValueError(
            "A plane through the optimum needs a convex problem with a minimiser and two features or more."
        )
    offsets = [_recorded(problem, entrant, values) - best.x for entrant in entrants]
    if not (distance := float(np.linalg.norm(offsets[0][0]))):
        raise ValueError("The start is the optimum, so there is no path to draw.")
    offsets = [points[np.linalg.norm(points, axis=1) < 5 * distance] for points in offsets]
    first, cloud = -offsets[0][0] / distance, np.vstack([points[:: 1 + len(points) // 100] for points in offsets])
    across = np.linalg.svd(cloud - np.outer(cloud @ first, first), full_matrices=False)[2][0]
    basis = np.array([first, across * np.sign(across @ cloud.sum(axis=0) or 1.0)])
    shadows = [points @ basis.T for points in offsets]
    low, high = np.vstack([[0, 0], *shadows]).min(axis=0), np.vstack([[0, 0], *shadows]).max(axis=0)
    size, pad = int(np.clip(np.sqrt(3e7 / (problem.n + problem.d)), 15, 81)), 0.35 * (high - low).max()
    x, y = np.linspace(low - pad, high + pad, size).T
    u, (u_x, u_y) = problem.A @ best.x, (problem.A @ basis.T).T
    excess = [
        [problem.loss.value(u + a * u_x + b * u_y, problem.y).mean() + problem.g(best.x + [a, b] @ basis) for a in x]
        for b in y
    ]
    paths = [Path(entrant, points, list(range(len(points)))) for entrant, points in zip(entrants, shadows, strict=True)]
    held = np.sum((cloud @ basis.T) ** 2) / np.sum(cloud**2)
    remark = (
        f"The plane holds {held:.0%} of the paths' squared distance from the optimum. The paths are shadows on it and "
        "the contours a slice, so a path that descends may seem to climb."
    )
    return Picture(_contours(x, y, np.array(excess) - best.value), np.zeros(2), paths, remark)
