"""Fitting all this into a running Panel server: at its start or, under `panel serve`, at its first visit."""

import atexit
import contextvars
import gc
import logging
from pathlib import Path
from typing import Any, cast

from tornado import process
from tornado.httpserver import HTTPServer
from tornado.httputil import HTTPServerRequest
from tornado.ioloop import PeriodicCallback
from tornado.routing import AnyMatches, Router

from explorer.race.threads import PULSE
from explorer.server import admission, ending, resumable_socket, start, tabs
from explorer.server.handoff import PassOn, Siblings, hops
from explorer.workers.pool import POOL
from explorer.workers.resources import RESOURCES

logger = logging.getLogger(__name__)

_installed: dict[Any, Any] = {}


class _Router(Router):
    """Sees each request first. It guards the tabs, takes their websockets, and passes on another process's requests."""

    def __init__(self, server: HTTPServer, context: Any) -> None:
        self._app = cast(Any, server.request_callback)
        self._context, self._page = context, (self._app.prefix + context.url).rstrip("/")
        self._socket = f"{self._page}/ws"
        # A path of its own: a process with no router yet answers 404, where at Bokeh's path it logs a traceback.
        self._back = f"{self._socket}/back"
        self._siblings = None
        if process.task_id() is not None:
            try:
                if server.ssl_options:
                    raise OSError("An encrypted connection cannot change hands. Let a proxy do the encrypting.")
                self._siblings = Siblings(server, on_word=resumable_socket.end)
                ending.on_end.append(self._siblings.close)
                atexit.register(self._siblings.close)
            except OSError as error:
                logger.warning("A dropped connection may not find its process again. %s", error)

    def _belongs_here(self, request: HTTPServerRequest, path: str) -> bool:
        if path == self._back:
            return resumable_socket.credential(request) in resumable_socket.SOCKETS
        session_id = admission.session_of(resumable_socket.credential(request))
        return not session_id or session_id in tabs.TABS  # Panel refuses a token that cannot be read

    def _trespasses(self, request: HTTPServerRequest, path: str) -> bool:
        if path == self._socket:
            return tabs.is_taken(admission.session_of(resumable_socket.credential(request)))
        if path not in (self._page, f"{self._page}/autoload.js", f"{self._page}/metadata"):
            return False
        named = admission.named_sessions(request.query, request.headers)
        # With `--session-ids external-signed`, a portal gives each visitor an id, and there is no other way in.
        return bool(named) if self._app.generate_session_ids else any(map(tabs.is_taken, named))

    def _elsewhere(self, request: HTTPServerRequest, path: str, siblings: Siblings) -> Path | None:
        if path == self._page:
            sibling = None if hops(request) else siblings.next_in_turn()
            return sibling or (None if tabs.room_for_one_more() else siblings.next_untried(request))
        if path in (self._socket, self._back) and not self._belongs_here(request, path):
            return siblings.next_untried(request)
        return None

    def find_handler(self, request: HTTPServerRequest, **_: Any) -> Any:
        path, siblings = request.path.rstrip("/"), self._siblings
        delegate = self._app.get_handler_delegate
        if self._trespasses(request, path):
            return delegate(request, admission.Refusal, {"is_link": path == self._page})
        if siblings and request.method == "GET" and (sibling := self._elsewhere(request, path, siblings)):
            return delegate(request, PassOn, {"siblings": siblings, "sibling": sibling})
        if handler := {self._back: resumable_socket.Resuming, f"{self._socket}/bye": resumable_socket.Leaving}.get(
            path
        ):
            return delegate(request, handler, {"page": self._page or "/", "tell_others": siblings and siblings.tell})
        if path == self._socket and request.query_arguments.get("line") == [b"new"]:
            return delegate(
                request, resumable_socket.Opening, {"application_context": self._context, "bokeh_websocket_path": path}
            )
        return None


def _beat() -> None:
    for each in list(resumable_socket.SOCKETS.values()):
        each.beat()


def _start_serving(processes: int | None) -> None:
    """Nothing here touches another app in the same process."""
    RESOURCES.share(processes)
    POOL.keep_ready(2)
    if process.task_id() is not None:
        ending.end_with_parent()
    resumable_socket.Opening.opened = tabs.connect
    PeriodicCallback(PULSE.beat, 1000 * PULSE.SECONDS).start()
    PeriodicCallback(_beat, 1000 * resumable_socket.BEAT_SECONDS).start()
    start.warm_up()


def _server_of(context: Any) -> HTTPServer | None:
    """Neither Bokeh nor `panel serve` tells an app which server it is in."""
    servers = (each for each in gc.get_objects() if type(each) is HTTPServer)
    return next((s for s in servers if context in getattr(s.request_callback, "applications", {}).values()), None)


def install(context: Any, server: HTTPServer | None = None, processes: int | None = None) -> Any:
    """Add our routes to the app with this Bokeh context. Return its Tornado application, or None if none is found."""
    if context not in _installed and (server := server or _server_of(context)):
        # The timers and the sockets outlive the visit that this may be part of, and must not take it for theirs.
        afresh = contextvars.Context().run
        if not _installed:
            afresh(_start_serving, processes)
        _installed[context] = application = cast(Any, server.request_callback)
        context.application.add(tabs.OneAtATime())
        application.add_handlers(".*", [(AnyMatches(), afresh(_Router, server, context))])
    return _installed.get(context)
