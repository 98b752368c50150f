"""The points that a run has recorded, thinned evenly so that they fit in a fixed amount of memory."""

from collections.abc import Callable

import numpy as np

from solvers.arrays import Floats

ROOM = 200_000
"""In numbers."""


class Trail:
    def __init__(self) -> None:
        self.points: list[tuple[float, Floats]] = []
        """Each with its iteration. Only ever appended to or replaced, so another thread may read it."""
        self._offered, self._stride = 0, 1

    def offer(self, iteration: float, x: Floats) -> None:
        if self._offered % self._stride == 0:
            self.points.append((iteration, x))
            if len(self.points) > max(2, ROOM // x.size):
                self.points, self._stride = self.points[::2], 2 * self._stride
        self._offered += 1

    def distances(self, iterations: Floats, distance: Callable[[Floats], float]) -> Floats:
        """NaN where no point was kept."""
        kept = dict(self.points[:])
        return np.array([distance(kept[k]) if k in kept else np.nan for k in iterations.tolist()])
