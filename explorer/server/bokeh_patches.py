"""Sparing Bokeh the defaults of its properties, which would be much of what a server spends on a page.

It works a default out anew, and validates it, at every reading. And it reads them all to make a model, to send one, and
to walk a document, which it does whenever a plot or a line is added. The replacements use private
names, so they are tried first, and left out if they do not give what Bokeh gives.
"""

import pkgutil
from collections.abc import Callable
from typing import Any

import bokeh.model
from bokeh.core.has_props import HasProps
from bokeh.core.serialization import Serializer
from bokeh.plotting import figure

_originals: dict[str, Any] = {}
_defaults: dict[tuple[Any, type], Any] = {}
_stabilities: dict[tuple[Any, type], bool] = {}


def _themed(model: Any) -> dict[str, Any] | None:
    return vars(model).get("__themed_values__")


def _is_unstable(descriptor: Any, model: Any) -> bool:
    """Whether each model of this class gets a default of its own."""
    if (key := (descriptor, type(model))) not in _stabilities:
        _stabilities[key] = _originals["has_unstable_default"](descriptor, model)
    return _stabilities[key]


def _remembered(descriptor: Any, model: Any) -> Any:
    key, plain = (descriptor, type(model)), not _themed(model)
    if plain and key in _defaults:
        return _defaults[key]
    value = _originals["_get_default"](descriptor, model)
    if plain and isinstance(value, int | float | str | None) and not _is_unstable(descriptor, model):
        _defaults[key] = value
    return value


def _visit_stored(value: Any, visitor: Callable[[Any], None]) -> None:
    """A default that holds a model is stored when its owner is made, so a walk can leave the others unread."""
    if not isinstance(value, HasProps):
        bokeh.model.util.visit_value_and_its_immediate_references(value, visitor)
        return
    themed = {name: getattr(value, name) for name in _themed(value) or () if hasattr(value, name)}
    holders = value.properties_with_refs()
    for name, held in (value._unstable_default_values | themed | value._property_values).items():
        if name in holders and held is not None and not (isinstance(held, list | dict | str) and len(held) == 0):
            bokeh.model.util.visit_value_and_its_immediate_references(held, visitor)


REPLACEMENTS = (
    ("bokeh.core.property.descriptors:PropertyDescriptor", "_get_default", _remembered),
    ("bokeh.core.property.descriptors:PropertyDescriptor", "has_unstable_default", _is_unstable),
    ("bokeh.core.has_props:HasProps", "themed_values", _themed),
    ("bokeh.model.util", "visit_immediate_value_references", _visit_stored),
    ("panel.io.document", "visit_immediate_value_references", _visit_stored),
)


def _described(plot: Any) -> Any:
    return plot.references(), repr(Serializer(deferred=False).encode(plot)), plot.x_range.bounds, plot.width


def take(assign: Callable[[Any, str, Any], None] = setattr) -> bool:
    """Replace Bokeh's functions for every document of this process. Return False if this Bokeh does not allow it."""
    plot, replaced = figure(), []
    plot.line([0, 1], [0, 1])
    plot.apply_theme({"width": 123})
    try:
        expected = _described(plot)
        for path, name, replacement in REPLACEMENTS:
            owner = pkgutil.resolve_name(path)
            if (original := getattr(owner, name, None)) is not None and original is not replacement:
                _originals[name] = original
                replaced.append((owner, name, original))
                assign(owner, name, replacement)
        if _described(plot) == expected:
            return True
    except Exception:
        pass
    for owner, name, original in replaced:
        assign(owner, name, original)
    return False
