"""The results table."""

import math
import time

from explorer.model.outcome import Curve
from explorer.model.state import State
from explorer.views.base import View
from explorer.widgets import escape, swatch, text

CSS = """
:host { overflow: auto; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; white-space: nowrap; }
th { position: sticky; top: 0; background: var(--de-surface); color: var(--de-muted); font-weight: 500; }
th, td { padding: 2px 8px; text-align: left; }
td { border-top: 1px solid var(--de-grid); }
.number { text-align: right; }
.remark { width: 40%; max-width: 0; overflow: hidden; text-overflow: ellipsis; color: var(--de-muted); }
.remark.error { white-space: normal; color: var(--de-error); font-weight: 400; }
"""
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
    remark = curve.message if tone == "error" else curve.pinned_from or curve.guarantee
    name = swatch(curve.colour, bool(curve.pinned_from)) + escape(curve.label)
    name += f' <span class="muted">median of {curve.seeds:d}</span>' * (curve.seeds > 1)
    return (
        f'<tr><td>{name}</td><td class="status {tone}" title="{escape(curve.message)}">{escape(status)}</td>'
        + "".join(f'<td class="number">{number}</td>' for number in numbers)
        + f'<td class="remark {"error" * (tone == "error")}" title="{escape(remark)}">{escape(remark)}</td></tr>'
    )


def table(curves: list[Curve], metric: str, paused: bool = False) -> str:
    headings = (metric.capitalize(), "Passes", "Iterations", "Time", "Nonzeros")
    numbers = "".join(f'<th class="number">{heading}</th>' for heading in headings)
    rows = "".join(_row(curve, metric, paused) for curve in curves)
    empty = '<tr><td colspan="8" class="muted">Results appear here as the race runs.</td></tr>'
    return f"<table><tr><th>Method</th><th>Status</th>{numbers}<th>Bound and remarks</th></tr>{rows or empty}</table>"


class ResultsTable(View):
    def __init__(self, state: State) -> None:
        super().__init__(state, text(css=[CSS], margin=0, styles={"max-height": "13.5em"}, css_classes=["results"]))
        self._drawn = 0.0
        state.param.watch(self._redraw, "phase")

    def draw(self) -> None:
        state = self.state
        if state.phase == "running" and time.monotonic() - self._drawn < _SECONDS_BETWEEN_UPDATES:
            return
        self._drawn = time.monotonic()
        self.layout.object = table(
            state.curves, state.outcome.metric if state.outcome else "gap", state.phase == "paused"
        )
