"""Who may reach a tab. Bokeh lets an address name a session, which would put two browsers in one tab."""

import copy
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from bokeh.server.util import check_allowlist
from bokeh.server.views.auth_request_handler import AuthRequestHandler
from bokeh.settings import settings
from bokeh.util.token import get_session_id
from tornado.httputil import HTTPHeaders
from tornado.web import RequestHandler

_ID, _TOKEN = "bokeh-session-id", "bokeh-token"


def session_of(token: str) -> str:
    """Return the id of the session that a token names, or "" if it cannot be read."""
    try:
        return str(get_session_id(token))
    except Exception:
        return ""


def named_sessions(query: str, headers: Any) -> list[str]:
    """Return the id of every session that a request asks for."""
    pairs = parse_qsl(query, keep_blank_values=True)
    named = [value if name == _ID else session_of(value) for name, value in pairs if name in (_ID, _TOKEN)]
    return [each.strip() for each in (*named, *(value for name, value in headers.items() if name.lower() == _ID))]


def without_session(query: str) -> str:
    """Return a link to the same page and settings that names no session."""
    return "?" + urlencode([pair for pair in parse_qsl(query, keep_blank_values=True) if pair[0] not in (_ID, _TOKEN)])


def accepts_origin(application: Any, origin: str) -> bool:
    """Return True if the server was told that visitors come from this origin."""
    try:
        host = urlsplit(origin).netloc.lower()
        # A browser leaves out the port of HTTPS, and Bokeh then takes it for 80.
        hosts = [host, f"{host}:443"] if origin.startswith("https:") and not urlsplit(origin).port else [host]
        allowed = list(settings.allowed_ws_origin() or application.websocket_origins)
        return bool(host) and any(check_allowlist(each, allowed) for each in hosts)
    except ValueError:
        return False


async def user_of(handler: RequestHandler, page: str) -> Any:
    """Return who is logged in, as the page itself would find out. Where there is no login, everybody is one user."""
    request = copy.copy(handler.request)
    # As a plain request, since Panel counts each websocket as one more visit, and looks in it for Bokeh's token.
    plain = {
        name: value for name, value in request.headers.items() if name not in ("Upgrade", "Sec-Websocket-Protocol")
    }
    request.uri, request.path, request.headers = page, page, HTTPHeaders(plain)
    login = AuthRequestHandler(handler.application, request)
    await login.prepare()
    return login.current_user


class Refusal(RequestHandler):
    """Answers a request that names a session. A link goes on to the same settings, in a session of its own."""

    def initialize(self, is_link: bool) -> None:
        self._is_link = is_link

    def prepare(self) -> None:
        if self._is_link and _ID not in map(str.lower, self.request.headers):
            self.redirect(without_session(self.request.query))
        else:
            self.set_status(403)
            self.finish("A request cannot name a session.")
