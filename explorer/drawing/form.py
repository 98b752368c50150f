"""What a page shows, as plain data: a tree of nodes that the browser draws.

A node's "kind" names the function in static/ that draws it. A control's `act` is
called only when a user changes it. It may raise ValueError to refuse, and the control then returns to its value.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

Node = dict[str, Any]
Child = Node | Literal[False] | None


@dataclass(frozen=True)
class Action:
    """The browser knows it by its name, which also keeps a control's focus from one drawing to the next."""

    name: str
    call: Callable[[Any], object]


@dataclass(frozen=True)
class Bulk:
    """JSON that is too large to send with every drawing. It travels with the rest of its shelf, when that changes."""

    shelf: Literal["backdrops", "frames", "stops"]
    text: str


class Option(NamedTuple):
    label: str
    value: Any
    group: str = ""
    disabled: bool = False


class Pick(NamedTuple):
    label: str
    value: str
    group: str
    about: str
    names: Sequence[str]
    """What else a search finds it by."""
    disabled: bool = False


Options = Mapping[str, Any] | Iterable[Option]


def box(css_class: str, *children: Child, **more: Any) -> Node:
    """A container, laid out by its class in static/layout.css. `more` may hold tag, label, name, hidden and style.

    When `reveal` changes, the box is scrolled into view. With `pick`, an action, a press on any part that has a
    data-pick attribute sends its value.
    """
    return {"kind": "box", "class": css_class, "children": [child for child in children if child], **more}


def text(markup: str, css_class: str = "", **more: Any) -> Node:
    r"""HTML, so pass whatever a user wrote through `escape`. `maths=True` typesets \(...\), and `css` adds rules."""
    return {"kind": "text", "class": css_class, "markup": markup, **more}


def embed(viewable: Any, css_class: str = "", **more: Any) -> Node:
    """Any Panel object."""
    return {"kind": "slot", "class": css_class, "child": viewable, **more}


def control(kind: str, label: str, help: str, call: Callable[[Any], object], **more: Any) -> Node:
    """`more` may hold a `name` other than the label, `disabled`, and a `look` from static/controls.css."""
    action = Action(more.pop("name", label), (lambda _: None) if more.get("disabled") else call)
    return {"kind": kind, "id": action, "label": label, "help": help, **more}


def button(label: str, help: str, act: Callable[[], object], **more: Any) -> Node:
    """`primary=True` marks the one to press first."""
    return control("button", label, help, lambda _: act(), **{"look": "primary" * more.pop("primary", False), **more})


def fold(label: str, help: str, target: str, **more: Any) -> Node:
    """A button that opens and closes the box named `target`, with no word to the server."""
    return {"kind": "fold", "label": label, "help": help, "target": target, **more}


def _listed(options: Options) -> tuple[list[Any], dict[str, Any]]:
    """The options for the browser, and the values that it may answer with."""
    listed = [Option(*pair) for pair in options.items()] if isinstance(options, Mapping) else list(options)
    shown = [(option.label, str(option.value), option.group, option.disabled) for option in listed]
    return shown, {str(option.value): option.value for option in listed if not option.disabled}


def choice(label: str, help: str, value: Any, options: Options, act: Callable[[Any], object], **more: Any) -> Node:
    """A menu, or with `kind="segments"` a row of buttons."""
    shown, values = _listed(options)

    def call(word: Any) -> None:
        if isinstance(word, str) and word in values:
            act(values[word])

    return control(more.pop("kind", "choice"), label, help, call, value=str(value), options=shown, **more)


def picker(label: str, prompt: str, picks: Sequence[Pick], act: Callable[[str | None], object]) -> Node:
    """A dialog with a list that the browser searches. `act` gets None if it is closed without a choice."""
    allowed = [pick.value for pick in picks if not pick.disabled]
    return control("picker", label, "", lambda word: act(word if word in allowed else None), prompt=prompt, picks=picks)


def several(
    label: str, help: str, chosen: Collection[Any], options: Options, act: Callable[[list[Any]], object], **more: Any
) -> Node:
    shown, values = _listed(options)

    def call(words: Any) -> None:
        if isinstance(words, list):
            act([value for word, value in values.items() if word in words])

    return control("several", label, help, call, value=[str(value) for value in chosen], options=shown, **more)


def flag(label: str, help: str, value: bool, act: Callable[[bool], object], **more: Any) -> Node:
    return control("flag", label, help, lambda on: act(on is True), value=bool(value), **more)


def entry(label: str, help: str, value: str, act: Callable[[str], object], **more: Any) -> Node:
    return control("entry", label, help, lambda typed: act(str(typed)), value=value, **more)


def slider(
    label: str, help: str, value: float, stops: Sequence[float], act: Callable[[float], object], **more: Any
) -> Node:
    """It moves from stop to stop. `shown` is the value as text, and `texts` has that of each stop."""

    def call(index: Any) -> None:
        if isinstance(index, int) and 0 <= index < len(stops):
            act(stops[index])

    nearest = min(range(len(stops)), key=lambda index: abs(stops[index] - value))
    return control("slider", label, help, call, value=nearest, last=len(stops) - 1, **{"shown": f"{value:.3g}", **more})
