"""A lesson's question: the student commits, the race decides, and the browser remembers."""

import json
from functools import partial

from explorer.drawing import form
from explorer.drawing.formatting import escape, number_text, paragraphs, parse_number
from explorer.race.state import State
from explorer.teaching import questions
from explorer.teaching.lesson import Place
from explorer.teaching.questions import Answer
from explorer.views.cards import maths

CHANGED = "This question has changed since you answered it. Your earlier answer is still in Download my answers."


def memory(state: State) -> form.Node:
    def recall(kept: object) -> None:
        state.answers = {**questions.recalled(kept), **(state.answers or {})}

    return form.control("memory", "answers", "", recall, keep=state.answers is not None and json.dumps(state.answers))


def asked(state: State, place: Place, decided: bool) -> list[form.Node]:
    """`decided` says that the step's own race has run to its end."""
    if not (question := place.step.question):
        return []
    answer, typeset = (state.answers or {}).get(place.key), maths if place.lesson.maths else None

    def commit(given: str, right: bool | None = None) -> None:
        state.answers = {**(state.answers or {}), place.key: Answer(given, right)}

    def shown(text: str) -> str:
        return paragraphs(text, typeset, "b")

    if answer:
        said = f"<p>You said {shown(answer.given)}.</p>"
        if decided:
            right = question.is_right(answer.given, state.outcome)
            if right != answer.right:
                commit(answer.given, right)
            verdict = '<b class="good">Right</b>' if right else "<b>Not so</b>"
            said += f"<p>{verdict}: the race says {shown(question.said(state.outcome))}.</p>"
        return [form.text(said, "lesson verdict", role="status", maths="\\(" in said and place.lesson.maths)]
    if state.outcome:
        return [form.text(escape("The race has begun. To answer first, press Reset."), "muted")]
    answered_before = any(key in (state.answers or {}) for key in place.earlier_keys)
    notice = [form.text(escape(CHANGED), "muted")] if answered_before else []
    if question.number:
        help = f"Right if within {question.within:.0%}. Enter commits it."
        entry = form.entry("Your number", help, "", lambda typed: commit(number_text(parse_number("It", typed))))
        return [*notice, entry]
    choices = [
        form.button(text, "", partial(commit, text), name=f"answer {i}", **_typeset(paragraphs(text, typeset, "span")))
        for i, text in enumerate(question.choices)
    ]
    return [*notice, form.box("choices stack", *choices, label="Your prediction", tag="section")]


def _typeset(markup: str) -> dict[str, str]:
    return {"markup": markup} if "\\(" in markup else {}
