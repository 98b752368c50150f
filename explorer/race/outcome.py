"""What a race has produced so far: plain data that views draw, and that can be pinned or saved."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from solvers.arrays import Floats
from solvers.data.dataset import Dataset
from solvers.methods.options import changes_of
from solvers.methods.registry import METHODS
from solvers.problems.base import BaseProblem, Optimum
from solvers.running.advice import BELOW_THE_OPTIMUM, BELOW_WHAT_WAS_GIVEN

TINY = 1e-18
_UNDERSHOTS = (BELOW_THE_OPTIMUM, BELOW_WHAT_WAS_GIVEN)


def floor_of(best: Optimum | None) -> float:
    return max(best.floor, TINY) if best and best.kind != "none" else TINY


@dataclass(eq=False)
class Curve:
    """One racer's trace. Over several seeds it is the median, with the range in `NAME_min` and `NAME_max`."""

    method: str
    options: dict[str, Any]
    label: str
    colour: str
    columns: dict[str, Floats] = field(default_factory=dict)
    x: Floats | None = None
    """The latest point, of the first seed."""
    steps: Floats | None = None
    """The latest step of each block or coordinate, where they differ."""
    status: str = "waiting"
    message: str = ""
    guarantee: str = ""
    """The name and standing of the bound."""
    guaranteed: bool = False
    floor: float = TINY
    """The smallest gap that means anything for its problem."""
    seeds: int = 1
    pinned_from: str = ""
    """For a pinned curve, the caption of the problem that it ran on."""
    revision: int = 0
    """Goes up when existing rows change. While it stands still, rows are only added."""
    warning: str = ""
    """Why a run that met its tolerance may not have found the minimum."""
    caveats: str = ""
    """What a reader should know before comparing it with its rivals."""
    trail: Sequence[tuple[float, Floats]] = ()
    """Once it is over, earlier points of the first seed, each with its iteration."""
    route: Sequence[tuple[float, Floats]] = ()
    """In one or two variables, every early point. A fraction of an iteration is a corner between two blocks."""
    sequences: Mapping[str, Sequence[tuple[float, Floats]]] = field(default_factory=dict)
    """Beside the route, the method's other iterates, by their names in its paper."""

    def points(self) -> list[tuple[float, Floats]]:
        """Return the known points of the first seed so far, each with its iteration."""
        last, routed = self.last("iteration"), self.route[-1][0] if self.route else -1
        known = [pair for pair in (*self.route, *(pair for pair in self.trail if pair[0] > routed)) if pair[0] <= last]
        behind = self.x is not None and len(self) and (not known or known[-1][0] < last) and self.seeds == 1
        return [*known, (last, self.x)] if behind else known  # type: ignore[list-item]

    def at(self, axis: str, position: float) -> "Curve":
        """As it stood at that position along the axis."""
        rows = max(1, int(np.searchsorted(self.column(axis), position, "right")))
        if rows >= len(self):
            return self
        x = next((x for k, x in reversed(self.trail) if k <= self.columns["iteration"][rows - 1]), None)
        columns = {name: values[:rows] for name, values in self.columns.items()}
        return replace(self, columns=columns, x=x, status="running", message="")

    def steered(self, axis: str) -> list[float]:
        """Where along the axis its step was changed."""
        with contextlib.suppress(KeyError, ValueError):
            changes = changes_of(METHODS[self.method].options["multiplier"].check(self.options["multiplier"]))
            reached = [k for k in changes if k < self.last("iteration")]
            return np.interp(reached, self.column("iteration"), self.column(axis)).tolist() if reached else []
        return []

    @property
    def remark(self) -> str:
        """What the table says beside the numbers."""
        if self.pinned_from:
            return self.pinned_from
        if self.status in ("diverged", "failed") or any(words in self.message for words in _UNDERSHOTS):
            return self.message
        ended = " It ends where the step was changed." * ("@" in str(self.options.get("multiplier")))
        return " ".join(filter(None, [self.warning, self.guarantee and f"{self.guarantee}.{ended}", self.caveats]))

    def __len__(self) -> int:
        return len(self.columns.get("iteration", ()))

    def column(self, name: str) -> Floats:
        return self.columns[name] if name in self.columns else np.full(len(self), np.nan)

    def last(self, name: str) -> float:
        return float(self.columns[name][-1]) if name in self.columns and len(self) else np.nan


@dataclass(eq=False)
class Outcome:
    """A race with the settings that it was started with, so that no later change can relabel it."""

    settings: dict[str, Any]
    problem: BaseProblem
    caption: str
    curves: list[Curve]
    optimum: Optimum | None = None
    own_data: Dataset | None = None
    """The user's data before scaling, if the race ran on them."""

    def __post_init__(self) -> None:
        known = [(curve, METHODS[curve.method]) for curve in self.curves if curve.method in METHODS]
        user = next((kind.label for curve, kind in known if kind.uses_gamma(curve.options)), None)
        for curve, kind in known:
            curve.caveats = kind.departure(self.problem, curve.options)
            if user and self.problem.gamma > 0 and kind.uses_gamma(curve.options) is False:
                remedy = ": try its option strong" * ("strong" in kind.options)
                curve.caveats = f"{curve.caveats} Ignores the strong convexity that {user} uses{remedy}.".strip()

    @property
    def metric(self) -> str:
        """The column that shows progress: the gap wherever there is an F* to measure it from."""
        if self.optimum is None:
            return "objective"
        return "stationarity" if self.optimum.kind == "none" else "gap"

    def measured(self, measure: str) -> str:
        """The column for the large plot."""
        return self.metric if measure == "gap" else measure

    @property
    def floor(self) -> float:
        return floor_of(self.optimum)
