"""Styled widgets and text, with help."""

import html
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import panel as pn
from bokeh.models import Tooltip

from explorer.theme import CARD, QUIET, TEXT, WIDGET
from solvers import checks

escape = html.escape


def widget(kind: type, *, css: Sequence[str] = (), **params: Any) -> Any:
    """A Panel widget in the page's style."""
    sized = "width" in params or "sizing_mode" in params
    layout = {"margin": (3, 4), **({} if sized else {"sizing_mode": "stretch_width"})}
    return kind(stylesheets=[WIDGET, *css], **{**layout, **params})


def button(label: str, help: str, action: Callable[[], object], *, quiet: bool = False, **params: Any) -> Any:
    params = {"sizing_mode": None, "align": "center", "margin": (3, 3), **params}
    tip = Tooltip(content=help, position="bottom")  # to the right, it would cover the next button
    made = widget(pn.widgets.Button, label=label, description=tip, css=[QUIET] * quiet, **params)

    def clicked(_: object) -> None:
        with pn.io.hold():
            action()

    made.on_click(clicked)
    return made


def text(markup: str = "", *, maths: bool = False, css: Sequence[str] = (), **params: Any) -> Any:
    """A piece of HTML. Pass anything that a user wrote through `escape`, and never together with `maths`."""
    params = {"sizing_mode": None if "width" in params else "stretch_width", "margin": (2, 4), **params}
    return pn.pane.HTML(markup, disable_math=not maths, stylesheets=[TEXT, *css], **params)


def swatch(colour: str, faded: bool = False) -> str:
    return f'<span class="swatch" style="background:{escape(colour)};opacity:{0.45 if faded else 1}"></span>'


def card(*objects: Any, **params: Any) -> Any:
    """A raised surface that fills its share of the page."""
    styles = {**CARD, "padding": "6px", **params.pop("styles", {})}
    return pn.Column(*objects, **{"sizing_mode": "stretch_both", "margin": 4, "styles": styles, **params})


def number_text(value: float | None) -> str:
    """A number as one would type it: 1e-4, 0.5, 10000."""
    if value is None:
        return ""
    if isinstance(value, int):
        return str(value)
    if value and not 0.01 <= abs(value) < 1e6:
        return np.format_float_scientific(value, trim="-", exp_digits=1).replace("+", "")
    return np.format_float_positional(value, trim="-")


def parse_number(label: str, typed: str, whole: bool = False) -> float:
    try:
        value = float(typed.replace("−", "-"))
    except ValueError:
        raise ValueError(f"{label} must be a number such as 0.5 or 1e-4, not {typed[:30]!r}.") from None
    return checks.whole(label, value, at_least=-(2**53), at_most=2**53) if whole else checks.number(label, value)
