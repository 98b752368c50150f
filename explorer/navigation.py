"""From a page's state to its address, and from an address to the state that it describes."""

import json
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

from explorer.race.state import State
from explorer.setup import playground, presets
from explorer.setup.scene import FORMER_PAGES, PAGES, Scene, page_and_scene
from explorer.setup.settings import OWN_DATA, Settings, checked, defaults
from explorer.sharing import link
from explorer.teaching import lesson

_UPLOADED = (
    "This link was made with an uploaded file, which cannot travel with it. The other settings are kept: upload the "
    "file on the Data page."
)


def link_to_race(state: State) -> str:
    """Return the query that opens these settings with these views."""
    views = {} if state.scene.views == Scene().views else {"views": ",".join(state.scene.views)}
    return "&".join(filter(None, [link.query(state.settings.to_dict()), urlencode(views, safe=",")]))


def address(state: State) -> str:
    """Return the query of the page as it stands, or "" if its settings are too long for one."""
    place = state.lesson
    if place and (place.step.beforehand or place.is_shown_by(state.settings.to_dict(), but_for_controls=True)):
        return f"?{place.query}"
    query, page = link_to_race(state), "" if state.page == "Race" else f"&{urlencode({'page': state.page})}"
    return f"?{query}{page}" if len(query) <= link.MAX_LENGTH else ""


def whereabouts(state: State) -> str:
    """Return what must change for the browser to make a new entry in its history. Editing a setting makes none."""
    return state.lesson.query if state.lesson else f"{state.page} {' '.join(state.scene.views)}"


def _described(given: Mapping[str, str]) -> tuple[dict[str, Any], str, Scene]:
    """Return the settings, the page and the scene of a link that names no lesson."""
    values = {**defaults(), **(link.settings(given) or presets.OPENING)}
    page, scene = page_and_scene(name if (name := given.get("page")) in (*PAGES, *FORMER_PAGES) else "Race")
    if name == "Geometry":
        values = playground.from_geometry(given.get("view", ""), values)
    return checked(values), page, Scene.read(given["views"].split(",")) if "views" in given else scene


def opened(given: Mapping[str, str]) -> State:
    """Return the state that a link describes. A malformed link gives the defaults and a notice."""
    settings, notices, place = Settings(), [], None
    try:
        if "lesson" in given:
            place = lesson.find(given["lesson"], given.get("step", "1"))
        values, page, scene = place.opening if place else _described(given)
        if values["dataset"] == OWN_DATA:
            values = {**values, "dataset": settings.dataset}
            notices.append(_UPLOADED)
    except ValueError as error:
        values, page, scene = presets.OPENING, "Race", Scene()
        notices.append(_malformed(str(error)))
    settings.assign(values)
    state = State(settings, lesson=place, page=page, scene=scene)
    state.notice = " ".join(filter(None, [*notices, state.notice]))
    if given.keys() & settings.to_dict().keys():
        _fall_back_if_refused(state)
    return state


def go_to(state: State, given: Mapping[str, str]) -> None:
    """Follow the browser's Back or Forward. A race stays on show if the address is of its settings."""
    if "lesson" in given:
        lesson.find(given["lesson"], given.get("step", "1")).enter(state)
        return
    values, page, scene = _described(given)
    if "long" in given or link.query(values) == link.query(state.settings.to_dict()):
        state.param.update(lesson=None, page=page, scene=scene)
    else:
        state.present(values, scene, page=page)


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
