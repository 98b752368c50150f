"""The primal gap, with each theorem's bound."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.models import Label, Span

from explorer.drawing.theme import theme
from explorer.pictures.fit import predicts
from explorer.race.labels import LINEAR, metric_labels
from explorer.race.outcome import Curve, floor_of
from explorer.views.live import LivePlot, Mark, span
from solvers.arrays import Floats
from solvers.problems.base import Optimum

_PROVED = Mark(("bound",), "bound, guaranteed", "dashed", 1.5)
_UNPROVED = Mark(("bound",), "bound, not guaranteed", "dotted", 1.5)
_LOWER = Mark(("lower_bound",), "Nesterov's lower bound", "dashed", 2.5, shared=True)
_OWN = Mark(("own_gap",), "its own duality gap", width=1)


class GapPlot(LivePlot):
    names_methods = True
    ticks = (5, 6)

    @property
    def metric(self) -> str:
        measure = self.state.settings.measure
        return self.state.outcome.measured(measure) if self.state.outcome else measure

    @property
    def optimum(self) -> Optimum | None:
        return self.state.outcome.optimum if self.state.outcome and self.metric == "gap" else None

    @property
    def logarithmic(self) -> bool:
        return self.metric not in LINEAR

    def labels(self) -> tuple[str, str]:
        source, best = self.state.outcome or self.state.preview, self.state.outcome and self.state.outcome.optimum
        if self.state.plain and self.metric == "gap":
            estimated = best and best.kind == "estimate"
            return "The gap to the lowest value found" if estimated else "The gap", "height above the lowest"
        return metric_labels(
            self.metric, best, bool(source) and predicts(source.problem) and source.problem.loss.classifies
        )

    def shown(self) -> list[Curve]:
        # The objectives of different problems cannot be compared.
        return [curve for curve in self.state.curves if not (curve.pinned_from and self.metric == "objective")]

    def marks(self) -> Sequence[Mark]:
        metric = self.metric
        rare = [
            mark
            for mark in (_LOWER, _OWN)
            if metric == "gap" and any(mark.columns[0] in c.columns for c in self.shown())
        ]
        return Mark((metric,)), Mark((f"{metric}_min", f"{metric}_max"), "range over seeds"), _PROVED, _UNPROVED, *rare

    def applies(self, mark: Mark, curve: Curve) -> bool:
        if mark.columns == ("bound",):
            wanted = self.state.settings.bounds and self.metric == "gap" and not curve.pinned_from
            return wanted and "bound" in curve.columns and (mark is _PROVED) == curve.guaranteed
        if mark is _LOWER:  # once, along the curve that goes furthest
            bounded = [each for each in self.shown() if "lower_bound" in each.columns and not each.pinned_from]
            ended, axis = not self.state.racing, self.state.settings.axis
            return curve is max(bounded, key=lambda each: each.last(axis) if ended else 0, default=None)
        return super().applies(mark, curve)

    def meaning(self, mark: Mark) -> str:
        if mark is not _PROVED:
            return mark.meaning
        on_average = {"in expectation" in curve.guarantee for curve in self.shown() if self.applies(mark, curve)}
        rider = "" if True not in on_average else " (on average if random)" if False in on_average else " on average"
        return mark.meaning + rider

    def _floor(self, curve: Curve) -> float:
        return curve.floor if self.metric == "gap" else 1e-18

    def values(self, curve: Curve, name: str, first: int) -> Floats:
        if not self.logarithmic:
            return super().values(curve, name, first)
        values, floor = curve.column(name)[first:], self._floor(curve)
        if name in ("bound", "lower_bound"):
            return np.where(values >= floor, values, np.nan)
        # A gap of zero, or one that rounds below it, is drawn on the floor of what can be known.
        return np.clip(values, floor, 1e100)

    def limits(self) -> tuple[float, float]:
        series = [self.values(curve, self.metric, 0) for curve in self.shown() if len(curve)]
        starts = [values[0] for values in series if np.isfinite(values[0])]
        if self.metric == "distance" or (not self.logarithmic and not starts):
            return span(series, self.logarithmic)
        if not self.logarithmic:
            return span([np.minimum(values, max(starts) + abs(max(starts))) for values in series if starts], False)
        settings = self.state.settings
        values = self.state.outcome.settings if self.state.outcome else {"tol": settings.tol, "rtol": settings.rtol}
        tol = max(values["tol"], values.get("rtol", 0) * (starts[0] if starts and self.metric == "gap" else 1))
        if not starts:
            return span([[30.0, min(max(tol, 1e-16), 1e-3)]])
        # A diverging run, or a loose bound, leaves through the top and does not squash the rest.
        top = max(starts) * (100 if self.state.settings.bounds and self.metric == "gap" else 1)
        lowest = max(tol, min(map(self._floor, self.shown()))) if tol else top
        return span([[top, min(lowest, top / 10)], *(np.minimum(values, 1000 * max(starts)) for values in series)])

    def hint(self) -> str:
        state = self.state
        if any(self.metric in curve.columns for curve in state.curves):
            return ""
        if self.metric.startswith("held_out") and not state.settings.held_out:
            return "Under More settings, set Test rows to 0.25. Then press Run."
        if self.metric == "distance" and state.outcome and state.outcome.optimum and state.phase == "finished":
            return "No minimiser is known here."
        return "" if state.racing or state.plain else "Press Run to start the race."

    def decorate(self, figure: Any) -> None:
        self._floor_line = Span(location=1, line_color=theme(self.state.dark).muted, line_dash="dotdash")
        self._floor_label = Label(x=8, x_units="screen", y=1, y_offset=3, text="")
        figure.center += [self._floor_line, self._floor_label]

    def update(self) -> None:
        super().update()
        floor = floor_of(self.optimum)
        in_view = not self.state.plain and self.optimum is not None and floor >= self.figure.y_range.start
        self._floor_line.update(location=floor, visible=in_view)
        self._floor_label.update(y=floor, text=f"floor: F* is known to {floor:.0e}", visible=in_view)
