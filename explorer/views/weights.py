"""The regularisation path: coefficients and held-out error against the weight. A click picks a weight."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, HoverTool, Span

from explorer.drawing.event_loop import on_event_loop
from explorer.drawing.theme import theme
from explorer.pictures.summary import best_index, best_weight
from explorer.race.state import State
from explorer.setup.lineup import PALETTE
from explorer.views.base import Entry, Plot, blank_figure
from solvers.running.path import Path

MAX_DRAWN = 100


class WeightPlot(Plot):
    found: Path | None = None
    problem: Any = None
    weight: float | None = None
    """The race's."""

    def __init__(self, state: State, pick: Callable[[float], None]) -> None:
        super().__init__(state)
        self._pick = pick

    def key(self) -> Any:
        return self.found

    def blank(self, label: str) -> Any:
        ends = (self.found.l1.max(), self.found.l1.min()) if self.found else (1, 1e-3)
        figure = blank_figure("weight λ₁ (click to race at it)", label, x_axis_type="log", x_range=ends)
        figure.scatter(ends, [np.nan] * 2)
        figure.on_event(Tap, lambda event: on_event_loop(figure.document, lambda: self._pick(event.x)))
        self._line = Span(dimension="height", line_dash="dashed", line_color=theme(self.state.dark).text)
        figure.add_layout(self._line)
        self.legend = [Entry("the race's weight", theme(self.state.dark).text, dash="dashed", width=1.5)]
        return figure

    def update(self) -> None:
        self._line.update(location=self.weight or 1, visible=bool(self.found and self.weight))


class CoefficientsPlot(WeightPlot):
    def hint(self) -> str:
        return "" if self.found else "Press Find the path."

    def build(self) -> Any:
        figure, self.title = self.blank("coefficient"), "Coefficients along the path"
        if not self.found:
            return figure
        x, names = self.found.x[:, : self.problem.data.n_features], self.problem.data.feature_names
        used = np.flatnonzero(x.any(axis=0))
        shown = used[np.argsort((x[:, used] != 0).argmax(axis=0), kind="stable")][:MAX_DRAWN]  # as they enter
        self.title += f" (the first {MAX_DRAWN} of {len(used):,} to enter)" * (len(used) > MAX_DRAWN)
        colours = [*PALETTE[:-1], *[theme(self.state.dark).line] * len(shown)][: len(shown)]
        self.legend[:0] = [Entry(names[j][:30], colour) for j, colour in zip(shown, PALETTE[:-1], strict=False)]
        columns = {"ys": [x[:, j].copy() for j in shown], "name": [names[j] for j in shown], "colour": colours}
        source = ColumnDataSource({name: values[::-1] for name, values in columns.items()})
        source.data["xs"] = [self.found.l1] * len(shown)
        lines = figure.multi_line("xs", "ys", source=source, color="colour", line_width=2)
        figure.add_tools(HoverTool(renderers=[lines], tooltips="@name"))
        return figure


class ErrorPlot(WeightPlot):
    def hint(self) -> str:
        if self.found and self.found.held_out_error is not None:
            return ""
        return "Press Find the path." if self.state.settings.held_out else "Set Test rows to 0.25, and find the path."

    def build(self) -> Any:
        errors = self.found.held_out_error if self.found else None
        classifies = errors is not None and self.problem.loss.classifies
        figure = self.blank("share of wrong labels" if classifies else "mean squared error" * (errors is not None))
        self.title = "Test error"
        if self.found and errors is not None:
            figure.line(self.found.l1, errors, color=PALETTE[0], line_width=2.5)
            if classifies:
                figure.yaxis.axis_label = "share of wrong labels, and loss"
                figure.line(self.found.l1, self.found.held_out_loss, color=PALETTE[1], line_width=2.5)
                self.legend[:0] = [Entry("wrong labels", PALETTE[0]), Entry("test loss", PALETTE[1])]
            best = best_index(self.found, classifies)
            figure.scatter([self.found.l1[best]], [errors[best]], color=PALETTE[0], size=9)
            self.legend.insert(0, Entry(best_weight(self.found, classifies).said, PALETTE[0], "circle"))
        return figure
