"""Putting a picture together: for a race, and for every stop of a slider before anyone has moved it."""

import json
import time
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from explorer.drawing.chart import Chart, text_of
from explorer.pictures.base import Picture
from explorer.pictures.fit import Fit
from explorer.pictures.graph import Graph
from explorer.pictures.landscape import Landscape
from explorer.pictures.plane import Plane
from explorer.pictures.report import report
from explorer.pictures.window import Window, lowest_points, window_around
from explorer.race.local import blank_curves, run_to_the_end
from explorer.race.outcome import Curve, Outcome
from explorer.race.traced import can_be_drawn
from explorer.setup import recipe
from explorer.setup.entry import refusal
from explorer.setup.lineup import entrants
from explorer.setup.sliders import Slider
from solvers.arrays import Floats

Values = Mapping[str, Any]
Frame = dict[str, Any]
"""The moving part of a picture: the `start`'s marks, and for each of the `racers` its report and its marks."""

PARTS = 8
"""A slider's stops are run in so many jobs, each short enough to be let finish when nobody wants it any more."""
PART_SECONDS, PART_CHARACTERS = 1.5, 200_000
"""What one of them may spend. The stops that are left over are drawn when the server has been asked."""


def start_of(values: Values, problem: Any) -> Floats:
    return problem.start(values["seed"], recipe.start(values, problem))  # type: ignore[no-any-return]


def picture_of(
    view: str,
    values: Values,
    problem: Any,
    curves: Sequence[Curve] = (),
    window: Window | None = None,
    with_best: bool = True,
) -> Picture:
    """Return the view's picture of this problem. Only a plane through the optimum depends on the curves."""
    if view == "fit":
        return Fit.of(problem, values["features"], with_best)
    start = start_of(values, problem)
    if not can_be_drawn(problem):
        return Plane.of(problem, start, curves)
    lowest, known = lowest_points(problem, start)
    kind = Graph if problem.d == 1 else Landscape
    return kind.of(problem, window or window_around(problem, start, lowest), lowest if known else [])


def racer_of(picture: Picture, problem: Any, curve: Curve, axis: str) -> dict[str, Any]:
    return {**report(curve, axis), "marks": picture.moving(problem, curve, axis) if len(curve) else []}


def frame_of(picture: Picture, values: Values, problem: Any, curves: Sequence[Curve]) -> Frame:
    racers = [racer_of(picture, problem, curve, values["axis"]) for curve in curves]
    start = picture.at_the_start(problem, start_of(values, problem))
    return {"start": start, "racers": racers, "key": picture.key(curves)}


def as_chart(backdrop: Chart, frame: Frame) -> Chart:
    """Return the whole picture as one chart, for print."""
    racers = frame["racers"]
    start = [mark for mark in frame["start"] if not (racers and mark.get("only_before"))]
    marks = [*backdrop["marks"], *(mark for racer in racers for mark in racer.get("marks", ())), *start]
    named = [
        {"label": f"{each['label']} {each['ending']}".strip(), "colour": each["colour"], "shape": "line"}
        for each in racers
        if each.get("marks")
    ]
    return {**backdrop, "marks": marks, "key": [*named, *backdrop["key"], *frame["key"]]}


def chart_of(view: str, outcome: Outcome, display: Values) -> Chart:
    """Return a finished race's picture. `display` holds the settings that say how it is shown."""
    values = {**outcome.settings, "axis": display["axis"], "features": display["features"]}
    picture = picture_of(view, values, outcome.problem, outcome.curves)
    return as_chart(picture.backdrop, frame_of(picture, values, outcome.problem, outcome.curves))


def ahead(picture: Picture, slider: Slider, values: Values, problem: Any, part: int) -> str:
    """Run the race at this part of the stops of a slider, and return the pictures' racers as JSON.

    `stops` lists, for each stop, its racers' places in `racers`. It is null for a stop that was not run.
    """
    places: dict[Hashable, int] = {}
    racers: list[str] = []
    stops: list[list[int] | None] = [None] * len(slider.stops)
    deadline, size = time.process_time() + PART_SECONDS, 0
    for index, stop in list(enumerate(slider.stops))[part::PARTS]:
        if time.process_time() > deadline or size > PART_CHARACTERS:
            break
        moved = {**values, **slider.changes(values, stop)}
        able = [entrant for entrant in entrants(moved["methods"]) if not refusal(entrant, problem)]
        keys = [(entrant.label, entrant.colour, json.dumps(entrant.options)) for entrant in able]
        try:
            for key, entrant, curve in zip(keys, able, blank_curves(able, moved), strict=True):
                if key not in places:
                    run_to_the_end(entrant, curve, problem, moved)
                    racers.append(text_of(racer_of(picture, problem, curve, values["axis"])))
                    places[key], size = len(racers) - 1, size + len(racers[-1])
        except ValueError:  # the method refuses this value
            continue
        stops[index] = [places[key] for key in keys]
    return f'{{"stops":{text_of(stops)},"racers":[{",".join(racers)}]}}'
