"""The points that a run has recorded, thinned evenly so that they fit in a fixed amount of memory."""

from collections.abc import Callable

import numpy as np

from solvers.arrays import Floats
from solvers.running.recording import survives_thinning

ROOM = 200_000
"""In numbers."""


class Trail:
    def __init__(self) -> None:
        self.points: list[tuple[float, Floats]] = []
        """Each with its iteration. Only ever appended to or replaced, so another thread may read it."""
        self._indices: list[int] = []
        """The place of each point among all that were offered."""
        self._offered, self._share = 0, 1.0

    def offer(self, iteration: float, x: Floats) -> None:
        if survives_thinning(self._offered, self._share):
            self.points.append((iteration, x))
            self._indices.append(self._offered)
        while len(self.points) > max(2, ROOM // x.size):
            self._share /= 2
            kept = [i for i, index in enumerate(self._indices) if survives_thinning(index, self._share)]
            self.points, self._indices = [self.points[i] for i in kept], [self._indices[i] for i in kept]
        self._offered += 1

    def distances(self, iterations: Floats, distance: Callable[[Floats], float]) -> Floats:
        """NaN where no point was kept."""
        kept = dict(self.points[:])
        return np.array([distance(kept[k]) if k in kept else np.nan for k in iterations.tolist()])
