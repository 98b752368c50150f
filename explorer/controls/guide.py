"""The panel that leads through a lesson, in place of the settings."""

from typing import Any

import panel as pn

from explorer.model.state import State
from explorer.teaching.lesson import Place
from explorer.widgets import button, card, escape, text


def _paragraphs(prose: str) -> str:
    return "".join(f"<p>{escape(part)}</p>" for part in prose.strip().split("\n\n"))


class Guide(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._text = text(
            css=["h3 { margin-top: 12px; } :host { font-size: 1.08em; }"], css_classes=["lesson"], margin=6
        )
        self._back = button("Back", "The step before", lambda: self._move(-1))
        self._next = button("Next", "The next step", lambda: self._move(1))
        leave = button(
            "Leave", "Keep these settings, and go on alone", lambda: setattr(state, "lesson", None), quiet=True
        )
        self.layout = card(
            pn.Row(
                self._back,
                self._next,
                pn.HSpacer(),
                leave,
                sizing_mode="stretch_width",
                margin=0,
                styles={"flex": "none"},
            ),
            self._text,
            width=308,
            sizing_mode="stretch_height",
            styles={"overflow-y": "auto", "flex": "none"},
        )
        self._show()
        state.param.watch(self._show, ["lesson", "phase", "outcome", "activity"])

    def _move(self, by: int) -> None:
        if not (place := self._state.lesson):
            return
        if place.index + by < len(place.lesson.steps):
            Place(place.lesson, max(0, place.index + by)).enter(self._state)
        else:
            self._state.param.update(lesson=None, page="Lessons")

    def _show(self, *_: Any) -> None:
        state, place = self._state, self._state.lesson
        if place is None:
            return
        step, count, outcome = place.step, len(place.lesson.steps), state.outcome
        self._back.disabled, self._next.label = place.index == 0, "Next" if place.index + 1 < count else "Finish"
        ending = '<h3>Run</h3><p class="muted">Make your prediction, then press Run.</p>'
        if state.phase == "finished" and outcome and outcome.optimum:
            ending = f"<h3>Explain</h3>{_paragraphs(step.explain)}"
            if not place.is_shown_by(outcome.settings):
                ending += '<p class="error">You changed the settings, so this may not describe your race.</p>'
            elif not all(claim.holds(outcome) for claim in step.claims):
                ending += '<p class="error">This race did not bear that out. Was it stopped early?</p>'
        self._text.object = (
            f'<h2>{escape(place.lesson.title)}</h2><span class="muted">Step {place.index + 1} of {count}</span>'
            f"<h3>Predict</h3>{_paragraphs(step.predict)}{ending}"
        )

    def __panel__(self) -> Any:
        return self.layout
