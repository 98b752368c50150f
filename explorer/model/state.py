"""The state of one page or notebook widget: its settings, its race, and the actions that connect them."""

import contextlib
import dataclasses
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future
from functools import partial
from typing import Any

import param

import solvers
from explorer.model import presets, recipe
from explorer.model.lineup import Entrant, entrants
from explorer.model.outcome import Curve, Outcome
from explorer.model.preview import Preview, levels, preview
from explorer.model.settings import OWN_DATA, Settings, checked, defaults
from explorer.racing.collector import Collector
from explorer.racing.frames import Frames
from explorer.racing.race import Race
from solvers import checks
from solvers.data import download
from solvers.kernels.jit import cache_notice, compilations
from solvers.problems.base import BaseProblem
from solvers.running.optimum import known_optimum
from solvers.running.run import Run, Stopping

MAX_PASSES = 10_000_000
MAX_SECONDS = 600.0
"""Of CPU time for one run, so that a forgotten tab does not work for ever."""
MAX_SECONDS_UNDRAWN = 1.0
"""How long to wait for a browser to paint the last frame. One in a hidden tab never does."""
FULL_SPEED_FRAME_SECONDS = 0.25
MAX_EFFORT = 5e9
"""Multiply-adds in one iteration: a few seconds, during which a run can be neither paused nor stopped."""
MAX_SEEDS = 15
MAX_PINNED = 16


def _rehearse(problem: BaseProblem, entrant: Entrant) -> None:
    Run(problem, entrant.method, entrant.options, Stopping()).start()


