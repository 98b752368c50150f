"""Lessons as static pages, which hold their races and need no Python, server or network."""

import base64
import io
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any
from urllib.parse import quote

import numpy as np

from explorer.controls.question import tried_with
from explorer.drawing.chart import Chart, text_of
from explorer.drawing.formatting import escape
from explorer.drawing.theme import static, variables
from explorer.pictures import frames
from explorer.pictures.base import Picture
from explorer.pictures.report import report
from explorer.race.local import whole_race
from explorer.race.outcome import Outcome
from explorer.setup import entry, recipe, sliders
from explorer.setup.preview import levels
from explorer.setup.scene import PICTURES, PLOTS
from explorer.teaching import prose
from explorer.teaching.lesson import Lesson, Place
from explorer.views import still

MOST_RACES = 600
"""Of one step. Several sliders get fewer stops each, since every combination is run."""


def _formula(latex: str) -> str:
    """Drawn by matplotlib, so that the page needs no typesetter. What that cannot draw stays as it was typed."""
    from matplotlib import mathtext
    from matplotlib.font_manager import FontProperties

    try:
        depth = mathtext.math_to_image(f"${latex}$", out := io.BytesIO(), FontProperties(size=12), format="svg")
    except ValueError:
        return f"<code>{escape(latex)}</code>"
    source = f"data:image/svg+xml;base64,{base64.b64encode(out.getvalue()).decode()}"
    return f'<img alt="{escape(latex)}" src="{source}" style="vertical-align: {-depth:g}pt">'


def _page(title: str, body: str) -> str:
    colours = ";".join(f"{name}:{value}" for name, value in variables(dark=False).items())
    return f"""<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title)}</title><style>body {{ {colours} }}{static("text.css", "replay.css", "chart.css")}</style>
<body><main>{body}</main><div class="tip" popover="manual" aria-hidden="true"></div>
<script>{static("chart.js", "tip.js", "replay.js")}</script></body></html>
"""


def sliders_of(place: Place) -> list[sliders.Slider]:
    """Return the step's sliders, each with the step's own value among its stops."""
    values, controls = place.settings, place.step.scene.controls or ()
    M = levels(recipe.build(values)).get("M") if controls else None
    found = [each for control in controls if (each := sliders.slider(control, values, M))]
    most = int(MOST_RACES ** (1 / max(1, len(found))))
    most = most if all(each.control.is_option for each in found) or len(found) < 2 else most // 2

    def thinned(slider: sliders.Slider) -> sliders.Slider:
        own, kept = slider.value(values), slider.stops[:: math.ceil(len(slider.stops) / most)]
        return replace(slider, stops=tuple(sorted({*kept, *([] if own is None else [own])})))

    return [*map(thinned, found)]


def positions(place: Place, offered: Sequence[sliders.Slider]) -> Iterator[tuple[tuple[int, ...], dict[str, Any]]]:
    """Yield each combination of the sliders' stops, with the changes that it makes to the step's settings."""
    values = place.settings
    for indices in itertools.product(*(range(len(slider.stops)) for slider in offered)):
        changes: dict[str, Any] = {}
        for slider, index in zip(offered, indices, strict=True):
            changes |= slider.changes({**values, **changes}, slider.stops[index])
        yield indices, changes


def _timed(chart: Chart, view: str) -> Chart:
    """A curve against work grows as the race is played, and any other result is shown at its end."""
    for mark in chart["marks"]:
        if mark["kind"] == "line" and view not in ("solution", "graph"):
            mark["t"] = mark["x"]
        elif mark["kind"] not in ("rule", "label"):
            mark["final"] = True
    return {**chart, "key": [each for each in chart["key"] if not each.get("pick")]}


class _Races:
    """A step's races as plain data. Whatever several have in common is kept once, in `pool`."""

    def __init__(self, place: Place) -> None:
        self._place, self.pool = place, dict[str, int]()
        self._problems: dict[Any, tuple[Any, dict[str, Picture]]] = {}
        self._windows: dict[str, Any] = {}
        shown = [name for name in place.step.scene.views if name in (*PICTURES, *PLOTS)]
        self.views = shown or list(PLOTS[:3])

    def _kept(self, part: Any) -> int:
        return self.pool.setdefault(text_of(part), len(self.pool))

    def run(self, changes: dict[str, Any]) -> Outcome:
        values = {**self._place.settings, **changes}
        if complaint := entry.complaint(values):
            raise ValueError(complaint)
        if (key := recipe.key(values)) not in self._problems:
            self._problems[key] = recipe.build(values), {}
        if not (outcome := whole_race(values, self._problems[key][0])).curves:
            raise ValueError("None of its methods applies to its problem.")
        return outcome

    def _view(self, name: str, outcome: Outcome) -> dict[str, Any]:
        values, problem = outcome.settings, outcome.problem
        if name in PLOTS:
            chart = still.chart_of(name, outcome, values, plain=not self._place.lesson.notices)
            return {"chart": self._kept(_timed(chart, name)), "frame": None}
        pictures = self._problems[recipe.key(values)][1]
        if name not in pictures:
            window = self._windows.get(name)
            pictures[name] = frames.picture_of(name, values, problem, outcome.curves, window, with_best=False)
            self._windows.setdefault(name, getattr(pictures[name], "window", None))
        frame = frames.frame_of(pictures[name], values, problem, outcome.curves)
        return {
            "chart": self._kept(pictures[name].backdrop),
            "frame": {**frame, "racers": [*map(self._kept, frame["racers"])]},
        }

    def described(self, outcome: Outcome) -> dict[str, Any]:
        views, task = [self._view(name, outcome) for name in self.views], self._place.step.task
        pictured = next((view["frame"]["racers"] for view in views if view["frame"]), None)
        racers = pictured or [self._kept(report(curve, outcome.settings["axis"])) for curve in outcome.curves]
        done = {"done": True, "tried": tried_with(self._place, outcome)} if task and task.holds(outcome) else {}
        return {"views": views, "racers": racers, "log": outcome.settings["log_axis"], **done}


