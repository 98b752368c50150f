"""The settings that should follow when a user picks a different kind of problem."""

import contextlib
import copy
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

import solvers
from explorer.setup.playground import start_inside
from explorer.setup.settings import defaults, racer, stopping
from explorer.setup.sources import OWN_DATA, SOURCES
from solvers.problems import catalogue
from solvers.problems.base import BaseProblem
from solvers.problems.losses import LOSSES
from solvers.problems.penalties import PENALTIES
from solvers.running import advice

OPENING = {
    "dataset": "sonar",
    "loss": "squared",
    "l1": 1e-3,
    "l2": 1e-2,
    "methods": [
        racer("a-coder"),
        racer("ada-a-coder", decay=0.99),
        racer("vr-a-coder", constant="safe"),
        racer("fista", strong=True),
    ],
}
"""The race on a page opened with no link. Every racer uses the ridge and has a guaranteed bound, and the slow decay
keeps Ada's estimate a line. The settings' own defaults cannot serve: whatever leaves a setting out relies on them."""


def loss_for(data: solvers.Dataset, loss: str) -> dict[str, str]:
    """A loss that the data can take, if this one is not."""
    return {"loss": "squared"} if loss in LOSSES and LOSSES[loss].classifies and len(data.classes) != 2 else {}


class Choice(NamedTuple):
    """A setting that was chosen to suit a user's data, and why."""

    name: str
    value: Any
    why: str


def suited_to(data: solvers.Dataset) -> list[Choice]:
    """Return the loss, intercept, scaling and test rows with which most people would fit these data."""
    classes, sparse = len(data.classes) == 2, sp.issparse(data.X) and data.density < 0.25
    fewest = min(np.sum(data.y == label) for label in data.classes) if classes else data.n_samples
    testable = data.n_samples >= 20 and fewest >= 4
    loss = ("logistic", "The target has two classes") if classes else ("squared", "The target is a number")
    scaling = ("none", "The columns are left sparse") if sparse else ("columns", "The columns are put on one scale")
    rows = (0.25, "A quarter of the rows are kept back") if testable else (0.0, "There are too few rows to keep any")
    return [
        Choice("loss", loss[0], f"{loss[1]}, so the loss is {loss[0]}."),
        Choice("intercept", True, "An intercept adds a constant to every prediction."),
        Choice("scaling", scaling[0], f"{scaling[1]}."),
        Choice("held_out", rows[0], f"{rows[1]} for testing."),
    ]


def for_upload(values: Mapping[str, Any], data: solvers.Dataset) -> dict[str, Any]:
    """Return the changes with which a user's data are fitted. A problem with no target stays as it is."""
    changes = following(values, "dataset", OWN_DATA)
    if values["loss"] not in LOSSES and catalogue.kind(values).uses_data:
        return changes
    chosen = {each.name: each.value for each in suited_to(data)}
    return {**changes, **following({**values, **changes}, "loss", chosen["loss"]), **chosen}


def following(values: Mapping[str, Any], name: str, value: Any) -> dict[str, Any]:
    """A user's change, with those that keep the race runnable: a loss that fits the data, methods that apply."""
    changes = {name: value}
    if name == "rtol" and value and values["tol"] == defaults()["tol"]:
        changes["tol"] = 0.0  # as in `solve`
    if name in ("dataset", "loss"):
        changes |= _to_fit(values, {**values, name: value}, name)
    if name == "dataset" and values["held_out"] >= 1:
        changes["held_out"] = 0.0
    if name in ("dataset", "loss") and values["start"] == "point":
        changes["start"] = "default"
    if name == "dataset" and values["features"]:
        changes["features"] = ""
    if name == "penalty":
        changes |= PENALTIES[value].follows
    if (lineup := catalogue.lineup({**values, **changes})) != catalogue.lineup(values):
        standard = defaults()
        changes.setdefault("methods", [racer(method) for method in lineup.methods] if lineup else standard["methods"])
        changes.setdefault("max_passes", (lineup and lineup.max_passes) or standard["max_passes"])
    return changes | start_inside({**values, **changes})


def _to_fit(before: Mapping[str, Any], after: Mapping[str, Any], changed: str) -> dict[str, Any]:
    """What makes the data set and the loss fit each other again."""
    source, objectives = SOURCES[after["dataset"]], catalogue.objectives()
    objective, changes = objectives[after["loss"]], dict[str, Any]()
    home = getattr(objective, "home", "")
    if source.matrix and source.maker and not (SOURCES[before["dataset"]].matrix and SOURCES[before["dataset"]].maker):
        changes.update(n=2000, d=500)
    if home and source.matrix:
        return {**changes, **objective.follows, "l1": 0.01}
    if changed == "loss":
        if not home:  # a hard instance that is a formula has no data to go back to
            stranded = source.follows and not source.maker and catalogue.kind(after).uses_data
            return {**objective.follows, **({"dataset": defaults()["dataset"]} if stranded else {})}
        at_home = after["dataset"] == OWN_DATA or source.follows.get("loss") == after["loss"]
        return {} if at_home else {"dataset": home, **objective.follows, **SOURCES[home].follows}
    if source.follows:
        return {**objectives[source.follows["loss"]].follows, **copy.deepcopy(source.follows)}
    if home or not catalogue.kind(after).uses_data:
        changes.update({name: value for name, value in defaults().items() if name in ("loss", "penalty", "l1")})
    loss = LOSSES.get(changes.get("loss", after["loss"]))
    return changes | ({"loss": "squared"} if source.regression and loss and loss.classifies else {})


class Mend(NamedTuple):
    """A change, offered in one click, to settings with which the race would say nothing."""

    label: str
    why: str
    changes: dict[str, Any]


def mends(values: Mapping[str, Any], problem: BaseProblem) -> list[Mend]:
    found = []
    if problem.scaling_note and values["scaling"] != "columns":
        found.append(Mend("Standardise", problem.scaling_note, {"scaling": "columns"}))
    with contextlib.suppress(ValueError):  # a tolerance out of range has its own message
        if why := advice.on_tolerance(problem, stopping(values)):
            found.append(Mend("Use a relative tolerance", why, {"tol": 0.0, "rtol": 1e-8}))
    return found
