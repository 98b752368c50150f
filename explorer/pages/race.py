"""The race: three live plots over the results table."""

from explorer import form
from explorer.controls.fields import field
from explorer.controls.transport import transport
from explorer.model.state import State
from explorer.views.base import Page
from explorer.views.constants import ConstantsPlot
from explorer.views.gap import GapPlot
from explorer.views.status import status_line
from explorer.views.steps import StepPlot
from explorer.views.table import ResultsTable

FEW = 5
"""With more racers than this, the table needs the room of the second row of plots."""


def racing_layout(state: State, plots: list[form.Node], table: ResultsTable) -> form.Node:
    """The transport above, the table below, and between them a large plot and two small ones."""
    count = len(state.curves) if state.outcome else len(state.settings.methods) + len(state.pinned)
    arena = form.box("arena" + " crowded" * (count > FEW) + " large" * state.presenting, *plots, table.node())
    return form.box("page", transport(state), status_line(state), arena)


class RacePage(Page):
    def __init__(self, state: State) -> None:
        self._gap, self._steps, self._constants = GapPlot(state), StepPlot(state), ConstantsPlot(state)
        self._table = ResultsTable(state)
        super().__init__(state)

    def content(self) -> form.Node:
        steps = self._steps.node(field(self.state.settings, "step_view", look="unlabelled"))
        return racing_layout(self.state, [self._gap.node(), steps, self._constants.node()], self._table)


page = RacePage
