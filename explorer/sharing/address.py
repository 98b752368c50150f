"""Keeping a page and its address in step."""

import json
from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

from explorer.race.state import State
from explorer.sharing import link


def search(state: State) -> str:
    values = state.settings.to_dict()
    view = f"&{urlencode({'view': state.view})}" if state.page == "Geometry" and state.view else ""
    if state.lesson and state.lesson.is_shown_by(values) and (not view or state.view == state.lesson.step.view):
        return f"?{state.lesson.query}"
    query, page = link.query(values), f"&{urlencode({'page': state.page})}" * (state.page != "Race")
    return f"?{query}{page}{view}" if len(query) <= link.MAX_LENGTH else ""


def follow(state: State, location: Any, overflow: Callable[[str], None]) -> None:
    """From now on the address bar holds a link to what the page shows. `overflow` gets what is too long for it."""

    def update(*_: Any) -> None:
        location.param.update(reload=False, search=(query := search(state)))
        overflow("" if query else json.dumps(state.settings.to_dict()))

    state.settings.param.watch(update, list(state.settings.to_dict()))
    state.param.watch(update, ["lesson", "page", "phase", "view"])
