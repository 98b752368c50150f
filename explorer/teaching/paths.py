"""Methods' paths over the contours of an objective: in two variables, or in a plane through the optimum."""

import copy
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import contourpy
import numpy as np

import solvers
from explorer.race.outcome import TINY, floor_of
from explorer.setup import recipe
from explorer.setup.lineup import Entrant
from solvers import checks
from solvers.arrays import Floats
from solvers.memo import Memo
from solvers.problems.base import BaseProblem
from solvers.running.recording import survives_thinning

ITERATIONS = 40
MINIMISER = np.array([1.0, 0.5])
"""Of the two-variable problem without its penalty."""
FAR = 1e3
"""A path that is this many windows away has diverged."""

_penalty_grids = Memo(8)


class Window(NamedTuple):
    """The square that is on show at first: its centre, and half its side."""

    x: float = 0.0
    y: float = 0.0
    reach: float = 2.0

    def holding(self, point: Floats) -> "Window":
        """Doubled until the point is on the map, which is wider than the window."""
        away = max(abs(point[0] - self.x), abs(point[1] - self.y)) / (1.5 * self.reach)
        return self._replace(reach=self.reach * 2 ** math.ceil(math.log2(max(away, 1))))

    def axes(self, count: int) -> Floats:
        """Of the map, a row for each variable."""
        return np.array([[self.x], [self.y]]) + 1.8 * self.reach * np.linspace(-1, 1, count)


@dataclass
class Path:
    entrant: Entrant
    corners: Floats
    ends: list[int]
    """The index in `corners` of the reported point after each iteration, from the start."""
    sequences: dict[str, Floats] = field(default_factory=dict)
    """A-CODER's x and v, a row for each iteration."""
    progress: Floats = field(default_factory=lambda: np.empty(0))
    """The picture's metric at each of `ends`."""
    remark: str = ""


@dataclass
class Picture:
    contours: list[Floats]
    optimum: Floats
    """The known minimisers, if any."""
    paths: list[Path]
    remark: str = ""
    window: Window | None = None
    """None for a plane through the optimum."""
    start: tuple[float, ...] = ()
    subject: str = ""
    variables: tuple[str, ...] = ("x", "y")
    boundary: Floats = field(default_factory=lambda: np.empty((0, 2)))
    """Round the points of the map that satisfy the constraints, if some do not."""
    metric: str = ""
    """"gap" or "stationarity"."""
    standing: str = ""
    """The kind of the optimum that a gap is measured from."""
    refusals: dict[str, str] = field(default_factory=dict)
    """Why methods do not apply: by name with their default options, and by label for those asked for."""


def _contours(x: Floats, y: Floats, heights: Floats) -> list[Floats]:
    """Levels that are evenly spaced in distance for a quadratic, with a few more close to the minimum."""
    if not (finite := heights[np.isfinite(heights)]).size:
        return []
    levels = np.unique(np.quantile(finite, (np.append([0.3, 0.6], np.arange(1, 19)) / 18.2) ** 2))
    generator = contourpy.contour_generator(x, y, np.ma.masked_invalid(heights))
    lines = [np.asarray(line) for level in levels for line in generator.lines(level)]
    room = np.cumsum([len(line) for line in lines]) < 60_000  # a formula may wiggle without end
    return [line for line, fits in zip(lines, room, strict=True) if fits]


def two_columns(correlation: float, conditioning: float) -> solvers.Dataset:
    """20 samples whose two columns have exactly this correlation and ratio of variances."""
    checks.number("The correlation", correlation, above=-1, below=1)
    checks.number("The conditioning", conditioning, at_least=1, at_most=1e6)
    white = np.linalg.qr(np.random.default_rng(1).standard_normal((20, 3)))[0] * np.sqrt(20)
    X = white[:, :2] @ np.array([[1, correlation], [0, np.sqrt(1 - correlation**2)]]) * [conditioning**-0.5, 1]
    return solvers.Dataset(X, X @ MINIMISER + 0.3 * white[:, 2])


def _heights(problem: Any, window: Window) -> tuple[Floats, Floats, Floats]:
    """The objective on a grid. Outside a plain constraint it is f, to show what the constraint holds back."""
    x, y = window.axes(161 if problem.penalty.formula else 281)
    grid = np.array(np.meshgrid(x, y))
    if problem.uses_data:
        f = problem.loss.value(np.tensordot(grid, problem.A, (0, 1)), problem.y).mean(axis=-1)
    else:
        f = np.broadcast_to(problem.typed(grid), grid[0].shape)
    if not problem.penalty.formula:
        return x, y, f
    g = _penalty_grids.get((repr(problem.penalty), window), lambda: np.apply_along_axis(problem.g, 0, grid))
    return x, y, f + g if g[np.isfinite(g)].any() else f


