"""What stands between a class and its server, and what is under it."""

import contextlib
import re
import socket
import threading
import time

import psutil

from support.browser import Server

LARGE = "?dataset=synthetic&n=300&d=1200&methods=fista&tol=0&max_passes=10000000&pace=full"
"""A race without end, too large for the server's own process."""


def explorer_server(*arguments, **env):
    """The `descent-explorer` command."""
    command = ["-m", "explorer", "--no-browser", "--port={port}", *arguments]
    return Server(command, path="/", env=env)


def panel_server(*arguments, **env):
    command = ["-m", "panel", "serve", "explorer/app.py", "--address=127.0.0.1", "--port={port}"]
    return Server([*command, "--allow-websocket-origin=127.0.0.1:{port}", *arguments], env=env)


def faults(server):
    entries = re.split(r"\n(?=\d{4}-\d\d-\d\d )", server.log)
    return [entry for entry in entries if re.search("Traceback|Warning|Error", entry)]


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return result


def family(server):
    """The server's first process and all those under it."""
    first = psutil.Process(server.process.pid)
    return [first, *first.children(recursive=True)]


def alive(processes):
    found = []
    for process in processes:
        with contextlib.suppress(psutil.Error):
            found += [process] * (process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    return found


def busy_workers(server):
    """The worker processes that use the processor just now."""

    def clocks():
        found = {}
        for process in family(server):
            with contextlib.suppress(psutil.Error):
                if "loky_posix" in " ".join(process.cmdline()):
                    found[process] = sum(process.cpu_times()[:2])
        return found

    before = clocks()
    time.sleep(0.7)
    return {process for process, now in clocks().items() if now > before.get(process, now) + 0.035}


class Proxy:
    """Relays TCP on loopback, and fails as Wi-Fi does: with a reset, or by swallowing all in silence."""

    def __init__(self):
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port, self.target = self._listener.getsockname()[1], None
        self._open, self._silent, self._websockets, self._down = set(), set(), set(), False
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        while True:
            try:
                near = self._listener.accept()[0]
            except OSError:
                return
            try:
                if self._down:
                    raise ConnectionError
                far = socket.create_connection(("127.0.0.1", self.target))
            except OSError:
                near.close()
                continue
            self._open |= {near, far}
            for pair in ((near, far), (far, near)):
                threading.Thread(target=self._relay, args=pair, daemon=True).start()

    def _relay(self, source, sink):
        with contextlib.suppress(OSError):
            while data := source.recv(65536):
                if data.startswith(b"HTTP/1.1 101"):
                    self._websockets |= {source, sink}
                if source not in self._silent:
                    sink.sendall(data)
        if source not in self._silent:
            self._shut([source, sink])

    def _shut(self, connections):
        for connection in connections:
            self._open.discard(connection)
            with contextlib.suppress(OSError), connection:
                connection.shutdown(socket.SHUT_RDWR)

    def cut(self, silently=False):
        self._down = True
        if silently:
            self._silent |= self._open
        else:
            self._shut([*self._open])

    def silence_websockets(self):
        """Those that are open now. Anything else gets through."""
        self._silent |= self._websockets

    def mend(self):
        self._down = False

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._shut([self._listener, *self._open])
