"""The race: three live plots over the results table."""

from explorer.controls.fields import field
from explorer.controls.transport import transport
from explorer.drawing import form
from explorer.race.state import State
from explorer.views.base import Page
from explorer.views.constants import ConstantsPlot
from explorer.views.gap import GapPlot
from explorer.views.status import StatusLine
from explorer.views.steps import StepPlot
from explorer.views.table import ResultsTable

FEW = 5
"""With more racers than this, the table needs the room of the second row of plots."""


class RacingPage(Page):
    """The transport above, the table below, and between them a large plot and two small ones."""

    def __init__(self, state: State) -> None:
        self._status, self._table = StatusLine(state), ResultsTable(state)
        super().__init__(state)

    def plots(self) -> list[form.Node]:
        raise NotImplementedError

    def content(self) -> form.Node:
        state = self.state
        count = len(state.curves) if state.outcome else len(state.settings.methods) + len(state.pinned)
        look = "arena" + " crowded" * (count > FEW) + " large" * state.presenting
        arena = form.box(look, *self.plots(), self._table.node(), pick=form.Action("single out", self._single_out))
        return form.box("page", transport(state), self._status.node(), arena)

    def _single_out(self, label: object) -> None:
        self.state.singled = "" if label == self.state.singled else str(label)


class RacePage(RacingPage):
    def __init__(self, state: State) -> None:
        self._gap, self._steps, self._constants = GapPlot(state), StepPlot(state), ConstantsPlot(state)
        super().__init__(state)

    def plots(self) -> list[form.Node]:
        steps = self._steps.node(field(self.state.settings, "step_view", look="unlabelled"))
        return [self._gap.node(field(self.state.settings, "measure", look="unlabelled")), steps, self._constants.node()]


page = RacePage