class State(param.Parameterized):
    """Views watch these parameters. They change only on the event loop."""

    own_data = param.Parameter(None, doc="The data set that `dataset='own'` stands for.")
    preview = param.Parameter(None, doc="The problem of the latest valid settings.")
    outcome = param.Parameter(None, doc="The race on show, running or not.")
    pinned = param.List([], doc="Curves kept from earlier races.")
    phase = param.Selector(objects=["idle", "starting", "running", "paused", "finished"])
    activity = param.String("", doc="What the user is waiting for, if anything.")
    error = param.String("", doc="Why the last change or action was refused.")
    notice = param.String("", doc="Something to tell the user once.")
    frame = param.Integer(0, doc="Goes up whenever the curves may have changed.")
    painted = param.Integer(0, doc="The last frame that a browser has painted, or 0 if none has said.")
    dark = param.Boolean(False)
    presenting = param.Boolean(False)
    page = param.String("Race")
    lesson = param.Parameter(None, doc="The lesson being followed and the index of its step, or None.")

    def __init__(self, settings: Settings | None = None, **params: Any) -> None:
        super().__init__(**{"notice": cache_notice() or "", **params})
        self.settings = settings or Settings()
        self.frames = Frames(self._draw, self.fail)
        self.jobs = self.frames.jobs
        self.on_close: list[Callable[[], None]] = []
        self._race: Race | None = None
        self._collectors: list[Collector] = []
        self._drawn = 0.0
        self._wanted: Any = None
        self._retried = False
        self.on_pages = True
        self._building: Future[Preview] | None = None
        self._queued: str | None = None
        """"run" or "step", if one was asked for while the problem was being built."""
        self._seeking: Future[Any] | None = None
        self._warming: Future[Any] | None = None
        self.settings.param.watch(self._settings_changed, list(self.settings.to_dict()))
        self.param.watch(self._settings_changed, "own_data")
        self._settings_changed()

    @property
    def curves(self) -> list[Curve]:
        return [*(self.outcome.curves if self.outcome else ()), *self.pinned]

    @property
    def racing(self) -> bool:
        return self.phase in ("starting", "running", "paused")

    @property
    def building(self) -> bool:
        """Whether `preview` has yet to catch up with the settings."""
        return self._building is not None

    @contextlib.contextmanager
    def off_page(self) -> Iterator[None]:
        """Views made in here stand alone in a notebook, so they draw whichever page the dashboard shows."""
        self.on_pages = False
        try:
            yield
        finally:
            self.on_pages = True

    def fail(self, message: str) -> None:
        self.error = message

    def load(self, values: Mapping[str, Any]) -> None:
        """Clear the race and take these settings, with the defaults for the rest."""
        whole = checked({**defaults(), **values})
        self.reset()
        self.settings.assign(whole)

    def use_data(self, data: solvers.Dataset) -> None:
        """Switch to the user's own data."""
        self.own_data = data
        changes = presets.following(self.settings.to_dict(), "dataset", OWN_DATA)
        self.settings.assign({**changes, **presets.loss_for(data, changes.get("loss", self.settings.loss))})

    def _settings_changed(self, *_: Any) -> None:
        settings = self.settings
        if self._race:
            self._race.axis = settings.axis
            self._race.set_pace(settings.pace)
        values = settings.to_dict()
        wanted = (recipe.key(values), self.own_data if values["dataset"] == OWN_DATA else None)
        if wanted != self._wanted:
            self._wanted, self._invalid = wanted, ""
            self.jobs.problem_changed()
            self._build()
        self.error = self._invalid or self._complaint()

    def _build(self) -> None:
        """One problem is built at a time. If the settings change meanwhile, the latest are built next."""
        if self._building:
            return
        wanted, values, own_data = self._wanted, self.settings.to_dict(), self.own_data

        def finish(result: Preview | str) -> None:
            self._building = None
            if wanted != self._wanted:
                self._build()
            elif isinstance(result, str):
                self._invalid = self.error = result
                self._dequeue()
            else:
                self.preview = result
                self._dequeue()

        self._building = self.frames.submit(lambda: preview(values, own_data), finish, finish)

    def _dequeue(self) -> None:
        queued, self._queued = self._queued, None
        if queued:
            self.phase = "finished" if self.outcome else "idle"
            self._begin(queued)

    def _complaint(self) -> str:
        """What is wrong with the settings that are not part of the problem."""
        settings = self.settings
        try:
            checks.number("The tolerance", settings.tol, at_least=0)
            checks.whole("The budget", settings.max_passes, at_least=1, at_most=MAX_PASSES)
            checks.whole("The seed", settings.seed, at_least=0)
            checks.whole("The number of seeds", settings.seeds, at_least=1, at_most=MAX_SEEDS)
            for entrant in entrants(settings.methods):
                entrant.kind.checked(entrant.options)
        except ValueError as error:
            return str(error)
        return ""

    def refusal(self, entrant: Entrant) -> str | None:
        """Why a racer does not apply to the current problem."""
        if not self.preview:
            return None
        kind, problem = entrant.kind, self.preview.problem
        if refusal := kind.refusal(problem, entrant.options):
            return refusal
        with contextlib.suppress(ValueError):  # a bad option has its own message
            if kind.effort(problem, kind.checked(entrant.options)) > MAX_EFFORT:
                return f"One iteration of {kind.label} would take too long to pause here. Run it from Python."
        return None

    def ready(self) -> list[Entrant]:
        """The racers that apply to the current problem. If the settings are at fault, says why and gives none."""
        lineup = entrants(self.settings.methods)
        self.error = self._invalid or self._complaint()
        able = [] if self.error else [entrant for entrant in lineup if not self.refusal(entrant)]
        if not able and not self.error:
            self.error = f"{self.refusal(lineup[0])} Add a method that applies." if lineup else "Add a method first."
        return able

    def run(self) -> None:
        """Resume a paused race, or start one with the current settings."""
        if self._race and self.phase == "paused":
            self._race.resume()
            self.phase = "running"
            self.frames.wake()
        elif not self.racing:
            self._begin("run")

    def pause(self) -> None:
        if self._queued:
            self._queued = "step"
        elif self._race and self.racing:
            self._race.pause()
            self.phase = "paused"
            self.frames.wake()

    def step(self) -> None:
        """One iteration of every racer."""
        if not self.racing:
            self._begin("step")
        elif self._race and not self._queued:
            self._race.step()
            self.pause()

    def stop(self) -> None:
        if self._queued:
            self._queued, self.phase = None, "finished" if self.outcome else "idle"
        elif self._race:
            self._race.stop()
            self.frames.wake()

    def reset(self) -> None:
        """Clear the race. Pinned curves stay."""
        self.show(None)

    def show(self, outcome: Outcome | None) -> None:
        """Put a finished race on show in place of the current one."""
        if self._race:
            self._race.stop()
        self._race, self._collectors, self._queued = None, [], None
        self.param.update(outcome=outcome, phase="finished" if outcome else "idle", activity="")
        self.frames.wake()

    def pin(self) -> None:
        """Keep a copy of the current curves for comparison with later races."""
        if not self.outcome:
            return
        held = {(curve.label, curve.pinned_from, curve.last("time")) for curve in self.pinned}
        copies = [dataclasses.replace(curve, pinned_from=self.outcome.caption) for curve in self.outcome.curves]
        new = [
            curve for curve in copies if len(curve) and (curve.label, curve.pinned_from, curve.last("time")) not in held
        ]
        if len(self.pinned) + len(new) > MAX_PINNED:
            self.error = f"At most {MAX_PINNED} curves can be pinned. Unpin the earlier ones first."
        else:
            self.pinned = [*self.pinned, *new]

    def unpin(self) -> None:
        self.pinned = []

    def _begin(self, action: str) -> None:
        if self._invalid and self.settings.dataset in download.DOWNLOADS and not self._retried:
            self._invalid, self._retried = "", True  # the network may be back
            self._build()
        if self._building:
            self._queued, self.phase = action, "starting"
            return
        values, able, self._retried = self.settings.to_dict(), self.ready(), False
        if not able:
            return
        self.notice = ""
        stopping = Stopping(values["tol"], values["max_passes"], max_time=MAX_SECONDS)
        problem, collectors = self.preview.problem, []
        try:
            x0 = recipe.start(values, problem)
            for entrant in able:
                seeds = range(
                    values["seed"], values["seed"] + (values["seeds"] if entrant.kind.is_random(entrant.options) else 1)
                )
                runs = [Run(problem, entrant.method, entrant.options, stopping, seed=seed, x0=x0) for seed in seeds]
                curve = Curve(entrant.method, dict(entrant.options), entrant.label, entrant.colour, seeds=len(runs))
                collectors.append(Collector(curve, runs))
        except ValueError as error:
            self.error = str(error)
            return
        self._collectors, self._seeking = collectors, None
        self._race = Race([run for each in collectors for run in each.runs], values["axis"], values["pace"])
        outcome = Outcome(
            values, problem, self.preview.caption, [each.curve for each in collectors], known_optimum(problem)
        )
        outcome.own_data = self.own_data if values["dataset"] == OWN_DATA else None
        if action == "step":
            self._race.step()
        self._race.tick()
        self.param.update(outcome=outcome, phase="paused" if action == "step" else "running")
        self.frames.wake()

    def _too_soon(self) -> bool:
        """Whether to skip a frame: the browser is behind, or at full speed the solvers need the processor."""
        since = time.monotonic() - self._drawn
        if 0 < self.painted < self.frame and since < MAX_SECONDS_UNDRAWN:
            return True
        begun = self.outcome and all(len(curve) > 1 for curve in self.outcome.curves)
        return bool(begun) and self.settings.pace == "full" and since < FULL_SPEED_FRAME_SECONDS

    def _draw(self) -> bool:
        race, outcome, more = self._race, self.outcome, False
        if race and self.phase != "finished":
            race.tick()
            at_rest, finished = race.at_rest, race.finished
            if not at_rest and self._too_soon():
                return True
            if not (outcome.optimum or self._seeking) and (race.runs[0].records or finished):
                # Only now, so that compiling the reference solver does not delay the first racer.
                self._seeking = self.frames.submit(lambda: solvers.optimum(outcome.problem), self._found(outcome))
            outcome.optimum = known_optimum(outcome.problem) or outcome.optimum
            for collector in self._collectors:
                collector.collect(outcome.optimum, race.failures)
            more = not at_rest
            if finished and not self._queued:
                self.phase = "finished"
        self._warm_up()
        self._drawn = time.monotonic()
        self.param.update(activity=self._activity(), frame=self.frame + 1)
        return more

    def _found(self, outcome: Outcome) -> Callable[[Any], None]:
        collectors, race = self._collectors, self._race

        def rescore(best: Any) -> None:
            outcome.optimum = best
            for collector in collectors:
                collector.collect(best, race.failures if race else {})

        return rescore

    def _warm_up(self) -> None:
        """Use the time before Run is pressed to find the constants and F*, and to compile the racers."""
        shown = self.preview
        if shown is None or shown.warmed or (self._warming and not self._warming.done()):
            return
        shown.warmed = True
        able = [] if self._complaint() else [e for e in entrants(self.settings.methods) if not self.refusal(e)]
        starts = [partial(_rehearse, shown.problem, entrant) for entrant in able]
        tasks: list[Callable[[], object]] = [
            partial(levels, shown.problem),
            *starts[:1],
            partial(solvers.optimum, shown.problem),
            *starts[1:],
        ]

        def work() -> None:
            for task in tasks:
                if self.preview is shown:
                    task()

        self._warming = self.frames.submit(work, failed=lambda _: None)  # a race reports what fails here

    def _activity(self) -> str:
        waiting = self._race.preparing if self._race and self.racing else None
        if compilations.active and (waiting or self._warming):
            return "Compiling the solvers. This happens once, and none of it counts on the time axis."
        if self._building:
            return download.progress.get(self.settings.dataset, "Preparing the problem…")
        if waiting:
            return f"Setting up {waiting.kind.label}…"
        return "Certifying F*…" if self.outcome and not self.outcome.optimum else ""

    def results(self) -> dict[str, Any]:
        """Each racer's result by label, for its first seed."""
        return {each.curve.label: each.runs[0].result() for each in self._collectors if each.runs[0].records}

    def wait(self, timeout: float = 600) -> None:
        """Block until the race is at rest, drawing the frames by hand. For scripts, where no event loop does."""
        deadline = time.monotonic() + timeout
        while self.frames.active:
            if time.monotonic() > deadline:
                raise TimeoutError(f"The race did not end within {timeout:g} seconds.")
            time.sleep(0.02)
            self.frames.tick()

    def close(self) -> None:
        """End all work and stop the timer."""
        for callback in self.on_close:
            callback()
        if self._race:
            self._race.stop()
        self.frames.close()
