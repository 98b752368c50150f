"""The panel that leads through a lesson, in place of the settings."""

from functools import partial

from explorer.controls.question import asked, is_decided_by, verdict
from explorer.drawing import form
from explorer.drawing.formatting import escape
from explorer.race.outcome import Outcome
from explorer.race.state import State
from explorer.setup.scene import STUDIES
from explorer.teaching import lesson, prose
from explorer.teaching.lesson import Lesson, Place
from explorer.views.cards import maths


def writer_for(current: Lesson) -> prose.Writer:
    return prose.Writer(current, prose.glossary(lesson.catalogue()[0].values(), current), maths)


def _warning(place: Place, outcome: Outcome) -> str:
    if place.step.task:
        return ""
    if not place.is_shown_by(outcome.settings, but_for_controls=place.step.scene.controls is None):
        return '<p class="error">You changed the settings, so this may not describe your race.</p>'
    if not all(claim.holds(outcome) for claim in place.step.claims):
        return '<p class="error">This race did not bear that out. Was it stopped early?</p>'
    return ""


def _has_its_gaps(outcome: Outcome) -> bool:
    """A race in a worker can end before F* is known, and its gaps then come a moment after F* does."""
    return bool(outcome.optimum) and all("gap" in curve.columns for curve in outcome.curves if len(curve))


def _note_the_race(state: State, place: Place) -> None:
    """Keep the race that the step is explained by, so that playing with its controls afterwards changes no verdict."""
    outcome, step = state.outcome, place.step
    if not (state.phase == "finished" and outcome and _has_its_gaps(outcome)):
        return
    if state.explained and (state.explained is outcome or is_decided_by(place, state.explained)):
        return
    if is_decided_by(place, outcome) if step.task else state.watched:
        state.explained = outcome


def _is_unanswered(state: State, place: Place) -> bool:
    return bool(place.step.question) and place.key not in (state.answers or {}) and not state.outcome


def _run_button(state: State, place: Place) -> form.Child:
    step = place.step
    if step.task:
        return None
    if state.phase in ("starting", "running"):
        return form.button("Pause", "Hold the race where it is (P)", state.pause, name="run")

    def run() -> None:
        if step.beforehand and not state.racing:
            state.present(place.settings, step.scene, lesson=place)
        state.run()

    out_of_sight = step.page != "Race" or set(step.scene.views) & set(STUDIES)
    label = "Explain" if out_of_sight else "Resume" if state.racing else "Run again" if state.explained else "Run"
    if _is_unanswered(state, place):
        return form.button(label, "Run it without answering", run, name="run", look="quiet")
    return form.button(label, "", run, name="run", primary=not state.explained)


class Guide:
    def __init__(self, state: State) -> None:
        self._state = state
        self._writer: tuple[Lesson, prose.Writer] | None = None

    def _finish(self, place: Place) -> None:
        self._state.param.update(lesson=None, page="Lessons", finished_lesson=place.lesson)

    def _buttons(self, place: Place) -> form.Node:
        state, following = self._state, place.following
        back = partial(Place(place.lesson, max(0, place.index - 1)).enter, state)
        onward = partial(following.enter, state) if following else partial(self._finish, place)
        leave = partial(state.param.update, lesson=None, scene=place.scene_to_go_on_with)
        return form.box(
            "row onward",
            form.button("Back", "", back, disabled=place.index == 0),
            form.button("Next" if following else "Finish", "", onward, name="next", primary=bool(state.explained)),
            _is_unanswered(state, place) and _run_button(state, place),
            form.button("Leave", "Keep these settings, and go on alone", leave, look="quiet"),
        )

    def node(self, place: Place) -> form.Node:
        state, step = self._state, place.step
        if not self._writer or self._writer[0] is not place.lesson:
            self._writer = place.lesson, writer_for(place.lesson)
        writer = self._writer[1]
        _note_the_race(state, place)

        def text(markup: str, css_class: str, **more: str) -> form.Node:
            return form.text(markup, f"{css_class} lesson", maths=place.lesson.maths and "\\(" in markup, **more)

        count = f'<span class="muted">Step {place.index + 1} of {len(place.lesson.steps)}</span>'
        heading = f'<div class="title"><h2>{escape(place.lesson.title)}</h2>{count}</div>'
        question = form.box(
            "card ask",
            text(heading + writer.html(step.predict), "predict"),
            form.box(
                "row answer",
                *asked(state, place, writer),
                not _is_unanswered(state, place) and _run_button(state, place),
            ),
        )
        said = verdict(state, place, writer)
        explanation = state.explained and writer.html(step.explain) + _warning(place, state.explained)
        ending = form.box(
            "card explain",
            form.box("", text(said, "verdict", role="status"), reveal=bool(state.explained) and place.key),
            text(explanation or "", "explanation", role="status"),
            self._buttons(place),
        )
        return form.box("guide side", question, ending, tag="aside", label="Lesson", name=place.query)
