"""Geometry: a place to play with paths in two variables. It has settings of its own, so the race's stay as they are."""

import dataclasses
import json
from functools import partial
from typing import Any

import param

from explorer.controls.fields import field
from explorer.controls.lineup import Lineup
from explorer.drawing import form
from explorer.drawing.formatting import escape
from explorer.race.state import State
from explorer.setup.lineup import Entrant, times
from explorer.setup.settings import Settings
from explorer.teaching import paths, playground
from explorer.teaching.playground import OWN, QUADRATIC, SHAPES
from explorer.views.base import Page
from explorer.views.paths import MOST_MARKED, PathPlot, ProgressPlot
from solvers.problems.function import Function
from solvers.problems.penalties import PENALTIES

_JOB = "Drawing the paths"
_MODES = {"Two variables": False, "The race's problem": True}
_SLIDERS = {
    "correlation": (
        "Correlation",
        "Of the two columns. It tilts the valley off the axes, which slows coordinate steps.",
        [i / 50 for i in range(-49, 50)],
    ),
    "conditioning": (
        "Conditioning",
        "The ratio of the columns' variances. It slows gradient steps, but not per-block ones.",
        [1.0, 1.5, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0, 50.0, 100.0],
    ),
}
_MOST_STOPS = 500


class GeometryPage(Page):
    def __init__(self, state: State) -> None:
        self._picture: paths.Picture | None = None
        self._moment = 15.0 if not state.view else float("inf")
        self._error, self._waiting = "", ""
        self._paths, self._progress = PathPlot(state, self._move), ProgressPlot(state)
        values = self._opening(state)
        self.settings, settings = Settings(), playground.as_settings(values)
        self.settings.assign(settings)
        self._own = {name: value for name, value in values.items() if name not in settings}
        self._lineup = Lineup(self.settings, self._refusal)
        super().__init__(state)
        self._compute()
        self.settings.param.watch(self._settings_changed, list(settings))
        state.param.watch(self._follow_lesson, "lesson")

    def _follow_lesson(self, *_: Any) -> None:
        if self.state.lesson and self.state.lesson.step.view:
            values = self._opening(self.state)
            self._own, self._moment = {name: values[name] for name in self._own}, float("inf")
            with param.discard_events(self.settings):
                self.settings.assign(playground.as_settings(values))
            self._compute()

    def _opening(self, state: State) -> dict[str, Any]:
        """What the link says, or else the race's formula if it has two variables."""
        try:
            values = playground.read(state.view)
        except ValueError as error:
            self._notice = f"The link's view could not be followed. {str(error)[:200]}"
            return playground.first()
        self._notice, raced = "", state.settings.to_dict()
        if state.view or raced["loss"] != Function.name or len(raced["x0"].replace(",", " ").split()) != 2:
            return values
        self._moment = float("inf")
        return {**values, **raced, "shape": OWN, "iterations": 200}

    @property
    def _values(self) -> dict[str, Any]:
        return {**self.settings.to_dict(), **self._own}

    def refuse(self, message: str) -> None:
        self._notice = message

    def _refusal(self, entrant: Entrant) -> str | None:
        return self._picture.refusals.get(entrant.label or entrant.method) if self._picture else None

    def _choose(self, name: str, value: Any) -> None:
        changes = {name: value, **(SHAPES[value].chosen if name == "shape" else {})}
        if name in ("shape", "iterations", "plane"):
            self._moment = float("inf")
            self.state.jobs.cancel(_JOB)
        self._own |= {key: changes.pop(key) for key in changes.keys() & self._own.keys()}
        with param.discard_events(self.settings):
            self.settings.assign(changes)
        self._changed()

    def _settings_changed(self, *events: Any) -> None:
        """A typed formula is the user's own, and the minimum of the one before does not hold for it."""
        if "formula" in (names := {event.name for event in events}):
            self._own["shape"] = OWN
            self.settings.assign({"minimum": ""})
        if "formula" in names or self._error:
            self.state.jobs.cancel(_JOB)
        self._changed()

    def _changed(self) -> None:
        """While a slider or the start moves, each picture is finished and shown before the latest is begun."""
        self._notice, self.state.view = "", playground.written(self._values)
        if not self.state.jobs.busy(_JOB):
            self._compute()

    def _move(self, point: Any) -> None:
        if not self._own["plane"] and isinstance(point, list) and all(isinstance(v, int | float) for v in point):
            self._choose("x0", ", ".join(f"{round(value, 2):g}" for value in point[:2]))
            self.refresh()

    def _compute(self) -> None:
        state, values = self.state, self._values
        done, failed = partial(self._answered, values), partial(self._answered, values, None)
        self._waiting = "Running the solvers. The first time, they have to compile." * (
            not self._picture or values["plane"]
        )
        if not values["plane"]:
            share = json.dumps(values, sort_keys=True)
            state.jobs.start(_JOB, partial(playground.picture, values), done, failed, share=share)
        elif state.building:
            self._waiting = "The race's problem is still being prepared."
        elif able := state.ready():
            work = partial(paths.in_a_plane, state.preview.problem, able, state.settings.to_dict())
            state.jobs.start(
                _JOB, work, partial(self._planar, state.preview.caption, done), failed, follows_problem=True
            )
        else:
            failed(state.error)

    @staticmethod
    def _planar(caption: str, done: Any, picture: paths.Picture) -> None:
        done(dataclasses.replace(picture, remark=f"{caption}. {picture.remark}"))

    def _answered(self, values: dict[str, Any], picture: paths.Picture | None, error: str = "") -> None:
        self._picture, self._error, self._waiting = picture or self._picture, error, ""
        if values != self._values:
            self._compute()

    def _race(self) -> None:
        start = ", ".join(map(str, self._picture.start)) if self._picture else self.settings.x0
        self.state.load({**playground.race(self._values), "x0": start})
        self.state.param.update(lesson=None, page="Race")

    def _function(self) -> list[form.Child]:
        settings, shape = self.settings, self._own["shape"]
        shapes = {each.label: name for name, each in SHAPES.items()}
        menu = form.choice("Function", "What to minimise.", shape, shapes, partial(self._choose, "shape"))
        if shape == QUADRATIC:
            own = [
                form.slider(label, help, getattr(settings, name), stops, partial(self._choose, name), name=name)
                for name, (label, help, stops) in _SLIDERS.items()
            ]
        else:
            own = [field(settings, "formula")]
        penalty = PENALTIES[settings.penalty].chosen(settings.to_dict())
        return [
            form.box("line-of", menu, field(settings, "penalty")),
            *own,
            form.box("line-of", *(field(settings, name) for name in penalty if name != "relative"), name="penalty"),
            form.box("line-of", field(settings, "x0"), shape == OWN and field(settings, "minimum"), name="start"),
        ]

    def _methods(self) -> list[form.Child]:
        step, lengths = self._own["step"], {f"{count:,}": count for count in playground.LENGTHS}
        help = "Multiplies every method's step. On a quadratic, ISTA diverges beyond ×2."
        return [
            form.text('<h2 class="section">Methods</h2>'),
            *self._lineup.nodes(),
            form.slider("Step", help, step, playground.STEPS, partial(self._choose, "step"), shown=times(step)),
            form.box(
                "row spread",
                form.choice(
                    "Iterations",
                    "How long each method runs.",
                    self._own["iterations"],
                    lengths,
                    partial(self._choose, "iterations"),
                    look="inline",
                ),
                self._own["shape"] != QUADRATIC
                and form.button(
                    "Race on it", "Put this function on the Race page", self._race, disabled=bool(self._error)
                ),
            ),
        ]

    def _remark(self) -> str:
        picture = self._picture
        if self._waiting or not picture:
            return self._waiting
        parts = [picture.remark, *(f"{path.entrant.label} {path.remark}." for path in picture.paths if path.remark)]
        if picture.window:
            parts += [SHAPES[self._own["shape"]].about, "Drag the ring, or click, to move the start."]
        return " ".join(filter(None, parts))

    def _pictures(self, picture: paths.Picture) -> list[form.Child]:
        end = max([1, *(len(path.ends) - 1 for path in picture.paths)])
        moment, fine = min(self._moment, end), 6 if picture.window and end <= MOST_MARKED else 1
        stops = [*(k / fine for k in range(0, fine * end, 1 + end // _MOST_STOPS)), end]
        for plot in (self._paths, self._progress):
            plot.picture, plot.moment = picture, moment
        plots = [self._paths.node()]
        if picture.window:
            plots[0]["handle"] = form.control("handle", "The start", "", self._move, name="start", at=picture.start)
            plots.append(self._progress.node())
        label = "Iteration" if picture.window else "Recorded point"
        help = "Drag back and forth, or use the arrow keys. Dots end iterations, and corners end block updates."
        scrub = form.slider(
            label,
            help,
            moment,
            stops,
            partial(setattr, self, "_moment"),
            name="moment",
            shown=f"{round(moment, 1):g}",
            playable=True,
        )
        return [form.box("pair" + " stale" * bool(self._error), *plots), form.box("card", scrub)]

    def content(self) -> form.Node:
        plane = self._own["plane"]
        if plane and self._waiting and not self.state.building and not self.state.jobs.busy(_JOB):
            self._compute()
        mode = form.choice("Problem", "", plane, _MODES, partial(self._choose, "plane"), kind="segments")
        again = form.button("Draw again", "Use the Race page's current problem and methods", self._compute)
        error = self._error or self._notice
        complaint = form.text(f'<p class="error">{escape(error)}</p>' * bool(error), "complaint", role="status")
        controls = [complaint, again] if plane else [*self._function(), complaint, *self._methods()]
        pictures = self._pictures(self._picture) if self._picture else [form.box("card" + " working" * (not error))]
        remark = form.text(escape(self._remark()), "geometry-remark standing muted", role="status")
        return form.box("split picture", form.box("card aside", mode, *controls), form.box("stack", *pictures, remark))


page = GeometryPage
