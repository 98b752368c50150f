"""What the views have in common."""

from typing import Any

import panel as pn
from bokeh.plotting import figure

from explorer.model.state import State
from explorer.theme import style_figure


class View(pn.viewable.Viewer):
    """Reads the state and shows it. `draw` is called on every frame, so it sends only what has changed."""

    def __init__(self, state: State, layout: Any) -> None:
        super().__init__()
        self.state, self.layout = state, layout
        self._page = state.page if state.on_pages else None
        state.param.watch(
            self._redraw, ["frame", "outcome", "pinned", "preview", "dark", "presenting", "error", "page"]
        )
        state.settings.param.watch(self._redraw, ["axis", "log_axis", "bounds", "step_view"])

    def _redraw(self, *_: Any) -> None:
        if self._page in (None, self.state.page):  # a hidden page catches up when it is next shown
            self.draw()

    def draw(self) -> None:
        raise NotImplementedError

    def __panel__(self) -> Any:
        self.draw()
        return self.layout


class Plot(View):
    """A Bokeh figure that is built afresh when its `key` changes, and otherwise only updated."""

    def __init__(self, state: State) -> None:
        super().__init__(state, pn.pane.Bokeh(sizing_mode="stretch_both", margin=0, min_height=120))
        self._key: Any = None
        self.figure: Any = None

    def key(self) -> Any:
        """Everything that decides which glyphs and axes the figure has."""
        raise NotImplementedError

    def build(self) -> Any:
        raise NotImplementedError

    def update(self) -> None:
        """Bring the figure's data up to date."""

    def draw(self) -> None:
        key = (self.key(), self.state.dark, self.state.presenting)
        with pn.io.hold():  # Panel calls a button's action without the lock that Bokeh's own sending needs
            if key != self._key:
                self._key, self.figure = key, self.build()
                style_figure(self.figure, self.state.dark, self.state.presenting)
                one_way(self.figure)
                self.update()
                self.layout.object = self.figure
            else:
                self.update()
        pn.io.push_notebook(self.layout)  # in a notebook, changes to Bokeh's own models have to be sent by hand


def one_way(model: Any) -> None:
    """Stop the browser from reporting changes to a model and its parts: ranges that move, colours that it rewrites."""
    for part in model.references():
        part.syncable = False


def blank_figure(title: str, x_label: str, y_label: str, **options: Any) -> Any:
    options = {"tools": "box_zoom,reset,save", "toolbar_location": "above", "toolbar_inner": True, **options}
    return figure(title=title, x_axis_label=x_label, y_axis_label=y_label, sizing_mode="stretch_both", **options)
