"""The iterates themselves against what they should become: the optimum, the true signal or the eigenvalues."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, FixedTicker, HoverTool, Label, Node, Range1d, Span

from explorer.drawing.theme import FONT, theme
from explorer.race.outcome import Curve
from explorer.race.state import State
from explorer.views.base import Entry, Plot, blank_figure
from explorer.views.live import LivePlot, Mark, fade, span
from solvers.arrays import Floats
from solvers.problems import offers
from solvers.running.optimum import known_optimum

MAX_SHOWN = 250
MAX_NAMED = 6
MAX_RITZ_EFFORT = 1e7
"""Multiply-adds that may be done while drawing: a few milliseconds."""
_RITZ_JOB = "Finding the Ritz values"


def problem_of(state: State) -> Any:
    return source.problem if (source := state.outcome or state.preview) else None


def kind_of(problem: Any) -> str:
    if problem is None:
        return "plain"
    if offers.ORTHONORMAL in problem.offers:
        return "eigenvalue"
    if problem.composite and not problem.loss.convex and problem.data.signal is not None:
        return "retrieval"
    return "fused" if offers.SPLITTING in problem.offers else "plain"


def target_of(state: State) -> Floats | None:
    """What the iterates are compared with, once it is known."""
    if (problem := problem_of(state)) is None or (state.lesson and not state.outcome):  # it would give an answer away
        return None
    if kind_of(problem) == "retrieval":
        return np.append(problem.data.signal, [0.0] * problem.intercept)
    if kind_of(problem) == "eigenvalue":
        return -problem.spectrum[0] if known_optimum(problem) else None
    best = (state.outcome and state.outcome.optimum) or known_optimum(problem)
    return best.x if best else None


class SolutionPlot(Plot):
    def _curves(self) -> list[Curve]:
        return self.state.outcome.curves if self.state.outcome else []

    def key(self) -> Any:
        return problem_of(self.state), self.state.outcome, target_of(self.state) is None

    def build(self) -> Any:
        problem, target, colours = problem_of(self.state), target_of(self.state), theme(self.state.dark)
        self._kind, d = kind_of(problem), 0 if problem is None else problem.d
        self._target: Any = target
        self._drawn: dict[Curve, Floats] = {}
        if self._kind == "eigenvalue":
            names = [f"eigenvalue {j + 1}" for j in range(problem.rank)]
            labels = ("Ritz values against the true eigenvalues", "eigenvalue, from the largest", "eigenvalue of X'X")
        else:
            names = [*problem.data.feature_names, "intercept"][:d] if problem else []
            against = "the true signal, up to sign" if self._kind == "retrieval" else "the optimum"
            labels = ("Coefficients" + f" against {against}" * (target is not None), "feature", "coefficient")
        sizes = np.zeros(len(names)) if target is None else np.abs(target)
        largest = np.argsort(-sizes, kind="stable")
        self._shown = shown = np.sort(largest[:MAX_SHOWN])
        first = int(self._kind == "eigenvalue")
        places = np.arange(len(shown)) + first
        some = f" ({'largest' if target is not None else 'first'} {MAX_SHOWN} of {len(names):,})" * (
            len(names) > MAX_SHOWN
        )
        self.title, self.legend = labels[0] + some, []
        figure = blank_figure(*labels[1:], y_axis_type="log" if first else "linear", y_range=Range1d(1, 2))
        figure.x_range = Range1d(first - 1, max(1, len(shown)) + first)
        common, items, self._sources = {"x": places, "name": [names[j] for j in shown]}, [], []
        self._limits = self._range([] if target is None else [target])
        if target is not None:
            source = ColumnDataSource({**common, "y": target[shown]})
            bars = figure.vbar(
                "x", 0.8, "y", self._limits[0] if first else 0, source=source, color=colours.line, name="true"
            )
            items.append(bars)
            self.legend.append(Entry("optimum" if self._kind in ("plain", "fused") else "true", colours.line, "band"))
        for i, curve in enumerate(curves := self._curves()):
            blank = {"y": np.full(len(shown), np.nan), "fill": np.ones(len(shown))}
            self._sources.append(
                source := ColumnDataSource({**common, **blank, "x": places + 0.6 * ((i + 0.5) / len(curves) - 0.5)})
            )
            size = 8 if len(shown) < 40 else 5
            dots = figure.scatter(
                "x", "y", source=source, color=curve.colour, fill_alpha="fill", size=size, name=curve.label
            )
            items.append(dots)
            self.legend.append(Entry(curve.label, curve.colour, "circle", pick=curve.label))
        self._dots = items[len(items) - len(curves) :]
        figure.add_tools(HoverTool(renderers=items, tooltips="@name: @y ($name)"))
        if not first:
            self._name_features(figure, common["name"], np.searchsorted(shown, largest[:MAX_NAMED]))
        return figure

    def _name_features(self, figure: Any, names: Any, largest: Any) -> None:
        short = [name[:22].replace("$$", "$ $") for name in names]  # Bokeh would typeset $$...$$
        figure.xaxis.axis_label = "feature (a hollow dot is exactly zero)"
        if len(names) <= 30:
            figure.xaxis.update(ticker=FixedTicker(ticks=list(range(len(names)))), major_label_orientation=0.8)
            figure.xaxis.major_label_overrides = dict(enumerate(short))
        elif self._target is not None:
            heights, labelled = self._target[self._shown], list[int]()
            for j in largest:  # skip a name that would cover an earlier one
                near = [
                    abs(j - k) < len(names) / 5 and abs(heights[j] - heights[k]) < np.ptp(self._limits) / 20
                    for k in labelled
                ]
                labelled += [j] * (heights[j] != 0 and not any(near))
            left = [j > 0.8 * len(names) for j in labelled]
            figure.text(
                labelled,
                heights[labelled],
                [short[j] for j in labelled],
                x_offset=[-8 if flip else 8 for flip in left],
                text_align=["right" if flip else "left" for flip in left],
                text_baseline="middle",
                text_color=theme(self.state.dark).text,
                text_font={"value": FONT},
                text_font_size="12px",
            )

    def _range(self, series: Sequence[Floats]) -> tuple[float, float]:
        if self._kind == "eigenvalue":
            top = max((values.max() for values in series), default=1.0)
            low, high = span([np.maximum(values, 1e-8 * top) for values in series])
            return low / 5, high
        low, high = span([[0.0], *series], False)
        return low - 0.1 * (high - low), high + 0.1 * (high - low)

    def _place(self, source: ColumnDataSource, curve: Curve, x: Floats, values: Floats) -> None:
        if source in self._sources:
            self._drawn[curve], y = x, values[self._shown]
            source.data.update(y=y, fill=1.0 * (y != 0))

    def _follow(self, source: ColumnDataSource, curve: Curve, x: Floats) -> None:
        state, problem = self.state, problem_of(self.state)
        if self._kind != "eigenvalue":
            self._place(source, curve, x, -x if self._kind == "retrieval" and x @ self._target < 0 else x)
        elif (problem.data.nnz + problem.d * problem.rank) * problem.rank <= MAX_RITZ_EFFORT:
            self._place(source, curve, x, -problem.ritz_values(x))
        elif not state.jobs.busy(_RITZ_JOB):
            self._drawn[curve] = x
            work = partial(problem.ritz_values, x)
            state.jobs.start(_RITZ_JOB, work, lambda values: self._place(source, curve, x, -values))

    def update(self) -> None:
        for source, dots, curve in zip(self._sources, self._dots, self._curves(), strict=True):
            x = curve.at(self.state.settings.axis, self.state.position).x
            if x is not None and self._drawn.get(curve) is not x:
                self._follow(source, curve, x)
            dots.visible, dots.glyph.line_alpha = x is not None, fade(curve, self.state)
            dots.glyph.fill_color = curve.colour if dots.glyph.line_alpha == 1 else None
        low, high = self._limits
        if self._target is None and self._drawn:
            low, high = self._range([np.clip(source.data["y"], -1e12, 1e12) for source in self._sources])
        self.figure.y_range.update(start=low, end=high, reset_start=low, reset_end=high)


_DETAILS = {
    "plain": ("nonzeros", "Finding the support", "nonzero coefficients"),
    "fused": ("residual", "Constraint residual", "‖Ax − w‖"),
    "retrieval": ("error", "Error of the estimate, up to sign", "relative error"),
    "eigenvalue": ("stationarity", "Distance from an invariant subspace", "‖G − VG'V‖"),
}


class DetailPlot(LivePlot):
    """The one further trace that tells the most about this kind of problem."""

    @property
    def detail(self) -> tuple[str, str, str]:
        return _DETAILS[kind_of(problem_of(self.state))]

    @property
    def logarithmic(self) -> bool:
        return self.detail[0] != "nonzeros"

    def labels(self) -> tuple[str, str]:
        return self.detail[1:]

    def marks(self) -> Sequence[Mark]:
        sparse = [Mark(("sparse_nonzeros",), "before averaging", "dashed", 1.5)] * (not self.logarithmic)
        return Mark((self.detail[0],), width=2), *sparse

    def limits(self) -> tuple[float, float]:
        problem = problem_of(self.state)
        return super().limits() if self.logarithmic or problem is None else (-0.03 * problem.d, 1.15 * problem.d)

    def decorate(self, figure: Any) -> None:
        self._level = Span(location=1, line_color=theme(self.state.dark).muted, line_dash="dashed")
        self._name = Label(x=Node(target="frame", symbol="right", offset=-4), y=1, text="", text_align="right")
        figure.center += [self._level, self._name]

    def update(self) -> None:
        super().update()
        target = None if self.logarithmic else target_of(self.state)
        self._level.visible = self._name.visible = target is not None
        if target is not None:
            self._level.location = self._name.y = count = int(np.count_nonzero(target))
            low = count < problem_of(self.state).d / 2
            self._name.update(y_offset=5 if low else -7, text_baseline="bottom" if low else "top")
            self._name.text = f"the optimum has {count:,}"
