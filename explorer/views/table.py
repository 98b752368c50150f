"""The results table."""

import math
import time
from typing import TYPE_CHECKING

from explorer import form
from explorer.model.outcome import Curve
from explorer.widgets import escape, swatch

if TYPE_CHECKING:  # a worker that writes a report need not import Panel
    from explorer.model.state import State

_TONES = {"converged": "good", "diverged": "error", "failed": "error"}
_SECONDS_BETWEEN_UPDATES = 0.4
"""Numbers that change faster cannot be read, and each change makes the browser lay the page out again."""


def _number(value: float, form: str) -> str:
    return "–" if math.isnan(value) else "∞" if math.isinf(value) else format(value, form)


def _row(curve: Curve, metric: str, paused: bool) -> str:
    status = "paused" if paused and curve.status == "running" else curve.status
    status = "pinned" if curve.pinned_from else status
    progress, passes, seconds = curve.last(metric), curve.last("passes"), curve.last("time")
    numbers = (
        f"≤ {curve.floor:.0e}" if metric == "gap" and progress <= curve.floor else _number(progress, ".2e"),
        _number(passes, ",.1f" if passes < 100 else ",.0f"),
        _number(curve.last("iteration"), ",.0f"),
        _number(1000 * seconds, ".3g") + " ms" if seconds < 0.9995 else _number(seconds, ".3g") + " s" * (seconds > 0),
        _number(curve.last("nonzeros"), ",.0f"),
    )
    tone = _TONES.get(status, "")
    remark = curve.remark
    name = swatch(curve.colour, bool(curve.pinned_from)) + escape(curve.label)
    name += f' <span class="muted">median of {curve.seeds:d}</span>' * (curve.seeds > 1)
    return (
        f'<tr><td class="method"><span>{name}</span></td>'
        f'<td class="status {tone}" title="{escape(curve.message)}">{escape(status)}</td>'
        + "".join(f'<td class="number">{number}</td>' for number in numbers)
        + f'<td class="remark {"error" * (tone == "error")}">{escape(remark)}</td></tr>'
    )


def table(curves: list[Curve], metric: str, paused: bool = False) -> str:
    headings = (metric.capitalize(), "Passes", "Iterations", "Time", "Nonzeros")
    numbers = "".join(f'<th class="number">{heading}</th>' for heading in headings)
    rows = "".join(_row(curve, metric, paused) for curve in curves)
    empty = '<tr><td colspan="8" class="muted">Results appear here as the race runs.</td></tr>'
    first, last = (
        '<th class="method">Method</th><th class="status">Status</th>',
        '<th class="remark">Bound and remarks</th>',
    )
    return f"<table><tr>{first}{numbers}{last}</tr>{rows or empty}</table>"


class ResultsTable:
    def __init__(self, state: "State") -> None:
        self.state, self._drawn, self._markup = state, 0.0, ""
        self._phase = ""

    def node(self) -> form.Node:
        state, now = self.state, time.monotonic()
        if not state.phase == self._phase == "running" or now - self._drawn >= _SECONDS_BETWEEN_UPDATES:
            metric = state.outcome.metric if state.outcome else "gap"
            self._drawn, self._markup = now, table(state.curves, metric, state.phase == "paused")
        self._phase = state.phase
        results = form.text(self._markup, "results figures", scrolls="Results")
        if not state.presenting:
            return form.box("card table", results)
        remarks = form.fold("Remarks", "Show or hide each method's bound and remarks", "remarks", look="quiet")
        return form.box("card table", remarks, form.box("", results, name="remarks", open="no"))
