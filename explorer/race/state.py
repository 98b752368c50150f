"""The state of one page or notebook widget: its settings, its race, and the actions that connect them."""

import dataclasses
import math
import time
from collections.abc import Mapping
from functools import partial
from typing import Any

import param

import solvers
from explorer.race import pins, remote, steering, warming
from explorer.race.frames import Frames
from explorer.race.local import LocalRace, Progress, Race, blank_curves, whole_race
from explorer.race.outcome import Curve, Outcome
from explorer.race.threads import PULSE
from explorer.race.traced import can_be_drawn
from explorer.setup import entry, presets
from explorer.setup.building import Builder, examine
from explorer.setup.lineup import Entrant, entrants
from explorer.setup.preview import Preview
from explorer.setup.scene import Scene
from explorer.setup.settings import OWN_DATA, Settings, checked, defaults
from explorer.workers.resources import RESOURCES
from solvers.kernels.cache_folders import cache_notice
from solvers.methods.registry import is_built_in
from solvers.running.optimum import known_optimum

MAX_SECONDS_UNDRAWN = 1.0
"""How long to wait for a browser to paint the last frame. One in a hidden tab never does."""
SPARSE_FRAME_SECONDS = 0.25
AT_ONCE = "Running the race"
_FOR_PREVIEW, _FOR_RACE = "Finding F*", "Certifying F*"
"""The names of two jobs, which are one job while the race is on the problem of the settings."""


