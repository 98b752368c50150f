"""A run in one or two variables, which keeps every point of its path so that the path can be drawn."""

import copy
from typing import Any

import numpy as np

from solvers.arrays import Floats
from solvers.problems import offers
from solvers.running.run import Run

TRACED, MARKED = 1000, 60
"""For how many iterations every point is kept, and for how many the method's other iterates too."""


def can_be_drawn(problem: Any) -> bool:
    """Return True if the problem has so few variables that a picture can show all of them."""
    return problem.composite and offers.VECTOR in problem.offers and problem.d <= 2


class TracedRun(Run):
    """Its iterates are those of any other run. It only takes its first iterations one at a time."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.route: list[tuple[float, Floats]] = [(0.0, self.x0)]
        self.sequences: dict[str, list[tuple[float, Floats]]] = {}
        partition = self.problem.partition  # type: ignore[attr-defined]
        self._has_corners = partition.order.tolist() == [0, 1] and len(partition.sizes) == 2

    def _batch(self, seconds: float, axis: str, until: float) -> int:
        return 1 if self.position["iteration"] < TRACED else super()._batch(seconds, axis, until)

    def _iterate(self, count: int) -> None:
        k, method = self.position["iteration"], self.method
        draws = k < TRACED and self._has_corners and self.kind.is_random(self.options)
        before = copy.deepcopy(method.rng) if draws else method.rng
        super()._iterate(count)
        if k >= TRACED or not np.isfinite(x := method.solution()).all() or x.shape != self.x0.shape:
            return
        corners = [*(method.route(self.route[-1][1], before)[:-1] if self._has_corners else ()), x]
        self.route += [(k + (i + 1) / len(corners), np.array(corner)) for i, corner in enumerate(corners)]
        for name, point in method.sequences().items() if self._has_corners and k < MARKED else ():
            self.sequences.setdefault(name, []).append((k + 1, point))
