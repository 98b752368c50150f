"""Sparing Bokeh the defaults of its properties, which would be much of what a server spends on a page.

It works a default out anew, and validates it, at every reading. And it reads them all to make a model, to send one, and
to walk a document, which it does whenever a plot or a line is added.
"""

from collections.abc import Callable
from typing import Any

from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.model import util
from panel.io import document

_default, _unstable = PropertyDescriptor._get_default, PropertyDescriptor.has_unstable_default
_defaults: dict[tuple[Any, type], Any] = {}
_stabilities: dict[tuple[Any, type], bool] = {}


def _themed(model: Any) -> dict[str, Any] | None:
    return vars(model).get("__themed_values__")


def _is_unstable(descriptor: Any, model: Any) -> bool:
    """Whether each model of this class gets a default of its own."""
    if (key := (descriptor, type(model))) not in _stabilities:
        _stabilities[key] = _unstable(descriptor, model)
    return _stabilities[key]


def _remembered(descriptor: Any, model: Any) -> Any:
    key, plain = (descriptor, type(model)), not _themed(model)
    if plain and key in _defaults:
        return _defaults[key]
    value = _default(descriptor, model)
    if plain and isinstance(value, int | float | str | None) and not _is_unstable(descriptor, model):
        _defaults[key] = value
    return value


def _visit_stored(value: Any, visitor: Callable[[Any], None]) -> None:
    """A default that holds a model is stored when its owner is made, so a walk can leave the others unread."""
    if not isinstance(value, HasProps):
        util.visit_value_and_its_immediate_references(value, visitor)
        return
    themed = {name: getattr(value, name) for name in _themed(value) or () if hasattr(value, name)}
    holders = value.properties_with_refs()
    for name, held in (value._unstable_default_values | themed | value._property_values).items():
        if name in holders and held is not None and not (isinstance(held, list | dict | str) and len(held) == 0):
            util.visit_value_and_its_immediate_references(held, visitor)


REPLACEMENTS = (
    (PropertyDescriptor, "_get_default", _remembered),
    (PropertyDescriptor, "has_unstable_default", _is_unstable),
    (HasProps, "themed_values", _themed),
    (util, "visit_immediate_value_references", _visit_stored),
    (document, "visit_immediate_value_references", _visit_stored),
)


def take() -> None:
    """From now on, for every document of this process."""
    for owner, name, replacement in REPLACEMENTS:
        setattr(owner, name, replacement)
