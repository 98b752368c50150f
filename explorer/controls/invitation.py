"""A QR code that gives a class the link to what is on the screen."""

import ipaddress
from collections.abc import Callable
from urllib.parse import urlsplit

import segno

from explorer import navigation
from explorer.drawing import form
from explorer.drawing.formatting import escape
from explorer.race.state import State
from explorer.sharing import link

MAX_LENGTH = 1200
"""A longer link makes squares too small for a camera at the back of a room."""


def _is_private(base: str) -> bool:
    """Whether only the computer that shows this address can open it."""
    host = urlsplit(base).hostname or ""
    try:
        return (found := ipaddress.ip_address(host)).is_loopback or found.is_unspecified
    except ValueError:
        return host.rpartition(".")[2] == "localhost"


def invitation(state: State, base: str, close: Callable[[], object]) -> form.Node:
    """`base` is the page's address without its query."""
    query = navigation.address(state)
    warnings = [link.shortfall(state.settings.to_dict())]
    if not query or len(base + query) > MAX_LENGTH:
        query = ""
        warnings.append("These settings are too long for a QR code, so it opens the page without them.")
    if _is_private(base):
        warnings.append("Only this computer can open this address. Open the page by the server's name on the network.")
    code = segno.make(base + query, error="l", micro=False).svg_inline(omitsize=True, light="#fff", title="QR code")
    notes = "".join(f'<p class="error">{escape(warning)}</p>' for warning in warnings if warning)
    shown = form.text(f"{code}<p><b>{escape(base)}</b></p>{notes}", "invitation")
    return form.control("dialog", "The link to this race", "", lambda _: close(), name="close", children=[shown])
