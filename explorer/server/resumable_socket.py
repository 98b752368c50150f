"""A connection to a tab that outlasts its websocket. `resumable_socket.js` is the other end.

Bokeh's own reconnection gives up after half a minute, is refused once the page is five minutes old, and loses whatever
was on its way. Here each end counts the frames that it gets, and keeps those that it sends until they have been
counted. A new websocket then carries on from the exact frame, and neither Bokeh nor Panel notices the break.

The ends' own frames start with "~": `hello SECRET COUNT`, `beat COUNT` and `gone` go to the browser, `got COUNT` and
`bye` come from it, and `settings JSON` goes either way. A page that closes also says so in a request of its own: a
server that writes to the closed websocket first, as it does during a race, never gets to read the `bye`.
"""

import contextlib
import json
import secrets
import time
from collections import deque
from collections.abc import Callable
from typing import Any

from panel.io.document import extra_socket_handlers
from panel.io.server import WSHandler
from tornado.httputil import HTTPServerRequest
from tornado.web import RequestHandler
from tornado.websocket import WebSocketClosedError, WebSocketHandler

from explorer.server.admission import accepts_origin, user_of

BEAT_SECONDS = 2.0
KEPT_SECONDS = 330.0
"""Five minutes of silence, and time to notice that they are over."""
SECONDS_TO_CONNECT = 60.0
"""Until a page first answers. Bokeh would wait 15, which is too few for a class on one access point."""

Frame = str | bytes
SOCKETS: dict[str, "ResumableSocket"] = {}


class ResumableSocket:
    def __init__(self, opening: "Opening") -> None:
        self.secret, self._opening = secrets.token_hex(24), opening
        self.socket: WebSocketHandler | None = None
        self.on_end: Callable[[], None] = lambda: None
        self.on_settings: Callable[[str], None] = lambda _: None
        self._kept: deque[Frame] = deque()
        self._counted = self._got = 0
        self._deadline = time.monotonic() + SECONDS_TO_CONNECT
        SOCKETS[self.secret] = self

    @property
    def answered(self) -> bool:
        """Whether the page has shown that it got the greeting."""
        return self._got > 0

    @property
    def user(self) -> Any:
        return self._opening.current_user

    def heard(self) -> None:
        self._deadline = time.monotonic() + KEPT_SECONDS

    def attach(self, socket: WebSocketHandler, count: int) -> None:
        """Carry on through this websocket, to a browser that has had so many frames."""
        earlier, self.socket = self.socket, socket
        if earlier:
            WebSocketHandler.close(earlier)
        self._count(count)
        for frame in (f"~hello {self.secret} {self._got}", *self._kept):
            self._write(frame)

    def detach(self, socket: WebSocketHandler) -> None:
        if socket is self.socket:
            self.socket = None

    def _count(self, count: int) -> None:
        while self._counted < count and self._kept:
            self._kept.popleft()
            self._counted += 1

    def _write(self, frame: Frame) -> None:
        if self.socket:
            with contextlib.suppress(WebSocketClosedError):
                written = WebSocketHandler.write_message(self.socket, frame, isinstance(frame, bytes))
                written.add_done_callback(lambda done: done.cancelled() or done.exception())

    def send(self, *frames: Frame) -> None:
        self._kept += frames
        for frame in frames:
            self._write(frame)

    def post(self, message: Any) -> None:
        self.send(message.header_json, message.metadata_json, message.content_json)
        for buffer in message.buffers:
            self.send(json.dumps(buffer.ref), buffer.to_bytes())

    async def send_message(self, message: Any) -> None:
        """Bokeh calls this and `ping`, taking the line for its websocket."""
        self.post(message)

    def ping(self, data: bytes) -> None:
        if self.socket:
            with contextlib.suppress(WebSocketClosedError):
                self.socket.ping(data)

    async def receive(self, socket: WebSocketHandler, frame: Frame) -> None:
        if socket is not self.socket:
            return
        self.heard()
        if isinstance(frame, bytes) or not frame.startswith("~"):
            self._got += 1
            await WSHandler.on_message(self._opening, frame)
            return
        word, _, rest = frame.partition(" ")
        if word == "~got":
            self._count(_number(rest))
        elif word == "~settings":
            self._got += 1
            self.on_settings(rest)
        elif word == "~bye":
            self.end()

    def beat(self) -> None:
        if time.monotonic() > self._deadline:
            self.end()
        else:
            self._write(f"~beat {self._got}")

    def end(self) -> None:
        if SOCKETS.pop(self.secret, None):
            socket, self.socket = self.socket, None
            if socket:
                WebSocketHandler.close(socket)
            WSHandler.on_close(self._opening)
            self._kept.clear()
            self.on_end()


