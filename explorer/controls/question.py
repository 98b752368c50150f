"""A lesson's question: the student commits, the race decides, and the browser remembers."""

import json
from functools import partial

from explorer.drawing import form
from explorer.drawing.formatting import escape, number_text, parse_number
from explorer.pictures.report import plain_label
from explorer.race.outcome import Outcome
from explorer.race.state import State
from explorer.teaching import questions
from explorer.teaching.lesson import Place
from explorer.teaching.prose import Writer
from explorer.teaching.questions import Answer

CHANGED = "This question has changed since you answered it. Your earlier answer is still in Download my answers."


def memory(state: State) -> form.Node:
    def recall(kept: object) -> None:
        state.answers = {**questions.recalled(kept), **(state.answers or {})}

    return form.control("memory", "answers", "", recall, keep=state.answers is not None and json.dumps(state.answers))


def is_decided_by(place: Place, outcome: Outcome) -> bool:
    """Return True if this is the step's own race, run to its end. For a task it must also meet the task."""
    task = place.step.task
    whole = all(curve.status != "stopped" for curve in outcome.curves)
    return (
        whole and place.is_shown_by(outcome.settings, but_for_controls=bool(task)) and (not task or task.holds(outcome))
    )


def _commit(state: State, place: Place, given: str, right: bool | None = None) -> None:
    if (state.answers or {}).get(place.key) != (answer := Answer(given, right)):
        state.answers = {**(state.answers or {}), place.key: answer}


def asked(state: State, place: Place, writer: Writer) -> list[form.Node]:
    """Return the controls that take the answer or, once there is one, what was said."""
    question, answers = place.step.question, state.answers or {}
    if not question or question.task:
        return []
    if answer := answers.get(place.key):
        onward = "" if state.outcome else " Now press Run."
        said = f"<p>You said {writer.html(question.with_unit(answer.given), 'b', terms=False)}.{onward}</p>"
        return [form.text(said, "said lesson", role="status", maths="\\(" in said and place.lesson.maths)]
    if state.watched or state.explained:
        return [form.button("Answer first", "Clear the race, and ask again", partial(place.enter, state))]
    changed = any(key in answers for key in place.earlier_keys)
    notice = [form.text(escape(CHANGED), "changed muted")] if changed else []
    if question.number:

        def commit(typed: str) -> None:
            try:
                _commit(state, place, number_text(parse_number("Your answer", typed.strip().removesuffix("%"))))
            finally:
                state.error = ""

        label = f"Your number, {question.unit}" if question.unit else "Your number"
        return [
            *notice,
            form.entry(
                label, f"It is right if within {question.within:.0%}.", "", commit, name="number", submit="Answer"
            ),
        ]
    choices = []
    for index, text in enumerate(question.choices):
        markup = writer.html(text, "span", terms=False)
        typeset = {"markup": markup} if "\\(" in markup else {}
        choices.append(form.button(text, "", partial(_commit, state, place, text), name=f"answer {index}", **typeset))
    return [*notice, form.box("choices", *choices, label="Your prediction", tag="section")]


def verdict(state: State, place: Place, writer: Writer) -> str:
    """Return what the race says of the student's answer, as HTML, and store that with the answer."""
    question, outcome = place.step.question, state.explained
    if not question:
        return ""
    if question.task:
        if outcome:
            _commit(state, place, tried_with(place, outcome), True)
            return '<p><b class="good">Done.</b></p>'
        tried = state.outcome and state.phase == "finished" and not place.is_shown_by(state.outcome.settings)
        if tried and not place.is_shown_by(state.outcome.settings, but_for_controls=True):
            return "<p><b>That does not count.</b> Only the controls under the picture may be changed.</p>"
        return f"<p><b>Not yet.</b></p>{writer.html(question.why_not('', state.outcome))}" if tried else ""
    if not (outcome and (answer := (state.answers or {}).get(place.key)) and is_decided_by(place, outcome)):
        return ""
    _commit(state, place, answer.given, right := question.is_right(answer.given, outcome))
    truth = writer.html(question.said(outcome), "b", terms=False)
    if right:
        return f'<p><b class="good">Right.</b> The answer is {truth}.</p>'
    why = writer.html(question.why_not(answer.given, outcome), "span")
    return f"<p><b>Not so.</b> {why} The answer is {truth}.</p>"


def tried_with(place: Place, outcome: Outcome) -> str:
    """Return the settings with which a task was met, for the student's record."""
    controls = place.step.scene.controls or ()
    racers = [plain_label(curve.label) for curve in outcome.curves] if any(c.is_option for c in controls) else []
    names = ["x0" if c.name == "start" else c.name for c in controls if not c.is_option and c.name != "methods"]
    tried = [*racers, *(f"{name} = {outcome.settings[name]}" for name in names)]
    return "; ".join(tried or [curve.label for curve in outcome.curves])