def _boundary(problem: Any, window: Window) -> Floats:
    """The edge of the map, projected on the constraints. A grid would miss a set as thin as the simplex."""
    x, y = window.axes(80)
    sides = ((x, y[0]), (x[-1], y), (x[::-1], y[-1]), (x[0], y[::-1]))
    edge = np.vstack([np.column_stack(np.broadcast_arrays(*side)) for side in sides])
    outside = [math.isinf(problem.g(point)) for point in edge]
    inner = [problem.prox(point, 0.0) if out else point for point, out in zip(edge, outside, strict=True)]
    return np.array(inner) if any(outside) else np.empty((0, 2))


def _walk(problem: Any, entrant: Entrant, start: Floats, seed: int, iterations: int, far: float) -> Path:
    kind, rng = entrant.kind.implementation(problem), np.random.default_rng(seed)
    corners, ends, extra, remark = [start], [0], [], ""
    try:
        method = kind(problem, start.copy(), rng, options := entrant.kind.checked(entrant.options))
        if kind.wants_minimum(options):
            if (best := solvers.optimum(problem)).kind == "none":
                raise ValueError("with these options it needs the minimum")
            vars(method)["minimum"] = best.value
        method.setup()
        while method.iteration < iterations and not remark:
            before, k = copy.deepcopy(rng) if kind.is_random(entrant.options) else rng, method.iteration
            method.advance(1)
            method.iteration = k + 1
            corners += [np.array(corner) for corner in method.route(corners[-1], before)]
            ends.append(len(corners) - 1)
            extra.append(method.sequences())
            remark = "" if np.abs(corners[-1]).max() < far else f"diverged at iteration {k + 1}"
    except (ValueError, ArithmeticError) as error:
        remark = f"failed: {error}".rstrip(".")
    sequences = {name: np.array([row[name] for row in extra]) for name in (extra[0] if extra else ())}
    return Path(entrant, np.array(corners), ends, sequences, remark=remark)


def _score(picture: Picture, problem: Any, best: Any) -> None:
    """By the gap where the minimum is known, unless a path shows that a given one is wrong."""
    points = [path.corners[path.ends] for path in picture.paths]
    values = [np.array([problem.objective(x) if np.isfinite(x).all() else np.nan for x in each]) for each in points]
    refuted = best.kind == "given" and any((each < best.lowest).any() for each in values)
    picture.metric, picture.standing = "stationarity" if refuted or best.kind == "none" else "gap", best.kind
    picture.remark = "A path goes below the given minimum, so that is wrong." * refuted
    for path, each, objectives in zip(picture.paths, points, values, strict=True):
        if picture.metric == "gap":
            path.progress = np.maximum(objectives - best.value, floor_of(best))
        else:
            path.progress = np.maximum(
                [problem.stationarity(x) if np.isfinite(x).all() else np.nan for x in each], TINY
            )


def sketch(
    problem: Any,
    entrants: Sequence[Entrant],
    start: Sequence[float] | Floats,
    seed: int = 0,
    iterations: int = ITERATIONS,
    window: Window = Window(),  # noqa: B008
) -> Picture:
    """The paths of the methods that apply to a problem in two variables."""
    best, x0 = solvers.optimum(problem), np.array(start, dtype=np.float64)
    refusals = {name: kind.refusal(problem, {}) or "" for name, kind in solvers.METHODS.items()}
    refusals |= {entrant.label: entrant.kind.refusal(problem, entrant.options) or "" for entrant in entrants}
    able = [entrant for entrant in entrants if not refusals[entrant.label]]
    with np.errstate(all="ignore"):
        picture = Picture(
            _contours(*_heights(problem, window)),
            np.empty((0, 2)) if best.x is None else best.x,
            [_walk(problem, entrant, x0, seed, iterations, FAR * window.reach) for entrant in able],
            window=window,
            start=tuple(x0.tolist()),
            variables=("x", "y") if problem.uses_data else problem.data.feature_names,
            boundary=_boundary(problem, window),
            refusals=refusals,
        )
        _score(picture, problem, best)
    return picture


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


def _thinned(points: Floats, count: int) -> Floats:
    """About `count` of the rows, from both sides of a zigzag."""
    return points[[i for i in range(len(points)) if survives_thinning(i, count / len(points))]]


def in_a_plane(problem: Any, entrants: Sequence[Entrant], values: Mapping[str, Any]) -> Picture:
    """The plane through the optimum that holds the start, and as much of the paths as it then can."""
    best = solvers.optimum(problem)
    if not problem.composite or best.x is None or problem.d < 2:
        raise ValueError(
            "A plane through the optimum needs a convex problem on data, with a minimiser and two features or more."
        )
    offsets = [_recorded(problem, entrant, values) - best.x for entrant in entrants]
    if not (distance := float(np.linalg.norm(offsets[0][0]))):
        raise ValueError("The start is the optimum, so there is no path to draw.")
    offsets = [points[np.linalg.norm(points, axis=1) < 5 * distance] for points in offsets]
    first, cloud = -offsets[0][0] / distance, np.vstack([_thinned(points, 100) for points in offsets])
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
    return Picture(_contours(x, y, np.array(excess)), np.zeros(2), paths, remark)