def _number(text: str) -> int:
    return int(text) if text.isdecimal() and len(text) < 18 else 0


def _dispatch(connection: Any, events: Any = None, msg: Any = None) -> list[Any]:
    if msg or events:
        connection._socket.post(msg or connection.protocol.create("PATCH-DOC", events))
    return []


extra_socket_handlers[ResumableSocket] = _dispatch


def credential(request: HTTPServerRequest) -> str:
    """A websocket's second subprotocol: Bokeh's token or a line's secret. There, it stays out of the logs."""
    return request.headers.get("Sec-WebSocket-Protocol", "").partition(",")[2].strip()


class Opening(WSHandler):
    """A page's first websocket, which Panel admits as it does any other."""

    line: ResumableSocket | None = None
    opened: Callable[[str, ResumableSocket], None]
    """Told of each new line, with its session's id."""

    def check_origin(self, origin: str) -> bool:
        return accepts_origin(self.application, origin) or super().check_origin(origin)  # which logs the remedy

    async def send_message(self, message: Any) -> None:
        if self.line is None:
            self.line = self.connection._socket = ResumableSocket(self)
            self.line.attach(self, 0)
            type(self).opened(self.connection.session.id, self.line)
            if self.ws_connection is None:  # the browser left while its session was being looked up
                self.line.end()
        self.line.post(message)

    async def on_message(self, fragment: Frame) -> None:
        if self.line:
            await self.line.receive(self, fragment)

    def on_pong(self, data: bytes) -> None:
        if self.line:
            self.line.heard()  # a browser answers even for a page that it has frozen

    def on_close(self) -> None:
        if self.line:
            self.line.detach(self)

    def close(self, code: int | None = None, reason: str | None = None) -> None:
        """Bokeh gives up on the connection."""
        super().close(code, reason)
        if self.line:
            self.line.end()


class _Guarded(RequestHandler):
    """Admits only a visitor who is logged in, where there is a login, and whose page has an allowed origin."""

    def initialize(self, page: str, tell_others: Callable[[bytes], None] | None) -> None:
        self._page, self._tell_others = page, tell_others

    def check_origin(self, origin: str) -> bool:
        return accepts_origin(self.application, origin)

    async def prepare(self) -> None:
        origin = self.request.headers.get("Origin")  # which a browser always sends
        self.current_user = (origin is None or self.check_origin(origin)) and await user_of(self, self._page)
        if not self.current_user:
            self.set_status(403)
            self.finish()


class Resuming(_Guarded, WebSocketHandler):
    """A later websocket of the same page and user, with the secret that the first was given."""

    line: ResumableSocket | None = None

    def select_subprotocol(self, subprotocols: list[str]) -> str | None:
        return "line" if "line" in subprotocols else None

    def open(self, *_: str, **__: str) -> None:
        if (line := SOCKETS.get(credential(self.request))) and line.user == self.current_user:
            self.line = line
            line.heard()
            line.attach(self, _number(self.get_argument("got", "")))
        else:
            self.write_message("~gone")
            self.close()

    async def on_message(self, message: Frame) -> None:
        if self.line:
            await self.line.receive(self, message)

    def on_pong(self, data: bytes) -> None:
        if self.line:
            self.line.heard()

    def on_close(self) -> None:
        if self.line:
            self.line.detach(self)


def end(secret: bytes) -> bool:
    """End the line that has this secret, if it is in this process."""
    if line := SOCKETS.get(secret.decode("latin-1")):
        line.end()
    return bool(line)


class Leaving(_Guarded):
    """A page's goodbye, which is its secret. The browser may hang up without waiting for an answer."""

    def check_xsrf_cookie(self) -> None:
        """The secret and the origin are proof enough."""

    def post(self) -> None:
        secret = self.request.body[:100]
        if not end(secret) and self._tell_others:
            self._tell_others(secret)
        self.set_status(204)
