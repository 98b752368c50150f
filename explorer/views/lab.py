"""The lab's studies as plots, which are drawn once."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.models import ColorBar, FixedTicker, HoverTool, LinearColorMapper, PrintfTickFormatter

from explorer.drawing.formatting import escape
from explorer.race.state import State
from explorer.setup.lineup import PALETTE
from explorer.teaching.lab import FIXED, MAX_DRAWN, Row
from explorer.views.base import DIVERGING, Entry, Plot, blank_figure
from solvers.arrays import Floats

_STYLES = {
    "worst case": (PALETTE[7], "dashed"),
    "L": (PALETTE[0], "solid"),
    "L/M": (PALETTE[0], "solid"),
    "M": (PALETTE[1], "solid"),
}


class Study(Plot):
    def __init__(self, state: State, title: str, *facts: Any) -> None:
        super().__init__(state)
        self.title, self.facts = title, facts

    def key(self) -> None:
        return None


class _Lines(Study):
    def build(self) -> Any:
        rows, x, x_label, y_label = self.facts
        figure = blank_figure(x_label, y_label, x_axis_type="log", y_axis_type="log", min_border_right=18)
        self.legend = [Entry(name, colour, dash=dash) for name, (colour, dash) in _STYLES.items() if name in rows[0]]
        for entry in self.legend:
            style = {"color": entry.colour, "line_dash": entry.dash, "line_width": 2.5, "name": entry.label}
            figure.line([row[x] for row in rows], [row[entry.label] for row in rows], **style)
        if x == "blocks":  # Bokeh would label only the powers of ten
            ticks = [first * 10**power for power in range(7) for first in (1, 2, 5)]
            figure.axis.ticker, figure.axis.formatter = FixedTicker(ticks=ticks), PrintfTickFormatter(format="%g")
        figure.add_tools(HoverTool(tooltips=[(x_label, "@x"), ("", "$name: @y")]))
        return figure


def growth(state: State, rows: Sequence[Row]) -> Study:
    x, label, other = ("n", "samples n", "d") if "n" in rows[0] else ("d", "features d", "n")
    return _Lines(state, f"Figure 1: Gaussian data, {other} = {FIXED}", rows, x, label, "constant")


def block_counts(state: State, rows: Sequence[Row]) -> Study:
    return _Lines(state, "L/M against the number of blocks", rows, "blocks", "number of blocks m", "multiple of M")


class _Orders(Study):
    def build(self) -> Any:
        own, *others = self.facts
        low, high = min(self.facts), max(self.facts)
        pad = max(0.05 * (high - low), 1e-3)
        counts, edges = np.histogram(others, 30, (low - pad, high + pad))
        top = 1.15 * counts.max(initial=1)
        figure = blank_figure("L/M", "orders", y_range=(0, top), min_border_right=18)
        figure.quad(edges[:-1], edges[1:], counts, 0, color=PALETTE[0], line_color=None)
        figure.line([own, own], [0, top], color=PALETTE[1], line_width=2.5)
        self.legend = [Entry("random orders", PALETTE[0], "band"), Entry("this order", PALETTE[1])]
        return figure


def block_orders(state: State, rows: Sequence[Row]) -> Study:
    return _Orders(state, f"L/M over {len(rows) - 1} random block orders", *(row["L/M"] for row in rows))


class _HeatMap(Study):
    def build(self) -> Any:
        matrix, reach = self.facts
        size, mapper = len(matrix), LinearColorMapper(DIVERGING, low=-reach, high=reach)
        figure = blank_figure("column, in block order", "row", x_range=(-0.5, size - 0.5), y_range=(size - 0.5, -0.5))
        figure.image([matrix.astype(np.float32)], x=-0.5, y=-0.5, dw=size, dh=size, color_mapper=mapper)
        figure.add_layout(ColorBar(color_mapper=mapper, width=12), "right")
        figure.add_tools(HoverTool(tooltips=[("column", "$x{0}"), ("row", "$y{0}"), ("entry", "@image")]))
        return figure


def heat_map(state: State, matrix: Floats, reach: float, title: str) -> Study:
    return _HeatMap(state, title + f" (first {MAX_DRAWN} columns)" * (len(matrix) == MAX_DRAWN), matrix, reach)


def table_1(rows: Sequence[Row]) -> str:
    def cells(row: Row) -> str:
        printed = f"<td>{row['data']}</td><td>{row['printed M']:g}</td><td>{row['printed L']:g}</td>"
        if "error" in row:
            return f'{printed}<td colspan="4" class="remark">{escape(row["error"])}</td>'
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