def _raced(values: dict[str, Any], problem: Any) -> tuple[list[Curve], Any]:
    """In a worker. The answer leaves the problem out, so that the server can remember it for other tabs."""
    outcome = whole_race(values, problem)
    return outcome.curves, outcome.optimum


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
    answers = param.Parameter(None, doc="A student's, by lesson and step. None until the browser has been asked.")
    singled = param.String("", doc="The label of the racer that the plots bring forward, if any.")
    moment = param.Number(1.0, doc="How far along a finished race the table and the solution are shown, from 0 to 1.")
    scene = param.ClassSelector(class_=Scene, default=Scene(), instantiate=False, doc="What the Race page shows.")
    lesson = param.Parameter(None, doc="The lesson being followed and the index of its step, or None.")
    explained = param.Parameter(None, doc="The outcome that has decided the lesson's step, or None until one has.")
    finished_lesson = param.Parameter(None, doc="The lesson whose recap the Lessons page shows, if any.")

    def __init__(self, settings: Settings | None = None, **params: Any) -> None:
        super().__init__(**{"notice": cache_notice() or "", **params})
        self.settings = settings or Settings()
        self.frames = Frames(self._draw, self._idle, self.fail)
        self.jobs = self.frames.jobs
        self.keeps_results = False
        """Whether `results` will be asked for. A page needs only the curves."""
        self._builder = Builder(self.jobs, self._built)
        self._race: Race | None = None
        self._borrowed = bool(self.lesson) or self.scene.shows_landscape
        """Whether the settings are a lesson's or an example's, whose budget and methods would not suit other data."""
        self._kept: dict[str, Any] = {}
        """The results of the last race that was watched, while one that was run at once is on show."""
        self._progress = Progress()
        self._drawn = 0.0
        self._queued: str | None = None
        """"run" or "step", if one has been asked for and has yet to begin."""
        self.settings.param.watch(self._settings_changed, list(self.settings.to_dict()))
        self.param.watch(self._settings_changed, "own_data")
        self._settings_changed()

    @property
    def curves(self) -> list[Curve]:
        return [*(self.outcome.curves if self.outcome else ()), *self.pinned]

    @property
    def position(self) -> float:
        """`moment` along the axis. Infinite at the end of the race."""
        if self.moment >= 1 or not (ends := [c.last(self.settings.axis) for c in self.curves if len(c)]):
            return math.inf
        if self.settings.log_axis and max(ends) > 10:
            return float((1 + max(ends)) ** self.moment - 1)
        return float(f"{self.moment * max(ends):.12g}")  # or 3/11 of 11 steps would be just short of the third

    @property
    def watched(self) -> bool:
        """Whether the race on show was run here, and not opened from a file or run at once."""
        return self._race is not None

    @property
    def plain(self) -> bool:
        """Whether the page speaks to a newcomer, and so leaves out the notices that only an expert needs."""
        if self.lesson:
            return not self.lesson.lesson.notices
        return self.scene.shows_landscape and bool(self.preview) and can_be_drawn(self.preview.problem)

    @property
    def racing(self) -> bool:
        return self.phase in ("starting", "running", "paused")

    @property
    def building(self) -> bool:
        """Whether `preview` has yet to catch up with the settings."""
        return self._builder.busy

    def fail(self, message: str) -> None:
        self.error = message

    def load(self, values: Mapping[str, Any]) -> None:
        """Clear the race and take these settings, with the defaults for the rest."""
        whole, self._borrowed = checked({**defaults(), **values}), False
        self.reset()
        self.settings.assign(whole)

    def present(self, values: Mapping[str, Any], scene: Scene, **more: Any) -> None:
        """Go to the Race page with these settings and this scene, as one change."""
        with param.parameterized.batch_call_watchers(self):
            # The scene comes first, or the old one's sliders would run the new settings and give an answer away.
            self.param.update({"lesson": None, "page": "Race", "scene": scene, "singled": "", **more})
            self.load(values)
            self.notice, self._borrowed = "", "lesson" in more or scene.shows_landscape

    def use_data(self, data: solvers.Dataset) -> None:
        """Switch to the user's own data, with the settings that suit them."""
        if self._borrowed:
            self.load(presets.OPENING)
        self.own_data = data
        self.settings.assign(presets.for_upload(self.settings.to_dict(), data))

    def _settings_changed(self, *_: Any) -> None:
        values = self.settings.to_dict()
        if self._race and self.racing:
            self._race.order("set_pace", values["axis"], values["pace"])
        self._builder.follow(values, self.own_data)
        if self.building:
            self.jobs.cancel(_FOR_PREVIEW)
        self.error = self._builder.invalid or entry.complaint(values)
        self._rehearse()

    def _built(self, made: Preview | None) -> None:
        if made:
            self.preview = made
            examine(self.jobs, _FOR_PREVIEW, made.problem, self.fail)
            self._rehearse()
        else:
            self.error = self._builder.invalid
        self.frames.wake()

    def _dequeue(self) -> None:
        if self._queued and not self.building:
            queued, self._queued = self._queued, None
            with param.parameterized.batch_call_watchers(self):
                self.phase = "finished" if self.outcome else "idle"
                self._begin(queued)

    def _rehearse(self) -> None:
        if self.preview and not (self.building or self._builder.invalid or entry.complaint(self.settings.to_dict())):
            able = [each for each in entrants(self.settings.methods) if not self.refusal(each)]
            if remote.is_light(self.preview.problem, able):
                warming.rehearse(self.preview.problem, able)

    def refusal(self, entrant: Entrant) -> str | None:
        """Why a racer does not apply to the current problem."""
        return entry.refusal(entrant, self.preview.problem) if self.preview else None

    def ready(self) -> list[Entrant]:
        """The racers that apply to the current problem. If the settings are at fault, says why and gives none."""
        lineup = entrants(self.settings.methods)
        self.error = self._builder.invalid or entry.complaint(self.settings.to_dict())
        able = [] if self.error else [entrant for entrant in lineup if not self.refusal(entrant)]
        if not able and not self.error:
            self.error = f"{self.refusal(lineup[0])} Add a method that applies." if lineup else "Add a method first."
        return able

    def run(self) -> None:
        """Resume a paused race, or start one with the current settings."""
        if self.phase == "paused":
            self._order("resume", "running")
        elif not self.racing:
            self._start("run")

    def pause(self) -> None:
        if self._queued:
            self._queued = "step"
        elif self.racing:
            self._order("pause", "paused")

    def step(self) -> None:
        """One iteration of every racer."""
        if not self.racing:
            self._start("step")
        elif not self._queued:
            self._order("step", "paused")

    def stop(self) -> None:
        if self._queued:
            self._queued, self.phase = None, "finished" if self.outcome else "idle"
        elif self.racing:
            self._order("stop", self.phase)

    def steer(self, entrant: Entrant, multiplier: float) -> bool:
        """Give a racer another step from here on. False if it is not racing."""
        curves = self.outcome.curves if self._race and self.racing else []
        same = [i for i, curve in enumerate(curves) if (curve.label, curve.options) == (entrant.label, entrant.options)]
        if same := [i for i in same if curves[i].status == "running"]:
            self._order("change_step", self.phase, same[0], multiplier)
        return bool(same)

    def _order(self, action: str, phase: str, *arguments: Any) -> None:
        if self._race:
            self._race.order(action, *arguments)
            self.phase = phase
            self.frames.wake()

    def reset(self) -> None:
        """Clear the race. Pinned curves stay."""
        self._kept = {}
        self.show(None)

    def show(self, outcome: Outcome | None) -> None:
        """Put a finished race on show in place of the current one."""
        self._replace(None, outcome, "finished" if outcome else "idle")

    def run_at_once(self) -> None:
        """Put the whole race of the current settings on show, when a worker has run it. Until then the last stays."""
        if self.building or not self.ready():
            return
        values, preview = self.settings.to_dict(), self.preview
        own_data = self.own_data if values["dataset"] == OWN_DATA else None

        def done(found: tuple[list[Curve], Any]) -> None:
            self._kept = self.results() if self.keeps_results else {}
            curves = [dataclasses.replace(curve) for curve in found[0]]  # other tabs may have been given the same
            self.show(Outcome(values, preview.problem, preview.caption, curves, found[1], own_data))

        if self.racing:
            self.stop()
        share = (AT_ONCE, preview.key, repr(values))
        self.jobs.start(AT_ONCE, partial(_raced, values, preview.problem), done, seconds=60, share=share)

    def _close_race(self) -> None:
        if self._race:
            self._race.close()
        self._race = None

    def _replace(self, race: Race | None, outcome: Outcome | None, phase: str) -> None:
        self._close_race()
        self.jobs.cancel(AT_ONCE)
        self._race, self._progress, self._queued, self._drawn = race, Progress(), None, time.monotonic()
        if outcome:
            examine(self.jobs, _FOR_RACE, outcome.problem, self.fail, solve=race is not None)
        else:
            self.jobs.cancel(_FOR_RACE)
        self.param.update(outcome=outcome, phase=phase, activity="", moment=1.0)
        self.frames.wake()

    def pin(self) -> None:
        """Keep a copy of the current curves for comparison with later races."""
        try:
            self.pinned = pins.with_outcome(self.pinned, self.outcome) if self.outcome else self.pinned
        except ValueError as error:
            self.error = str(error)

    def unpin(self) -> None:
        self.pinned = []

    def _start(self, action: str) -> None:
        if self._builder.unlucky:
            self.error = ""
            self._builder.build(self.settings.to_dict())
        # A race's first frame is its dearest. When a class presses Run together, each waits for its turn to draw.
        if self.building or PULSE.strained:
            self._queued, self.phase = action, "starting"
            self.frames.wake()
        else:
            self._begin(action)

    def _begin(self, action: str) -> None:
        values, able = self.settings.to_dict(), self.ready()
        if not able:
            return
        problem, curves = self.preview.problem, blank_curves(able, values)
        outcome = Outcome(values, problem, self.preview.caption, curves, known_optimum(problem))
        outcome.own_data = self.own_data if values["dataset"] == OWN_DATA else None
        race: LocalRace | remote.RemoteRace | None = None
        # A notebook holds up nobody else, and a user's own method may not be able to leave the process.
        if not RESOURCES.shared or remote.is_light(problem, able) or not all(is_built_in(each.kind) for each in able):
            try:
                race = LocalRace(problem, able, values, curves)
            except ValueError as error:
                self.error = str(error)
                return
        self._close_race()
        race = race or remote.RemoteRace(problem, able, values, curves, self.jobs, self.fail, self.keeps_results)
        if action == "step":
            race.order("step")
        race.tick()
        self.notice = ""
        self._replace(race, outcome, "paused" if action == "step" else "running")

    def _too_soon(self) -> bool:
        """Whether to skip a frame: the browser is behind, or the compiler or the solvers need the processor."""
        since = time.monotonic() - self._drawn
        if 0 < self.painted < self.frame and since < MAX_SECONDS_UNDRAWN:
            return True
        if self._progress.stalled and self.activity == self._activity():
            return since < MAX_SECONDS_UNDRAWN
        if not self._progress.under_way:  # a first frame is dear to paint, and would hold up the one with a curve in it
            return since < SPARSE_FRAME_SECONDS
        begun = self.outcome and all(len(curve) > 1 for curve in self.outcome.curves)
        return bool(begun) and self.settings.pace == "full" and since < SPARSE_FRAME_SECONDS

    def _draw(self) -> bool:
        """Draw a frame, and say whether another should follow unasked."""
        self._dequeue()
        race, outcome = self._race, self.outcome
        if race:
            self._progress = progress = race.tick()
            if not progress.at_rest and self._too_soon():
                return True
            outcome.optimum = known_optimum(outcome.problem) or outcome.optimum
            race.collect(outcome.optimum, hopeless=not (outcome.optimum or self.jobs.busy(_FOR_RACE)))
            steering.write_down(outcome, self.settings)
            if progress.finished and not self._queued:
                self.phase = "finished"
        self._drawn = time.monotonic()
        self.param.update(activity=self._activity(), frame=self.frame + 1)
        return bool(race) and not self._progress.at_rest

    def _activity(self) -> str:
        certifying = self.outcome and not self.outcome.optimum and self.jobs.busy(_FOR_RACE)
        own = self._builder.activity or self._progress.activity or self.jobs.held_up
        return " ".join(filter(None, [own or "Certifying F*…" * bool(certifying), warming.progress()]))

    def _idle(self) -> bool:
        """Between frames: keep `activity` true, and say whether it may still change."""
        self.activity = self._activity()
        return bool(warming.progress())

    def results(self) -> dict[str, Any]:
        """Each racer's result by label, for its first seed."""
        return self._race.results() if self._race else self._kept

    def wait(self, timeout: float = 600) -> None:
        """Block until the race is at rest, drawing the frames by hand. For scripts, where no event loop does."""
        deadline = time.monotonic() + timeout
        while self.frames.active:
            if time.monotonic() > deadline:
                raise TimeoutError(f"The race did not end within {timeout:g} seconds.")
            time.sleep(0.02)
            self.frames.tick()

    def reopen(self) -> None:
        """Go on after `close`. A race that was cut short stays stopped."""
        self.frames.reopen()
        self._builder.build(self.settings.to_dict())

    def close(self) -> None:
        """End all work and stop the timer."""
        if self._race:
            self._race.close()
        self.frames.close()
