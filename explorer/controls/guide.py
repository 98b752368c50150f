"""The panel that leads through a lesson, in place of the settings."""

from explorer.controls.question import asked
from explorer.drawing import form
from explorer.drawing.formatting import escape, paragraphs
from explorer.race.outcome import Outcome
from explorer.race.state import State
from explorer.teaching.lesson import Place
from explorer.views.cards import maths


def _prose(place: Place, before: str, prose: str, after: str = "", **more: str) -> form.Node:
    markup = paragraphs(prose, maths if place.lesson.maths else None)
    return form.text(before + markup + after, "lesson", maths=place.lesson.maths and "$" in prose, **more)


def _warning(state: State, place: Place) -> str:
    if not place.is_shown_by(state.outcome.settings):
        return '<p class="error">You changed the settings, so this may not describe your race.</p>'
    if not all(claim.holds(state.outcome) for claim in place.step.claims):
        return '<p class="error">This race did not bear that out. Was it stopped early?</p>'
    return ""


def _has_its_gaps(outcome: Outcome) -> bool:
    """A race in a worker can end before F* is known, and its gaps then come a moment after F* does."""
    return bool(outcome.optimum) and all("gap" in curve.columns for curve in outcome.curves if len(curve))


def guide(state: State, place: Place) -> form.Node:
    count, outcome = len(place.lesson.steps), state.outcome
    ended = bool(state.phase == "finished" and outcome and _has_its_gaps(outcome))
    whole = ended and place.is_shown_by(outcome.settings) and all(curve.status != "stopped" for curve in outcome.curves)

    def move(by: int) -> None:
        if place.index + by < count:
            Place(place.lesson, place.index + by).enter(state)
        else:
            state.param.update(lesson=None, page="Lessons")

    buttons = form.box(
        "row",
        form.button("Back", "The step before", lambda: move(-1), disabled=place.index == 0),
        form.button("Next" if place.index + 1 < count else "Finish", "The next step", lambda: move(1), name="next"),
        form.button(
            "Leave", "Keep these settings, and go on alone", lambda: setattr(state, "lesson", None), look="quiet"
        ),
    )
    heading = (
        f'<h2>{escape(place.lesson.title)}</h2><span class="muted">Step {place.index + 1} of {count}</span>'
        "<h3>Predict</h3>"
    )
    if ended:
        ending = _prose(place, "<h3>Explain</h3>", place.step.explain, _warning(state, place), role="status")
    elif state.page in ("Race", "Solution"):
        ending = form.text(
            '<h3>Run</h3><p class="muted">Make your prediction, then press Run.</p>', "lesson", role="status"
        )
    else:
        ending = form.button("Explain", "Run the step's race, and explain", state.run, disabled=state.racing)
    jump = {"kind": "jump", "label": "Read the explanation", "target": "explanation", "look": "primary jump"}
    parts = [buttons, _prose(place, heading, place.step.predict), *asked(state, place, whole)]
    ending = form.box("", ending, name="explanation")
    return form.box("guide side card", *parts, ending, jump if ended else None, tag="aside", label="Lesson")
