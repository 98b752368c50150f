"""A chart as plain data, which static/chart.js draws in a browser and printing.py draws for print.

A colour is "#RRGGBB" or the name of one in the theme. A mark with times `t` grows as the race goes on: at any moment,
only its points up to then are drawn.
"""

import json
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

Chart = dict[str, Any]
Mark = dict[str, Any]


def numbers(values: Any, digits: int = 6) -> list[float | None]:
    """Return the values rounded for JSON, with None for a gap."""
    clipped = np.clip(np.asarray(values, dtype=np.float64).ravel(), -1e100, 1e100).tolist()
    rounded = [None if math.isnan(value) else float(f"{value:.{digits}g}") for value in clipped]
    return [int(each) if each is not None and abs(each) < 1e9 and each.is_integer() else each for each in rounded]


def xy(points: Any) -> tuple[Any, Any]:
    """Return the first and the second coordinates of these points."""
    x, y = np.transpose(points)
    return x, y


def text_of(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), allow_nan=False)


def axis(label: str, low: float, high: float, *, log: bool = False, ticks: Iterable[tuple[float, str]] = ()) -> Any:
    return {"label": label, "range": [float(low), float(high)], "log": log, "ticks": [list(tick) for tick in ticks]}


def chart(title: str, x: Any, y: Any, marks: Sequence[Mark], **more: Any) -> Chart:
    """`more` may hold a `key`, a `remark`, and `equal` for axes of one scale, which may then show up to `limits`."""
    return {"title": title, "x": x, "y": y, "marks": list(marks), "key": [], "remark": "", **more}


def _mark(kind: str, x: Any, y: Any, colour: str, t: Any = None, digits: int = 6, **style: Any) -> Mark:
    times = {} if t is None else {"t": numbers(t)}
    return {"kind": kind, "x": numbers(x, digits), "y": numbers(y, digits), "colour": colour, **times, **style}


def line(x: Any, y: Any, colour: str, **style: Any) -> Mark:
    """`style` may hold width, dash and alpha, and `head`, the radius of a dot at its latest point.

    With `dots`, that many of its first points get a small dot.
    """
    return _mark("line", x, y, colour, **style)


def area(x: Any, y: Any, colour: str, **style: Any) -> Mark:
    """Closed outlines with gaps between them. One inside another is a hole. `edge` is the colour of the outlines."""
    return _mark("area", x, y, colour, **style)


def dots(x: Any, y: Any, colour: str, **style: Any) -> Mark:
    """`style` may hold the shape (circle, square, triangle, x or star), the size across, alpha and hollow."""
    return _mark("dots", x, y, colour, **style)


def label(text: str, x: Any, y: Any, colour: str = "text", **style: Any) -> Mark:
    """Text at the first of these places that is in view and free. `align` is left, centre or right."""
    return _mark("label", x, y, colour, text=text, **style)


def rule(x: Any, y: Any, dx: Any, dy: Any, colour: str, **style: Any) -> Mark:
    """One straight line, through the latest of these points in its direction.

    It crosses the whole chart, or else is `length` pixels long. `sides` has the colours to its right and left, and
    `notes` a text for each point.
    """
    return _mark("rule", x, y, colour, dx=numbers(dx), dy=numbers(dy), **style)


def entry(label: str, colour: str, shape: str = "line", **style: Any) -> dict[str, Any]:
    """One line of a chart's key."""
    plain = {"dash": "solid", "width": 3.0, "alpha": 1.0, "hollow": False}
    return {"label": label, "colour": colour, "shape": shape, **plain, **style}
