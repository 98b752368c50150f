"""The line-up: which methods race, each with its options. It builds itself from what the methods declare."""

from collections.abc import Callable
from typing import Any

import panel as pn

import solvers
from explorer.model.lineup import Entrant, entrants, times
from explorer.model.settings import MAX_RACERS, racer
from explorer.model.state import State
from explorer.widgets import button, escape, number_text, parse_number, swatch, text, widget, with_help
from solvers.methods import options as declared

FAMILY_ORDER = (
    "Cyclic",
    "Random coordinate",
    "Block gradient",
    "Full gradient",
    "Variance reduced",
    "ADMM",
    "Nonconvex",
)
EXPONENTS = range(-6, 11)
_ADD = "Add a method…"


def families() -> dict[str, list[type[solvers.Method]]]:
    grouped: dict[str, list[type[solvers.Method]]] = {family: [] for family in FAMILY_ORDER}
    for kind in sorted(solvers.METHODS.values(), key=lambda kind: kind.name):
        grouped.setdefault(kind.family, []).append(kind)
    return {family: kinds for family, kinds in grouped.items() if kinds}


def option_field(option: declared.Option[Any], value: Any, change: Callable[[Any], None], state: State) -> Any:
    label = option.name.replace("_", " ")
    typed = not isinstance(option, declared.Flag | declared.Choice)
    if isinstance(option, declared.Flag):
        control = widget(pn.widgets.Checkbox, label=label, value=bool(value))
    elif isinstance(option, declared.Choice):
        control = widget(
            pn.widgets.Select, label=label, options=[*option.choices], value=value, description=option.help
        )
    else:
        shown = number_text(value) if isinstance(value, int | float | None) else str(value)
        placeholder = "automatic" if option.default is None else number_text(option.default)
        control = widget(
            pn.widgets.TextInput, label=label, value=shown, placeholder=placeholder, description=option.help
        )

    def edited(event: Any) -> None:
        try:
            change((parse_number(label, event.new) if event.new.strip() else option.default) if typed else event.new)
        except ValueError as error:
            state.fail(str(error))

    control.param.watch(edited, "value")
    return with_help(control, option.help) if isinstance(option, declared.Flag) else control


class RacerRow:
    """One racer: its name, its step, and its other options folded away."""

    def __init__(self, owner: "LineupControls", index: int, entrant: Entrant) -> None:
        self.owner, self.index, self.entrant = owner, index, entrant
        kind = entrant.kind
        self._name, self._reason = text(align="center", styles={"min-width": "0"}), text(visible=False)
        self._options = pn.Column(sizing_mode="stretch_width", margin=(0, 0, 4, 24), visible=False)
        controls = [
            button("Options", f"The options of {kind.label}", self._fold, quiet=True, disabled=not kind.options),
            button("✕", f"Remove {kind.label}", lambda: owner.replace(index, None), quiet=True, margin=0),
        ]
        if "multiplier" in kind.options:
            chosen = entrant.options.get("multiplier", 1.0)
            factors = {times(factor): factor for factor in (*(2.0**i for i in EXPONENTS), chosen)}
            step = widget(pn.widgets.Select, options=factors, value=chosen, width=68, margin=(2, 0), align="center")
            step.param.watch(lambda event: self._change("multiplier", event.new), "value")
            step.css_classes = ["multiplier"]
            controls.insert(0, step)
        row = pn.Row(self._name, *controls, sizing_mode="stretch_width", margin=0)
        self.layout = pn.Column(row, self._reason, self._options, sizing_mode="stretch_width", margin=0)

    def show(self, entrant: Entrant) -> None:
        self.entrant, refusal = entrant, self.owner.state.refusal(entrant)
        name = f"{swatch(entrant.colour, faded=bool(refusal))}{escape(entrant.kind.label)}"
        self._name.object = f'<div class="line{" muted" * bool(refusal)}" title="{escape(entrant.label)}">{name}</div>'
        self._reason.param.update(object=f'<span class="muted">{escape(refusal or "")}</span>', visible=bool(refusal))

    def _fold(self) -> None:
        if not self._options.objects:
            self._options.objects = [
                option_field(
                    option,
                    self.entrant.options.get(name, option.default),
                    lambda value, name=name: self._change(name, value),  # type: ignore[misc]
                    self.owner.state,
                )
                for name, option in self.entrant.kind.options.items()
                if name != "multiplier"
            ] or [text('<span class="muted">It has no option but its step.</span>')]
        self._options.visible = not self._options.visible

    def _change(self, name: str, value: Any) -> None:
        options = {**self.entrant.options, name: value}
        if value == self.entrant.kind.options[name].default:
            del options[name]
        self.entrant = Entrant(self.entrant.method, options, "", "")  # so that the row is kept, with its focus
        self.owner.replace(self.index, racer(self.entrant.method, **options))


class LineupControls(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self.state = state
        self._rows: list[RacerRow] = []
        self._list = pn.Column(sizing_mode="stretch_width", margin=0)
        self._add = widget(pn.widgets.Select, options=[_ADD], value=_ADD, css_classes=["add-method"])
        self._offered: dict[str, str] = {}
        self._add.param.watch(self._added, "value")
        self._show()
        state.settings.param.watch(self._show, "methods")
        state.param.watch(self._show, "preview")

    def replace(self, index: int, entry: dict[str, Any] | None) -> None:
        methods = self.state.settings.methods
        self.state.settings.assign({"methods": [*methods[:index], *([entry] if entry else []), *methods[index + 1 :]]})

    def _added(self, event: Any) -> None:
        if event.new not in self._offered:
            return
        self._add.value = _ADD
        if len(self.state.settings.methods) >= MAX_RACERS:
            self.state.fail(f"At most {MAX_RACERS} methods can race at once. Remove one, or pin these and race others.")
        else:
            self.replace(MAX_RACERS, racer(self._offered[event.new]))

    def _show(self, *_: Any) -> None:
        lineup, rows = entrants(self.state.settings.methods), []
        for index, entrant in enumerate(lineup):
            old = self._rows[index].entrant if index < len(self._rows) else None
            same = old is not None and (old.method, old.options) == (entrant.method, entrant.options)
            rows.append(self._rows[index] if same else RacerRow(self, index, entrant))
            rows[-1].show(entrant)
        if rows != self._rows:
            self._rows, self._list.objects = rows, [row.layout for row in rows]
        self._offer()

    def _offer(self) -> None:
        """One flat list of labels, since Panel can grey out neither an option in a group nor one with a value."""
        labels, self._offered = [], {}
        for family, kinds in families().items():
            labels.append(f"— {family} —")
            for kind in kinds:
                refusal = self.state.refusal(Entrant(kind.name, {}, "", ""))
                label = refusal or kind.label
                labels.append(f"{label} ({kind.name})" if label in labels else label)
                self._offered |= {} if refusal else {labels[-1]: kind.name}
        disabled = [label for label in labels if label not in self._offered]
        self._add.param.update(options=[_ADD, *labels], disabled_options=disabled)

    def __panel__(self) -> Any:
        return pn.Column(self._list, self._add, sizing_mode="stretch_width", margin=0)
