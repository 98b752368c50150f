"""A picture of the problem on the page. The browser draws it, from a backdrop and a frame that workers make."""

import json
import math
import time
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any

import numpy as np

from explorer.drawing import form, printing
from explorer.drawing.chart import text_of
from explorer.pictures import fit, frames
from explorer.pictures.base import Picture
from explorer.pictures.report import report
from explorer.race.local import blank_curves
from explorer.race.outcome import Curve
from explorer.race.state import AT_ONCE, State
from explorer.race.traced import can_be_drawn
from explorer.setup import playground, recipe, sliders
from explorer.setup.lineup import entrants
from explorer.setup.preview import Preview
from explorer.setup.scene import LAYOUTS, Scene
from explorer.setup.settings import OWN_DATA
from explorer.sharing.link import DISPLAY
from explorer.views.base import save_button

QUIET_SECONDS = 0.4
"""How long the other settings must stand still before a slider's stops are run ahead."""
MOST_LISTED = 200


def curves_of_the_settings(state: State) -> list[Curve]:
    """Return the race's curves if it ran on the problem that the settings now give."""
    outcome, preview = state.outcome, state.preview
    if not (outcome and preview) or recipe.key(outcome.settings) != recipe.key(preview.settings):
        return []
    return outcome.curves if outcome.settings["dataset"] != OWN_DATA or outcome.own_data is state.own_data else []


def reports(state: State, curves: Sequence[Curve]) -> list[dict[str, Any]]:
    """Return what is said of each racer. Before a race, that is only its name."""
    waiting = () if curves else blank_curves(entrants(state.settings.methods), {"seed": 0, "seeds": 1})
    return [report(curve, state.settings.axis) for curve in (*curves, *waiting)]


def now_of(state: State) -> float | None:
    return None if math.isinf(state.position) else float(f"{state.position:.6g}")


