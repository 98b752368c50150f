"""One visitor's dashboard on a server."""

from typing import Any

import panel as pn
from bokeh.settings import settings
from panel.io.resources import LOCAL_DIST

from explorer import navigation
from explorer.dashboard import Dashboard
from explorer.drawing.event_loop import served_document
from explorer.server import admission, shell, tabs
from explorer.server.install import install

TITLE = "Descent Explorer"


def visit() -> Any:
    """Build the page for the connection being opened. Closing the tab ends its work."""
    given = {name: values[-1].decode(errors="replace") for name, values in (pn.state.session_args or {}).items()}
    document = served_document()
    context = document and document.session_context
    if not (context and context.server_context and (server := install(context.server_context.application_context))):
        return Dashboard(navigation.opened(given)).__panel__()
    query = getattr(context.request, "query", "")
    if server.generate_session_ids and admission.named_sessions(query, context.request.headers):
        # Under `panel serve`, the first visit has come in before our routes could send it on.
        document.template, document.template_variables["link"] = shell.ONWARD, admission.without_session(query)
        return pn.pane.Str("A link cannot name a session.")
    if not tabs.room_for_one_more():
        document.template = shell.FULL
        return pn.pane.Str("The room is full. Reload the page to try again.")
    document.template = shell.PAGE
    if settings.resources(default="server") == "server":
        # Panel sets this only for a session that an HTTP request began. Any other would ask its CDN for styles.
        document.template_variables["dist_url"] = f"{pn.state.rel_path}/" * bool(pn.state.rel_path) + LOCAL_DIST
    state = navigation.opened(given)
    tabs.Tab(state, context)
    return Dashboard(state).__panel__()
