"""Changing a page safely.

All the code that changes a page runs on the server's event loop, so nothing that pages share needs a lock. Bokeh 3.10
calls plain callbacks on threads, and only coroutines on the loop. Every callback that Bokeh or Panel calls therefore
goes through `on_event_loop`, or is a coroutine.
"""

import asyncio
import contextlib
from collections.abc import Callable, Iterator
from typing import Any

import panel as pn
from panel.io.state import set_curdoc


def served_document() -> Any:
    """Return the document of the tab that a server is working for, or None in a notebook or a script."""
    document = pn.state.curdoc
    return document if document is not None and document.session_context else None


def _is_running() -> bool:
    try:
        return bool(asyncio.get_running_loop())
    except RuntimeError:
        return False


def on_event_loop(document: Any, callback: Callable[[], object]) -> None:
    """Call it for this page: at once or, from a server's thread, on the loop when the page is free. Order is kept."""

    def call() -> None:
        with set_curdoc(document):
            callback()

    async def later() -> None:
        call()

    if document is None or not document.session_context:
        callback()
    elif _is_running():
        call()
    else:
        document.add_next_tick_callback(later)


@contextlib.contextmanager
def together() -> Iterator[None]:
    """Changes made in here go to the browser as one, and Bokeh walks the document once, not after each new glyph."""
    models, asked = getattr(pn.state.curdoc, "models", None), []
    with pn.io.hold():
        if not hasattr(models, "recompute") or "recompute" in vars(models):
            yield
            return
        models.recompute = lambda: asked.append(True)  # type: ignore[union-attr]
        try:
            yield
        finally:
            del models.recompute  # type: ignore[union-attr]
            if asked:
                models.recompute()  # type: ignore[union-attr]
