"""Everything that a user can choose, as plain values."""

import copy
import math
from collections.abc import Mapping
from typing import Any

import param

import solvers
from explorer.setup.sources import OWN_DATA as OWN_DATA
from explorer.setup.sources import SOURCES
from solvers import checks
from solvers.methods.registry import find
from solvers.problems import catalogue
from solvers.problems.declared import Setting
from solvers.problems.penalties import PENALTIES
from solvers.running.stopping import Stopping

MAX_RACERS = 8
"""There are this many colours that can be told apart."""

DATASETS = {source.label: name for name, source in SOURCES.items()}
AXES = {"Passes": "passes", "Time": "time", "Iterations": "iteration"}


def _choice(label: str, objects: Mapping[str, str], default: str, doc: str) -> Any:
    return param.Selector(default=default, objects=dict(objects), label=label, doc=doc)


def _number(label: str, default: float, doc: str) -> Any:
    # No bounds: a value out of range is kept and explained, not silently moved.
    return (param.Integer if isinstance(default, int) else param.Number)(default=default, label=label, doc=doc)


def racer(method: str, **options: Any) -> dict[str, Any]:
    """An entry of `Settings.methods`."""
    return {"method": method, "options": options}


class Settings(param.Parameterized):
    dataset = _choice("Data set", DATASETS, "sonar", "The samples and their targets.")
    scaling = _choice(
        "Scaling",
        {"As given": "none", "Unit rows": "rows", "Standardised": "columns"},
        "none",
        "Leave the data alone, scale each row to length 1, or give each column mean 0 and variance 1.",
    )
    held_out = _number(
        "Test rows", 0.0, "The share of the rows kept for testing, such as 0.25. From 1 up, that many last rows."
    )
    n = _number("Samples n", 1000, "The number of rows.")
    d = _number("Features d", 100, "The number of columns.")
    correlation = _number("Correlation", 0.5, "Between neighbouring columns, from 0 to just below 1.")
    conditioning = _number("Variance ratio", 1.0, "How unequal the columns' variances are. 1 makes them equal.")
    density = _number("Density", 1.0, "The fraction of the entries that are nonzero.")
    data_seed = _number("Data seed", 0, "Another seed draws another data set of the same kind.")

    # `_declare` fills these two menus, and adds the settings that their entries declare.
    loss = _choice(
        "Loss", {"Logistic": "logistic"}, "logistic", "The smooth part f, most often a mean over the samples."
    )
    penalty = _choice(
        "Regulariser",
        {"Elastic net": "elastic-net"},
        "elastic-net",
        "The part g, which the methods handle by its prox.",
    )

    partition = _choice(
        "Blocks",
        {"Coordinates": "single", "By size": "size", "By count": "count", "One block": "one", "My groups": "groups"},
        "single",
        "How the coordinates are split into the blocks that block methods visit and the group lasso penalises.",
    )
    block_size = _number("Block size", 5, "Coordinates in each block. The last may have fewer.")
    block_count = _number("Block count", 5, "The number of blocks, of nearly equal size.")
    groups = param.String("", label="Groups", doc="Columns from 0, with a semicolon between blocks: 0-9; 10, 12; 11")
    grouping = _choice(
        "Grouping",
        {"Neighbours": "contiguous", "Random": "random", "Correlated": "correlated", "Uncorrelated": "decorrelated"},
        "contiguous",
        "Which columns share a block: neighbours, a random choice, or correlated columns together or apart.",
    )
    order = _choice(
        "Order",
        {
            "Natural": "natural",
            "Reversed": "reversed",
            "Random": "random",
            "Heavy first": "heavy-first",
            "Light first": "light-first",
        },
        "natural",
        "The order of the blocks, on which L depends. Heavy blocks have columns of large norm.",
    )

    methods = param.List([racer("a-coder"), racer("ada-a-coder"), racer("vr-a-coder"), racer("fista")])

    tol = _number("Tolerance", 1e-8, "A method stops when its gap is certified to be this small. 0 never stops it.")
    rtol = _number(
        "Relative tolerance", 0.0, "It also stops at this fraction of its starting gap, whatever the targets' unit."
    )
    max_passes = _number("Budget (passes)", 10_000, "A method stops when it has read the data this many times.")
    seed = _number("Seed", 0, "Fixes the methods' random draws, a random start and a random partition.")
    start = _choice(
        "Start",
        {"Default": "default", "Gaussian": "gaussian", "Zero": "zero", "A given point": "point"},
        "default",
        "Where every method starts. The default is zero, or a random point where zero is stationary or infeasible.",
    )
    seeds = _number("Seeds", 1, "Run each randomised method this many times, and draw the median and the range.")

    pace = _choice(
        "Pace",
        {"Slow": "slow", "Normal": "normal", "Fast": "fast", "Full speed": "full"},
        "normal",
        "How fast the race is shown. It never changes the results.",
    )
    axis = _choice("Axis", AXES, "passes", "The horizontal axis, along which the methods advance in step.")
    log_axis = param.Boolean(False, label="Log axis", doc="On log-log axes a rate such as 1/k² is a straight line.")
    bounds = param.Boolean(True, label="Bounds", doc="Draw each theorem's bound on the gap.")
    measure = _choice(
        "Measure",
        {"Gap": "gap", "Distance": "distance", "Test loss": "held_out_loss", "Test error": "held_out_error"},
        "gap",
        "What the large plot shows.",
    )
    step_view = _choice(
        "Steps",
        {"Effective step": "step", "aₖ and Aₖ": "weights", "Momentum": "momentum"},
        "step",
        "What the step-size plot shows.",
    )
    features = param.String(
        "", label="Features", doc="The columns, from 0, in which the fit is drawn, such as 2,5. Empty chooses for you."
    )

    def __init__(self, **values: Any) -> None:
        _declare()
        super().__init__(**values)

    def to_dict(self) -> dict[str, Any]:
        return _values(self)

    def assign(self, values: Mapping[str, Any]) -> None:
        """Change several settings at once, or none of them if any is of the wrong kind."""
        self.param.update(**checked(values))


