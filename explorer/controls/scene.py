"""The controls that a scene offers under its views."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from explorer.controls.lineup import Lineup
from explorer.drawing import form
from explorer.race.state import State
from explorer.race.traced import can_be_drawn
from explorer.setup import sliders
from explorer.setup.preview import known_levels
from explorer.setup.scene import Control, Scene
from explorer.views.fields import field
from explorer.views.picture import curves_of_the_settings


def on_offer(state: State, scene: Scene) -> tuple[Control, ...]:
    """Return the scene's controls. Those of a step that asks for a prediction wait until its race has been run."""
    if scene.controls is not None:
        return () if state.lesson and not (state.lesson.step.task or state.explained) else scene.controls
    drawn = scene.shows_landscape and state.preview and can_be_drawn(state.preview.problem)
    return sliders.usual_controls(state.settings.to_dict()) if drawn else ()


class SceneControls:
    def __init__(self, state: State) -> None:
        self._state, self._lineup = state, Lineup(state.settings, state.refusal, state.steer)
        self._curvature: tuple[Any, float | None] = (None, None)
        self._default_steps: dict[int, float] = {}

    def _largest_curvature(self) -> float | None:
        """A formula's is estimated around its start. It is kept, so that moving the start leaves the sliders alone."""
        preview = self._state.preview
        function = preview and [pair for pair in preview.settings.items() if pair[0] in ("loss", "formula")]
        function = preview if preview and preview.problem.uses_data else function
        if preview and (function != self._curvature[0] or self._curvature[1] is None):
            self._curvature = function, (known_levels(preview.problem) or {}).get("M")
        return self._curvature[1]

    def as_sliders(self, controls: Sequence[Control]) -> list[sliders.Slider]:
        values, M = self._state.settings.to_dict(), self._largest_curvature()
        if M is None and self._state.preview and known_levels(self._state.preview.problem) is None:
            controls = [control for control in controls if control.ends]  # the others' stops are not known yet
        return [found for control in controls if (found := sliders.slider(control, values, M))]

    def _default_step(self, slider: sliders.Slider, values: dict[str, Any]) -> float | None:
        """Return the first step that the slider's racer would take with a multiplier of 1, if a race has shown it."""
        index, state = slider.racers(values)[0], self._state
        raced = state.outcome.settings["methods"] if state.outcome else []
        for curve in curves_of_the_settings(state) if raced[index : index + 1] == [values["methods"][index]] else ():
            steps, factor = curve.column("step"), curve.options.get("multiplier", 1)
            known = steps[np.isfinite(steps) & (steps > 0)]
            if {"method": curve.method, "options": curve.options} == raced[index] and known.size:
                self._default_steps[index] = float(known[0]) / float(str(factor).partition(";")[0])
        return self._default_steps.get(index)

    def _slider(self, slider: sliders.Slider, values: dict[str, Any]) -> form.Node:
        name, value = slider.control.name, slider.value(values)
        step = self._default_step(slider, values) if name in ("eta", "multiplier") else None
        if value is None and name == "eta" and step:
            options = values["methods"][slider.racers(values)[0]]["options"]
            value = step * float(str(options.get("multiplier", 1)).partition(";")[0])

        def text(at: float) -> str:
            return f"{step * at:.3g} (×{at:g})" if name == "multiplier" and step else f"{at:.4g}"

        def move(to: float) -> None:
            self._state.settings.assign(slider.changes(self._state.settings.to_dict(), to))

        shown = {"shown": "automatic" if value is None else text(value), "texts": [*map(text, slider.stops)]}
        at = slider.stops[0] if value is None else value
        return form.slider(slider.label, "", at, slider.stops, move, name=slider.control.id, **shown)

    def nodes(self, controls: Sequence[Control], offered: Sequence[sliders.Slider]) -> list[form.Node]:
        values, as_sliders = self._state.settings.to_dict(), {slider.control: slider for slider in offered}
        nodes, plain_field = [], partial(field, self._state.settings)
        for control in controls:
            if control in as_sliders:
                nodes.append(self._slider(as_sliders[control], values))
            elif control.name == "methods":
                nodes.append(form.box("stack", *self._lineup.nodes()))
            elif control.name != "start" and not control.is_option:
                nodes.append(plain_field(control.name, **({"label": control.label} if control.label else {})))
        return nodes
