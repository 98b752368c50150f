"""The settings that should follow when a user picks a different kind of problem."""

import contextlib
import copy
from collections.abc import Mapping
from typing import Any, NamedTuple

import solvers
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


def following(values: Mapping[str, Any], name: str, value: Any) -> dict[str, Any]:
    """A user's change, with those that keep the race runnable: a loss that fits the data, methods that apply."""
    changes = {name: value}
    if name == "rtol" and value and values["tol"] == defaults()["tol"]:
        changes["tol"] = 0.0  # as in `solve`
    if name in ("dataset", "loss"):
        changes |= _to_fit(values, {**values, name: value}, name)
    if name == "dataset" and values["held_out"] >= 1:
        changes["held_out"] = 0.0
    if name == "penalty":
        changes |= PENALTIES[value].follows
    if (lineup := catalogue.lineup({**values, **changes})) != catalogue.lineup(values):
        standard = defaults()
        changes.setdefault("methods", [racer(method) for method in lineup.methods] if lineup else standard["methods"])
        changes.setdefault("max_passes", (lineup and lineup.max_passes) or standard["max_passes"])
    return changes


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
