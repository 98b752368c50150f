"""The results table as HTML, for the page and the report."""

import math

from explorer.drawing.formatting import escape, swatch
from explorer.race.outcome import Curve

_TONES = {"converged": "good", "diverged": "error", "failed": "error"}


def _number(value: float, form: str) -> str:
    return "–" if math.isnan(value) else "∞" if math.isinf(value) else format(value, form)


def _row(curve: Curve, metric: str, paused: bool, singled: str | None) -> str:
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
    tone, remark = "error" if curve.warning else _TONES.get(status, ""), curve.remark
    name = swatch(curve.colour, bool(curve.pinned_from)) + escape(curve.label)
    name += f' <span class="muted">median of {curve.seeds:d}</span>' * (curve.seeds > 1)
    button = f' role="button" tabindex="0" aria-pressed="{str(singled == curve.label).lower()}"' * (singled is not None)
    return (
        f'<tr data-pick="{escape(curve.label)}"><td class="method"><span{button}>{name}</span></td>'
        f'<td class="status {tone}" title="{escape(curve.message)}">{escape(status)}</td>'
        + "".join(f'<td class="number">{number}</td>' for number in numbers)
        + f'<td class="remark {"error" * (tone == "error")}">{escape(remark)}</td></tr>'
    )


def table(curves: list[Curve], metric: str, paused: bool = False, singled: str | None = None) -> str:
    """On a page, where a racer can be `singled` out, its name is a button."""
    headings = (metric.capitalize(), "Passes", "Iterations", "Time", "Nonzeros")
    numbers = "".join(f'<th class="number">{heading}</th>' for heading in headings)
    rows = "".join(_row(curve, metric, paused, singled) for curve in curves)
    empty = '<tr><td colspan="8" class="muted">Results appear here as the race runs.</td></tr>'
    first, last = (
        '<th class="method">Method</th><th class="status">Status</th>',
        '<th class="remark">Bound and remarks</th>',
    )
    return f"<table><tr>{first}{numbers}{last}</tr>{rows or empty}</table>"
