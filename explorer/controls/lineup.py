"""The line-up: which methods race, each with its options. It builds itself from what the methods declare."""

from functools import partial
from typing import Any

import solvers
from explorer import form
from explorer.controls.fields import option_field
from explorer.model.lineup import Entrant, entrants, times
from explorer.model.settings import MAX_RACERS, racer
from explorer.model.state import State
from explorer.widgets import escape, swatch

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


def families() -> dict[str, list[type[solvers.Method]]]:
    grouped: dict[str, list[type[solvers.Method]]] = {family: [] for family in FAMILY_ORDER}
    for kind in sorted(solvers.METHODS.values(), key=lambda kind: kind.name):
        grouped.setdefault(kind.family, []).append(kind)
    return {family: kinds for family, kinds in grouped.items() if kinds}


def _replace(state: State, index: int, *entries: dict[str, Any]) -> None:
    methods = state.settings.methods
    state.settings.assign({"methods": [*methods[:index], *entries, *methods[index + 1 :]]})


def _row(state: State, index: int, entrant: Entrant) -> form.Node:
    """One racer: its name, its step, and its other options folded away."""
    kind, refusal, key = entrant.kind, state.refusal(entrant), f"{entrant.method} {index + 1}"

    def change(name: str, value: Any) -> None:
        options = {**entrant.options, name: value}
        if value == kind.options[name].default:
            del options[name]
        _replace(state, index, racer(entrant.method, **options))

    fields = [
        option_field(option, entrant.options.get(name, option.default), partial(change, name), f"{key} {name}")
        for name, option in kind.options.items()
        if name != "multiplier"
    ]
    step = None
    if multiplier := kind.options.get("multiplier"):
        chosen = entrant.options.get("multiplier", 1.0)
        factors = {times(factor): factor for factor in (*(2.0**i for i in EXPONENTS), chosen)}
        how = {"name": f"{key} multiplier", "look": "multiplier unlabelled"}
        step = form.choice(
            f"Step of {kind.label}", multiplier.help, chosen, factors, partial(change, "multiplier"), **how
        )
    title = f'<span title="{escape(entrant.label)}">{swatch(entrant.colour, bool(refusal))}{escape(kind.label)}</span>'
    remove = {"name": f"{key} remove", "look": "quiet", "spoken": f"Remove {kind.label}"}
    row = form.box(
        "row",
        form.text(title, "muted" * bool(refusal)),
        step,
        form.fold("Options", f"The options of {kind.label}", f"{key} options", look="quiet", disabled=not fields),
        form.button("✕", f"Remove {kind.label}", partial(_replace, state, index), **remove),
    )
    reason = form.text(escape(refusal), "muted") if refusal else None
    return form.box("racer", row, reason, form.box("fields", *fields, name=f"{key} options", open="no"), name=key)


def _adder(state: State) -> form.Node:
    def add(name: str) -> None:
        if len(state.settings.methods) >= MAX_RACERS:
            raise ValueError(
                f"At most {MAX_RACERS} methods can race at once. Remove one, or pin these and race others."
            )
        _replace(state, MAX_RACERS, racer(name))

    options = [form.Option("Add a method…", "", disabled=True)]
    for family, kinds in families().items():
        for kind in kinds:
            refusal = state.refusal(Entrant(kind.name, {}, "", ""))
            options.append(form.Option(refusal or kind.label, kind.name, family, bool(refusal)))
    help = "One that does not apply to this problem is greyed out, with the reason."
    return form.choice("Add a method", help, "", options, add, look="add-method unlabelled", acts=True)


def lineup(state: State) -> list[form.Node]:
    return [*(_row(state, *numbered) for numbered in enumerate(entrants(state.settings.methods))), _adder(state)]
