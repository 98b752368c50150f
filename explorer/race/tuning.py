"""A search of each racer's multiplier over the powers of two."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import solvers
from explorer.setup import recipe
from explorer.setup.lineup import Entrant
from explorer.workers.resources import CORES
from explorer.workers.worker import report
from solvers.problems.base import BaseProblem

EXPONENTS = range(-3, 9)
SECONDS_A_RUN = 5.0


@dataclass(frozen=True)
class Trial:
    """The median run at one multiplier."""

    exponent: int
    status: str
    work: float
    objective: float


@dataclass(eq=False)
class Tuning:
    problem: BaseProblem
    caption: str
    settings: dict[str, Any]
    entrants: Sequence[Entrant]
    cancelled: bool = False
    finished: bool = False
    rows: list[tuple[int, dict[str, Any]]] = field(default_factory=list)
    """Each run's racer and row."""

    def _seeds(self, entrant: Entrant) -> range:
        first = self.settings["seed"]
        return range(first, first + (self.settings["seeds"] if entrant.kind.is_random(entrant.options) else 1))

    @property
    def total(self) -> int:
        return len(EXPONENTS) * sum(len(self._seeds(entrant)) for entrant in self.entrants)

    def search(self) -> None:
        x0 = recipe.start(self.settings, self.problem)
        for i, entrant in enumerate(self.entrants):
            solvers.sweep(
                self.problem,
                [(entrant.method, {**entrant.options, "multiplier": [2.0**e for e in EXPONENTS]})],
                seeds=self._seeds(entrant),
                tol=self.settings["tol"],
                rtol=self.settings["rtol"],
                max_passes=self.settings["max_passes"],
                max_time=SECONDS_A_RUN,
                x0=x0,
                workers=CORES,
                progress=partial(self._ran, i),
            )

    def _ran(self, racer: int, row: dict[str, Any], *_: Any) -> None:
        self.rows.append((racer, row))
        report((racer, row))  # in a worker, this object is a copy of the page's

    def trials(self, racer: int, axis: str) -> list[Trial]:
        measure, arrived, result = "iterations" if axis == "iteration" else axis, self.rows[:], []
        for exponent in EXPONENTS:
            rows = [row for i, row in arrived if i == racer and row["multiplier"] == 2.0**exponent]
            runs = sorted((Trial(exponent, row["status"], row[measure], row["objective"]) for row in rows), key=_rank)
            result += runs[len(runs) // 2 :][:1]
        return result

    def best(self, racer: int, axis: str) -> Trial | None:
        """The least work to converge or, if none did, the lowest objective within the budget."""
        return min(
            (t for t in self.trials(racer, axis) if t.status in ("converged", "budget")), key=_rank, default=None
        )


def _rank(trial: Trial) -> tuple[int, float, int]:
    ranks = {"converged": (0, trial.work), "budget": (1, trial.objective)}
    return *ranks.get(trial.status, (2, math.inf)), abs(trial.exponent)
