"""A function of one variable: its graph, and each racer's steps along it with the tangent at its point."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.drawing import chart
from explorer.drawing.chart import Mark
from explorer.pictures.base import Picture, timed
from explorer.pictures.landscape import path, smooth_part, star, variables, written
from explorer.pictures.window import Window
from explorer.race.outcome import Curve
from solvers.arrays import Floats


def _heights(problem: Any, x: Floats) -> Floats:
    """Outside a constraint it is f alone, to show what the constraint holds back."""
    with np.errstate(all="ignore"):
        penalties = np.array([problem.g(each) for each in x[:, None]]) if problem.penalty.formula else 0 * x
        return smooth_part(problem, x[None]) + np.where(np.isinf(penalties), 0, penalties)


def _slope(problem: Any, x: float) -> float:
    """At a kink of the penalty, its two slopes are averaged."""
    point, h = np.array([x]), 1e-7 * max(1.0, abs(x))
    with np.errstate(all="ignore"):
        rise = (problem.g(point + h) - problem.g(point - h)) / (2 * h) if problem.penalty.formula else 0.0
        return float(problem.gradient(point)[0] + (rise if math.isfinite(rise) else 0.0))


def _tangents(problem: Any, x: Floats, heights: Floats, colour: str, **more: Any) -> Mark:
    slopes, name = [_slope(problem, each) for each in x], "x" if problem.uses_data else variables(problem)[0]
    notes = [
        f"{name} = {at:.3g}, height {height:.3g}, slope {slope:.3g}".replace(" -", " −")
        for at, height, slope in zip(x, heights, slopes, strict=True)
    ]
    style = {"length": 380, "dash": "dashed", "width": 2, "notes": notes, "name": "tangent"}
    return chart.rule(x, heights, np.ones_like(x), slopes, colour, **style, **more)


@dataclass
class Graph(Picture):
    window: Window

    @classmethod
    def of(cls, problem: Any, window: Window, lowest: Sequence[Floats]) -> "Graph":
        (x,) = window.grid(int(np.clip(3e7 / problem.n, 101, 801)) | 1)
        heights, (left, right) = _heights(problem, x), window.ends(0)
        seen = heights[np.isfinite(heights) & (left <= x) & (x <= right)]
        low, high = (seen.min(), seen.max()) if seen.size else (0.0, 1.0)
        pad = 0.08 * ((high - low) or 1.0)
        marks = [chart.line(x, np.where(np.isfinite(heights), heights, np.nan), "muted", width=3, name="function")]
        stars, key = star([np.append(each, _heights(problem, each)) for each in lowest])
        ends = [problem.prox(np.array([end]), 0.0)[0] for end in (x[0], x[-1])]
        if math.isinf(problem.g(x[:1]) + problem.g(x[-1:])):
            sides = np.array([low, high, high, low]) + 50 * pad * np.array([-1, 1, 1, -1])
            marks.insert(0, chart.area(np.repeat(ends, 2), sides, "good", alpha=0.16, edge="good", name="constraints"))
            key.append(chart.entry("allowed", "good", "band", alpha=0.35))
        title = "The graph of " + ("the objective" if problem.uses_data else written(problem))
        axes = chart.axis(variables(problem)[0], left, right), chart.axis("height", low - pad, high + pad)
        key.append(chart.entry("tangent", "accent", dash="dashed", width=2))
        return cls(chart.chart(title, *axes, [*marks, *stars], key=key, limits=[[x[0], x[-1]], None]), window)

    def moving(self, problem: Any, curve: Curve, axis: str) -> list[Mark]:
        iterations, times, points = timed(curve, axis, curve.points())
        heights = _heights(problem, x := points[:, 0])
        tangents = _tangents(problem, x, heights, curve.colour, t=times)
        return [*path(curve, iterations, times, np.column_stack([x, heights])), tangents]

    def at_the_start(self, problem: Any, start: Floats) -> list[Mark]:
        heights = _heights(problem, start)
        ring = chart.dots(start, heights, "text", size=20, hollow=True, width=3, name="start")
        return [ring, _tangents(problem, start, heights, "accent", only_before=True)]

    def place_of(self, problem: Any, start: Floats) -> list[float]:
        return [float(start[0]), float(_heights(problem, start)[0])]
