"""Ending a run where it would have ended had its optimum been known from the start.

The page starts drawing before F* is ready, so a fast method can run past its tolerance. Its work would then be
overstated, by an amount that depends on the machine.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

from solvers.arrays import Floats
from solvers.running.stopping import Stopping

MAX_ENTRIES = 2_000_000
"""The most numbers kept. Past it, a run may end a little later than it should."""


class Moment(NamedTuple):
    count: int  # type: ignore[assignment]
    """How many records there were."""
    record: Mapping[str, float]
    x: Floats
    steps: Floats | None


class Hindsight:
    """The moments of a run that may yet turn out to be its first within the tolerance."""

    def __init__(self, stopping: Stopping) -> None:
        self._stopping, self.moments = stopping, list[Moment]()
        self._first: Mapping[str, float] = {}
        self._lowest = math.inf

    def _stationary(self, moment: Moment) -> bool:
        return moment.record.get("stationarity", math.inf) <= self._stopping.target(
            self._first.get("stationarity", 0.0)
        )

    def note(self, moment: Moment) -> None:
        self._first = self._first or moment.record
        objective, kept = moment.record["objective"], self.moments
        if objective < self._lowest:
            # F* is at most this objective, so a point more than tol above it is out of the running.
            tol = self._stopping.target(self._first["objective"] - objective)
            kept[:] = [old for old in kept if old.record["objective"] - objective <= tol or self._stationary(old)]
        first_stationary = self._stationary(moment) and not any(map(self._stationary, kept))
        if first_stationary or (objective < self._lowest and len(kept) * moment.x.size < MAX_ENTRIES):
            kept.append(moment)
        self._lowest = min(self._lowest, objective)
