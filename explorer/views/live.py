"""Plots of traces against work, streamed a few rows at a time."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, DataRange1d, GlyphRenderer, HoverTool, Line, Range1d, VArea, VSpan

from explorer.drawing.theme import theme
from explorer.pictures.report import plain_label
from explorer.race.labels import AXIS_LABELS
from explorer.race.outcome import Curve
from explorer.race.state import State
from explorer.views.base import Entry, Plot, blank_figure, one_way
from solvers.arrays import Floats

_FIRST_REACH = {"passes": 10, "time": 1e-3, "iteration": 10}
_DASHES = {"solid": [], "dashed": [6], "dotted": [2, 5]}


@dataclass(frozen=True)
class Mark:
    """A line through one column, or a band between two."""

    columns: tuple[str, ...]
    meaning: str = ""
    """What this style stands for, in the key."""
    dash: str = "solid"
    width: float = 2.5
    alpha: float = 1.0
    shared: bool = False
    """Whether it belongs to the problem, and so takes no racer's colour."""

    def renderer(self, source: ColumnDataSource, scale: float) -> Any:
        """Not by `figure.line`, which makes three glyphs for each one drawn."""
        if len(self.columns) == 2:
            glyph = VArea(x="x", y1=self.columns[0], y2=self.columns[1])
        else:
            style = {"line_dash": _DASHES[self.dash], "line_width": self.width * scale, "line_join": "round"}
            glyph = Line(x="x", y=self.columns[0], **style)
        return GlyphRenderer(data_source=source, glyph=glyph, selection_glyph=None, nonselection_glyph=None)

    def entry(self, label: str, colour: str, faded: float = 1.0) -> Entry:
        if len(self.columns) == 2:
            return Entry(label, colour, "band", alpha=0.3)
        return Entry(label, colour, dash=self.dash, width=self.width + 0.5, alpha=self.alpha * faded)


def _name(curve: Curve) -> str:
    return curve.label + " (pinned)" * bool(curve.pinned_from)


def fade(curve: Curve, state: State) -> float:
    if state.singled != curve.label and any(each.label == state.singled for each in state.curves):
        return 0.15
    return 0.45 if curve.pinned_from else 1.0


class _Lane:
    """The source and glyphs for one curve. Glyphs are slow to make, so each is made when first needed, and reused."""

    def __init__(self, marks: Sequence[Mark]) -> None:
        self.names = list(dict.fromkeys(name for mark in marks for name in mark.columns))
        self.source = ColumnDataSource({name: np.empty(0) for name in ("x", *self.names)})
        self.renderers: dict[Mark, Any] = {}
        self.main = marks[0]
        self.curve: Curve | None = None
        self.revision, self.rows = -1, 0

    def assign(self, curve: Curve | None, marks: Sequence[Mark], scale: float, plain: str, faded: float) -> list[Any]:
        """Returns the renderers that are new."""
        if curve is not self.curve:
            self.curve, self.revision = curve, -1
        needed = [self.main, *marks] if marks else []
        new = {mark: mark.renderer(self.source, scale) for mark in dict.fromkeys(needed) if mark not in self.renderers}
        self.renderers |= new
        for mark, renderer in self.renderers.items():
            renderer.update(
                visible=mark in marks, name=_name(curve) if curve is not None and mark is self.main else None
            )
            if curve is not None and mark in marks:
                part, alpha = ("fill", 0.16) if len(mark.columns) == 2 else ("line", mark.alpha)
                renderer.glyph.update(
                    **{f"{part}_color": plain if mark.shared else curve.colour, f"{part}_alpha": alpha * faded}
                )
        for renderer in new.values():
            one_way(renderer)
        return list(new.values())


