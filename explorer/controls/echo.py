"""Lets the server know how far behind the browser is."""

import param
from panel.reactive import ReactiveHTML

from explorer.model.state import State


class Echo(ReactiveHTML):
    """Hands each frame's number back once it is painted, so that a slow browser is sent fewer, larger frames."""

    sent = param.Integer(0)
    seen = param.Integer(0)

    _template = "<span></span>"
    _scripts = {"sent": "const n = data.sent; requestAnimationFrame(() => { data.seen = n })"}  # noqa: RUF012


def echo(state: State) -> Echo:
    component = Echo(width=0, height=0, margin=0)
    state.param.watch(lambda event: setattr(component, "sent", event.new), "frame")
    component.param.watch(lambda event: setattr(state, "painted", event.new), "seen")
    return component
