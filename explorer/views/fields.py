"""The control for a setting, or for a method's option, from its declaration."""

from collections.abc import Callable
from typing import Any

import param

from explorer.drawing import form
from explorer.drawing.formatting import number_text, parse_number
from explorer.setup import presets
from explorer.setup.settings import Settings
from solvers.methods import options as declared


def field(settings: Settings, name: str, **more: Any) -> form.Node:
    """Numbers are typed as text, since a browser's number box drops bad input in silence."""
    parameter, value = type(settings).param[name], getattr(settings, name)
    label, help, more = more.pop("label", parameter.label), parameter.doc, {"name": name, **more}

    def assign(new: Any) -> None:
        if new != getattr(settings, name):
            settings.assign(presets.following(settings.to_dict(), name, new))

    if isinstance(parameter, param.Boolean):
        return form.flag(label, help, value, assign, **more)
    if isinstance(parameter, param.Selector):
        return form.choice(label, help, value, settings.param[name].get_range(), assign, **more)
    if not isinstance(parameter, param.Number):
        return form.entry(label, help, value, assign, **{"look": "wide" * (len(parameter.default) > 20), **more})
    whole = isinstance(parameter, param.Integer)
    return form.entry(label, help, number_text(value), lambda typed: assign(parse_number(label, typed, whole)), **more)


def option_field(option: declared.Option[Any], value: Any, change: Callable[[Any], None], name: str) -> form.Node:
    label = option.name.replace("_", " ")
    if isinstance(option, declared.Flag):
        return form.flag(label, option.help, value, change, name=name)
    if isinstance(option, declared.Choice):
        return form.choice(label, option.help, value, {each: each for each in option.choices}, change, name=name)

    def typed(text: str) -> None:
        change(parse_number(label, text) if text.strip() else option.default)

    shown = number_text(value) if isinstance(value, int | float | None) else str(value)
    placeholder = "automatic" if option.default is None else number_text(option.default)
    return form.entry(label, option.help, shown, typed, name=name, placeholder=placeholder)
