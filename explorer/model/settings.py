"""Everything that a user can choose, as plain values."""

import copy
import math
from collections.abc import Mapping
from typing import Any

import param

import solvers
from solvers import checks
from solvers.data.bundled import BUNDLED
from solvers.data.download import DOWNLOADS
from solvers.methods.registry import find
from solvers.running.stopping import Stopping

MAX_RACERS = 8
"""There are this many colours that can be told apart."""

OWN_DATA = "own"
"""The `dataset` that stands for an upload, or for data handed over from Python."""

DATASETS = {
    **{name: name for name in BUNDLED},
    "Synthetic": "synthetic",
    "Sparse text": "sparse-text",
    "Phase retrieval (classroom)": "phase-retrieval",
    "Phase retrieval (paper's scaling)": "phase-retrieval-paper",
    "Your data": OWN_DATA,
    **{f"{name} (download)": name for name in DOWNLOADS},
}
LOSSES = {
    "Logistic": "logistic",
    "Squared": "squared",
    "Squared hinge": "squared-hinge",
    "Huber": "huber",
    "Phase retrieval": "phase-retrieval",
    "Eigenvalue problem": "eigenvalue",
}
PENALTIES = {
    "None": "none",
    "Ridge": "ridge",
    "Lasso": "lasso",
    "Elastic net": "elastic-net",
    "Group lasso": "group-lasso",
    "Box": "box",
    "Non-negative": "non-negative",
    "Fused lasso": "fused-lasso",
    "Capped ℓ1": "capped-l1",
    "Capped ℓ1, max form": "capped-l1-max",
    "MCP": "mcp",
    "Log-sum": "log-sum",
    "ℓ0": "l0",
}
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
    n = _number("Samples n", 1000, "The number of rows.")
    d = _number("Features d", 100, "The number of columns.")
    correlation = _number("Correlation", 0.5, "Between neighbouring columns, from 0 to just below 1.")
    conditioning = _number("Conditioning", 1.0, "How unequal the columns' scales are. 1 makes them equal.")
    density = _number("Density", 1.0, "The fraction of the entries that are nonzero.")
    data_seed = _number("Data seed", 0, "Another seed draws another data set of the same kind.")

    loss = _choice("Loss", LOSSES, "logistic", "The smooth part f: a mean over the samples.")
    intercept = param.Boolean(False, label="Intercept", doc="Add a constant term that is not penalised.")
    huber_delta = _number("Huber δ", 1.0, "The residual at which the loss turns from quadratic to linear.")
    rank = _number("Rank", 10, "How many eigenvectors to find.")

    penalty = _choice("Regulariser", PENALTIES, "elastic-net", "The part g, which the methods handle by its prox.")
    l1 = _number("λ₁", 1e-4, "The weight of the term that makes the solution sparse.")
    l2 = _number("λ₂", 1e-4, "The weight of half the squared norm, which makes the problem strongly convex.")
    relative = param.Boolean(
        False, label="As fractions of λmax", doc="λmax is the smallest λ₁ at which every coefficient is zero."
    )
    lower = _number("Lower bound", -1.0, "No coefficient may go below this.")
    upper = _number("Upper bound", 1.0, "No coefficient may go above this.")
    cap = _number("Knee", 0.1, "The size of coefficient at which the penalty levels off.")
    radius = _number("Radius", 10.0, "No coefficient may be larger than this in size.")
    graph = _choice(
        "Graph",
        {"Learned": "learned", "Chain": "chain", "My edges": "own"},
        "learned",
        "Which features are pulled together: learned from their inverse covariance, neighbours, or your pairs.",
    )
    edges = param.String("0-1, 1-2", label="Edges", doc="Pairs of columns, numbered from 0: 0-1, 1-2, 4-7")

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
        {"Default": "default", "Gaussian": "gaussian", "Zero": "zero"},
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
    step_view = _choice(
        "Steps",
        {"Effective step": "step", "aₖ and Aₖ": "weights", "Momentum": "momentum"},
        "step",
        "What the step-size plot shows.",
    )

    def to_dict(self) -> dict[str, Any]:
        return copy.deepcopy({name: value for name, value in self.param.values().items() if name != "name"})

    def assign(self, values: Mapping[str, Any]) -> None:
        """Change several settings at once, or none of them if any is of the wrong kind."""
        self.param.update(**checked(values))


def defaults() -> dict[str, Any]:
    return Settings().to_dict()


def stopping(values: Mapping[str, Any], max_time: float = math.inf) -> Stopping:
    return Stopping(values["tol"], values["max_passes"], max_time=max_time, rtol=values["rtol"])


def checked(values: Mapping[str, Any]) -> dict[str, Any]:
    """The values, each of the kind that its setting takes. Ranges are checked when a problem is built."""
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