class PictureView:
    def __init__(self, state: State, view: str) -> None:
        self.state, self._view = state, view
        self._job = "Drawing the fit" if view == "fit" else "Drawing the landscape"
        self._wanted: Hashable = None
        self._picture: Picture | None = None
        self._function: Hashable = None
        """What the picture is of, less whatever can change without moving its window."""
        self._hint = ""
        self._backdrop = self._frame = form.Bulk("frames", "null")
        self._drawn: Any = None
        self._start: list[float] | None = None
        self._stops: dict[str, tuple[Hashable, list[form.Bulk | None]]] = {}
        self._settled: dict[str, tuple[Hashable, float]] = {}

    def forget(self) -> None:
        for name in self._stops:
            self._drop_stops(name)
        self._stops = {}

    @property
    def busy(self) -> bool:
        """Whether the picture has yet to catch up with the settings."""
        return self.state.building or self.state.jobs.busy(self._job) or self.state.jobs.busy(AT_ONCE)

    def _ask_for_backdrop(self, preview: Preview, values: dict[str, Any]) -> None:
        state, problem, curves, window = self.state, preview.problem, curves_of_the_settings(self.state), None
        function = [state.lesson and state.lesson.key, *(values[name] for name in ("loss", "formula", "dataset"))]
        wanted: Any = (self._view, preview.key, values["features"], not state.lesson)
        if self._view != "fit" and can_be_drawn(problem):
            start, curves, function = frames.start_of(values, problem), [], [*function, values["penalty"], problem.d]
            held = getattr(self._picture, "window", None)
            window = held if held and function == self._function and held.holds(start) else None
            same = preview.key if problem.uses_data else tuple(pair for pair in preview.key if pair[0] != "x0")  # type: ignore[attr-defined]
            if window and self._wanted and self._wanted[:2] == ("landscape", same):  # type: ignore[index]
                return
            wanted = ("landscape", same, window or tuple(start))
        elif self._view != "fit":
            ready = curves and state.phase == "finished"
            wanted = ("plane", state.outcome) if ready else "no plane yet"
        if wanted == self._wanted:
            return
        self._wanted = wanted
        if wanted == "no plane yet":
            state.jobs.cancel(self._job)
            self._show(
                function,
                None,
                f"This problem has {problem.d:,} variables. Press Run to see it in a plane, or pick an example.",
            )
            return
        work = partial(frames.picture_of, self._view, values, problem, curves, window, not state.lesson)
        done, failed = partial(self._show, function), partial(self._show, function, None)
        state.jobs.start(self._job, work, done, failed, seconds=120, share=None if wanted[0] == "plane" else wanted)

    def _show(self, function: Any, picture: Picture | None, hint: str = "") -> None:
        self._function, self._picture, self._hint = function, picture, hint
        self._drawn = None

    def _draw(self, preview: Preview, values: dict[str, Any]) -> None:
        picture, curves = self._picture, curves_of_the_settings(self.state)
        lengths = [(curve, len(curve), curve.status, curve.label, curve.revision) for curve in curves]
        if self._drawn == (drawn := (picture, lengths, values)):
            return
        if self._drawn is None:
            self._backdrop = form.Bulk("backdrops", text_of(picture and picture.backdrop))
        self._drawn, self._start = drawn, None
        frame: Any = {"start": [], "key": [], "racers": reports(self.state, curves)}
        if picture:
            frame = frames.frame_of(picture, values, preview.problem, curves)
            frame["racers"] = frame["racers"] or reports(self.state, [])
            self._start = picture.place_of(preview.problem, frames.start_of(values, preview.problem))
        self._frame = form.Bulk("frames", text_of(frame))

    def _drop_stops(self, name: str) -> None:
        for part in range(frames.PARTS):
            self.state.jobs.cancel(f"Running ahead for {name} ({part + 1})")

    def stops(self, offered: Sequence[sliders.Slider]) -> dict[str, list[form.Bulk]]:
        """Return, for each slider of a racer's option, the race at all its stops, once that is known."""
        state, values, found = self.state, self.state.settings.to_dict(), {}
        for slider in (each for each in offered if each.control.is_option and self._picture and state.preview):
            name, rest = slider.control.id, sliders.without(values, [slider.control])
            shown = {key: value for key, value in rest.items() if key == "axis" or key not in DISPLAY}
            wanted = ("ahead", self._view == "fit" and self._wanted, state.preview.key, slider, repr(shown))
            if name in self._stops and self._stops[name][0] != wanted:
                self._drop_stops(name)
                del self._stops[name]
            if (before := self._settled.get(name)) is None or before[0] != wanted:
                self._settled[name] = wanted, time.monotonic() if before else 0.0
            if name not in self._stops and not (state.building or state.jobs.busy(self._job) or state.error):
                if time.monotonic() < self._settled[name][1] + QUIET_SECONDS:
                    state.frames.wake()
                    continue
                parts: list[form.Bulk | None] = [None] * frames.PARTS
                self._stops[name] = wanted, parts
                for part in range(frames.PARTS):
                    work = partial(frames.ahead, self._picture, slider, values, state.preview.problem, part)  # type: ignore[arg-type]
                    done = partial(_keep, parts, part)
                    job = f"Running ahead for {name} ({part + 1})"
                    state.jobs.start(job, work, done, lambda _: None, share=(wanted, part))
            if name in self._stops and all(self._stops[name][1]):
                found[name] = [part for part in self._stops[name][1] if part]
        return found

    def _move_start(self, point: Any) -> None:
        state, window = self.state, getattr(self._picture, "window", None)
        numbers = isinstance(point, list) and all(isinstance(v, int | float) and abs(v) < 1e100 for v in point)
        if not (window and numbers and len(point) == 2):
            return
        digits = 1 - math.floor(math.log10(max(window.reach)))
        start = np.round(point[: len(window.centre)], digits) + 0.0
        moved = {"x0": ", ".join(f"{each:.12g}" for each in start)}
        moved |= {"start": "point" if state.preview.problem.uses_data else "default"}
        state.settings.assign(moved | playground.start_inside({**state.settings.to_dict(), **moved}))

    def _menus(self) -> list[form.Node]:
        """The examples of a landscape, or the features of a fit."""
        state, settings = self.state, self.state.settings
        if self._view != "fit":

            def choose(name: str) -> None:
                state.present(
                    playground.EXAMPLES[name],
                    state.scene if state.scene.shows_landscape else Scene(LAYOUTS["Landscape"]),
                )

            current = playground.example_of(settings.to_dict())
            names = [
                *([] if current else [form.Option("Choose…", "", disabled=True)]),
                *(form.Option(n, n) for n in playground.EXAMPLES),
            ]
            return [form.choice("Example", "A small problem to play with.", current, names, choose, look="inline")]
        problem = state.preview and state.preview.problem
        if not (problem and fit.predicts(problem) and problem.data.n_features > fit.wanted(problem)):
            return []
        picked, names = fit.chosen(settings.features, problem), problem.data.feature_names
        listed = dict.fromkeys([*range(min(len(names), MOST_LISTED)), *picked])

        def menu(place: int) -> form.Node:
            def pick(feature: int) -> None:
                kept = [feature if i == place else picked[place] if j == feature else j for i, j in enumerate(picked)]
                settings.features = "" if feature < 0 else ",".join(map(str, kept or [feature]))

            options = [form.Option("All features", -1), *(form.Option(names[j][:40], j) for j in listed)]
            label, help = ("Across", "Up")[place], "The feature along this axis."
            return form.choice(label, help, picked[place] if picked else -1, options, pick, look="inline")

        return [menu(place) for place in range(max(1, len(picked)))]

    def _printed(self) -> Callable[[], bytes]:
        if not (backdrop := json.loads(self._backdrop.text)):
            raise ValueError("There is no picture to save yet.")
        return partial(printing.render, [frames.as_chart(backdrop, json.loads(self._frame.text))], "png")

    def follow(self) -> None:
        """Catch up with the settings and the race, as far as the workers have."""
        state, values = self.state, self.state.settings.to_dict()
        try:
            if state.preview and not state.building and recipe.key(values) == recipe.key(state.preview.settings):
                self._ask_for_backdrop(state.preview, values)
                if not self.busy:
                    self._draw(state.preview, values)
        except ValueError as error:  # a start that the problem refuses
            state.error = state.error or str(error)

    def moving_parts(self, offered: Sequence[sliders.Slider]) -> dict[str, Any]:
        """Return what the browser needs to show the racers at any moment, and at any stop of the sliders."""
        return {"frame": self._frame, "ahead": self.stops(offered), "now": now_of(self.state)}

    def node(self, offered: Sequence[sliders.Slider], draggable: bool) -> form.Node:
        state = self.state
        handle = form.control("handle", "", "", self._move_start, name="start ring", at=self._start)
        return {
            "kind": "picture",
            "class": "FitPicture" if self._view == "fit" else "LandscapePicture",
            "children": [] if state.lesson else self._menus(),
            "backdrop": self._backdrop,
            **self.moving_parts(offered),
            "singled": state.singled,
            "hint": self._hint,
            "busy": self.busy,
            "refused": bool(state.error),
            "handle": handle if draggable and self._start else None,
            "save": save_button(state, self._printed),
        }


def _keep(parts: list[Any], index: int, text: str) -> None:
    parts[index] = form.Bulk("stops", text)
