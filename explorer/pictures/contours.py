"""A shaded map of a function from its values on a grid, with the height written on each contour."""

import itertools
import math
from typing import Any

import contourpy
import numpy as np

from explorer.drawing import chart
from explorer.drawing.chart import Mark
from solvers.arrays import Floats

_SHARES = np.array([0.07, 0.16, 0.27, 0.39, 0.52, 0.65, 0.78, 0.9, 0.99]) ** 2
"""How much of the window lies below each contour. On a round bowl that spaces them almost evenly."""
MOST_POINTS = 1500
"""Of one contour. A formula may wiggle without end."""


def levels(in_window: Floats, highest: float) -> list[float]:
    """Return round heights for the contours: some for the window, and two more for the map around it."""
    if not (finite := in_window[np.isfinite(in_window)]).size or finite.min() == highest:
        return []
    least, most = float(finite.min()), float(finite.max())
    beyond = [least + factor * (most - least) for factor in (1.45, 2.2)]
    wanted = np.unique([least, *np.quantile(finite, _SHARES), *(each for each in beyond if each < highest)])
    rounded = []
    for below, level in itertools.pairwise(wanted):
        unit = 10.0 ** math.floor(math.log10(0.8 * (level - below) + 1e-300))
        unit *= max(lead for lead in (1, 2, 5) if lead == 1 or lead * unit <= 0.8 * (level - below))
        rounded.append(float(f"{round(level / unit) * unit:.12g}"))
    return sorted(set(rounded))


def _simplified(ring: Floats) -> Floats:
    """Keep a point wherever the line has turned by three more degrees."""
    moves = np.diff(ring, axis=0) @ [1, 1j]
    turned = np.cumsum(np.abs(np.angle(moves[1:] * moves[:-1].conj())))
    kept = np.flatnonzero(np.diff(np.floor(turned / math.radians(3)), prepend=0)) + 1
    return ring[[0, *kept, len(ring) - 1]]


def _joined(rings: list[Floats]) -> Floats:
    fits = np.cumsum([len(ring) for ring in rings]) < MOST_POINTS
    parts = [part for ring, fit in zip(rings, fits, strict=True) if fit for part in (ring, [[np.nan] * 2])]
    return np.vstack([np.empty((0, 2)), *parts])


def _places(lines: list[Floats], centre: Floats, turn: float) -> Floats:
    """Return places for a label, the best first: close to the middle of the picture, and each level on its own side."""
    points = np.vstack([line[:: max(1, len(line) // 24)] for line in lines])
    away = (points - centre) @ [1, 1j]
    return points[np.argsort(np.abs(np.angle(away * np.exp(-1j * turn))))[:24]]


def shaded(x: Floats, y: Floats, heights: Floats, seen: Any) -> list[Mark]:
    """Return the marks of the map. `seen` picks the heights inside the window. Lower ground is more deeply shaded."""
    if not np.isfinite(heights).any():
        return []
    ground = np.ma.masked_invalid(heights)
    generator: Any = contourpy.contour_generator(x, y, ground, fill_type="OuterOffset")
    digits = 4 + max(0, math.ceil(math.log10(max(np.abs(x).max(), np.abs(y).max()) / np.ptp(x))))
    centre, areas, labels = np.array([x.mean(), y.mean()]), [], []
    for index, level in enumerate(levels(heights[seen], float(ground.max()))):
        outlines, offsets = generator.filled(-np.inf, level)
        rings = [ring for points, at in zip(outlines, offsets, strict=True) for ring in np.split(points, at[1:-1])]
        joined = _joined([*map(_simplified, rings)])
        areas.append(chart.area(*chart.xy(joined), "low", alpha=0.075, edge="low", digits=digits, level=level))
        if lines := generator.lines(level):
            places = _places(lines, centre, turn=-0.15 - 0.1 * (index % 2))
            labels.append(chart.label(f"{level:.12g}".replace("-", "−"), *chart.xy(places), "text", digits=digits))
    return [*reversed(areas), *labels]
