"""From a Bokeh figure to a chart of plain data, so that every plot is printed and exported in the same way."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from bokeh.models import FixedTicker, Label, LogScale, Range1d, Span

from explorer.drawing import chart
from explorer.drawing.chart import Chart, Mark
from explorer.drawing.theme import Theme


class _Glyph:
    """Reads a glyph's properties, each of which may be a constant or the name of a column."""

    def __init__(self, model: Any, data: Any, colours: Theme) -> None:
        self._model, self._data, self._names = model, data, {value: name for name, value in vars(colours).items()}

    def __getitem__(self, name: str) -> Any:
        given = getattr(self._model, name)
        given = getattr(given, "field", getattr(given, "value", given))
        return self._data[given] if isinstance(given, str) and given in self._data else given

    def column(self, name: str) -> Any:
        return np.broadcast_to(np.asarray(self[name], dtype=np.float64), len(next(iter(self._data.values()))))

    def colour(self, given: Any) -> str:
        """The theme's colours go by name, so that a dark page prints on white."""
        return self._names.get(given, given) if isinstance(given, str) else "muted"

    def stroke(self) -> dict[str, Any]:
        dashes, alpha = self["line_dash"], self["line_alpha"]
        dash = "solid" if not len(dashes) or dashes == "solid" else "dotted" if dashes[0] == 2 else "dashed"
        return {"width": float(self["line_width"]), "dash": dash, "alpha": float(np.mean(alpha))}


def _boxes(left: Any, right: Any, bottom: Any, top: Any) -> tuple[Any, Any]:
    gaps = np.full(len(left), np.nan)
    return np.column_stack([left, left, right, right, gaps]), np.column_stack([bottom, top, top, bottom, gaps])


def _dots(glyph: _Glyph) -> Iterator[Mark]:
    x, y, colour = glyph.column("x"), glyph.column("y"), glyph.colour(glyph["line_color"])
    shapes, hollow = np.broadcast_to(glyph["marker"], len(x)), glyph.column("fill_alpha") == 0
    if (mapper := getattr(glyph._model.fill_color, "transform", None)) is not None:
        shares = (glyph.column("fill_color") - mapper.low) / (mapper.high - mapper.low)
        colours = np.array(mapper.palette)[
            np.clip(shares * len(mapper.palette), 0, len(mapper.palette) - 1).astype(int)
        ]
    else:
        colours = np.full(len(x), colour)
    for shape, empty, shade in dict.fromkeys(zip(shapes.tolist(), hollow.tolist(), colours.tolist(), strict=True)):
        these = (shapes == shape) & (hollow == empty) & (colours == shade)
        yield chart.dots(x[these], y[these], shade, shape=shape, hollow=empty, size=float(glyph["size"]), width=1.5)


def _marks(kind: str, glyph: _Glyph) -> Iterator[Mark]:
    column = glyph.column
    match kind:
        case "Line" if glyph["line_color"]:
            yield chart.line(column("x"), column("y"), glyph.colour(glyph["line_color"]), **glyph.stroke())
        case "MultiLine":
            for x, y, colour in zip(glyph["xs"], glyph["ys"], glyph["line_color"], strict=True):
                yield chart.line(x, y, glyph.colour(colour), **glyph.stroke())
        case "Quadratic":
            s = np.linspace(0, 1, 9)
            weights = np.array([(1 - s) ** 2, 2 * s * (1 - s), s**2])
            x, y = (np.column_stack([column(f"{v}0"), column(f"c{v}"), column(f"{v}1")]) @ weights for v in "xy")
            for alpha in np.unique(column("line_alpha")):
                these, gap = column("line_alpha") == alpha, {"pad_width": ((0, 0), (0, 1)), "constant_values": np.nan}
                yield chart.line(np.pad(x[these], **gap), np.pad(y[these], **gap), "text", width=1, alpha=float(alpha))  # type: ignore[call-overload]
        case "Scatter":
            yield from _dots(glyph)
        case "VArea":
            known = np.isfinite(column("y1") + column("y2"))
            x, y = column("x")[known], np.append(column("y1")[known], column("y2")[known][::-1])
            yield chart.area(np.append(x, x[::-1]), y, glyph.colour(glyph["fill_color"]), alpha=glyph["fill_alpha"])
        case "VBar":
            half = column("width") / 2
            x, y = _boxes(column("x") - half, column("x") + half, column("bottom"), column("top"))
            yield chart.area(x, y, glyph.colour(glyph["fill_color"]))
        case "Quad":
            x, y = _boxes(*map(column, ("left", "right", "bottom", "top")))
            yield chart.area(x, y, glyph.colour(glyph["fill_color"]))
        case "VSpan":
            for x, colour in zip(column("x"), glyph["line_color"], strict=True):
                yield chart.rule(x, 1, 0, 1, glyph.colour(colour), **glyph.stroke())
        case "Text":
            for x, y, text, align in zip(column("x"), column("y"), glyph["text"], glyph["text_align"], strict=True):
                yield chart.label(f" {text} ", x, y, align=align)
        case "Image":
            x, y, mapper = column("x")[0], column("y")[0], glyph._model.color_mapper
            places = {"x": [x, x + column("dw")[0]], "y": [y, y + column("dh")[0]]}
            yield {"kind": "image", **places, "values": glyph["image"][0], "low": mapper.low, "high": mapper.high}


def _axis(model: Any, extent: Any, scale: Any, values: Sequence[float | None]) -> Any:
    log, ticks = isinstance(scale, LogScale), []
    if isinstance(model.ticker, FixedTicker):
        ticks = [(float(at), str(model.major_label_overrides.get(at, f"{at:g}"))) for at in model.ticker.ticks]
    if isinstance(extent, Range1d):
        low, high = extent.start, extent.end
    else:
        known = [value for value in values if value is not None and (value > 0 or not log)] or [1.0]
        low, high = min(known), max(known)
        pad = 1.05 if log else 0.02 * (high - low) or 1.0
        low, high = (low / pad, high * pad) if log else (0 if extent.start == 0 else low - pad, high + pad)
    return chart.axis(model.axis_label or "", low, high, log=log, ticks=ticks)


def chart_of(figure: Any, title: str, key: Sequence[dict[str, Any]], colours: Theme) -> Chart:
    """Return the figure as it is before any zoom."""
    shown = [each for each in figure.renderers if each.visible]
    marks = [m for r in shown for m in _marks(type(r.glyph).__name__, _Glyph(r.glyph, r.data_source.data, colours))]
    places = {name: [value for mark in marks if mark["kind"] != "rule" for value in mark[name]] for name in "xy"}
    x = _axis(figure.below[0], figure.x_range, figure.x_scale, places["x"])
    y = _axis(figure.left[0], figure.y_range, figure.y_scale, places["y"])
    for part in (part for part in figure.center if part.visible):
        reader = _Glyph(part, {}, colours)
        if isinstance(part, Span):
            level = part.dimension == "width"
            at = (x["range"][0], part.location, 1, 0) if level else (part.location, y["range"][0], 0, 1)
            marks.append(chart.rule(*at, reader.colour(part.line_color), **reader.stroke()))
        elif isinstance(part, Label) and part.text:
            right = part.text_align == "right"
            marks.append(chart.label(f" {part.text} ", x["range"][right], part.y, align=part.text_align))
    reader = _Glyph(None, {}, colours)
    key = [{**entry, "colour": reader.colour(entry["colour"])} for entry in key]
    return chart.chart(title, x, y, marks, key=key, equal=bool(figure.match_aspect))
