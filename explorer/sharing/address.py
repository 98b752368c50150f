"""Keeping a page and its address in step."""

from collections.abc import Mapping
from typing import Any

from explorer.model.settings import OWN_DATA, Settings
from explorer.model.state import State
from explorer.pages import PAGES
from explorer.sharing import link
from explorer.teaching import lesson


def opened(given: Mapping[str, str]) -> State:
    """The state that a link describes. A malformed link gives the defaults and a notice."""
    settings, notices, place = Settings(), [], None
    try:
        values = link.settings(given)
        if "lesson" in given:
            place = lesson.find(given["lesson"], given.get("step", "1"))
            values = place.settings
        if values.get("dataset") == OWN_DATA:
            del values["dataset"]
            notices.append(
                "This link was made with an uploaded file, which cannot travel with it. The other settings are "
                "kept: upload the file on the Data page."
            )
        settings.assign(values)
    except ValueError as error:
        notices.append(_malformed(str(error)))
    page = place.step.page if place else given.get("page")
    state = State(settings, lesson=place, page=page if page in PAGES else "Race")
    state.notice = " ".join(filter(None, [*notices, state.notice]))
    if given.keys() & settings.to_dict().keys():
        _fall_back_if_refused(state)
    return state


def _malformed(reason: str) -> str:
    return f"The link could not be followed, so these are the default settings. {reason[:200]}"


def _fall_back_if_refused(state: State) -> None:
    """A value out of range shows only once the problem has been built."""
    first = state.settings.to_dict()

    def check(*_: Any) -> None:
        if state.building and not state.error:
            return
        state.param.unwatch(watcher)
        if state.error and state.settings.to_dict() == first:
            state.notice = _malformed(state.error)
            state.load({})

    watcher = state.param.watch(check, "frame")


def search(state: State) -> str:
    values = state.settings.to_dict()
    if state.lesson and state.lesson.is_shown_by(values):
        return f"?{state.lesson.query}"
    query = link.query(values)
    return (
        f"?{query}" + f"&page={state.page.replace(' ', '+')}" * (state.page != "Race")
        if len(query) <= link.MAX_LENGTH
        else ""
    )


def follow(state: State, location: Any) -> None:
    """From now on the address bar holds a link to what the page shows."""

    def update(*_: Any) -> None:
        location.param.update(reload=False, search=search(state))

    state.settings.param.watch(update, list(state.settings.to_dict()))
    state.param.watch(update, ["lesson", "page", "phase"])
