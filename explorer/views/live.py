"""Plots of traces against work, streamed a few rows at a time."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, DataRange1d, HoverTool, Legend, LegendItem, Line, Range1d, VArea

from explorer.model.outcome import Curve
from explorer.theme import theme
from explorer.views.base import Plot, blank_figure, one_way
from solvers.arrays import Floats

AXIS_LABELS = {"passes": "data passes", "time": "solver CPU time (s)", "iteration": "iterations"}
_FIRST_REACH = {"passes": 10, "time": 1e-3, "iteration": 10}
_READY_LANES, _MOST_NAMED = 4, 12


@dataclass(frozen=True)
class Mark:
    """A line through one column, or a band between two."""

    columns: tuple[str, ...]
    meaning: str = ""
    """What this style stands for, in the key."""
    dash: str = "solid"
    width: float = 2.5
    alpha: float = 1.0

    def draw(
        self, figure: Any, source: ColumnDataSource, scale: float, colour: str = "grey", visible: bool = True
    ) -> Any:
        """Not by `figure.line`, which makes three glyphs for each one drawn and so slows the page's opening."""
        if len(self.columns) == 2:
            glyph = VArea(x="x", y1=self.columns[0], y2=self.columns[1], fill_color=colour, fill_alpha=0.16)
        else:
            style = {"line_dash": self.dash, "line_width": self.width * scale, "line_alpha": self.alpha}
            glyph = Line(x="x", y=self.columns[0], line_color=colour, line_join="round", **style)
        unused = dict.fromkeys(("selection_glyph", "nonselection_glyph", "muted_glyph"))
        return figure.add_glyph(source, glyph, visible=visible, **unused)


class _Lane:
    """The source and glyphs for one curve. Lanes are reused, since making glyphs is slow in the browser."""

    def __init__(self, figure: Any, marks: Sequence[Mark], scale: float, still: ColumnDataSource | None) -> None:
        self.names = list(dict.fromkeys(name for mark in marks for name in mark.columns))
        self.source = ColumnDataSource({name: np.empty(0) for name in ("x", *self.names)})
        self.renderers = {mark: mark.draw(figure, self.source, scale, visible=False) for mark in marks}
        self.main = self.renderers[marks[0]]
        swatches = [marks[0].draw(figure, still, scale)] if still else []
        self.entry = LegendItem(label={"value": ""}, renderers=swatches, visible=False)
        for part in (*self.renderers.values(), self.entry):
            one_way(part)
        self.curve: Curve | None = None
        self.revision, self.rows = -1, 0

    def assign(self, curve: Curve | None, marks: Sequence[Mark]) -> None:
        if curve is not self.curve:
            self.curve, self.revision = curve, -1
            self.main.name = None if curve is None else curve.label + " (pinned)" * bool(curve.pinned_from)
        self.entry.update(label={"value": self.main.name or ""}, visible=curve is not None)
        for mark, renderer in self.renderers.items():
            renderer.visible = mark in marks
            if curve is not None and mark in marks:
                fade = 0.45 if curve.pinned_from else 1.0
                part, alpha = ("fill", 0.16) if len(mark.columns) == 2 else ("line", mark.alpha)
                renderer.glyph.update(**{f"{part}_color": curve.colour, f"{part}_alpha": alpha * fade})
        for swatch in self.entry.renderers:
            swatch.glyph.update(line_color=self.main.glyph.line_color, line_alpha=self.main.glyph.line_alpha)


