"""A race too large to share the server's process. It runs in a worker, and sends its curves back."""

import dataclasses
import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from explorer.race.local import MAX_SECONDS, LocalRace, Progress
from explorer.race.outcome import Curve
from explorer.setup.lineup import Entrant
from explorer.workers.jobs import Jobs
from explorer.workers.worker import orders, report
from solvers.problems.base import BaseProblem, Optimum
from solvers.running.result import Result, Scores

NAME = "The race"
FRAME_SECONDS = 0.1
LIGHT = {"nonzeros": 1_100_000, "samples": 100_000, "features": 500, "effort": 1e8}
"""Up to these sizes, no set-up or iteration holds a shared thread, or the GIL, for long."""
_POINTS = ("x", "steps", "trail", "route", "sequences")


def is_light(problem: BaseProblem, lineup: Sequence[Entrant]) -> bool:
    data, efforts = problem.data, [each.kind.effort(problem, each.kind.checked(each.options)) for each in lineup]
    sizes = (data.nnz, data.n_samples, data.n_features, max(efforts, default=0))
    return all(size <= limit for size, limit in zip(sizes, LIGHT.values(), strict=True))


def _portable(results: dict[str, Result], best: Optimum | None) -> dict[str, Result]:
    """Pickling a result would work out F*, which is another job's task. Until that has answered, the gap is NaN."""
    for result in () if best else results.values():
        gaps = np.full(len(result._columns["objective"]), np.nan)
        vars(result).update(_scores=Scores({"gap": gaps}, None, ""), _scored=False)
    return results


def _host(
    problem: BaseProblem, lineup: Sequence[Entrant], values: Mapping[str, Any], curves: list[Curve], with_results: bool
) -> None:
    """In the worker. Each report has the number of orders obeyed, the progress, the curves' news and any results."""
    race, obeyed, best, hopeless = LocalRace(problem, lineup, values, curves), 0, None, False
    sent: list[dict[str, Any]] = [{} for _ in curves]
    last: tuple[int, Progress] | None = None
    due = 0.0
    while True:
        for action, *arguments in orders(1.0 if last and last[1].at_rest else 0.03):
            obeyed += 1
            if action == "score":
                _, best, hopeless = arguments
            else:
                race.order(action, *arguments)
        progress, began = race.tick(), time.monotonic()
        if (obeyed, progress) != last or (began > due and not progress.at_rest):
            race.collect(best, hopeless)
            held = [{field.name: getattr(curve, field.name) for field in dataclasses.fields(curve)} for curve in curves]
            changes = [
                {name: value for name, value in now.items() if name not in _POINTS or value is not before.get(name)}
                for now, before in zip(held, sent, strict=True)
            ]
            report((obeyed, progress, changes, _portable(race.results(), best) if with_results else {}))
            sent, last, due = held, (obeyed, progress), began + max(FRAME_SECONDS, 10 * (time.monotonic() - began))
        if progress.finished and (best or hopeless):
            return


class RemoteRace:
    def __init__(
        self,
        problem: BaseProblem,
        lineup: Sequence[Entrant],
        values: Mapping[str, Any],
        curves: list[Curve],
        jobs: Jobs,
        fail: Callable[[str], None],
        with_results: bool = False,
    ) -> None:
        self.curves, self._problem, self._jobs, self._fail = curves, problem, jobs, fail
        self._progress, self._given, self._obeyed, self._scored = Progress(activity="Setting up the race…"), 0, 0, False
        self._results: dict[str, Result] = {}
        work = partial(_host, problem, lineup, values, curves, with_results)
        budget = 1.5 * MAX_SECONDS * sum(curve.seeds for curve in curves)
        jobs.start(NAME, work, failed=self._failed, seconds=budget, news=self._heard)

    def _heard(self, news: tuple[int, Progress, list[dict[str, Any]], dict[str, Result]]) -> None:
        self._obeyed, self._progress, changes, self._results = news
        for curve, changed in zip(self.curves, changes, strict=True):
            vars(curve).update(changed)

    def _end(self, message: str) -> None:
        self._jobs.cancel(NAME)
        for curve in self.curves:
            if curve.status in ("waiting", "running"):
                curve.status, curve.message = "stopped", message

    def _failed(self, message: str) -> None:
        self._end(message)
        self._fail(message)

    def order(self, action: str, *arguments: Any) -> None:
        if action == "stop" and not any(map(len, self.curves)):
            self._end("Stopped by hand.")
        self._given += 1
        self._jobs.tell(NAME, (action, *arguments))

    def tick(self) -> Progress:
        if not self._jobs.busy(NAME):
            return Progress(True, True)
        if self._jobs.queued(NAME):
            return Progress(activity="This is a large race. It starts when the server has room for it.")
        return self._progress._replace(at_rest=self._progress.at_rest and self._obeyed == self._given)

    def collect(self, best: Optimum | None, hopeless: bool) -> None:
        if (best or hopeless) and not self._scored:
            self._scored = True
            self.order("score", self._problem, best, hopeless)  # the problem brings its optimum along

    def results(self) -> dict[str, Result]:
        return self._results

    def close(self) -> None:
        self._jobs.cancel(NAME)
