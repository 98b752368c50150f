"""The map of the methods, and their cards: those of the line-up, or any other on request."""

from functools import partial

import solvers
from explorer.drawing import form
from explorer.views.atlas import atlas, families
from explorer.views.base import Page
from explorer.views.cards import card_markup, maths


class MethodsPage(Page):
    chosen = ""
    """A method's name, or nothing for the line-up."""

    def content(self) -> form.Node:
        state = self.state
        options = [form.Option(kind.label, kind.name, family) for family, kinds in families().items() for kind in kinds]
        choice = form.choice(
            "Show",
            "Any method's card can be read, whether or not it is racing.",
            self.chosen,
            [form.Option("The map, and the methods in the race", ""), *options],
            partial(setattr, self, "chosen"),
        )
        back = bool(self.chosen) and form.button(
            "Back to the map", "All the families", partial(setattr, self, "chosen", "")
        )
        formula = maths(r"\displaystyle " + state.preview.problem.formula) if state.preview else ""
        names = [self.chosen] if self.chosen else dict.fromkeys(entry["method"] for entry in state.settings.methods)
        cards = [form.text(card_markup(solvers.METHODS[name]), "method-card", maths=True) for name in names]
        return form.box(
            "page",
            form.box(
                "row spread",
                form.box("row feet", choice, back),
                form.text(formula, "formula", maths=True, scrolls="The problem"),
            ),
            None if self.chosen else atlas(partial(setattr, self, "chosen")),
            form.box("tiles", *(form.box("card", card) for card in cards), style={"--tile": "34em"}),
        )


page = MethodsPage
