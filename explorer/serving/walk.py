"""A quicker way for Bokeh to find a document's models, which it does several times whenever a plot or a line is added.

Its own reads every property that could hold a model, and so works out and validates each default anew. A default that
does hold one is stored when its owner is made, so the stored values are enough.
"""

from collections.abc import Callable
from typing import Any

from bokeh.core.has_props import HasProps
from bokeh.model import util
from panel.io import document


def visit_stored(value: Any, visitor: Callable[[Any], None]) -> None:
    if not isinstance(value, HasProps):
        util.visit_value_and_its_immediate_references(value, visitor)
        return
    themed = {name: getattr(value, name) for name in value.themed_values() or () if hasattr(value, name)}
    holders = value.properties_with_refs()
    for name, held in (value._unstable_default_values | themed | value._property_values).items():
        if name in holders and held is not None and not (isinstance(held, list | dict | str) and len(held) == 0):
            util.visit_value_and_its_immediate_references(held, visitor)


def quicken() -> None:
    """From now on, for every document of this process."""
    util.visit_immediate_value_references = document.visit_immediate_value_references = visit_stored
