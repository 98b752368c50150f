"""The lessons, and the papers' experiments."""

from functools import partial
from typing import Any

import panel as pn

from explorer.model.state import State
from explorer.teaching import lesson
from explorer.teaching.papers import FIGURES
from explorer.widgets import button, card, escape, text, widget


def _lesson_card(state: State, number: int, each: lesson.Lesson) -> Any:
    place = lesson.Place(each)
    link = f'<a href="?{escape(place.query)}" title="A link that opens this lesson">link</a>'
    return card(
        text(f"<h2>{number}. {escape(each.title)}</h2><p>{escape(each.summary)}</p>", styles={"flex": "1 1 auto"}),
        pn.Row(
            button("Start", f"Set up step 1 of {len(each.steps)}", partial(place.enter, state), color="primary"),
            text(f'<span class="muted">{len(each.steps)} steps · {link}</span>', align="center"),
            sizing_mode="stretch_width",
            margin=0,
        ),
        sizing_mode=None,
        styles={"flex": "1 1 27em", "padding": "8px", "align-self": "stretch"},
    )


def _experiments(state: State) -> Any:
    figures = {f"{figure.paper}, {figure.title}": figure for figure in FIGURES}
    chosen = widget(pn.widgets.Select, label="Figure", options=list(figures), width=430, description="An experiment.")
    panel = widget(pn.widgets.Select, label="Panel", width=190, description="One of the figure's data sets or cases.")
    remark = text()

    def show(*_: Any) -> None:
        figure = figures[chosen.value]
        panel.param.update(options=list(figure.panels), value=next(iter(figure.panels)))
        remark.object = f'<span class="muted">{escape(figure.remark)}</span>'

    def load() -> None:
        figure = figures[chosen.value]
        state.load(figure.panels[panel.value])
        state.param.update(lesson=None, page="Race", notice=f"{chosen.value}. {figure.remark}")

    show()
    chosen.param.watch(show, "value")
    controls = (
        chosen,
        panel,
        button("Set up", "Put this experiment on the Race page", load, color="primary", margin=(23, 4, 3, 4)),
    )
    return card(
        text("<h2>The papers' experiments</h2>"),
        pn.FlexBox(*controls, sizing_mode="stretch_width", margin=0),
        remark,
        sizing_mode="stretch_width",
        styles={"flex": "none", "padding": "8px"},
    )


def page(state: State) -> Any:
    lessons, faults = lesson.catalogue()
    cards = [_lesson_card(state, number, each) for number, each in enumerate(lessons.values(), 1)]
    return pn.Column(
        *(text(f'<span class="error">{escape(fault)}</span>', styles={"flex": "none"}) for fault in faults),
        pn.FlexBox(*cards, sizing_mode="stretch_width", align_items="stretch", margin=0, styles={"flex": "none"}),
        _experiments(state),
        sizing_mode="stretch_both",
        margin=0,
        styles={"overflow-y": "auto"},
    )