class LivePlot(Plot):
    """Each curve has a source, to which a frame appends only its new rows."""

    names_methods = False
    """Whether the legend lists the methods. The table does too, and the colours are the same everywhere."""
    ticks = (4, 4)
    """About how many each axis has."""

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

    def meaning(self, mark: Mark) -> str:
        return mark.meaning

    def shown(self) -> list[Curve]:
        return self.state.curves

    def key(self) -> Any:
        return self.state.settings.axis, self.state.settings.log_axis, self.logarithmic, self.marks(), self.state.plain

    def build(self) -> Any:
        settings = self.state.settings
        figure = blank_figure(
            "steps" if self.state.plain and settings.axis == "iteration" else AXIS_LABELS[settings.axis],
            self.labels()[1],
            x_axis_type="log" if settings.log_axis else "linear",
            y_axis_type="log" if self.logarithmic else "linear",
            x_range=DataRange1d(range_padding=0.02, start=math.nan if settings.log_axis else 0, only_visible=True),
            y_range=Range1d(1, 10),
            min_border_right=18,
        )
        figure.below[0].ticker.desired_num_ticks, figure.left[0].ticker.desired_num_ticks = self.ticks
        self._scale = 1.4 if self.state.presenting else 1.0
        self._assigned: Any = None
        self._looks: list[tuple[str, float]] = []
        self._marked: list[tuple[float, str]] = []
        self._moments: Any = None
        self._limits: tuple[float, float] | None = None
        # An invisible stroke gives the horizontal axis a range before there are any data.
        reach = _FIRST_REACH[settings.axis]
        stroke = Mark(("y",)).renderer(ColumnDataSource({"x": [reach / 10, reach], "y": [1, 1]}), 1)
        stroke.glyph.line_color, figure.renderers = None, [stroke]
        tips = [("", "$name"), (AXIS_LABELS[settings.axis], "$snap_x{%.4g}"), ("value", "$snap_y{%.3g}")]
        self._hover = HoverTool(tooltips=tips, formatters={"$snap_x": "printf", "$snap_y": "printf"}, renderers=[])
        figure.add_tools(self._hover)
        self._lanes: list[_Lane] = []
        self._new: list[Any] = []
        self.decorate(figure)
        return figure

    def _assign(self) -> bool:
        """Give each curve a lane. Return whether anything changed."""
        wanted = [(curve, [mark for mark in self.marks() if self.applies(mark, curve)]) for curve in self.shown()]
        looks = [(curve.label, fade(curve, self.state)) for curve, _ in wanted]
        if (wanted, looks) == (self._assigned, self._looks):
            return False
        self._assigned, self._looks = wanted, looks
        self._lanes += [_Lane(self.marks()) for _ in wanted[len(self._lanes) :]]
        for i, lane in enumerate(self._lanes):
            curve, marks = wanted[i] if i < len(wanted) else (None, [])
            self._new += lane.assign(
                curve, marks, self._scale, theme(self.state.dark).text, 1.0 if curve is None else looks[i][1]
            )
        return True

    def _entries(self) -> list[Entry]:
        main, colours = self.marks()[0], theme(self.state.dark)
        spoken = plain_label if self.state.plain else str
        named = [
            replace(main.entry(spoken(_name(curve)), curve.colour, fade(curve, self.state)), pick=curve.label)
            for curve in self.shown()
            if self.names_methods
        ]
        used = [mark for mark in self.marks() if mark.meaning and any(mark in marks for _, marks in self._assigned)]
        return [
            *named,
            *(mark.entry(self.meaning(mark), colours.text if mark.shared else colours.muted) for mark in used),
        ]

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

    def _mark_moments(self) -> None:
        """A line across the plot wherever a step was changed, and at the moment on show."""
        state, axis = self.state, self.state.settings.axis
        wanted = [(at, curve.colour) for curve in self.shown() for at in curve.steered(axis)]
        wanted += [(state.position, theme(state.dark).text)] * (state.position < math.inf)
        if wanted == self._marked:
            return
        data, self._marked = {"x": [at for at, _ in wanted], "colour": [colour for _, colour in wanted]}, wanted
        if self._moments is None:
            self._moments, line = (
                ColumnDataSource(data),
                VSpan(x="x", line_color="colour", line_dash=[2, 3], line_width=2),
            )
            self._new.append(GlyphRenderer(data_source=self._moments, glyph=line))
        self._moments.data = data

    def update(self) -> None:
        self.title, self.figure.left[0].axis_label = self.labels()
        changed = [self._assign(), *(self._feed(lane, lane.curve) for lane in self._lanes if lane.curve is not None)]
        self._mark_moments()
        if self._new:  # all at once, and with their data
            self.figure.renderers, self._new = [*self.figure.renderers, *self._new], []
            self._hover.renderers = [lane.renderers[lane.main] for lane in self._lanes if lane.renderers]
        self.legend = self._entries()
        if (any(changed) or not self.state.racing) and (limits := self.limits()) != self._limits:
            self._limits = low, high = limits
            self.figure.y_range.update(start=low, end=high, reset_start=low, reset_end=high)


def span(series: Iterable[Floats | Sequence[float]], logarithmic: bool = True) -> tuple[float, float]:
    """A range that holds all the finite values, rounded outwards so that it seldom has to move."""
    values = np.concatenate([np.empty(0), *series])
    values = values[np.isfinite(values)]
    if not values.size:
        return (1e-3, 10.0) if logarithmic else (0.0, 1.0)
    low, high = float(values.min()), float(values.max())
    if logarithmic:
        low, high = np.clip(np.log10([low, high]), -250, 250)
        return 10 ** (math.floor(4 * low - 0.5) / 4), 10 ** (math.ceil(4 * high + 0.5) / 4)
    unit = 10 ** math.floor(math.log10(max(high - low, 1e-9 * abs(high)) or 1.0)) / 4
    return (math.ceil(low / unit) - 1) * unit, (math.floor(high / unit) + 1) * unit
