"""Contours with each method's path, up to a chosen moment."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, DataRange1d

from explorer.model.state import State
from explorer.teaching.paths import Picture
from explorer.theme import theme
from explorer.views.base import Entry, Plot, blank_figure
from solvers.arrays import Floats

_SEQUENCES = {"x": ("square", "x, where the cycle starts"), "v": ("triangle", "v, the dual average")}


def _xy(points: Floats) -> dict[str, Floats]:
    x, y = np.reshape(points, (-1, 2)).T.astype(np.float32)
    return {"x": x, "y": y}


class PathPlot(Plot):
    picture: Picture | None = None
    moment = 0.0
    """In iterations. A fraction stops part of the way through the blocks."""
    planar = False
    tools = ("PanTool", "WheelZoomTool")

    def __init__(self, state: State, tapped: Any) -> None:
        super().__init__(state)
        self._tapped = tapped

    def key(self) -> Any:
        paths = self.picture.paths if self.picture else []
        return self.planar and id(self.picture), [(path.entrant.method, path.entrant.colour) for path in paths]

    def build(self) -> Any:
        colours, paths = theme(self.state.dark), self.picture.paths if self.picture else []
        labels = ("from the start towards the optimum", "the widest detour") if self.planar else ("x₁", "x₂")
        self.title = (
            "Paths in a plane through the optimum"
            if self.planar
            else "Paths over the contours (click to move the start)"
        )
        figure = blank_figure(*labels, match_aspect=True)
        figure.grid.visible = False
        frame = (
            np.vstack([[0, 0], *(path.corners for path in paths)])
            if self.planar
            else np.array([[-2.2, -1.6], [2.8, 2.4]])
        )
        window = [figure.scatter(**_xy(np.array([frame.min(axis=0), frame.max(axis=0)])), alpha=0)]
        figure.x_range, figure.y_range = (DataRange1d(renderers=window, range_padding=0.15) for _ in "xy")
        self._contours, self._optimum = (ColumnDataSource(_xy(np.empty(0))) for _ in range(2))
        figure.line("x", "y", source=self._contours, color=colours.muted, alpha=0.4)
        self._lanes, self.legend = [], []
        self._drawn: tuple[Picture | None, float] = (None, 0.0)
        for path in paths:
            lane = {name: ColumnDataSource(_xy(np.empty(0))) for name in ("line", "dots", *path.sequences)}
            colour, label = path.entrant.colour, path.entrant.label if self.planar else path.entrant.kind.label
            figure.line("x", "y", source=lane["line"], color=colour, line_width=2.2, line_join="round", name=label)
            figure.scatter("x", "y", source=lane["dots"], color=colour, size=3 if self.planar else 7)
            self.legend.append(Entry(label + ": y" * bool(path.sequences), colour))
            for name in path.sequences:
                marker, meaning = _SEQUENCES[name]
                figure.scatter("x", "y", source=lane[name], marker=marker, line_color=colour, fill_color=None, size=8)
                if name == "v":
                    figure.line("x", "y", source=lane[name], color=colour, line_dash="dotted")
                self.legend.append(Entry(f"{label}: {meaning}", colour, marker, width=1.2, hollow=True))
            self._lanes.append(lane)
        figure.scatter("x", "y", source=self._optimum, marker="star", size=16, color=colours.text)
        self.legend.append(Entry("optimum", colours.text, "star"))
        figure.on_event("tap", lambda event: self._tapped(event.x, event.y))
        return figure

    def update(self) -> None:
        picture = self.picture
        if picture is None or (picture is self._drawn[0] and self.moment == self._drawn[1]):
            return
        if picture is not self._drawn[0]:
            broken = [part for line in picture.contours for part in (line, [[np.nan, np.nan]])]
            self._contours.data, self._optimum.data = _xy(np.vstack([np.empty((0, 2)), *broken])), _xy(picture.optimum)
        self._drawn = picture, self.moment
        for lane, path in zip(self._lanes, picture.paths, strict=True):
            last = int(np.interp(self.moment, np.arange(len(path.ends)), path.ends) + 0.1)
            lane["line"].data = _xy(path.corners[: last + 1])
            lane["dots"].data = _xy(path.corners[[end for end in path.ends if end <= last]])
            for name, points in path.sequences.items():
                lane[name].data = _xy(points[: int(np.ceil(self.moment)) if name == "x" else int(self.moment + 0.01)])
