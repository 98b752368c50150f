"""All the settings of a race, in one column."""

from typing import Any

import panel as pn

from explorer.controls.fields import field
from explorer.controls.lineup import LineupControls
from explorer.controls.problem import ProblemControls
from explorer.model.state import State
from explorer.widgets import card, text


def sidebar(state: State) -> Any:
    def heading(title: str, hint: str = "") -> Any:
        aside = f'<span style="float:right;text-transform:none;letter-spacing:0;font-weight:400">{hint}</span>'
        return text(f"<h3>{title}{aside}</h3>", margin=(9, 4, 1, 4))

    def row(*names: str) -> Any:
        return pn.Row(*(field(state, name) for name in names), sizing_mode="stretch_width", margin=0)

    return card(
        heading("Problem"),
        ProblemControls(state),
        heading("Methods", "× scales the default step"),
        LineupControls(state),
        heading("Race"),
        row("tol", "max_passes"),
        row("seed", "seeds", "start"),
        width=308,
        sizing_mode="stretch_height",
        styles={"overflow-y": "auto", "overflow-x": "hidden", "padding": "0 6px 6px", "flex": "none"},
    )
