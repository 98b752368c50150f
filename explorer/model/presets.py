"""The settings that should follow when a user picks a different kind of problem."""

import contextlib
from collections.abc import Mapping
from typing import Any, NamedTuple

import solvers
from explorer.model.recipe import MATRICES, SIZED
from explorer.model.settings import defaults, racer, stopping
from solvers.data.bundled import BUNDLED
from solvers.data.download import DOWNLOADS
from solvers.problems.base import BaseProblem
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

_NONCONVEX_PENALTIES = ("capped-l1", "capped-l1-max", "mcp", "log-sum", "l0")
_LINEUPS = {
    "fused": ("davis-admm", "asvrg-admm", "svrg-admm"),
    "nonconvex": ("aepg", "aepg-spider", "spiderboost", "prox-sarah"),
    "eigenvalue": ("aepg", "optm", "foforth", "apg"),
}
_PHASE_RETRIEVAL = {
    "loss": "phase-retrieval",
    "penalty": "capped-l1",
    "cap": 0.1,
    "radius": 10.0,
    "intercept": False,
    "relative": False,
}
_DATA_PRESETS: dict[str, dict[str, Any]] = {
    "phase-retrieval": {**_PHASE_RETRIEVAL, "n": 1000, "d": 100, "l1": 2e-4, "scaling": "none"},
    "phase-retrieval-paper": {**_PHASE_RETRIEVAL, "n": 2000, "d": 500, "l1": 0.01, "scaling": "none"},
}


def loss_for(data: solvers.Dataset, loss: str) -> dict[str, str]:
    """A loss that the data can take, if this one is not."""
    needs_classes = loss in ("logistic", "squared-hinge")
    return {"loss": "squared"} if needs_classes and len(data.classes) != 2 else {}


def _kind(values: Mapping[str, Any]) -> str:
    if values["loss"] == "eigenvalue":
        return "eigenvalue"
    if values["loss"] == "phase-retrieval" or values["penalty"] in _NONCONVEX_PENALTIES:
        return "nonconvex"
    return "fused" if values["penalty"] == "fused-lasso" else "convex"


def following(values: Mapping[str, Any], name: str, value: Any) -> dict[str, Any]:
    """A user's change, with those that keep the race runnable: a loss that fits the data, methods that apply."""
    changes, standard = {name: value}, defaults() if name in ("dataset", "loss", "penalty", "rtol") else {}
    if name == "rtol" and value and values["tol"] == standard["tol"]:
        changes["tol"] = 0.0  # as in `solve`
    after = {**values, **changes}
    if name == "dataset" and value in SIZED and values["dataset"] not in SIZED:
        changes.update(n=2000, d=500)
    if name in ("dataset", "loss") and after["loss"] == "phase-retrieval" and after["dataset"] in MATRICES:
        changes.update(_PHASE_RETRIEVAL, l1=0.01)
    elif name == "loss" and value == "phase-retrieval" and values["dataset"] in (*BUNDLED, *DOWNLOADS, "synthetic"):
        name, value = "dataset", "phase-retrieval"
        changes[name] = value
    if name == "dataset" and value in _DATA_PRESETS:
        changes.update(_DATA_PRESETS[value])
    elif name == "dataset":
        if values["loss"] == "phase-retrieval" and value not in MATRICES:
            changes.update({key: standard[key] for key in ("loss", "penalty", "l1")})
        regression = value in BUNDLED and BUNDLED[value].task == "regression"
        if regression and changes.get("loss", values["loss"]) in ("logistic", "squared-hinge"):
            changes["loss"] = "squared"
    if (kind := _kind({**values, **changes})) != _kind(values):
        changes["methods"] = [racer(method) for method in _LINEUPS[kind]] if kind in _LINEUPS else standard["methods"]
        changes["max_passes"] = {"nonconvex": 400, "eigenvalue": 1000}.get(kind, standard["max_passes"])
    return changes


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
