"""One race from start to finish: its runs, and the curves that they fill in."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from explorer.race import steering
from explorer.race.collector import Collector
from explorer.race.outcome import Curve, Outcome
from explorer.race.scheduler import Scheduler
from explorer.race.traced import TracedRun, can_be_drawn
from explorer.setup import recipe
from explorer.setup.entry import refusal
from explorer.setup.lineup import Entrant, entrants
from explorer.setup.preview import levels
from explorer.setup.settings import stopping
from solvers.problems.base import BaseProblem, Optimum
from solvers.running.optimum import optimum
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


def runs_of(entrant: Entrant, problem: BaseProblem, values: Mapping[str, Any]) -> list[Run]:
    """Return a racer's runs, one for each seed."""
    limits, kind = stopping(values, MAX_SECONDS), TracedRun if can_be_drawn(problem) else Run
    same: dict[str, Any] = {"x0": recipe.start(values, problem), "held_out": problem.data._held_out}
    return [kind(problem, entrant.method, entrant.options, limits, seed=s, **same) for s in seeds_of(entrant, values)]


def run_to_the_end(entrant: Entrant, curve: Curve, problem: BaseProblem, values: Mapping[str, Any]) -> Curve:
    """Fill in a racer's curve at once, on this thread."""
    best, runs, failures = optimum(problem), runs_of(entrant, problem, values), {}
    for run in runs:
        try:
            run.work(math.inf, "iteration", math.inf)
        except (ValueError, ArithmeticError) as error:
            failures[run] = str(error)
    Collector(curve, runs).collect(best, failures)
    return curve


def whole_race(values: Mapping[str, Any], problem: BaseProblem) -> Outcome:
    """Run the racers that apply to the problem one after another, with no pace and no threads."""
    able = [entrant for entrant in entrants(values["methods"]) if not refusal(entrant, problem)]
    pairs = zip(able, blank_curves(able, values), strict=True)
    curves = [run_to_the_end(entrant, curve, problem, values) for entrant, curve in pairs]
    levels(problem)
    return Outcome(dict(values), problem, recipe.caption(values, problem), curves, optimum(problem))


class LocalRace:
    """A race on this process's threads."""

    def __init__(
        self, problem: BaseProblem, lineup: Sequence[Entrant], values: Mapping[str, Any], curves: list[Curve]
    ) -> None:
        self.curves = curves
        self._collectors = [
            Collector(curve, runs_of(entrant, problem, values)) for entrant, curve in zip(lineup, curves, strict=True)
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
