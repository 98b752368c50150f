"""The sliders of a scene: their stops, and what each stop does to the settings."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import param

import solvers
from explorer.setup.lineup import entrants
from explorer.setup.playground import start_inside
from explorer.setup.scene import Control
from explorer.setup.settings import Settings, defaults, racer
from solvers.methods.options import Flag

Values = Mapping[str, Any]

MOST_STOPS, MOST_FOR_A_SETTING, MOST_SLIDERS = 160, 50, 4
LABELS = {"eta": "Learning rate", "multiplier": "Step", "momentum": "Momentum", "x0": "Start"}
_SCALE_FREE = ("adagrad", "adam", "rmsprop")
"""Their learning rate is a distance, so the curvature says nothing about it."""


@dataclass(frozen=True)
class Slider:
    control: Control
    label: str
    stops: tuple[float, ...]

    def racers(self, values: Values) -> list[int]:
        """Return the indices of the racers that it changes."""
        return _owners(self.control, values)

    def value(self, values: Values) -> float | None:
        """Return its present value, or None if the method works that out for itself."""
        name = self.control.name
        if not self.control.is_option:
            return _number(values[name])
        entry = values["methods"][self.racers(values)[0]]
        if name == "eta" and "multiplier" in entry["options"]:
            return None
        return _number(entry["options"].get(name, solvers.METHODS[entry["method"]].options[name].default))

    def changes(self, values: Values, value: float) -> dict[str, Any]:
        """Return the settings that differ when it stands at this value."""
        name = self.control.name
        if not self.control.is_option:
            whole = isinstance(Settings.param[name], param.Integer)
            moved = {name: f"{value:g}" if isinstance(values[name], str) else round(value) if whole else value}
            return {**moved, **start_inside({**values, **moved})}
        replaced, methods = ("multiplier", "L") if name == "eta" else (), list(values["methods"])
        for index in self.racers(values):
            kept = {key: each for key, each in methods[index]["options"].items() if key not in replaced}
            whole = value.is_integer() and name not in LABELS
            methods[index] = racer(methods[index]["method"], **{**kept, name: int(value) if whole else value})
        return {"methods": methods}


def _number(value: Any) -> float | None:
    try:
        return float(value)
    except (TypeError, ValueError):
        return None


def _owners(control: Control, values: Values) -> list[int]:
    kinds = [solvers.METHODS[entry["method"]] for entry in values["methods"]]
    return [i for i, kind in enumerate(kinds) if control.name in kind.options and control.racer in (None, i)]


def _round_up(value: float, leads: Sequence[float]) -> float:
    unit = 10.0 ** math.floor(math.log10(value))
    return next(lead * unit for lead in (*leads, 10) if lead * unit >= value * (1 - 1e-9))


def stops(low: float, high: float, log: bool, most: int) -> tuple[float, ...]:
    """Return round numbers from `low` to `high`, at most about `most` of them."""
    if log:
        per_decade = max(1, min(40, int(most / math.log10(high / low))))
        powers = np.arange(math.ceil(per_decade * math.log10(low)), per_decade * math.log10(high) + 1e-9) / per_decade
        return tuple(dict.fromkeys([low, *(float(f"{10**power:.2g}") for power in powers), high]))
    step = _round_up((high - low) / most, (1, 2, 5))
    counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return tuple(float(f"{count * step:.10g}") for count in counts)


def _usual_range(control: Control, method: str, M: float | None) -> tuple[float, float, bool] | None:
    if control.name == "momentum":
        return 0.0, 0.99, False
    if control.name == "multiplier":
        return 0.05, 20.0, True
    if control.name != "eta":
        return None
    if method in _SCALE_FREE or not M or not 1e-90 < M < 1e90:
        return 1e-3, 10.0, True
    return 0.0, _round_up(2.5 / M, (1, 1.5, 2, 3, 4, 5, 6, 8)), False


def slider(control: Control, values: Values, M: float | None = None) -> Slider | None:
    """Return the control as a slider, if it is one. `M` is the largest curvature, which limits the learning rate."""
    ends = control.ends and (*control.ends, control.log)
    if not control.is_option:
        if not ends or (_number(values[control.name]) is None):
            return None
        label = control.label or LABELS.get(control.name) or Settings.param[control.name].label
        return Slider(control, label, stops(*ends, MOST_FOR_A_SETTING))
    if not (owners := _owners(control, values)):
        return None
    if not (ends := ends or _usual_range(control, values["methods"][owners[0]]["method"], M)):
        return None
    label = LABELS.get(control.name, control.name)
    if len(owners) == 1 < len(values["methods"]):
        named = entrants(values["methods"])[owners[0]].kind.label
        twins = sum(entry["method"] == values["methods"][owners[0]]["method"] for entry in values["methods"])
        label = f"{label} of {named}" + (f" #{owners[0] + 1}" if twins > 1 else "")
    positive = control.name in ("eta", "multiplier")
    return Slider(control, control.label or label, tuple(s for s in stops(*ends, MOST_STOPS) if s > 0 or not positive))


def usual_controls(values: Values) -> tuple[Control, ...]:
    """Return what a landscape offers unasked: the start, and the learning rate and momentum of the first racers."""
    found = []
    for index, entrant in enumerate(entrants(values["methods"])):
        known, chosen = entrant.kind.options, entrant.options
        if chosen.get("search", "fixed") != "fixed" or chosen.get("backtracking") or chosen.get("tuning") == "polyak":
            continue  # it chooses its own step
        names = ["eta" if "eta" in known else "multiplier", "momentum"]
        found += [Control(name, index) for name in names if name in known and not isinstance(known[name], Flag)]
    return Control("start"), *found[:MOST_SLIDERS]


def without(values: Values, controls: Sequence[Control]) -> dict[str, Any]:
    """Return the settings with all that these controls can change blanked out, to compare them with others."""
    blanked = dict(values)
    for control in controls:
        if control.is_option:
            blanked |= Slider(control, "", ()).changes(blanked, 0.5)
        elif control.name == "start":
            blanked |= {"start": "point", "x0": ""}
        else:
            blanked[control.name] = defaults()[control.name]
    return blanked
