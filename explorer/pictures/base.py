"""What every picture has: a backdrop that stands still, and marks that move with the race."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.drawing.chart import Chart, Mark
from explorer.race.outcome import Curve
from solvers.arrays import Floats


@dataclass
class Picture:
    """It holds no problem, so that tabs can share it."""

    backdrop: Chart

    def moving(self, problem: Any, curve: Curve, axis: str) -> list[Mark]:
        """Return a racer's marks, with times along this axis of the race."""
        raise NotImplementedError

    def key(self, curves: Sequence[Curve]) -> list[dict[str, Any]]:
        """Return the entries that these racers add to the key, beyond their own colours."""
        return []

    def at_the_start(self, problem: Any, start: Floats) -> list[Mark]:
        """Return the marks that show where the race begins."""
        return []

    def place_of(self, problem: Any, start: Floats) -> list[float] | None:
        """Return where the start is on the chart, if it can be dragged there."""
        return None


def timed(curve: Curve, axis: str, pairs: Sequence[tuple[float, Floats]]) -> tuple[Floats, Floats, Floats]:
    """Return the iterations of these points, their places along the axis, and the points, one in each row."""
    iterations = np.array([k for k, _ in pairs], dtype=np.float64)
    points = np.array([np.ravel(x) for _, x in pairs]).reshape(len(pairs), -1 if pairs else 2)
    return iterations, np.interp(iterations, curve.column("iteration"), curve.column(axis)), points
