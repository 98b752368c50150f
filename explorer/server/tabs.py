"""The tabs that this process serves, from their first request to their end."""

import asyncio
import json
from typing import Any

import panel as pn
from bokeh.application.handlers import Handler

from explorer import navigation
from explorer.drawing.event_loop import on_event_loop, together
from explorer.race.state import State
from explorer.server.resumable_socket import SECONDS_TO_CONNECT, ResumableSocket
from explorer.workers.resources import RESOURCES

REST_SECONDS = 0.01

TABS: dict[str, "Tab"] = {}


def room_for_one_more() -> bool:
    return RESOURCES.admits(len(TABS))


class OneAtATime(Handler):
    """Pages are built one at a time with a rest in between, so that a class arriving does not freeze those present."""

    def __init__(self) -> None:
        super().__init__()
        self._turn = asyncio.Lock()

    def modify_document(self, doc: Any) -> None:
        pass

    async def on_session_created(self, session_context: Any) -> None:
        async with self._turn:
            await asyncio.sleep(REST_SECONDS)


class Tab:
    """One visitor's session. It is made on the event loop, as every app that is served by its path is."""

    def __init__(self, state: State, context: Any) -> None:
        self._state, self._context, self._document = state, context, pn.state.curdoc
        self._line: ResumableSocket | None = None
        self._long, self._restored = "", ""
        self._held = self._loaded = False
        TABS[context.id] = self
        loop = asyncio.get_running_loop()
        loop.call_soon(self._hold, True)  # the session exists only once its page does
        self._waiting = loop.call_later(SECONDS_TO_CONNECT, self._hold, False)
        # Panel drops what changes between the browser's fetching the document and its saying that it is ready.
        state.frames.held = True
        pn.state.onload(lambda: on_event_loop(self._document, self._load))
        pn.state.on_session_destroyed(lambda _: loop.call_soon_threadsafe(self.close))
        state.settings.param.watch(self._too_long, list(state.settings.to_dict()))

    def _hold(self, held: bool) -> None:
        if held != self._held and (session := self._context.session):
            self._held = held
            session.block_expiration() if held else session.unblock_expiration()

    def _load(self) -> None:
        self._state.frames.held, self._loaded = False, True
        self._state.frames.wake()
        if self._restored:
            with together():
                navigation.restore(self._state, self._restored)
        self._restored = ""

    @property
    def taken(self) -> bool:
        """Whether a browser has this tab already."""
        if self._line:
            return self._line.answered
        return bool((session := self._context.session) and session.connection_count)

    def connect(self, line: ResumableSocket) -> None:
        if self._line:  # the page never got that one's greeting
            self._line.on_end = lambda: None
            self._line.end()
        self._line, line.on_end, line.on_settings = line, self.close, self._restore
        self._hold(False)

    def _too_long(self, *_: Any) -> None:
        """The browser keeps the settings that its address cannot, in case the server forgets them."""
        text = "" if navigation.address(self._state) else json.dumps(self._state.settings.to_dict())
        if self._line and text != self._long:
            self._long = text
            self._line.send(f"~settings {text}")

    def _restore(self, text: str) -> None:
        if not self._loaded:
            self._restored = text

    def close(self) -> None:
        if TABS.get(self._context.id) is self:
            del TABS[self._context.id]
            self._waiting.cancel()
            self._state.close()
            if session := self._context.session:
                session.request_expiration()


def is_taken(session_id: str) -> bool:
    return session_id in TABS and TABS[session_id].taken


def connect(session_id: str, line: ResumableSocket) -> None:
    if tab := TABS.get(session_id):
        tab.connect(line)
