"""The results table on the page."""

import time

from explorer.drawing import form
from explorer.race.state import State
from explorer.sharing.results import table

_SECONDS_BETWEEN_UPDATES = 0.4
"""Numbers that change faster cannot be read, and each change makes the browser lay the page out again."""


class ResultsTable:
    def __init__(self, state: State) -> None:
        self.state, self._drawn, self._markup = state, 0.0, ""
        self._phase = ""

    def forget(self) -> None:
        self._phase = ""

    def node(self) -> form.Node:
        state, now = self.state, time.monotonic()
        if not state.phase == self._phase == "running" or now - self._drawn >= _SECONDS_BETWEEN_UPDATES:
            metric = state.outcome.metric if state.outcome else "gap"
            curves = [curve.at(state.settings.axis, state.position) for curve in state.curves]
            self._drawn, self._markup = now, table(curves, metric, state.phase == "paused", state.singled)
        self._phase = state.phase
        results = form.text(self._markup, "results figures", scrolls="Results")
        if not state.presenting:
            return form.box("card table", results)
        remarks = form.fold("Remarks", "Show or hide each method's bound and remarks", "remarks", look="quiet")
        return form.box("card table", remarks, form.box("", results, name="remarks", open="no"))
