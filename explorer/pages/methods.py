"""The methods' cards: those of the line-up, or any other on request."""

from typing import Any

import panel as pn

import solvers
from explorer.controls.lineup import families
from explorer.model.state import State
from explorer.views.cards import maths, method_card
from explorer.widgets import card, text, widget

_LINEUP = "The methods in the race"


def page(state: State) -> Any:
    groups = {family: {kind.label: kind.name for kind in kinds} for family, kinds in families().items()}
    choice = widget(
        pn.widgets.Select,
        label="Show the cards of",
        description="Any method's card can be read, whether or not it is racing.",
        groups={"": {_LINEUP: _LINEUP}, **groups},
        value=_LINEUP,
        width=260,
    )
    problem = text(maths=True, align="center", sizing_mode=None, margin=(4, 20), styles={"font-size": "1.15em"})
    cards = pn.FlexBox(sizing_mode="stretch_width", align_items="stretch", margin=0)
    shown: list[str] = []

    def show(*_: Any) -> None:
        problem.object = maths(r"\displaystyle " + state.preview.problem.formula) if state.preview else ""
        racing = list(dict.fromkeys(entry["method"] for entry in state.settings.methods))
        if (names := racing if choice.value == _LINEUP else [choice.value]) != shown:
            shown[:] = names
            styles = {"flex": "1 1 34em"}
            cards.objects = [
                card(method_card(solvers.METHODS[name]), sizing_mode=None, styles=styles) for name in names
            ]

    show()
    choice.param.watch(show, "value")
    state.settings.param.watch(show, "methods")
    state.param.watch(show, "preview")
    header = pn.FlexBox(choice, problem, sizing_mode="stretch_width", margin=(0, 0, 4, 0), styles={"flex": "none"})
    return pn.Column(header, cards, sizing_mode="stretch_both", margin=0, styles={"overflow-y": "auto"})
