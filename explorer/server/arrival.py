"""The state that a visitor starts from."""

import json
from collections.abc import Mapping
from typing import Any

from explorer.pages import PAGES
from explorer.race.state import State
from explorer.setup import presets
from explorer.setup.settings import OWN_DATA, Settings
from explorer.sharing import link
from explorer.teaching import lesson

_UPLOADED = (
    "This link was made with an uploaded file, which cannot travel with it. The other settings are kept: upload the "
    "file on the Data page."
)


def opened(given: Mapping[str, str]) -> State:
    """The state that a link describes. A malformed link gives the defaults and a notice."""
    settings, notices, place = Settings(), [], None
    linked = bool(given.keys() & settings.to_dict().keys())
    try:
        values = link.settings(given)
        if "lesson" in given:
            place = lesson.find(given["lesson"], given.get("step", "1"))
            values = place.settings
        if values.get("dataset") == OWN_DATA:
            del values["dataset"]
            notices.append(_UPLOADED)
        settings.assign(values if linked or place else presets.OPENING)
    except ValueError as error:
        settings.assign(presets.OPENING)
        notices.append(_malformed(str(error)))
    page = place.step.page if place else given.get("page")
    state = State(
        settings,
        lesson=place,
        page=page if page in PAGES else "Race",
        view=given.get("view", place.step.view if place else ""),
    )
    state.notice = " ".join(filter(None, [*notices, state.notice]))
    if linked:
        _fall_back_if_refused(state)
    return state


def restore(state: State, text: str) -> None:
    """Take the settings that a browser has kept because they were too long for its address."""
    try:
        values = {**json.loads(text)}
        if values.get("dataset") == OWN_DATA:
            del values["dataset"]
            state.notice = _UPLOADED
        state.load(values)
    except (ValueError, TypeError, RecursionError):
        state.notice = "The settings could not be restored."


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
            state.load(presets.OPENING)

    watcher = state.param.watch(check, "frame")
