"""A problem in two variables seen from above: its contours, its feasible set, and each racer's path."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.drawing import chart
from explorer.drawing.chart import Mark
from explorer.pictures import contours
from explorer.pictures.base import Picture, timed
from explorer.pictures.window import Window
from explorer.race.outcome import Curve
from explorer.race.traced import MARKED
from solvers.arrays import Floats

_SEQUENCES = {"x": ("square", "x, where a cycle starts"), "v": ("triangle", "v, the dual average")}


def variables(problem: Any) -> list[str]:
    """Return what the axes are called."""
    names = list(problem.data.feature_names)
    return [*(f"coefficient of {name[:40]}" for name in names), "intercept"] if problem.uses_data else names


def written(problem: Any) -> str:
    """Return a formula as it would be written by hand, or "the function" if it is too long for a title."""
    text = re.sub(r"\^([234])(?![\d.^e])", lambda power: "²³⁴"[int(power[1]) - 2], problem.data.name)
    return re.sub(r"(?<=\d)\*(?=[a-df-z(])", "", text).replace("-", "−") if len(text) <= 50 else "the function"


def smooth_part(problem: Any, grid: Floats) -> Floats:
    """Return f at each point of a grid whose first axis runs over the variables."""
    if not problem.uses_data:
        return np.broadcast_to(problem.typed(grid), grid[0].shape)
    points = grid.reshape(len(grid), -1)
    parts = np.array_split(points, max(1, points.shape[1] * problem.n // 2_000_000), axis=1)
    values = [problem.loss.value((problem.A @ part).T, problem.y).mean(axis=-1) for part in parts]
    return np.concatenate(values).reshape(grid[0].shape)


def _penalties(problem: Any, x: Floats, y: Floats) -> Floats:
    """Most penalties are a sum over the variables, which a few points can confirm."""

    def g(a: float, b: float) -> float:
        return float(problem.g(np.array([a, b])))

    summed = np.add.outer([g(0, b) for b in y], [g(a, 0) for a in x]) - g(0, 0)
    probes = np.random.default_rng(0).integers(len(x), size=(60, 2))
    direct = np.array([g(x[j], y[i]) for i, j in probes])
    if not direct[np.isfinite(direct)].any() and np.isinf(direct).any():
        return np.zeros_like(summed)  # only a constraint. Outside it f is drawn, to show what it holds back
    if np.allclose(direct, summed[tuple(probes.T)], rtol=1e-12, atol=0):
        return summed
    return np.array([[g(a, b) for a in x] for b in y])


def _feasible(problem: Any, window: Window) -> Floats:
    """The edge of the map, projected on the constraints. A grid would miss a set as thin as the simplex."""
    x, y = window.grid(120)
    sides = ((x, y[0]), (x[-1], y), (x[::-1], y[-1]), (x[0], y[::-1]))
    edge = np.vstack([np.column_stack(np.broadcast_arrays(*side)) for side in sides])
    outside = [math.isinf(problem.g(point)) for point in edge]
    inner = np.array([problem.prox(point, 0.0) if out else point for point, out in zip(edge, outside, strict=True)])
    return inner[np.append(True, np.diff(inner, axis=0).any(axis=1))] if any(outside) else np.empty((0, 2))


def star(lowest: Sequence[Floats], name: str = "lowest point") -> tuple[list[Mark], list[Any]]:
    """Return the marks of these points, and their entry in the key."""
    if not len(lowest):
        return [], []
    return [chart.dots(*chart.xy(lowest), "text", shape="star", size=18)], [chart.entry(name, "text", "star")]


def path(curve: Curve, iterations: Floats, times: Floats, points: Floats) -> list[Mark]:
    """Return a line through the points, with a dot at the end of each of the first iterations."""
    ends = (iterations % 1 == 0) & (iterations <= MARKED)
    style: dict[str, Any] = {"width": 2.4, "head": 7, "name": curve.label}
    if ends[: ends.sum()].all():
        return [chart.line(*chart.xy(points), curve.colour, t=times, dots=int(ends.sum()), **style)]
    line = chart.line(*chart.xy(points), curve.colour, t=times, **style)
    return [line, chart.dots(*chart.xy(points[ends]), curve.colour, t=times[ends], size=7)]


@dataclass
class Landscape(Picture):
    window: Window

    @classmethod
    def of(cls, problem: Any, window: Window, lowest: Sequence[Floats]) -> "Landscape":
        count = int(np.clip(np.sqrt(3e7 / problem.n), 31, 161 if problem.penalty.formula else 321)) | 1
        x, y = window.grid(count)
        with np.errstate(all="ignore"):
            heights = smooth_part(problem, np.array(np.meshgrid(x, y)))
            heights = heights + _penalties(problem, x, y) if problem.penalty.formula else heights
            seen = np.ix_(
                *(abs(row - row.mean()) <= 1.15 * at for row, at in zip((y, x), window.reach[::-1], strict=True))
            )
            marks, (stars, key) = contours.shaded(x, y, heights, seen), star(lowest)
        if len(edge := _feasible(problem, window)):
            marks.append(chart.area(*chart.xy(edge), "good", alpha=0.16, edge="good", width=2.5, name="constraints"))
            key.append(chart.entry("allowed", "good", "band", alpha=0.35))
        across, up = (chart.axis(name, *window.ends(i)) for i, name in enumerate(variables(problem)[:2]))
        title = "The landscape" + ("" if problem.uses_data else f" of {written(problem)}")
        title += " plus the penalty" if problem.penalty.formula and not (problem.uses_data or len(edge)) else ""
        limits = [[x[0], x[-1]], [y[0], y[-1]]]
        return cls(chart.chart(title, across, up, [*marks, *stars], key=key, equal=True, limits=limits), window)

    def moving(self, problem: Any, curve: Curve, axis: str) -> list[Mark]:
        marks = path(curve, *timed(curve, axis, curve.points()))
        for name, pairs in curve.sequences.items():
            _, times, points = timed(curve, axis, pairs)
            marks.append(
                chart.dots(*chart.xy(points), curve.colour, t=times, shape=_SEQUENCES[name][0], size=7, hollow=True)
            )
        return marks

    def key(self, curves: Sequence[Curve]) -> list[dict[str, Any]]:
        colours = {name: curve.colour for curve in curves for name in curve.sequences}
        return [
            chart.entry(meaning, colours[name], shape, hollow=True, width=1.2)
            for name, (shape, meaning) in _SEQUENCES.items()
            if name in colours
        ]

    def at_the_start(self, problem: Any, start: Floats) -> list[Mark]:
        return [chart.dots(*chart.xy([start]), "text", size=20, hollow=True, width=3, name="start")]

    def place_of(self, problem: Any, start: Floats) -> list[float]:
        return start.tolist()  # type: ignore[no-any-return]
