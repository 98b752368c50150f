"""Contours with each method's path, and the methods' gaps, up to a chosen moment."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, DataRange1d, Range1d

from explorer.drawing.event_loop import on_event_loop
from explorer.drawing.theme import theme
from explorer.race.labels import METRIC_LABELS, STANDINGS
from explorer.race.state import State
from explorer.teaching.paths import Path, Picture
from explorer.views.base import Entry, Plot, blank_figure
from explorer.views.live import span
from solvers.arrays import Floats

_SEQUENCES = {"x": ("square", "x, where the cycle starts"), "v": ("triangle", "v, the dual average")}
MOST_MARKED = 60
"""Iterations beyond which dots and the other sequences would only hide the paths."""


def _xy(points: Floats) -> dict[str, Floats]:
    x, y = np.clip(np.reshape(points, (-1, 2)), -1e9, 1e9).T.astype(np.float32)
    return {"x": x, "y": y}


class _OfAPicture(Plot):
    picture: Picture
    moment = 0.0
    """In iterations. A fraction stops part of the way through the blocks."""
    _drawn: tuple[Picture | None, float]

    def _racers(self) -> Any:
        return [(self._name(path), path.entrant.colour) for path in self.picture.paths]

    def _name(self, path: Path) -> str:
        alone = sum(other.entrant.method == path.entrant.method for other in self.picture.paths) == 1
        return path.entrant.kind.label if alone and self.picture.window else path.entrant.label

    def update(self) -> None:
        if self.picture is not self._drawn[0] or self.moment != self._drawn[1]:
            self.show(self.picture, fresh=self.picture is not self._drawn[0])
            self._drawn = self.picture, self.moment

    def show(self, picture: Picture, fresh: bool) -> None:
        raise NotImplementedError


class PathPlot(_OfAPicture):
    tools = ("PanTool", "WheelZoomTool")

    def __init__(self, state: State, tapped: Any) -> None:
        super().__init__(state)
        self._tapped = tapped

    def _marked(self) -> bool:
        return all(len(path.ends) <= MOST_MARKED for path in self.picture.paths)

    def key(self) -> Any:
        picture = self.picture
        sequences = [list(path.sequences) for path in picture.paths]
        return picture.window or id(picture), picture.variables, self._racers(), sequences, self._marked()

    def build(self) -> Any:
        colours, paths, window = theme(self.state.dark), self.picture.paths, self.picture.window
        labels = self.picture.variables if window else ("from the start towards the optimum", "the widest detour")
        figure = blank_figure(*labels, match_aspect=True)
        figure.grid.visible = False
        if window:
            frame = np.array([window.x, window.y]) + np.array([[-1], [1]]) * window.reach * [1, 0.8]
        else:
            frame = np.vstack([[0, 0], *(path.corners for path in paths)])
        corners = [figure.scatter(**_xy(np.array([frame.min(axis=0), frame.max(axis=0)])), alpha=0)]
        figure.x_range, figure.y_range = (DataRange1d(renderers=corners, range_padding=0.12) for _ in "xy")
        self._contours, self._optimum, self._boundary = (ColumnDataSource(_xy(np.empty(0))) for _ in range(3))
        figure.line("x", "y", source=self._contours, color=colours.muted, alpha=0.4)
        inside = {"color": colours.accent, "fill_alpha": 0.1, "line_alpha": 0.6, "line_width": 2, "name": "constraints"}
        figure.patch("x", "y", source=self._boundary, **inside)
        self._lanes, self._entries, self._drawn = [], [], (None, 0.0)
        for path in paths:
            sequences = list(path.sequences) if self._marked() else []
            lane = {name: ColumnDataSource(_xy(np.empty(0))) for name in ("line", "dots", *sequences)}
            colour, label = path.entrant.colour, self._name(path)
            figure.line("x", "y", source=lane["line"], color=colour, line_width=2.2, line_join="round", name=label)
            figure.scatter("x", "y", source=lane["dots"], color=colour, size=7 if self._marked() else 10)
            self._entries.append(Entry(label + ": y" * bool(sequences), colour))
            for name in sequences:
                marker, meaning = _SEQUENCES[name]
                figure.scatter("x", "y", source=lane[name], marker=marker, line_color=colour, fill_color=None, size=8)
                if name == "v":
                    figure.line("x", "y", source=lane[name], color=colour, line_dash="dotted")
                self._entries.append(Entry(f"{label}: {meaning}", colour, marker, width=1.2, hollow=True))
            self._lanes.append(lane)
        figure.scatter("x", "y", source=self._optimum, marker="star", size=16, color=colours.text)
        figure.on_event("tap", lambda event: on_event_loop(lambda: self._tapped([event.x, event.y])))
        self._map: Floats = np.empty(0)
        return figure

    def _show_the_map(self, picture: Picture) -> None:
        colours, subject = theme(self.state.dark), picture.subject
        self.title = (
            f"Paths over the contours of {subject}" if picture.window else "Paths in a plane through the optimum"
        )
        self.legend = [
            *self._entries,
            *[Entry("minimum", colours.text, "star")] * bool(picture.optimum.size),
            *[Entry("allowed by the constraints", colours.accent, "band", alpha=0.3)] * bool(picture.boundary.size),
        ]
        self._optimum.data, self._boundary.data = _xy(picture.optimum), _xy(picture.boundary)
        lines = np.vstack([np.empty((0, 2)), *(part for line in picture.contours for part in (line, [[np.nan] * 2]))])
        if not np.array_equal(lines, self._map, equal_nan=True):  # dragging the start leaves them alone
            self._map, self._contours.data = lines, _xy(lines)

    def show(self, picture: Picture, fresh: bool) -> None:
        if fresh:
            self._show_the_map(picture)
        for lane, path in zip(self._lanes, picture.paths, strict=True):
            last = int(np.interp(self.moment, np.arange(len(path.ends)), path.ends) + 0.1)
            lane["line"].data = _xy(path.corners[: last + 1])
            lane["dots"].data = _xy(path.corners[[end for end in path.ends if end <= last] if self._marked() else last])
            for name in lane.keys() & path.sequences.keys():
                count = int(np.ceil(self.moment)) if name == "x" else int(self.moment + 0.01)
                lane[name].data = _xy(path.sequences[name][:count])


class ProgressPlot(_OfAPicture):
    def key(self) -> Any:
        return self._racers()

    def build(self) -> Any:
        ranges = {"x_range": Range1d(0, 1), "y_range": Range1d(1, 10)}
        figure = blank_figure("iterations", "F(x) − F*", y_axis_type="log", min_border_right=18, **ranges)
        self._sources, self._drawn = [ColumnDataSource({"x": [], "y": []}) for _ in self.picture.paths], (None, 0.0)
        for source, (name, colour) in zip(self._sources, self._racers(), strict=True):
            figure.line("x", "y", source=source, color=colour, line_width=2.2, name=name)
        return figure

    def show(self, picture: Picture, fresh: bool) -> None:
        if fresh:
            title, self.figure.left[0].axis_label = METRIC_LABELS[picture.metric]
            self.title = title + STANDINGS.get(picture.standing, "") * (picture.metric == "gap")
            # A diverging path leaves through the top, and does not squash the rest.
            low, high = span([np.minimum(path.progress, 100 * path.progress[0]) for path in picture.paths])
            end = max([1, *(len(path.ends) - 1 for path in picture.paths)])
            self.figure.y_range.update(start=low, end=high, reset_start=low, reset_end=high)
            self.figure.x_range.update(end=end, reset_end=end)
        for source, path in zip(self._sources, picture.paths, strict=True):
            shown = np.minimum(path.progress[: int(self.moment + 0.01) + 1], 1e100)
            source.data = {"x": np.arange(len(shown)), "y": shown}
