"""The whole dashboard: a header, the settings, and one page at a time."""

import importlib
from typing import Any

import panel as pn

import explorer.controls.files  # noqa: F401  (the browser must be told of its components when the page opens)
from explorer.controls.echo import echo
from explorer.controls.guide import Guide
from explorer.controls.keys import Keys
from explorer.controls.sidebar import sidebar
from explorer.model.state import State
from explorer.pages import PAGES
from explorer.theme import variables
from explorer.widgets import button, text, widget

_WIDE_ONLY = "@media (max-width: 1000px) { :host { display: none !important; } }"
_TABS = """
.bk-btn-group { flex-wrap: wrap; }
.bk-btn { flex: none !important; border: none !important; border-bottom: 3px solid transparent !important;
  border-radius: 0 !important; padding: 10px 10px 7px !important; color: var(--de-muted) !important; }
.bk-btn.bk-active { color: var(--de-text) !important; border-color: var(--de-accent) !important;
  background: none !important; }
"""


class Dashboard(pn.viewable.Viewer):
    """Fills the window, or is `height` pixels tall inside a notebook."""

    def __init__(self, state: State, height: int | None = None) -> None:
        super().__init__()
        self._state, self._height = state, height
        self._pages: dict[str, Any] = {}
        self._tucked = state.lesson is not None
        self._sidebar, self._guide = sidebar(state), Guide(state).layout
        self._body = pn.Column(sizing_mode="stretch_both", margin=0, styles={"min-width": "0", "min-height": "0"})
        self._tabs = widget(pn.widgets.RadioButtonGroup, options=list(PAGES), value=state.page, css=[_TABS])
        self._tabs.param.update(margin=(0, 8), align="center")
        self._tabs.param.watch(lambda event: setattr(state, "page", event.new), "value")
        self._settings = button("Settings", "Show or hide the settings", self._tuck, quiet=True)
        self._present = button("Present", "Large type and no settings, for a lecture", self._toggle_present, quiet=True)
        self._dark = button("Dark", "Switch between light and dark", self._toggle_dark, quiet=True)
        header = pn.Row(
            text(
                "<h1>Descent Explorer</h1>",
                sizing_mode=None,
                align="center",
                margin=(0, 8, 0, 14),
                visible=not height,
                css=[_WIDE_ONLY],
            ),
            self._tabs,
            self._settings,
            self._present,
            self._dark,
            echo(state),
            Keys(enabled=height is None, width=0, height=0, margin=(0, 4)),
            sizing_mode="stretch_width",
            styles={"background": "var(--de-surface)", "border-bottom": "1px solid var(--de-line)", "flex": "none"},
        )
        self._main = pn.Row(
            self._guide, self._sidebar, self._body, sizing_mode="stretch_both", margin=4, styles={"min-height": "0"}
        )
        sizing = {"sizing_mode": "stretch_width", "height": height} if height else {"sizing_mode": "stretch_both"}
        self._layout = pn.Column(header, self._main, margin=0, **sizing)
        header[-1].param.watch(self._key, "pressed")
        self._show()
        state.param.watch(self._show, ["page", "dark", "presenting"])
        state.param.watch(self._follow_lesson, "lesson")

    def _follow_lesson(self, event: Any) -> None:
        self._tucked = event.new is not None or self._state.presenting
        self._show()

    def _key(self, event: Any) -> None:
        state = self._state
        toggle = state.pause if state.phase in ("starting", "running") else state.run
        actions = {"r": state.run, "p": state.pause, "s": state.step, " ": toggle}
        actions |= {"escape": self._toggle_present} if state.presenting else {}
        if action := actions.get(event.new.partition(":")[2]):
            action()

    def _tuck(self) -> None:
        self._tucked = not self._tucked
        self._show()

    def _toggle_present(self) -> None:
        self._state.presenting = not self._state.presenting
        self._tucked = self._state.presenting or self._state.lesson is not None
        self._show()

    def _toggle_dark(self) -> None:
        self._state.dark = not self._state.dark

    def _show(self, *_: Any) -> None:
        state, page = self._state, PAGES[self._state.page]
        with pn.io.hold():
            if state.page not in self._pages:
                made = importlib.import_module(f"explorer.pages.{page.module}").page(state)
                self._pages[state.page] = pn.panel(made)
                self._body.append(self._pages[state.page])
                state.frames.wake()
            for name, layout in self._pages.items():
                layout.visible = name == state.page
            self._tabs.value = state.page
            self._sidebar.param.update(
                visible=page.sidebar and not self._tucked, width=390 if state.presenting else 308
            )
            self._guide.param.update(visible=page.sidebar and bool(state.lesson), width=self._sidebar.width)
            self._settings.disabled = not page.sidebar
            self._present.label = "Exit" if state.presenting else "Present"
            self._dark.label = "Light" if state.dark else "Dark"
            self._layout.styles = {**variables(state.dark, state.presenting), "overflow": "hidden"}

    def __panel__(self) -> Any:
        return self._layout
