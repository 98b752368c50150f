"""Keeping a tab's problem in step with its settings, and having the constants and F* of its problems found."""

import contextlib
import threading
import weakref
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import solvers
from explorer.setup import recipe
from explorer.setup.preview import Preview, known_levels, levels, preview
from explorer.setup.settings import OWN_DATA
from explorer.workers.jobs import Jobs
from explorer.workers.serialization import is_stored
from explorer.workers.worker import report
from solvers.data import download
from solvers.problems import catalogue
from solvers.problems.base import BaseProblem
from solvers.running.optimum import known_optimum

NAME = "Preparing the problem"
SECONDS = 120.0
SECONDS_TO_DOWNLOAD = 600.0

_previews: "weakref.WeakValueDictionary[Hashable, Preview]" = weakref.WeakValueDictionary()
_data: "weakref.WeakValueDictionary[Hashable, solvers.Dataset]" = weakref.WeakValueDictionary()
"""What some tab holds already, so that a class has one copy. Never a visitor's own data."""
_kept: list[Preview] = []


def _is_brief(values: dict[str, Any]) -> bool:
    """Whether no setting can make the problem slow to build. A penalty that links blocks may have a graph to learn."""
    if not all(part.__module__.startswith("solvers.") for part in catalogue.parts(values)):
        return True  # it has to be: no worker knows what was registered in this process
    separable = all(getattr(part, "separable", True) for part in catalogue.parts(values))
    return catalogue.kind(values).uses_data and is_stored(values["dataset"]) and separable


def _built(values: dict[str, Any], own_data: solvers.Dataset | None) -> Preview:
    """In a worker. A download says how it is going."""
    over = threading.Event()

    def relay() -> None:
        while not over.wait(0.25):
            if message := download.progress.get(values["dataset"]):
                report(message)

    (thread := threading.Thread(target=relay, daemon=True)).start()
    try:
        made = preview(values, own_data)
    finally:
        over.set()
        thread.join()
    made.problem.data.fingerprint  # noqa: B018  (worked out here, it travels with the data)
    return made


class Builder:
    def __init__(self, jobs: Jobs, finished: Callable[[Preview | None], None]) -> None:
        self._jobs, self._finished = jobs, finished
        self._wanted: Any = None
        self._progress = ""
        self.invalid = ""
        """Why the latest settings give no problem."""
        self.unlucky = False
        """Whether another try might go better: the network may be back, or the server less busy."""

    @property
    def busy(self) -> bool:
        return self._jobs.busy(NAME)

    @property
    def activity(self) -> str:
        return (self._progress or f"{NAME}…") * self.busy

    def follow(self, values: dict[str, Any], own_data: solvers.Dataset | None) -> None:
        """If these settings give another problem, end all work on the last one and build it."""
        if (wanted := (recipe.key(values), own_data if values["dataset"] == OWN_DATA else None)) != self._wanted:
            self._wanted = wanted
            self._jobs.problem_changed()
            self.build(values)

    def build(self, values: dict[str, Any]) -> None:
        (key, own_data), self.invalid, self.unlucky, self._progress = self._wanted, "", False, ""
        public = values["dataset"] != OWN_DATA
        if public and (known := _previews.get(key)):
            self._jobs.cancel(NAME)
            self._finished(known)
        elif _is_brief(values):
            self._jobs.start(NAME, partial(preview, values, None), partial(self._done, key), self._refused, brief=True)
        else:
            work, done = partial(_built, values, own_data), partial(self._done, key if public else None)
            share = (NAME, key) if public else None
            seconds = SECONDS_TO_DOWNLOAD if values["dataset"] in download.DOWNLOADS else SECONDS
            self._jobs.start(NAME, work, done, self._failed, seconds=seconds, news=self._heard, share=share)

    def _heard(self, message: str) -> None:
        self._progress = message

    def _done(self, key: Hashable, made: Preview) -> None:
        if key is not None:
            made, problem = _previews.setdefault(key, made), made.problem
            if fingerprint := problem.data.memo.peek("fingerprint"):
                problem.data = _data.setdefault((fingerprint, problem.data.name, problem.data.notes), problem.data)
        self._finished(made)

    def _refused(self, message: str) -> None:
        self.invalid = message
        self._finished(None)

    def _failed(self, message: str) -> None:
        self.unlucky = True
        self._refused(message)


def _examined(problem: BaseProblem, solve: bool) -> BaseProblem:
    """In a worker. The problem goes back by name, with all that is now known of it."""
    with contextlib.suppress(ValueError):  # a racer that needs them reports it
        levels(problem)
    if solve:
        report(problem)
        solvers.optimum(problem)
    return problem


def examine(jobs: Jobs, name: str, problem: BaseProblem, failed: Callable[[str], None], *, solve: bool = True) -> None:
    """Have the problem's constants and optimum found, unless they are known. They appear on the problem itself."""
    if known_levels(problem) is None or (solve and not known_optimum(problem)):
        key = problem.memo.get("examination", object), solve
        jobs.start(name, partial(_examined, problem, solve), failed=failed, seconds=SECONDS, share=key)
    else:
        jobs.cancel(name)


def keep_ready(values: dict[str, Any]) -> Preview:
    """Build a problem here and now, and keep it for every tab to come."""
    _kept.append(made := _previews.setdefault(recipe.key(values), preview(values, None)))
    return made


def examine_ahead(problem: BaseProblem) -> None:
    """For no tab. If it fails, the first tab that wants it tries again and is told."""
    examine(Jobs(lambda: None, lambda _: None), "Finding F*", problem, lambda _: None)
