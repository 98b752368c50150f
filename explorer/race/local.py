"""One race from start to finish: its runs, and the curves that they fill in."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from explorer.race import steering
from explorer.race.collector import Collector
from explorer.race.outcome import Curve
from explorer.race.scheduler import Scheduler
from explorer.setup import recipe
from explorer.setup.lineup import Entrant
from explorer.setup.settings import stopping
from solvers.problems.base import BaseProblem, Optimum
from solvers.running.result import Result
from solvers.running.run import Run

MAX_SECONDS = 600.0
"""Of CPU time for one run, so that a forgotten tab does not work for ever."""


class Progress(NamedTuple):
    at_rest: bool = False
    """Whether nothing will happen until the user does something."""
    finished: bool = False
    activity: str = ""
    stalled: bool = False
    """Whether every run that is not over is waiting for the compiler."""
    under_way: bool = True
    """Whether any run has more than its starting point to show."""


class Race(Protocol):
    """What the state needs of a race, wherever it runs."""

    curves: list[Curve]

    def order(self, action: str, *arguments: Any) -> None:
        """The action is pause, resume, step, stop, set_pace, or change_step with a racer's index and its multiplier."""

    def tick(self) -> Progress: ...

    def collect(self, best: Optimum | None, hopeless: bool) -> None:
        """Bring the curves up to date. `hopeless` says that no optimum is coming."""

    def results(self) -> dict[str, Result]: ...

    def close(self) -> None: ...


def seeds_of(entrant: Entrant, values: Mapping[str, Any]) -> range:
    return range(values["seed"], values["seed"] + (values["seeds"] if entrant.kind.is_random(entrant.options) else 1))


def blank_curves(lineup: Sequence[Entrant], values: Mapping[str, Any]) -> list[Curve]:
    return [Curve(e.method, dict(e.options), e.label, e.colour, seeds=len(seeds_of(e, values))) for e in lineup]


class LocalRace:
    """A race on this process's threads."""

    def __init__(
        self, problem: BaseProblem, lineup: Sequence[Entrant], values: Mapping[str, Any], curves: list[Curve]
    ) -> None:
        limits, x0 = stopping(values, MAX_SECONDS), recipe.start(values, problem)
        self.curves, same = curves, dict[str, Any]({"x0": x0, "held_out": problem.data._held_out})
        self._collectors = [
            Collector(curve, [Run(problem, e.method, e.options, limits, seed=s, **same) for s in seeds_of(e, values)])
            for e, curve in zip(lineup, curves, strict=True)
        ]
        self._scheduler = Scheduler(
            [run for each in self._collectors for run in each.runs], values["axis"], values["pace"]
        )

    def order(self, action: str, *arguments: Any) -> None:
        if action == "change_step":
            racer = self._collectors[arguments[0]]
            steering.change_step(racer.curve, racer.runs, arguments[1], self.curves)
        else:
            getattr(self._scheduler, action)(*arguments)

    def tick(self) -> Progress:
        race = self._scheduler
        race.tick()
        if late := ", ".join(dict.fromkeys(run.kind.label for run in race.compiling)):
            activity = f"Compiling {late}. Each joins when it is ready, and none of this counts on the time axis."
        else:
            activity = f"Setting up {run.kind.label}…" if (run := race.preparing) else ""
        return Progress(
            race.at_rest, race.finished, activity, race.stalled, any(len(run.records) > 1 for run in race.runs)
        )

    def collect(self, best: Optimum | None, hopeless: bool) -> None:
        for collector in self._collectors:
            collector.collect(best, self._scheduler.failures)
            if hopeless and collector.curve.status == "waiting" and collector.runs[0].status == "budget":
                collector.curve.status, collector.curve.message = "budget", collector.runs[0].message

    def results(self) -> dict[str, Result]:
        """Each racer's result by label, for its first seed."""
        return {each.curve.label: each.runs[0].result() for each in self._collectors if each.runs[0].records}

    def close(self) -> None:
        self._scheduler.stop()
