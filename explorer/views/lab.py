"""The lab's studies as HoloViews plots, which are drawn once."""

import threading
from collections.abc import Sequence
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np

from explorer.model.lineup import PALETTE
from explorer.teaching.lab import FIXED, MAX_DRAWN, Row
from explorer.theme import DIVERGING
from explorer.widgets import escape
from solvers.arrays import Floats

_STYLES = {
    "worst case": (PALETTE[7], "dashed"),
    "L": (PALETTE[0], "solid"),
    "L/M": (PALETTE[0], "solid"),
    "M": (PALETTE[1], "solid"),
}


_lock = threading.Lock()
"""HoloViews' renderer keeps state."""


def rendered(plot: Any) -> Any:
    """A Bokeh figure that fills its card."""
    with _lock:
        return hv.render(plot.opts(responsive=True, toolbar="above", active_tools=[]), backend="bokeh")


def _lines(rows: Sequence[Row], x: str, x_label: str, y_label: str, title: str) -> hv.Overlay:
    curves = [
        hv.Curve([(row[x], row[name]) for row in rows], x_label, y_label, label=name).opts(
            color=colour, line_dash=dash, line_width=2.5, tools=["hover"]
        )
        for name, (colour, dash) in _STYLES.items()
        if name in rows[0]
    ]
    return hv.Overlay(curves).opts(
        title=title, logx=True, logy=True, legend_position="top_left", show_grid=True, padding=(0.03, (0.1, 0.3))
    )


def growth(rows: Sequence[Row]) -> hv.Overlay:
    x, label, other = ("n", "samples n", "d") if "n" in rows[0] else ("d", "features d", "n")
    return _lines(rows, x, label, "constant", f"Figure 1: Gaussian data, {other} = {FIXED}")


def block_counts(rows: Sequence[Row]) -> hv.Overlay:
    plot = _lines(rows, "blocks", "number of blocks m", "multiple of M", "L/M against the number of blocks")
    ticks = [(tick, f"{tick:g}") for tick in (first * 10**power for power in range(7) for first in (1, 2, 5))]
    return plot.opts(xticks=ticks, yticks=ticks)


def block_orders(rows: Sequence[Row]) -> hv.Overlay:
    own, *others = (row["L/M"] for row in rows)
    low, high = min([own, *others]), max([own, *others])
    pad = max(0.05 * (high - low), 1e-3)
    counts = np.histogram(others, 30, (low - pad, high + pad))
    bars = hv.Histogram(counts, kdims=["L/M"], vdims=["orders"]).opts(color=PALETTE[0], line_color=None)
    mark = hv.Curve([(own, 0), (own, 1.2 * counts[0].max(initial=1))], label="this order").opts(
        color=PALETTE[1], line_width=2.5
    )
    return (bars * mark).opts(title=f"L/M over {len(others)} random block orders", legend_position="top_right")


def heat_map(matrix: Floats, reach: float, title: str) -> hv.Image:
    size, index = len(matrix), np.arange(len(matrix))
    image = hv.Image((index, index, matrix), ["column, in block order", "row"], "entry", xdensity=1, ydensity=1)
    title += f" (first {MAX_DRAWN} columns)" * (size == MAX_DRAWN)
    return image.opts(
        title=title, cmap=list(DIVERGING), clim=(-reach, reach), invert_yaxis=True, colorbar=True, tools=["hover"]
    )


def table_1(rows: Sequence[Row]) -> str:
    def cells(row: Row) -> str:
        printed = f"<td>{row['data']}</td><td>{row['printed M']:g}</td><td>{row['printed L']:g}</td>"
        if "error" in row:
            return f'{printed}<td colspan="4" class="remark" title="{escape(row["error"])}">{escape(row["error"])}</td>'
        return printed + "".join(
            f"<td>{value:.4g}</td>" for value in (row["M"], row["L"], row["L"] / row["M"], row["worst case"])
        )

    headings = "".join(f"<th>{name}</th>" for name in ("Data", "Printed M", "Printed L", "M", "L", "L/M", "Worst case"))
    return (
        f"<h2>Table 1: least squares on real data</h2><table><tr>{headings}</tr>"
        + "".join(f"<tr>{cells(row)}</tr>" for row in rows)
        + '</table><p class="muted">The printed values are a little low, as if each row had lost its first entry, '
        "and madelon's lack a factor of 10⁸. The conclusion stands: L/M is near 1.27.</p>"
    )
