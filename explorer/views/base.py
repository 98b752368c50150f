"""What the pages and their plots have in common."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import panel as pn
from bokeh.models import ColorBar, Grid, Label, NoOverlap
from bokeh.palettes import RdBu11
from bokeh.plotting import figure

from explorer.drawing import form, printing
from explorer.drawing.chart import Chart
from explorer.drawing.screen import Screen
from explorer.drawing.theme import FONT, theme, variables
from explorer.race.state import State
from explorer.views.conversion import chart_of

DIVERGING = tuple(RdBu11)
"""From blue through white to red, which colour-blind viewers can tell apart."""


def themed(state: State, css_class: str, height: str, *children: form.Child, **more: Any) -> form.Node:
    """The outermost box, whose colours and type reach everything in it."""
    css_class = f"themed {css_class}" + " presenting" * state.presenting
    return form.box(css_class, *children, style={**variables(state.dark), "--de-height": height}, **more)


class Page:
    """A function of the state, drawn again whenever that changes while the page is on show."""

    def __init__(self, state: State) -> None:
        self.state, self.shown = state, False
        self._height: int | None = None
        self.screen = Screen(self._whole, self.refuse)
        self.screen.drawing.param.watch(lambda event: setattr(state, "painted", event.new), "painted")
        state.param.watch(self.refresh, [name for name in state.param if name not in ("name", "painted", "page")])
        state.settings.param.watch(self.refresh, list(state.settings.param))

    def content(self) -> form.Node:
        """It is called on every frame, so keep it cheap."""
        raise NotImplementedError

    def refuse(self, message: str) -> None:
        """Say why an edit was not taken."""
        self.state.fail(message)

    def refresh(self, *_: Any) -> None:
        if self.shown:
            self.screen.draw(frame=self.state.frame)

    def alone(self, height: int) -> Screen:
        """The page by itself, for a notebook."""
        self._height, self.shown = height, True
        self.refresh()
        return self.screen

    def _whole(self) -> form.Node:
        content = self.content()
        if not self._height:
            return content
        return themed(self.state, "alone", f"{self._height}px", content, busy=content.get("busy"))


@dataclass(frozen=True)
class Entry:
    """One line of a plot's key. The shapes and dashes are those of static/plots.js."""

    label: str
    colour: str
    shape: str = "line"
    dash: str = "solid"
    width: float = 3.0
    alpha: float = 1.0
    hollow: bool = False
    pick: str = ""
    """The racer that a click on it singles out."""


def save_button(state: State, make: Callable[[], Callable[[], bytes]]) -> form.Action:
    """Return the action that downloads one plot. `make` gives the work that a worker does."""

    def save(_: Any) -> None:
        if screen := Screen.acting:
            state.jobs.start("Preparing the picture", make(), partial(screen.hand_over, "plot.png"))

    return form.Action("save", save)


class Plot:
    """A Bokeh figure that is built afresh when its `key` changes, and otherwise only updated."""

    advice = ""
    """What to look at, in a line."""
    tools: tuple[str, ...] = ("BoxZoomTool",)
    """For a mouse. The browser adds them, which spares the server their models and leaves a finger free to scroll."""

    def __init__(self, state: State) -> None:
        self.state = state
        self.title = ""
        self.legend: list[Entry] = []
        self.figure: Any = None
        self._key: Any = None
        self._pane: Any = None

    def key(self) -> Any:
        """Everything that decides which glyphs and axes the figure has."""
        raise NotImplementedError

    def build(self) -> Any:
        raise NotImplementedError

    def update(self) -> None:
        """Bring the figure's data up to date."""

    def hint(self) -> str:
        """What to do, if the plot is empty. It stands in the middle."""
        return ""

    def draw(self) -> None:
        key = (self.key(), self.state.dark, self.state.presenting)
        if key != self._key:
            self._key, self.figure = key, self.build()
            style_figure(self.figure, self.state.dark, self.state.presenting)
            one_way(self.figure)
            self._pane = pn.pane.Bokeh(self.figure, margin=0)
        self.update()
        self.figure.name = self.title

    def forget(self) -> None:
        """It has left the page, so its figure is built afresh when it comes back."""
        self._key = self.figure = self._pane = None

    def chart(self) -> Chart:
        """Return what it shows as plain data, for print or for an exported page."""
        self.draw()
        return chart_of(self.figure, self.title, [vars(entry) for entry in self.legend], theme(self.state.dark))

    def _printed(self) -> Callable[[], bytes]:
        return partial(printing.render, [self.chart()], "png")

    def node(self, *controls: form.Node, over: form.Child = None) -> form.Node:
        """The plot, up to date, with these controls beside its title. `over` lies on top of it."""
        self.draw()
        named = {
            "kind": "plot",
            "class": type(self).__name__,
            "title": self.title,
            "children": controls,
            "advice": self.advice,
            "hint": self.hint(),
            "over": over,
            "save": save_button(self.state, self._printed),
        }
        return {**named, "entries": [vars(entry) for entry in self.legend], "tools": self.tools, "child": self._pane}


def style_figure(figure: Any, dark: bool, presenting: bool = False) -> None:
    """Give a Bokeh figure the page's colours and type."""
    colours, size = theme(dark), "16px" if presenting else "12px"
    figure.update(background_fill_color=colours.surface, border_fill_color=colours.surface, outline_line_color=None)
    for axis in (*figure.left, *figure.below):
        axis.update(axis_line_color=colours.line, major_tick_line_color=colours.line, minor_tick_line_color=None)
        axis.update(axis_label_text_font_style="normal", axis_label_standoff=4)
        if not axis.major_label_orientation or axis.major_label_orientation == "horizontal":  # slanted names all fit
            axis.major_label_policy = NoOverlap(min_distance=10)
        for part, colour in (("axis_label", colours.text), ("major_label", colours.muted)):
            axis.update(**{f"{part}_text_color": colour, f"{part}_text_font": FONT, f"{part}_text_font_size": size})
    for item in (*figure.center, *figure.right):
        if isinstance(item, Grid):
            item.grid_line_color = colours.grid
        elif isinstance(item, ColorBar):
            item.update(background_fill_color=colours.surface, major_label_text_color=colours.muted)
        elif isinstance(item, Label):
            item.update(text_color=colours.text, text_font=FONT, text_font_size=size)


def one_way(model: Any) -> None:
    """Stop the browser from reporting changes to a model and its parts: ranges that move, colours that it rewrites."""
    for part in model.references():
        part.syncable = False


def blank_figure(x_label: str, y_label: str, **options: Any) -> Any:
    options = {"tools": "", "toolbar_location": None, "title": None, "min_border_top": 10, **options}
    return figure(x_axis_label=x_label, y_axis_label=y_label, sizing_mode="stretch_both", **options)
