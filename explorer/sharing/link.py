"""The settings as a URL's query, and back.

A link names every setting that its race depends on, so it replays the same race even if a default changes.
"""

import json
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

from explorer.setup import recipe
from explorer.setup.settings import OWN_DATA, checked, defaults

VERSION = "1"
MAX_LENGTH = 6000
"""Servers and mail programs cut longer addresses."""

_FIRST = ("dataset", "scaling", "loss", "intercept", "penalty", "partition")
_RACE = ("tol", "max_passes", "seed", "seeds", "start")
DISPLAY = ("pace", "axis", "log_axis", "bounds", "step_view", "measure", "features")


def _word(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value)


def _value(word: str) -> Any:
    try:
        return word if word[:1] in "[{" else json.loads(word)
    except ValueError:
        return word


def query(values: Mapping[str, Any]) -> str:
    """Such as v=1&dataset=sonar&...&methods=a-coder,fista:restart~true:multiplier~2."""
    standard = defaults()
    names = [*sorted(recipe.relevant(values), key=lambda name: (*_FIRST, name).index(name)), *_RACE, "rtol", *DISPLAY]
    names += ["x0"] if values["start"] == "point" else []
    names = [name for name in names if name not in ("held_out", "rtol", *DISPLAY) or values[name] != standard[name]]
    racers = (
        ":".join([entry["method"], *(f"{name}~{_word(value)}" for name, value in entry["options"].items())])
        for entry in values["methods"]
    )
    return urlencode(
        {"v": VERSION, **{name: _word(values[name]) for name in names}, "methods": ",".join(racers)}, safe=",:"
    )


def shortfall(values: Mapping[str, Any]) -> str:
    """What a link to these settings would leave out."""
    if values["dataset"] == OWN_DATA and "dataset" in recipe.relevant(values):
        return (
            "Your own data cannot travel in a link. Send the file as well, or save the experiment, which includes it."
        )
    return "The groups, edges or formula are too long for a link. Save the experiment." * (
        len(query(values)) > MAX_LENGTH
    )


def settings(given: Mapping[str, str]) -> dict[str, Any]:
    """The settings in a query, each of the right kind. Other arguments, such as a tracker's, are passed over."""
    if given.get("v", VERSION) != VERSION:
        raise ValueError("It is from another version of Descent Explorer.")
    standard = defaults()
    values = {
        name: word if isinstance(standard[name], str) else _value(word)
        for name, word in given.items()
        if name in standard
    }
    if "methods" in values:
        entries = (entry.replace(" ", "+").split(":") for entry in given["methods"].split(",") if entry)
        values["methods"] = [
            (name, {option.partition("~")[0]: _value(option.partition("~")[2]) for option in options})
            for name, *options in entries
        ]
    return checked(values)
