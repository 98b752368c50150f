"""Fitting all this into a running Panel server: at its start or, under `panel serve`, at its first visit."""

import contextlib
import gc
import logging
import os
import weakref
from pathlib import Path
from typing import Any, cast

from bokeh.settings import settings
from bokeh.util.token import get_session_id
from threadpoolctl import threadpool_limits
from tornado import process
from tornado.httpserver import HTTPServer
from tornado.httputil import HTTPServerRequest
from tornado.ioloop import PeriodicCallback
from tornado.routing import AnyMatches, Router

from explorer.racing.pool import PULSE
from explorer.serving import ending, line, shortcuts, start, tabs
from explorer.serving.siblings import PassOn, Siblings, hops
from explorer.work.pool import POOL
from explorer.work.room import ROOM

logger = logging.getLogger(__name__)

_installed: "weakref.WeakSet[Any]" = weakref.WeakSet()


class _Door(Router):
    """Sees every request first. It takes the app's websockets, and passes on what another process should answer."""

    def __init__(self, server: HTTPServer, context: Any) -> None:
        self._app = cast(Any, server.request_callback)
        self._context, self._page = context, (self._app.prefix + context.url).rstrip("/")
        self._socket = f"{self._page}/ws"
        # A path of its own: a process with no door yet answers 404, where at Bokeh's path it would log a traceback.
        self._back = f"{self._socket}/back"
        self._siblings = None
        if process.task_id() is not None:
            try:
                if server.ssl_options:
                    raise OSError("An encrypted connection cannot change hands. Let a proxy do the encrypting.")
                self._siblings = Siblings(server, on_word=line.end)
                ending.on_end.append(self._siblings.close)
            except OSError as error:
                logger.warning("A dropped connection may not find its process again. %s", error)

    def _belongs_here(self, request: HTTPServerRequest, path: str) -> bool:
        if path == self._back:
            return line.credential(request) in line.LINES
        with contextlib.suppress(Exception):  # Panel refuses a token that cannot be read
            return get_session_id(line.credential(request)) in tabs.TABS
        return True

    def _elsewhere(self, request: HTTPServerRequest, path: str, siblings: Siblings) -> Path | None:
        if path == self._page:
            sibling = None if hops(request) else siblings.next_in_turn()
            return sibling or (None if tabs.room_for_one_more() else siblings.next_untried(request))
        if path in (self._socket, self._back) and not self._belongs_here(request, path):
            return siblings.next_untried(request)
        return None

    def find_handler(self, request: HTTPServerRequest, **_: Any) -> Any:
        path, siblings = request.path.rstrip("/"), self._siblings
        if siblings and request.method == "GET" and (sibling := self._elsewhere(request, path, siblings)):
            return self._app.get_handler_delegate(request, PassOn, {"siblings": siblings, "sibling": sibling})
        if path == self._back:
            return self._app.get_handler_delegate(request, line.Resuming)
        if path == f"{self._socket}/bye":
            return self._app.get_handler_delegate(request, line.Leaving, {"tell_others": siblings and siblings.tell})
        if path == self._socket and request.query_arguments.get("line") == [b"new"]:
            usual = self._app.wildcard_router.find_handler(request)
            return self._app.get_handler_delegate(request, line.Opening, usual.handler_kwargs)
        return None


def _beat() -> None:
    for each in list(line.LINES.values()):
        each.beat()


def _prepare_process(processes: int) -> None:
    # A worker ended in mid-start leaves a semaphore. The tracker removes it, and need not alarm anyone.
    os.environ["PYTHONWARNINGS"] = ",".join(filter(None, [os.environ.get("PYTHONWARNINGS"), "ignore:resource_tracker"]))
    ROOM.share(processes)
    POOL.keep_ready(2)
    ending.end_on_signals()
    if process.task_id() is not None:
        ending.end_with_parent()
    # BLAS's own threads would crowd out other visitors, and their time would be missing from the time axis.
    threadpool_limits(1)
    # What has been imported lives for ever, so the collector need not stall the page to look through it.
    gc.freeze()
    gc.set_threshold(20_000, 10, 10)
    settings.perform_document_validation = False  # a tenth of the time that a page takes to open
    shortcuts.take()
    line.Opening.opened = tabs.connect
    PeriodicCallback(PULSE.beat, 1000 * PULSE.SECONDS).start()
    PeriodicCallback(_beat, 1000 * line.BEAT_SECONDS).start()
    start.warm_up()


def _server_of(context: Any) -> HTTPServer | None:
    """Neither Bokeh nor `panel serve` tells an app which server it is in."""
    gc.unfreeze()
    servers = (each for each in gc.get_objects() if type(each) is HTTPServer)
    return next((s for s in servers if context in getattr(s.request_callback, "applications", {}).values()), None)


def install(context: Any, server: HTTPServer | None = None, processes: int | None = None) -> bool:
    """On the event loop, for the app with this Bokeh context. Says whether its pages get lines."""
    if context not in _installed and (server := server or _server_of(context)):
        if not _installed:
            forked = process.task_id() is not None
            _prepare_process(processes or max(1, len(ending.forks_of(os.getppid())) if forked else 1))
        _installed.add(context)
        context.application.add(tabs.Turnstile())
        server.request_callback.add_handlers(".*", [(AnyMatches(), _Door(server, context))])  # type: ignore[union-attr]
    return context in _installed
