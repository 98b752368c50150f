"""A problem with many variables, in the plane through its optimum that holds the start and most of the paths."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

import solvers
from explorer.drawing import chart
from explorer.drawing.chart import Mark
from explorer.pictures import contours
from explorer.pictures.base import Picture, timed
from explorer.pictures.landscape import star
from explorer.race.outcome import Curve
from solvers.arrays import Floats
from solvers.running.recording import survives_thinning


def _thinned(points: Floats, count: int) -> Floats:
    """Return about `count` of the rows, from both sides of a zigzag."""
    return points[[i for i in range(len(points)) if survives_thinning(i, count / len(points))]]


@dataclass
class Plane(Picture):
    origin: Floats
    basis: Floats

    @classmethod
    def of(cls, problem: Any, start: Floats, curves: Sequence[Curve]) -> "Plane":
        best = solvers.optimum(problem)
        if not (problem.composite and problem.uses_data) or best.x is None:
            raise ValueError("A landscape needs one or two variables, or else a convex problem on data.")
        if not (distance := float(np.linalg.norm(start - best.x))):
            raise ValueError("The start is the optimum, so there is no path to draw.")
        offsets = [np.array([start, *(x for _, x in curve.points())]) - best.x for curve in curves]
        offsets = [points[np.linalg.norm(points, axis=1) < 5 * distance] for points in offsets]
        first, cloud = (best.x - start) / distance, np.vstack([_thinned(points, 100) for points in offsets])
        across = np.linalg.svd(cloud - np.outer(cloud @ first, first), full_matrices=False)[2][0]
        across -= first * (first @ across)
        basis = np.array([first, across * np.sign(across @ cloud.sum(axis=0) or 1.0) / (np.linalg.norm(across) or 1)])
        shadows = np.vstack([[0, 0], *(points @ basis.T for points in offsets)])
        low, high = shadows.min(axis=0), shadows.max(axis=0)
        size, widest = int(np.clip(np.sqrt(3e7 / (problem.n + problem.d)), 15, 101)), (high - low).max()
        x, y = (low + high)[:, None] / 2 + 0.9 * widest * np.linspace(-1, 1, size)
        origin: Floats = best.x
        u, (u_x, u_y) = problem.A @ best.x, (problem.A @ basis.T).T

        def excess(a: float, b: float) -> float:
            f = problem.loss.value(u + a * u_x + b * u_y, problem.y).mean()
            return float(f + problem.g(origin + [a, b] @ basis) - best.value)

        marks = contours.shaded(x, y, np.array([[excess(a, b) for a in x] for b in y]), ...)
        stars, key = star([np.zeros(2)], "optimum")
        names, pad = ("from the start towards the optimum", "the widest detour"), 0.12 * widest
        across_axis, up_axis = (chart.axis(name, low[i] - pad, high[i] + pad) for i, name in enumerate(names))
        remark = (
            f"The plane holds {np.sum((cloud @ basis.T) ** 2) / np.sum(cloud**2):.0%} of the paths' squared distance "
            "from the optimum. The paths are shadows on it and the contours a slice of the gap, so a path that "
            "descends may seem to climb."
        )
        more: Any = {"key": key, "remark": remark, "equal": True, "limits": [[x[0], x[-1]], [y[0], y[-1]]]}
        title = "Paths in a plane through the optimum"
        return cls(chart.chart(title, across_axis, up_axis, [*marks, *stars], **more), best.x, basis)

    def moving(self, problem: Any, curve: Curve, axis: str) -> list[Mark]:
        _, times, points = timed(curve, axis, curve.points())
        shadows = (points - self.origin) @ self.basis.T
        return [chart.line(*chart.xy(shadows), curve.colour, t=times, width=2.4, head=7, name=curve.label)]
