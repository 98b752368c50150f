"""The built-in lessons, their sentences, and their races."""

import functools
import json
import re

from explorer.pages import exported
from explorer.race.local import whole_race
from explorer.setup import recipe
from explorer.setup.settings import checked
from explorer.teaching import lesson

LESSONS, FAULTS = lesson.catalogue()
PLACES = {
    f"{name}/{index + 1}": lesson.Place(each, index)
    for name, each in LESSONS.items()
    for index in range(len(each.steps))
}


def raced(place, changes=None):
    """The step's race with these changes to its settings, without a page's timers and workers."""
    return _raced(json.dumps({**place.settings, **checked(changes or {})}))


@functools.lru_cache(8)
def _raced(text):
    return whole_race(values := json.loads(text), recipe.build(values))


def texts(step):
    """All that a step says, in the order in which a student meets it."""
    question = step.question
    return [
        step.predict,
        *(question.choices if question else ()),
        *(question.why.values() if question else ()),
        step.explain,
    ]


def sentences(*prose):
    return [
        " ".join(each.replace("**", "").split())
        for text in prose
        for each in re.split(r"(?<=[.?])\**\s+|(?<!:)\n\n", text.strip())
        if each
    ]


def slider_settings(place):
    """The changes at each of the stops that an exported page offers. The app offers those and more."""
    return (changes for _, changes in exported.positions(place, exported.sliders_of(place)))