def _question(place: Place, outcome: Outcome, writer: prose.Writer) -> tuple[str, dict[str, Any]]:
    if not (question := place.step.question):
        return "", {}
    answers = ["", "low", "high", *question.choices]
    why = {answer: writer.html(question.why.get(answer, question.why.get("", "")), "span") for answer in answers}
    if question.task:
        return "", {"task": True, "why": why}
    buttons = [
        f'<button value="{escape(text)}">{writer.html(text, "span", terms=False)}</button>' for text in question.choices
    ]
    label = escape(f"Your number, {question.unit}" if question.unit else "Your number")
    typed = f'<label>{label} <input type="number" step="any" required></label> <button>Commit</button>'
    truth = question.truth(outcome)
    known = {"truth": truth if isinstance(truth, list) or math.isfinite(truth) else None, "within": question.within}
    said = {"said": question.said(outcome), "unit": question.unit, "why": why}
    return f"<form><fieldset>{' '.join(buttons) or typed}</fieldset></form>", known | said


def _step(place: Place, writer: prose.Writer) -> str:
    step, races, offered = place.step, _Races(place), sliders_of(place)
    own = races.run({})
    first = races.described(own)  # its window serves every stop
    by_stops = {
        " ".join(map(str, at)): races.described(races.run(changes)) if changes else first
        for at, changes in positions(place, offered)
    }
    starts = [int(np.argmin(np.abs(np.subtract(each.stops, each.value(own.settings) or 0)))) for each in offered]
    by_stops[" ".join(map(str, starts))] = first
    form, question = _question(place, own, writer)
    texts = [[f"{stop:.4g}" for stop in slider.stops] for slider in offered]
    data = (
        text_of({"question": question, "races": by_stops, "texts": texts})[:-1] + f',"pool":[{",".join(races.pool)}]}}'
    )
    data = data.replace("<", "\\u003c")
    borne_out = step.task or all(claim.holds(own) for claim in step.claims)
    warning = "" if borne_out else '<p class="error">This race did not bear that out.</p>'
    controls = "".join(
        f'<label>{escape(slider.label)} <b></b><input type="range" min="0" max="{len(slider.stops) - 1}" '
        f'value="{start}" autocomplete="off"></label>'
        for slider, start in zip(offered, starts, strict=True)
    )
    controls += "" if offered or not step.task else "<p>This task needs controls that only the app has.</p>"
    figure = (
        '<figure><h3></h3><ul class="key"></ul><div><div class="drawn"></div><p class="banner" role="status"></p></div>'
        '<p class="remark muted"></p></figure>'
    )
    return f"""<section data-key="{escape(place.key)}"><script type="application/json">{data}</script>
<div class="ask"><h2>Step {place.index + 1} of {len(place.lesson.steps)}</h2>{writer.html(step.predict)}{form}</div>
<div class="show"><div class="views">{figure * len(races.views)}</div><div class="controls">{controls}</div>
<p class="player"><button class="play">Play</button><input class="clock" type="range" min="0" max="1000"
value="{1000 if step.task else 0}" aria-label="How far the race has gone" autocomplete="off"></p>
<ul class="key report"></ul></div>
<div class="told"><div class="verdict" role="status"></div>
<div class="ending" hidden>{writer.html(step.explain)}{warning}</div></div></section>"""


def file_name(lesson: Lesson) -> str:
    return f"lesson-{lesson.name}.html"


def lesson_page(lesson: Lesson, course: Sequence[Lesson], following: Lesson | None = None) -> str:
    """Run the lesson's races and return its page. The `course` explains its terms."""
    writer, steps = prose.Writer(lesson, prose.glossary(course, lesson), _formula), []
    for index in range(len(lesson.steps)):
        try:
            steps.append(_step(Place(lesson, index), writer))
        except ValueError as error:
            raise ValueError(f"Step {index + 1} of {lesson.name} cannot be run. {error}") from None
    recap = f"<h2>A recap</h2>{writer.html(lesson.recap)}" if lesson.recap else ""
    onward = (
        f'<a href="{quote(file_name(following))}">Next lesson: {escape(following.title)}</a> · ' if following else ""
    )
    footer = (
        f'<p>{onward}<a href="index.html">All lessons</a> <button class="download">Download my answers</button></p>'
    )
    return _page(lesson.title, f"<h1>{escape(lesson.title)}</h1>{''.join(steps)}{recap}{footer}")


def index_page(lessons: Sequence[Lesson]) -> str:
    tracks: dict[str, str] = {}
    for each in lessons:
        item = f'<li><a href="{quote(file_name(each))}">{escape(each.title)}</a></li>'
        tracks[each.track] = tracks.get(each.track, "") + item
    listed = "".join(f"<h2>{escape(track)}</h2><ul>{items}</ul>" for track, items in tracks.items())
    return _page("Lessons", f'<h1>Lessons</h1>{listed}<button class="download">Download my answers</button>')
