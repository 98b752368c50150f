"""The same race, seen through its iterates."""

from typing import Any

from explorer.model.state import State
from explorer.pages.race import racing_layout
from explorer.views.gap import GapPlot
from explorer.views.graph import GraphPlot
from explorer.views.solution import DetailPlot, SolutionPlot, kind_of, problem_of
from explorer.widgets import card


def page(state: State) -> Any:
    gap = GapPlot(state)
    gap.names_methods = False
    graph, progress = card(GraphPlot(state), styles={"flex": "7 1 0"}), card(gap, styles={"flex": "5 1 0"})

    def show(*_: Any) -> None:
        graph.visible = kind_of(problem_of(state)) == "fused"
        progress.visible = not graph.visible

    show()
    state.param.watch(show, ["outcome", "preview"])
    return racing_layout(
        state, [SolutionPlot(state)], [card(DetailPlot(state), styles={"flex": "5 1 0"}), graph, progress]
    )
