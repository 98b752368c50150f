"""The whole dashboard: a header, the settings, and one page at a time."""

import importlib
import sys
from functools import partial
from typing import Any
from urllib.parse import parse_qsl

from explorer import navigation
from explorer.controls.guide import Guide
from explorer.controls.invitation import invitation
from explorer.controls.question import memory
from explorer.controls.sidebar import Sidebar
from explorer.drawing import form
from explorer.drawing.formatting import escape
from explorer.drawing.screen import Screen
from explorer.pages import WITH_SETTINGS
from explorer.race.state import State
from explorer.setup import presets
from explorer.setup.scene import PAGES, Scene
from explorer.views.base import Page, themed


def _maker(name: str) -> Any:
    return importlib.import_module(f"explorer.pages.{name.lower()}").page


if "ipykernel" not in sys.modules:  # a server imports every page now, or a class would wait at the first click on a tab
    for _name in PAGES:
        _maker(_name)


class Dashboard:
    """Fills the window, or is `height` pixels tall inside a notebook."""

    def __init__(self, state: State, height: int | None = None) -> None:
        self._state, self._height = state, height
        self.pages: dict[str, Page] = {}
        """Those that have been opened."""
        self._settings, self._guide = Sidebar(state), Guide(state)
        self._address = ""
        """While the QR code is on show, the page's address as the browser has it."""
        self.screen = Screen(self._content, state.fail)
        state.param.watch(
            self._show, ["page", "scene", "dark", "presenting", "lesson", "error", "preview", "answers", "explained"]
        )
        state.param.watch(lambda *_: self._show() if state.lesson else None, ["phase", "outcome", "activity"])
        state.param.watch(lambda *_: self._show() if state.lesson and state.phase == "finished" else None, "frame")
        state.settings.param.watch(self._show, list(state.settings.param))
        self._show()

    def _show(self, *_: Any) -> None:
        self.screen.draw()

    def _toggle(self, name: str) -> None:
        setattr(self._state, name, not getattr(self._state, name))

    def _invite(self, address: Any = "") -> None:
        self._address = str(address)[:300]

    def _keys(self) -> form.Node:
        state = self._state

        def toggle() -> None:
            (state.pause if state.phase in ("starting", "running") else state.run)()

        actions = {"r": state.run, "p": state.pause, "s": state.step, " ": toggle}
        actions |= {"escape": partial(self._toggle, "presenting")} if state.presenting else {}
        return form.control("keys", "keys", "", lambda key: actions.get(str(key), lambda: None)(), keys=list(actions))

    def _history(self) -> form.Node:
        """The address bar follows the page, and the page follows the browser's Back and Forward."""
        state = self._state

        def travel(search: Any) -> None:
            navigation.go_to(state, dict(parse_qsl(str(search)[:20_000].removeprefix("?"), keep_blank_values=True)))

        # Where the settings are too long for an address, it says only where the page is.
        query = navigation.address(state) or f"?long&page={state.page}&views={','.join(state.scene.views)}"
        return form.control("history", "history", "", travel, query=query, place=navigation.whereabouts(state))

    def _header(self) -> form.Node:
        state = self._state

        def toggle(name: str, labels: tuple[str, str], help: str) -> form.Node:
            return form.button(labels[getattr(state, name)], help, partial(self._toggle, name), name=name, look="quiet")

        def open_page(name: str) -> None:
            scene = state.lesson.scene_to_go_on_with if state.lesson else state.scene
            state.param.update(page=name, lesson=None, scene=scene, finished_lesson=None)

        tabs = {"kind": "segments", "name": "page", "tag": "nav", "look": "tabs"}
        code = form.control("button", "QR code", "Give the class this link", self._invite, look="quiet", address=True)
        home = form.button(
            "Descent Explorer", "Go to the opening page", partial(state.present, presets.OPENING, Scene())
        )
        return form.box(
            "header",
            None if self._height else form.box("brand", home, tag="h1"),
            form.choice(
                "Pages", "", "" if state.lesson else state.page, dict(zip(PAGES, PAGES, strict=True)), open_page, **tabs
            ),
            form.fold(
                "Settings",
                "Show or hide the settings",
                "settings",
                look="quiet",
                disabled=state.page not in WITH_SETTINGS,
            ),
            state.presenting and not self._height and code,
            toggle("presenting", ("Present", "Exit"), "Large type and no settings, for a lecture"),
            toggle("dark", ("Dark", "Light"), "Switch between light and dark"),
            tag="header",
        )

    def _sidebar(self) -> form.Node:
        state = self._state
        complaint = form.text(
            f'<p class="error">{escape(state.error)}</p>', "complaint echoed" if state.page == "Race" else "complaint"
        )
        how = {
            "name": "settings",
            "open": "no" if state.lesson or state.presenting else "wide",
            "hidden": state.page not in WITH_SETTINGS,
        }
        return form.box(
            "settings side card",
            *self._settings.sections(),
            bool(state.error) and complaint,
            tag="aside",
            label="Settings",
            **how,
        )

    def _pages(self) -> form.Node:
        state, slots = self._state, []
        if state.page not in self.pages:
            self.pages[state.page] = _maker(state.page)(state)
        for name, page in self.pages.items():
            if page.shown != (name == state.page):
                page.shown = name == state.page
                page.refresh()
            slots.append(form.embed(page.screen, name=name, hidden=name != state.page))
        return form.box("pages", *slots, tag="div" if self._height else "main")

    def _content(self) -> form.Node:
        state, window = self._state, self._height is None
        lesson = state.lesson and self._guide.node(state.lesson)
        return themed(
            state,
            "shell" + " window" * window,
            "100dvh" if window else f"{self._height}px",
            self._header(),
            form.box("body", lesson, self._sidebar(), self._pages(), awaits="page"),
            window and self._history(),
            window and self._keys(),
            memory(state) if state.lesson or state.page == "Lessons" else None,
            invitation(state, self._address, self._invite) if self._address else None,
            window=window,
        )

    def __panel__(self) -> Screen:
        return self.screen
