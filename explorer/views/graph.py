"""The fused lasso's feature graph, coloured by the solution."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from bokeh.models import ColorBar, ColumnDataSource, DataRange1d, HoverTool, LinearColorMapper
from scipy.sparse.csgraph import reverse_cuthill_mckee

from explorer.drawing.theme import theme
from explorer.views.base import DIVERGING, Plot, blank_figure
from explorer.views.solution import kind_of, problem_of, target_of

MAX_EDGES = 2000


class GraphPlot(Plot):
    """The linked features round a circle, neighbours side by side. An edge is heavy where its ends have fused."""

    def key(self) -> Any:
        return problem_of(self.state)

    def build(self) -> Any:
        problem, colours = problem_of(self.state), theme(self.state.dark)
        figure = blank_figure("heavy edges join equal coefficients", "", match_aspect=True)
        self.title = "Feature graph"
        figure.grid.visible = figure.yaxis.visible = False
        figure.xaxis.ticker = []
        self._drawn: Any = None
        self._ends = problem.penalty.ends[:, :MAX_EDGES] if kind_of(problem) == "fused" else np.empty((2, 0), int)
        self._nodes, local = np.unique(self._ends, return_inverse=True)
        local, count = local.reshape(2, -1), len(self._nodes)
        angle = np.zeros(count)
        if count:
            links = sp.csr_matrix((np.ones(local.shape[1]), tuple(local)), shape=(count, count))
            angle[reverse_cuthill_mckee(links)] = 2 * np.pi * np.arange(count) / count
        x, y, names = np.cos(angle), np.sin(angle), [problem.data.feature_names[j] for j in self._nodes]
        ends = {"x0": x[local[0]], "y0": y[local[0]], "x1": x[local[1]], "y1": y[local[1]]}
        self._edges = ColumnDataSource({**ends, "alpha": np.full(local.shape[1], 0.2)})
        self._dots = ColumnDataSource({"x": x, "y": y, "name": names, "value": np.zeros(count)})
        self._mapper = LinearColorMapper(DIVERGING, low=-1, high=1)
        # Bent towards the centre, so that an edge between neighbours shows.
        bend = {"cx": 0.3 * (ends["x0"] + ends["x1"]), "cy": 0.3 * (ends["y0"] + ends["y1"])}
        self._edges.data.update(bend)
        figure.quadratic("x0", "y0", "x1", "y1", "cx", "cy", source=self._edges, color=colours.text, line_alpha="alpha")
        fill = {"field": "value", "transform": self._mapper}
        dots = figure.scatter(
            "x",
            "y",
            source=self._dots,
            size=11 if count < 70 else 7,
            fill_color=fill,
            line_color=colours.muted,
            name="features",
        )
        # Ranges follow the dots alone: Bokeh's bounds for a curve with no bend along one axis are not finite.
        figure.x_range, figure.y_range = (DataRange1d(renderers=[dots]) for _ in "xy")
        figure.add_tools(HoverTool(renderers=[dots], tooltips="@name: @value"))
        figure.add_layout(ColorBar(color_mapper=self._mapper, width=10), "right")
        return figure

    def update(self) -> None:
        outcome, target = self.state.outcome, target_of(self.state)
        first = outcome.curves[0] if outcome and outcome.curves else None
        x, source = (first.x, first.label) if first and first.x is not None else (target, "the optimum")
        if x is None or x is self._drawn or not self._nodes.size:
            return
        self._drawn, reach = x, float(np.abs((x if target is None else target)[self._nodes]).max()) or 1.0
        some = f", first {MAX_EDGES:,} edges" * (self._ends.shape[1] == MAX_EDGES)
        self.title = f"Feature graph, coloured by {source}{some}"
        self._mapper.update(low=-reach, high=reach)
        self._dots.data["value"] = x[self._nodes]
        self._edges.data["alpha"] = np.where(np.abs(x[self._ends[0]] - x[self._ends[1]]) < 1e-3 * reach, 0.75, 0.12)
