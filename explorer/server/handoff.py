"""The processes of one server, which pass connections to each other.

They listen on one socket, and the system gives a connection to whichever wakes first. Left at that, a class that
arrives together lands on one process, and a page's websocket on another than its session. So the process that has read
a request may hand the open connection on, through a Unix socket in a folder that only this user can enter.
"""

import asyncio
import contextlib
import itertools
import os
import socket
import stat
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from tornado.httpserver import HTTPServer
from tornado.httputil import HTTPServerRequest
from tornado.iostream import IOStream
from tornado.web import RequestHandler

HOPS = "X-Descent-Hops"
MAX_REQUEST = 2**17


class _Rewound(IOStream):
    """A connection whose request is read again from the start."""

    def __init__(self, connection: socket.socket, request: bytes) -> None:
        super().__init__(connection)
        self._unread = request

    def read_from_fd(self, buf: bytearray | memoryview) -> int | None:
        if not self._unread:
            return super().read_from_fd(buf)
        part, self._unread = self._unread[: len(buf)], self._unread[len(buf) :]
        buf[: len(part)] = part
        return len(part)


def hops(request: HTTPServerRequest) -> int:
    """How many processes have passed this request on."""
    return len(request.headers.get(HOPS, ""))


class Siblings:
    def __init__(self, server: HTTPServer, on_word: Callable[[bytes], object]) -> None:
        self._server, self._on_word, self._turns = server, on_word, itertools.count()
        self._folder = Path(tempfile.gettempdir()) / f"descent-{os.getuid()}-{os.getppid()}"
        self._folder.mkdir(mode=0o700, exist_ok=True)
        if ((about := self._folder.lstat()).st_uid, about.st_mode) != (os.getuid(), stat.S_IFDIR | 0o700):
            raise PermissionError(f"{self._folder} is not private.")
        self._own, self._listener = self._folder / str(os.getpid()), socket.socket(socket.AF_UNIX)
        self._own.unlink(missing_ok=True)
        self._listener.bind(str(self._own))
        self._listener.listen(1024)
        self._listener.setblocking(False)
        self._loop = asyncio.get_running_loop()
        self._loop.add_reader(self._listener, self._accept)

    def _ring(self) -> list[Path]:
        """Every process, starting with this one."""
        try:
            return sorted({self._own, *self._folder.iterdir()}, key=lambda path: (path < self._own, path))
        except OSError:
            return [self._own]

    def next_in_turn(self) -> Path | None:
        """Whose turn it is to build a page. None for this process."""
        ring = self._ring()
        return chosen if (chosen := ring[next(self._turns) % len(ring)]) != self._own else None

    def next_untried(self, request: HTTPServerRequest) -> Path | None:
        ring = self._ring()
        return ring[1] if hops(request) < len(ring) - 1 else None

    def _deliver(self, sibling: Path, text: bytes, *descriptors: int) -> bool:
        try:
            with socket.socket(socket.AF_UNIX) as channel:
                channel.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, MAX_REQUEST)
                channel.setblocking(False)
                channel.connect(str(sibling))
                socket.send_fds(channel, [text], descriptors) if descriptors else channel.send(text)
        except OSError as error:
            if isinstance(error, ConnectionRefusedError):  # that process has died
                sibling.unlink(missing_ok=True)
            return False
        return True

    def send(self, sibling: Path, request: HTTPServerRequest, stream: IOStream) -> None:
        if stream.closed():  # the browser has left
            return
        headers = [f"{name}: {value}" for name, value in request.headers.get_all() if name != HOPS]
        lines = [f"GET {request.uri} {request.version}", *headers, f"{HOPS}: {'i' * (hops(request) + 1)}", "", ""]
        text, descriptor = "\r\n".join(lines).encode("latin-1"), stream.socket.fileno()
        if not self._deliver(sibling, text, descriptor):
            self._serve(os.dup(descriptor), text)
        stream.close()

    def tell(self, word: bytes) -> None:
        """Have every other process call its `on_word`."""
        for sibling in self._ring()[1:]:
            self._deliver(sibling, word)

    def _accept(self) -> None:
        with contextlib.suppress(OSError):
            while True:
                channel = self._listener.accept()[0]
                self._loop.add_reader(channel, self._receive, channel)

    def _receive(self, channel: socket.socket) -> None:
        self._loop.remove_reader(channel)
        with channel, contextlib.suppress(OSError):
            text, descriptors, *_ = socket.recv_fds(channel, MAX_REQUEST, 1)
            for descriptor in descriptors:
                self._serve(descriptor, text)
            if not descriptors:
                self._on_word(text)

    def _serve(self, descriptor: int, request: bytes) -> None:
        connection = socket.socket(fileno=descriptor)
        connection.set_inheritable(False)
        try:
            self._server.handle_stream(_Rewound(connection, request), connection.getpeername())
        except OSError:  # the browser has left
            connection.close()

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._own.unlink()
            self._folder.rmdir()


class PassOn(RequestHandler):
    def initialize(self, siblings: Siblings, sibling: Path) -> None:
        self._siblings, self._sibling = siblings, sibling

    def get(self, *_: Any) -> None:
        self._siblings.send(self._sibling, self.request, self.detach())