class LivePlot(Plot):
    """Each curve has a source, to which a frame appends only its new rows."""

    names_methods = False
    """Whether the legend lists the methods. The table does too, and the colours are the same everywhere."""

    @property
    def logarithmic(self) -> bool:
        return True

    def labels(self) -> tuple[str, str]:
        """The title and the vertical axis's label."""
        raise NotImplementedError

    def marks(self) -> Sequence[Mark]:
        """Every way in which a curve may be drawn, its main line first."""
        raise NotImplementedError

    def applies(self, mark: Mark, curve: Curve) -> bool:
        return mark.columns[0] in curve.columns

    def values(self, curve: Curve, name: str, first: int) -> Floats:
        values = curve.column(name)[first:]
        return np.where(np.isfinite(values) & ((values > 0) | (not self.logarithmic)), values, np.nan)

    def series(self) -> list[Floats]:
        names = {name for mark in self.marks() for name in mark.columns}
        return [self.values(curve, name, 0) for curve in self.shown() for name in names & curve.columns.keys()]

    def limits(self) -> tuple[float, float]:
        """The vertical range."""
        return span(self.series(), self.logarithmic)

    def decorate(self, figure: Any) -> None:
        """Add whatever is not a curve."""

    def shown(self) -> list[Curve]:
        return self.state.curves

    def key(self) -> Any:
        return self.state.settings.axis, self.state.settings.log_axis, self.logarithmic, self.marks()

    def build(self) -> Any:
        settings, (title, y_label) = self.state.settings, self.labels()
        figure = blank_figure(
            title,
            AXIS_LABELS[settings.axis],
            y_label,
            x_axis_type="log" if settings.log_axis else "linear",
            y_axis_type="log" if self.logarithmic else "linear",
            x_range=DataRange1d(range_padding=0.02, start=math.nan if settings.log_axis else 0, only_visible=True),
            y_range=Range1d(1, 10),
            min_border_right=18,
        )
        figure.xaxis.ticker.desired_num_ticks = 5
        figure.yaxis.ticker.desired_num_ticks = 6 if self.names_methods else 4
        self._scale = 1.4 if self.state.presenting else 1.0
        self._assigned: Any = None
        self._limits: tuple[float, float] | None = None
        # An invisible stroke gives the horizontal axis a range before there are any data.
        reach = _FIRST_REACH[settings.axis]
        figure.line([reach / 10, reach], [1, 1], alpha=0)
        # The legend points at glyphs of no extent: one that pointed at the curves would be redrawn every frame.
        marks, muted = self.marks(), theme(self.state.dark).muted
        self._still = ColumnDataSource({"x": [reach], **{name: [1.0] for mark in marks for name in mark.columns}})
        samples = {mark: mark.draw(figure, self._still, self._scale, muted) for mark in marks if mark.meaning}
        self._key_entries = {
            mark: LegendItem(label={"value": mark.meaning}, renderers=[glyph], visible=False)
            for mark, glyph in samples.items()
        }
        self._legend = Legend(location="top_right" if self.names_methods else "top_left")
        self._legend.ncols = 1 if self.names_methods else 2  # two fit above the narrowest plot
        figure.add_layout(self._legend, "center" if self.names_methods else "above")
        tips = [("", "$name"), (AXIS_LABELS[settings.axis], "$snap_x{%.4g}"), ("value", "$snap_y{%.3g}")]
        self._hover = HoverTool(tooltips=tips, formatters={"$snap_x": "printf", "$snap_y": "printf"}, visible=False)
        figure.add_tools(self._hover)
        self._lanes: list[_Lane] = []
        self._add_lanes(figure, _READY_LANES)
        self.decorate(figure)
        return figure

    def _add_lanes(self, figure: Any, count: int) -> None:
        """Later changes only show and hide things: adding a model makes Bokeh walk the whole document."""
        still = self._still if self.names_methods else None
        self._lanes += [_Lane(figure, self.marks(), self._scale, still) for _ in range(count)]
        self._hover.renderers = [lane.main for lane in self._lanes]
        named = [lane.entry for lane in self._lanes[: _MOST_NAMED * self.names_methods]]
        self._legend.items = [*named, *self._key_entries.values()]

    def _assign(self) -> bool:
        """Give each curve a lane, and list what is drawn in the legend. Return whether anything changed."""
        wanted = [(curve, [mark for mark in self.marks() if self.applies(mark, curve)]) for curve in self.shown()]
        if wanted == self._assigned:
            return False
        self._assigned = wanted
        if len(wanted) > len(self._lanes):
            self._add_lanes(self.figure, len(wanted) - len(self._lanes))
        for i, lane in enumerate(self._lanes):
            lane.assign(*(wanted[i] if i < len(wanted) else (None, [])))
        for mark, entry in self._key_entries.items():
            entry.visible = any(mark in marks for _, marks in wanted)
        return True

    def _feed(self, lane: _Lane, curve: Curve) -> bool:
        whole = curve.revision != lane.revision or len(curve) < lane.rows
        if not whole and len(curve) == lane.rows:
            return False
        first, settings = 0 if whole else lane.rows, self.state.settings
        x = curve.column(settings.axis)[first:]
        kept = x > 0 if settings.log_axis else slice(None)
        rows = {"x": x[kept], **{name: self.values(curve, name, first)[kept] for name in lane.names}}
        if whole:
            lane.source.data = rows
        else:
            lane.source.stream(rows)
        lane.revision, lane.rows = curve.revision, len(curve)
        return True

    def update(self) -> None:
        self.figure.title.text, self.figure.left[0].axis_label = self.labels()
        changed = [self._assign(), *(self._feed(lane, lane.curve) for lane in self._lanes if lane.curve is not None)]
        if (any(changed) or not self.state.racing) and (limits := self.limits()) != self._limits:
            self._limits = low, high = limits
            self.figure.y_range.update(start=low, end=high, reset_start=low, reset_end=high)


def span(series: Iterable[Floats | Sequence[float]], logarithmic: bool = True) -> tuple[float, float]:
    """A range that holds all the finite values, rounded outwards so that it seldom has to move."""
    values = np.concatenate([np.empty(0), *series])
    values = values[np.isfinite(values)]
    if not values.size:
        return (0.1, 10.0) if logarithmic else (0.0, 1.0)
    low, high = float(values.min()), float(values.max())
    if logarithmic:
        low, high = np.clip(np.log10([low, high]), -250, 250)
        return 10 ** (math.floor(4 * low - 0.5) / 4), 10 ** (math.ceil(4 * high + 0.5) / 4)
    unit = 10 ** math.floor(math.log10(max(high - low, 1e-9 * abs(high)) or 1.0)) / 4
    return (math.ceil(low / unit) - 1) * unit, (math.floor(high / unit) + 1) * unit
