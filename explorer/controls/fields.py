"""One widget for one setting, kept in step with it."""

from typing import Any

import panel as pn
import param

from explorer.model import presets
from explorer.model.state import State
from explorer.widgets import number_text, parse_number, widget, with_help


def field(state: State, name: str, **params: Any) -> Any:
    """Numbers are typed as text, since Panel's number boxes show 1e-8 as 0 and drop bad input in silence."""
    settings = state.settings
    parameter = settings.param[name]
    numeric = isinstance(parameter, param.Number)

    def shown() -> Any:
        return number_text(getattr(settings, name)) if numeric else getattr(settings, name)

    params = {"label": parameter.label, "value": shown(), **params}
    if isinstance(parameter, param.Boolean):
        control = widget(pn.widgets.Checkbox, **params)
    elif isinstance(parameter, param.Selector):
        options = params.pop("options", parameter.get_range())
        control = widget(pn.widgets.Select, options=options, **{"description": parameter.doc, **params})
    else:
        control = widget(pn.widgets.TextInput, description=parameter.doc, **params)

    def edited(event: Any) -> None:
        if event.new == shown():
            return
        try:
            whole = isinstance(parameter, param.Integer)
            value = parse_number(parameter.label, event.new, whole) if numeric else event.new
            with pn.io.hold():
                settings.assign(presets.following(settings.to_dict(), name, value))
        except ValueError as error:
            control.value = shown()
            state.fail(str(error))

    control.param.watch(edited, "value")
    settings.param.watch(lambda _: setattr(control, "value", shown()), name)
    return with_help(control, parameter.doc) if isinstance(parameter, param.Boolean) else control


def menu(state: State, name: str, width: float, **params: Any) -> Any:
    """A choice with its label beside it, `width` letters wide, for a toolbar."""
    css = f""":host {{ width: auto !important; }}
    .bk-input-group {{ flex-direction: row; align-items: center; gap: 5px; }}
    .bk-input {{ width: {width}em !important; flex: none; }}"""
    params = {"sizing_mode": None, "width": None, "align": "center", "margin": (3, 5), **params}
    return field(state, name, css=[css], **params)
