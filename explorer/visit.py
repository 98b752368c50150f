"""One visitor's dashboard on a server."""

import gc
from typing import Any

import panel as pn
from bokeh.models import Div
from bokeh.settings import settings
from threadpoolctl import threadpool_limits

from explorer.dashboard import Dashboard
from explorer.sharing import address

TITLE = "Descent Explorer"

# BLAS's own threads would crowd out other visitors, and their time would be missing from the time axis.
threadpool_limits(1)
# What has been imported lives for ever, so the collector need not stall the page to look through it.
gc.freeze()
gc.set_threshold(20_000, 10, 10)
settings.perform_document_validation = False  # a tenth of the time that a page takes to open


def visit() -> Any:
    """Build the page for the connection being opened. Closing the tab ends its work."""
    given = {name: values[-1].decode(errors="replace") for name, values in (pn.state.session_args or {}).items()}
    state = address.opened(given)
    if pn.state.curdoc and pn.state.curdoc.session_context:
        pn.state.on_session_destroyed(lambda _: state.close())
        address.follow(state, pn.state.location)
        # Bokeh ships MathJax only to pages with a formula at their top level, and ours come later.
        pn.state.curdoc.add_root(Div(text="$$x$$", visible=False))
    return Dashboard(state).__panel__()
