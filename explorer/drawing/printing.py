"""Charts as files for print, drawn by matplotlib."""

import io
import textwrap
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from explorer.drawing.chart import Chart, Mark
from explorer.drawing.theme import LIGHT

DOTS_AN_INCH = 300
_DASHES = {"solid": "-", "dashed": "--", "dotted": ":"}
_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "x": "x", "star": "*"}
_POINTS_A_PIXEL = 0.7


def _colour(name: str) -> str:
    return getattr(LIGHT, name, name)


def _plain(text: str) -> str:
    """Without this, matplotlib would typeset whatever a user wrote between dollar signs."""
    return text.replace("$", r"\$")


def _stroke(mark: Mark) -> dict[str, Any]:
    style = {"linewidth": _POINTS_A_PIXEL * mark.get("width", 2), "linestyle": _DASHES[mark.get("dash", "solid")]}
    return {"color": _colour(mark["colour"]), "alpha": mark.get("alpha", 1), **style}


def _dots(mark: Mark) -> dict[str, Any]:
    shape = {"marker": _MARKERS.get(mark.get("shape", ""), "o"), "markersize": _POINTS_A_PIXEL * mark.get("size", 8)}
    return {**_stroke(mark), **shape, "linestyle": "none", "fillstyle": "none" if mark.get("hollow") else "full"}


def _area(axes: Any, mark: Mark, x: Any, y: Any) -> None:
    from matplotlib.colors import to_rgba
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    pieces = np.split(np.column_stack([x, y]), np.flatnonzero(np.isnan(x + y)))
    rings = [ring for piece in pieces if len(ring := piece[np.isfinite(piece).all(axis=1)]) > 1]
    if rings:
        outline = Path.make_compound_path(*(Path(np.vstack([ring, ring[:1]]), closed=True) for ring in rings))
        fill, edge = to_rgba(_colour(mark["colour"]), mark.get("alpha", 1)), _colour(mark.get("edge", "none"))
        axes.add_artist(PathPatch(outline, facecolor=fill, edgecolor=edge, linewidth=0.5 * mark.get("width", 1)))


def _label(axes: Any, mark: Mark, x: Any, y: Any, taken: list[Any]) -> None:
    for place in zip(x, y, strict=True):
        at = axes.transAxes.inverted().transform(axes.transData.transform(place))
        free = all(abs(at[0] - other[0]) > 0.06 or abs(at[1] - other[1]) > 0.035 for other in taken)
        if (abs(at - 0.5) < (0.47 if len(x) > 1 else 0.501)).all() and (free or len(x) == 1):
            align = mark.get("align", "center").replace("centre", "center")
            backed = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 1}
            axes.text(*place, _plain(mark["text"]), ha=align, va="center", fontsize=8, bbox=backed)
            taken.append(at)
            return


def _rule(axes: Any, mark: Mark, x: Any, y: Any) -> None:
    dx, dy = mark["dx"][-1], mark["dy"][-1]
    if not np.isfinite([x[-1], y[-1]]).all() or not (dx or dy):
        return
    if dy and dx:
        axes.axline((x[-1], y[-1]), slope=dy / dx, **_stroke(mark))
    elif dx:
        axes.axhline(y[-1], **_stroke(mark))
    else:
        axes.axvline(x[-1], **_stroke(mark))


def _draw(axes: Any, chart: Chart) -> None:
    for name in "xy":
        side = chart[name]
        axes.set(**{f"{name}scale": "log" if side["log"] else "linear", f"{name}label": _plain(side["label"])})
        if side["ticks"]:
            places, texts = zip(*side["ticks"], strict=True)
            slanted = {"rotation": 45, "ha": "right"} if max(map(len, texts)) > 6 else {}
            getattr(axes, f"set_{name}ticks")(places, [*map(_plain, texts)], **slanted)
        axes.set(**{f"{name}lim": side["range"]})
    axes.set_aspect("equal" if chart.get("equal") else "auto")
    axes.grid(not chart.get("equal"), **({} if chart.get("equal") else {"alpha": 0.25}))
    axes.set_title(textwrap.fill(_plain(chart["title"]), 55), fontsize=11)
    taken: list[Any] = []
    for mark in (mark for mark in chart["marks"] if mark["x"]):
        x, y = (np.array(mark[name], dtype=np.float64) for name in "xy")
        match mark["kind"]:
            case "line":
                axes.plot(x, y, **_stroke(mark))
                axes.plot(x[: mark.get("dots", 0)], y[: mark.get("dots", 0)], **_dots({**mark, "size": 7}))
            case "dots":
                axes.plot(x, y, **_dots(mark))
            case "area":
                _area(axes, mark, x, y)
            case "label":
                _label(axes, mark, x, y, taken)
            case "rule":
                _rule(axes, mark, x, y)
            case "image":
                ends = {"vmin": mark["low"], "vmax": mark["high"], "extent": (*x, *y[::-1])}
                axes.figure.colorbar(axes.imshow(mark["values"], cmap="RdBu_r", aspect="auto", **ends))


def _key(axes: Any, entries: Sequence[Any], columns: int) -> None:
    from matplotlib.lines import Line2D

    def handle(each: Any) -> Any:
        drawn = _dots(each) if each["shape"] in _MARKERS else _stroke(each)
        return Line2D([], [], **{**drawn, "linewidth": 7 if each["shape"] == "band" else min(drawn["linewidth"], 2)})

    if entries:
        labels = [textwrap.fill(_plain(each["label"]), 44 if columns > 1 else 60) for each in entries]
        below = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 5}
        axes.legend([*map(handle, entries)], labels, ncols=columns, frameon=False, fontsize=8.5, **below)


def render(charts: Sequence[Chart], kind: str, heading: str = "", footing: str = "") -> bytes:
    """Return the charts side by side as a file of this kind: "png", "svg" or "pdf"."""
    from matplotlib.figure import Figure  # half a second that opening the page need not wait for

    out, width = io.BytesIO(), 7 if len(charts) == 1 else 4.8 * len(charts)
    notes = [*(chart["remark"] for chart in charts), *footing.split("\n")]
    with warnings.catch_warnings(action="ignore"):  # about glyphs missing from the font, and empty log axes
        figure = Figure(figsize=(width, 6), layout="constrained")
        for axes, chart in zip(figure.subplots(1, len(charts), squeeze=False)[0], charts, strict=True):
            _draw(axes, chart)
            _key(axes, chart["key"], 2 if len(charts) == 1 else 1)
        for place, lines in ((figure.suptitle, heading.split("\n")), (figure.supxlabel, notes)):
            if text := "\n".join(textwrap.fill(_plain(line), int(15 * width)) for line in lines if line):
                place(text, fontsize=8.5)
        figure.savefig(out, format=kind, dpi=DOTS_AN_INCH, metadata={"Date": None} if kind == "svg" else None)
    return out.getvalue()