def _values(owner: Any) -> dict[str, Any]:
    """Return copies of an instance's values, or of the class's defaults. A page asks many times for each frame."""
    values = {name: getattr(owner, name) for name in sorted(Settings.param) if name != "name"}
    return values | {name: copy.deepcopy(value) for name, value in values.items() if isinstance(value, list | dict)}


def _parameter(setting: Setting) -> Any:
    default = setting.default
    if setting.choices:
        return _choice(setting.label, setting.choices, str(default), setting.help)
    if isinstance(default, bool | str):
        return (param.Boolean if isinstance(default, bool) else param.String)(
            default, label=setting.label, doc=setting.help
        )
    return _number(setting.label, default, setting.help)


def _declare() -> None:
    """Catch up with the losses, penalties and kinds of problem that are registered."""
    for name, entries in (("loss", catalogue.objectives()), ("penalty", PENALTIES)):
        if list(Settings.param[name].objects) != list(entries):
            Settings.param[name].objects = {entry.label: key for key, entry in entries.items()}
            for setting in catalogue.settings().values():
                if setting.name not in Settings.param:
                    Settings.param.add_parameter(setting.name, _parameter(setting))


_declare()


def defaults() -> dict[str, Any]:
    _declare()
    return _values(Settings)


def stopping(values: Mapping[str, Any], max_time: float = math.inf) -> Stopping:
    return Stopping(values["tol"], values["max_passes"], max_time=max_time, rtol=values["rtol"])


def checked(values: Mapping[str, Any]) -> dict[str, Any]:
    """The values, each of the kind that its setting takes. Ranges are checked when a problem is built."""
    _declare()
    known = {name: parameter for name, parameter in Settings.param.objects().items() if name != "name"}
    return {name: _checked(name, known[checks.one_of("setting", name, known)], value) for name, value in values.items()}


def _checked(name: str, parameter: Any, value: Any) -> Any:
    if name == "methods":
        return racers(value)
    if isinstance(parameter, param.Selector):
        return checks.one_of(name, value, parameter.objects)
    if isinstance(parameter, param.Boolean):
        return checks.flag(name, value)
    if isinstance(parameter, param.Integer):
        return checks.whole(name, value, at_least=-(2**53), at_most=2**53)
    if isinstance(parameter, param.Number):
        return checks.number(name, value)
    if not isinstance(value, str) or len(value) > 100_000:
        raise ValueError(f"{name} must be text of at most 100,000 characters.")
    return value


def racers(entries: Any) -> list[dict[str, Any]]:
    """A line-up from names, (name, options) pairs or {"method": ..., "options": ...} entries."""
    entries = [entries] if isinstance(entries, str) else entries
    if not isinstance(entries, list | tuple) or len(entries) > MAX_RACERS:
        raise ValueError(f"methods must be a list of at most {MAX_RACERS} methods.")
    result = []
    for entry in entries:
        name, options = entry, {}
        if isinstance(entry, Mapping):
            name, options = entry.get("method"), entry.get("options", {})
        elif isinstance(entry, list | tuple) and len(entry) == 2:
            name, options = entry
        elif isinstance(entry, type) and issubclass(entry, solvers.Method):
            name = entry.name
        kind = find(name)
        if not isinstance(options, Mapping):
            raise ValueError(f"The options of {kind.label} must be a mapping from names to values.")
        for key, value in options.items():
            checks.one_of(f"{kind.label} option", key, kind.options)
            if not isinstance(value, str | bool | None):
                checks.number(key, value)
        result.append({"method": kind.name, "options": dict(options)})
    return result
