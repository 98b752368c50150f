"""The same race, seen through its iterates."""

from explorer.drawing import form
from explorer.pages.race import RacingPage
from explorer.race.state import State
from explorer.views.gap import GapPlot
from explorer.views.graph import GraphPlot
from explorer.views.solution import DetailPlot, SolutionPlot, kind_of, problem_of


class SolutionPage(RacingPage):
    def __init__(self, state: State) -> None:
        self._solution, self._detail, self._graph = SolutionPlot(state), DetailPlot(state), GraphPlot(state)
        self._gap = GapPlot(state)
        self._gap.names_methods = False
        super().__init__(state)

    def plots(self) -> list[form.Node]:
        last = self._graph if kind_of(problem_of(self.state)) == "fused" else self._gap
        return [self._solution.node(), self._detail.node(), last.node()]


page = SolutionPage
