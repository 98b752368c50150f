"""The panel that leads through a lesson, in place of the settings."""

from explorer import form
from explorer.model.state import State
from explorer.teaching.lesson import Place
from explorer.widgets import escape


def _paragraphs(prose: str) -> str:
    return "".join(f"<p>{escape(part)}</p>" for part in prose.strip().split("\n\n"))


def _explanation(state: State, place: Place) -> str:
    """Empty until the race has ended."""
    outcome = state.outcome
    if not (state.phase == "finished" and outcome and outcome.optimum):
        return ""
    markup = f"<h3>Explain</h3>{_paragraphs(place.step.explain)}"
    if not place.is_shown_by(outcome.settings):
        return markup + '<p class="error">You changed the settings, so this may not describe your race.</p>'
    if not all(claim.holds(outcome) for claim in place.step.claims):
        return markup + '<p class="error">This race did not bear that out. Was it stopped early?</p>'
    return markup


def guide(state: State, place: Place) -> form.Node:
    count, explanation = len(place.lesson.steps), _explanation(state, place)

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
    question = (
        f'<h2>{escape(place.lesson.title)}</h2><span class="muted">Step {place.index + 1} of {count}</span>'
        f"<h3>Predict</h3>{_paragraphs(place.step.predict)}"
    )
    waiting = '<h3>Run</h3><p class="muted">Make your prediction, then press Run.</p>'
    ending = form.box("", form.text(explanation or waiting, "lesson", role="status"), name="explanation")
    jump = {"kind": "jump", "label": "Read the explanation", "target": "explanation", "look": "primary jump"}
    parts = [buttons, form.text(question, "lesson"), ending, jump if explanation else None]
    return form.box("guide side card", *parts, tag="aside", label="Lesson")
