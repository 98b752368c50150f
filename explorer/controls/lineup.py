"""The line-up: which methods race, each with its options. It builds itself from what the methods declare."""

from collections.abc import Callable
from functools import partial
from typing import Any

from explorer.drawing import form
from explorer.drawing.formatting import escape, swatch
from explorer.setup.lineup import Entrant, entrants, times
from explorer.setup.settings import MAX_RACERS, Settings, racer
from explorer.views.atlas import families
from explorer.views.fields import option_field

EXPONENTS = range(-6, 11)


def _step_name(factor: Any) -> str:
    """A step that was changed on the way goes by its last value."""
    last = times(factor).rpartition(", ")[2].partition(" after")
    return "→" * bool(last[1]) + last[0]


class Lineup:
    def __init__(
        self,
        settings: Settings,
        refusal: Callable[[Entrant], str | None],
        steer: Callable[[Entrant, float], bool] = lambda *_: False,
        elsewhere: Callable[[int], set[str]] = lambda _: set(),
    ) -> None:
        """`elsewhere` gives the options of the racer at an index that have controls of their own."""
        self._settings, self._refusal, self._steer, self._elsewhere = settings, refusal, steer, elsewhere
        self._picking = False
        """The list of methods is made only when someone asks for it."""

    def _replace(self, index: int, *entries: dict[str, Any]) -> None:
        methods = self._settings.methods
        self._settings.assign({"methods": [*methods[:index], *entries, *methods[index + 1 :]]})

    def _row(self, index: int, entrant: Entrant) -> form.Node:
        """One racer: its name, its step, and its other options folded away."""
        kind, refusal, key = entrant.kind, self._refusal(entrant), f"{entrant.method} {index + 1}"

        def change(name: str, value: Any) -> None:
            if name == "multiplier" and not isinstance(value, str) and self._steer(entrant, value):
                return
            options = {**entrant.options, name: value}
            if value == kind.options[name].default:
                del options[name]
            self._replace(index, racer(entrant.method, **options))

        elsewhere = self._elsewhere(index)
        offered = {name: option for name, option in kind.options.items() if name not in elsewhere}
        fields = [
            option_field(option, entrant.options.get(name, option.default), partial(change, name), f"{key} {name}")
            for name, option in offered.items()
            if name != "multiplier"
        ]
        step = None
        if multiplier := offered.get("multiplier"):
            chosen = entrant.options.get("multiplier", 1.0)
            factors = {_step_name(factor): factor for factor in (*(2.0**i for i in EXPONENTS), chosen)}
            how = {"name": f"{key} multiplier", "look": "multiplier unlabelled"}
            step = form.choice(
                f"Step of {kind.label}", multiplier.help, chosen, factors, partial(change, "multiplier"), **how
            )
        title = (
            f'<span title="{escape(entrant.label)}">{swatch(entrant.colour, bool(refusal))}{escape(kind.label)}</span>'
        )
        remove = {"name": f"{key} remove", "look": "quiet", "spoken": f"Remove {kind.label}"}
        row = form.box(
            "row",
            form.text(title, "muted" * bool(refusal)),
            step,
            form.fold("Options", f"The options of {kind.label}", f"{key} options", look="quiet", disabled=not fields),
            form.button("✕", f"Remove {kind.label}", partial(self._replace, index), **remove),
        )
        reason = form.text(escape(refusal), "muted") if refusal else None
        return form.box("racer", row, reason, form.box("fields", *fields, name=f"{key} options", open="no"), name=key)

    def _open(self) -> None:
        if len(self._settings.methods) >= MAX_RACERS:
            raise ValueError(
                f"At most {MAX_RACERS} methods can race at once. Remove one, or pin these and race others."
            )
        self._picking = True

    def _picked(self, name: str | None) -> None:
        self._picking = False
        if name:
            self._replace(MAX_RACERS, racer(name))

    def _picker(self) -> form.Node:
        """Those that apply come first, by family. The rest follow, each with the reason."""
        able, refused = [], []
        for family, kinds in families().items():
            for kind in kinds:
                refusal = self._refusal(Entrant(kind.name, {}, "", ""))
                names = [kind.name, family, *kind.aka]
                if refusal:
                    refused.append(form.Pick(kind.label, kind.name, "Not for this problem", refusal, names, True))
                else:
                    able.append(form.Pick(kind.label, kind.name, family, kind.purpose, names))
        return form.picker("Add a method", "Search: momentum, coordinate descent, …", [*able, *refused], self._picked)

    def nodes(self) -> list[form.Node]:
        rows = [self._row(*numbered) for numbered in enumerate(entrants(self._settings.methods))]
        add = form.button(
            "Add a method…", "Search the methods, or browse them by family", self._open, look="add-method"
        )
        return [*rows, add, *([self._picker()] if self._picking else [])]
