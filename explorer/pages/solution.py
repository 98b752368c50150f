"""The same race, seen through its iterates."""

from explorer import form
from explorer.model.state import State
from explorer.pages.race import racing_layout
from explorer.views.base import Page
from explorer.views.gap import GapPlot
from explorer.views.graph import GraphPlot
from explorer.views.solution import DetailPlot, SolutionPlot, kind_of, problem_of
from explorer.views.table import ResultsTable


class SolutionPage(Page):
    def __init__(self, state: State) -> None:
        self._solution, self._detail, self._graph = SolutionPlot(state), DetailPlot(state), GraphPlot(state)
        self._gap, self._table = GapPlot(state), ResultsTable(state)
        self._gap.names_methods = False
        super().__init__(state)

    def content(self) -> form.Node:
        last = self._graph if kind_of(problem_of(self.state)) == "fused" else self._gap
        return racing_layout(self.state, [self._solution.node(), self._detail.node(), last.node()], self._table)


page = SolutionPage
