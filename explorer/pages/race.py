"""The race: three live plots over the results table."""

from typing import Any

import panel as pn

from explorer.controls.fields import menu
from explorer.controls.transport import Transport
from explorer.model.state import State
from explorer.theme import NARROW_ROW
from explorer.views.constants import ConstantsPlot
from explorer.views.gap import GapPlot
from explorer.views.status import StatusLine
from explorer.views.steps import StepPlot
from explorer.views.table import ResultsTable
from explorer.widgets import card


def racing_layout(state: State, left: list[Any], right: list[Any]) -> Any:
    """The transport above, the table below, and between them two columns of plots."""

    def column(views: list[Any], share: int) -> Any:
        styles = {"flex": f"{share} 1 0", "min-width": "0"}
        cards = [view if isinstance(view, pn.Column) else card(view) for view in views]
        return pn.Column(*cards, sizing_mode="stretch_both", margin=0, styles=styles)

    return pn.Column(
        Transport(state),
        StatusLine(state),
        pn.Row(
            column(left, 11),
            column(right, 9),
            sizing_mode="stretch_both",
            margin=0,
            styles={"min-height": "0"},
            stylesheets=[NARROW_ROW],
        ),
        card(ResultsTable(state), sizing_mode="stretch_width", styles={"flex": "none"}),
        sizing_mode="stretch_both",
        margin=0,
    )


def page(state: State) -> Any:
    corner = {"position": "absolute", "top": "0", "right": "2px", "z-index": "1"}
    choice = menu(state, "step_view", 9.5, label="", styles=corner)
    steps = card(StepPlot(state), choice, styles={"position": "relative", "flex": "5 1 0"})
    return racing_layout(state, [GapPlot(state)], [steps, card(ConstantsPlot(state), styles={"flex": "7 1 0"})])
