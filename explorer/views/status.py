"""Two lines above the plots: which problem is on show, and whatever the user should know about it."""

from functools import partial
from typing import Any

from explorer.drawing import form
from explorer.drawing.formatting import escape
from explorer.race.outcome import Outcome
from explorer.race.state import State
from explorer.setup import presets, recipe

_UNCERTIFIED = {"estimate": "an estimate", "given": "given"}


class StatusLine:
    def __init__(self, state: State) -> None:
        self.state = state
        self._advised: Any = None
        self._outcome: Outcome | None = None
        self._mends: list[presets.Mend] = []

    def node(self, of_the_race: bool = True) -> form.Node:
        """It describes the race on show, or else the settings, which pictures and the summary follow."""
        state, self._outcome = self.state, self.state.outcome if of_the_race else None
        if self._advised != (key := (state.preview, state.settings.tol, state.settings.rtol)):  # they read the data
            self._advised, self._mends = key, []
            if state.preview:
                values = {**state.preview.settings, "tol": key[1], "rtol": key[2]}
                self._mends = presets.mends(values, state.preview.problem)
        if state.plain:
            return self._plainly()
        mends = [] if state.error or state.building or state.lesson else self._mends
        buttons = [form.button(mend.label, mend.why, partial(state.settings.assign, mend.changes)) for mend in mends]
        lines = f'<div>{self._caption()}</div><div role="status">{self._message(mends)}</div>'
        return form.box("advice row", form.text(lines, "status-line"), *buttons)

    def _plainly(self) -> form.Node:
        state = self.state
        words = " ".join(filter(None, [state.notice, state.activity if "ompiling" in state.activity else ""]))
        words = words or ("" if state.lesson else "Move a slider, or drag the ring that marks the start.")
        said = f'<span class="{"error" if state.error else "muted"}">{escape(state.error or words)}</span>'
        return form.box("advice row", form.text(f'<div role="status">{said}</div>', "status-line plain"))

    def _caption(self) -> str:
        state = self.state
        source = self._outcome or state.preview
        caption = f"<b>{escape(source.caption)}</b>" if source else "&nbsp;"
        best = self._outcome.optimum if self._outcome else None
        if best and best.kind != "none":
            standing = f"duality gap {best.gap:.0e}" if best.kind == "certified" else _UNCERTIFIED[best.kind]
            standing = "exact to rounding" if best.kind == "certified" and best.gap == 0 else standing
            caption += f' <span class="muted">· F* = {best.value:.10g} ({standing})</span>'
        return caption

    def _message(self, mends: list[presets.Mend]) -> str:
        state, outcome = self.state, self._outcome
        if state.error:
            return f'<span class="error">{escape(state.error)}</span>'
        messages = [state.notice, state.activity]
        if outcome and state.preview and recipe.key(outcome.settings) != recipe.key(state.preview.settings):
            messages.append("The settings have changed. The next race will use them.")
        elif outcome and outcome.optimum:
            messages.append(outcome.optimum.message)
        messages += [*(state.preview.notes if state.preview else ()), *(mend.why for mend in mends)]
        return f'<span class="muted">{escape(" ".join(filter(None, dict.fromkeys(messages))))}</span>'
