"""Small problems to play with, and the Geometry page's links and lessons from earlier releases."""

import contextlib
import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

import solvers
from explorer.setup import recipe
from explorer.setup.lineup import Entrant, entrants
from explorer.setup.settings import checked, defaults, racer
from solvers import checks
from solvers.problems import catalogue
from solvers.problems.function import Function

Values = Mapping[str, Any]

_SHOWN = {"axis": "iteration", "bounds": False, "tol": 1e-4, "penalty": "none"}
_TWO_FEATURES = {
    **{"dataset": "two-features", "loss": "squared", "correlation": 0.8, "conditioning": 1.0},
    **{"start": "point", "x0": "-2, -0.5", "max_passes": 80, "l1": 0.2, "l2": 0.3, "radius": 1.0, "graph": "chain"},
    "methods": [racer("a-coder"), racer("bcpg", order="cyclic", constant="block"), racer("ista")],
}


def _formula(formula: str, x0: str, minimum: str, passes: int, *methods: Any) -> dict[str, Any]:
    own = {"formula": formula, "x0": x0, "minimum": minimum, "max_passes": passes, "methods": list(methods)}
    return {**_SHOWN, "loss": Function.name, **own}


EXAMPLES = {
    "A bowl": _formula("x^2/2 + 2*y^2", "-4, 2", "0", 60, racer("gd", eta=0.1)),
    "One variable": _formula("x^2", "3", "0", 40, racer("gd", eta=0.1)),
    "Two dips": _formula("x^4/4 - x^2 + x/2", "2", "", 60, racer("gd", eta=0.05)),
    "A narrow valley": _formula(
        "x^2/20 + 2*y^2", "-4, 1", "0", 120, racer("gd", eta=0.4), racer("heavy-ball", eta=0.3, momentum=0.7)
    ),
    "Rosenbrock": _formula(
        "100*(y - x^2)^2 + (1 - x)^2", "-1.2, 1", "0", 300, racer("heavy-ball", eta=0.001, momentum=0.95), racer("bfgs")
    ),
    "A saddle": _formula("x^2 - y^2 + y^4/2", "-1.5, 0.01", "-0.5", 100, racer("gd", eta=0.1)),
    "Himmelblau": _formula("(x^2 + y - 11)^2 + (x + y^2 - 7)^2", "-0.5, -4", "0", 60, racer("gd", eta=0.005)),
    "Correlated features": {**_SHOWN, **_TWO_FEATURES},
}

_FORMER_CHOICES: dict[str, tuple[Any, ...]] = {
    "shape": ("quadratic", "rosenbrock", "saddle", "himmelblau", "own"),
    "plane": (False, True),
    "step": (1.0, 0.25, 0.5, 1.5, 1.9, 2.1, 3.0, 4.0, 8.0),
    "iterations": (40, 200, 1000, 3000),
}
"""What the Geometry page kept beside its settings. The first of each is its default."""


def example_of(values: Values) -> str:
    """Return the name of the example whose function these settings have, or ""."""
    same = ("loss", "formula") if values["loss"] == Function.name else ("loss", "dataset")
    return next((name for name, each in EXAMPLES.items() if all(each.get(key) == values[key] for key in same)), "")


def count_of_variables(values: Values) -> int | None:
    """Return how many variables a formula's settings have, without building the problem."""
    try:
        return len(recipe.point(values["x0"])) if values["loss"] == Function.name else None
    except ValueError:
        return None


def start_inside(values: Values) -> dict[str, str]:
    """Return the change that moves a start of one or two variables to the nearest point that is allowed, if any."""
    with contextlib.suppress(ValueError):  # settings that give no problem have their own message
        start = recipe.point(values["x0"])
        if 0 < len(start) <= 2 and (values["loss"] == Function.name or values["start"] == "point"):
            penalty = catalogue.penalty({**values, "loss": Function.name, "graph": "chain"})
            problem = solvers.Problem(solvers.Dataset(np.eye(len(start)), start), "squared", penalty)
            if not values["intercept"] and math.isinf(problem.g(start)):
                return {"x0": ", ".join(f"{each + 0.0:.15g}" for each in problem.prox(start, 0.0))}
    return {}


def from_geometry(view: str, raced: Values) -> dict[str, Any]:
    """Return the settings that show what the Geometry page showed for this `view` beside the race's settings."""
    try:
        given = json.loads(view[:20_000] or "{}")
    except (ValueError, RecursionError):
        given = None
    if not isinstance(given, dict):
        raise ValueError("Its view has been cut short or changed.")
    own = {name: given.pop(name, choices[0]) for name, choices in _FORMER_CHOICES.items()}
    for name, choices in _FORMER_CHOICES.items():
        if own[name] not in choices:
            raise ValueError(f"{name} must be one of {', '.join(map(str, choices))}.")
    if own["plane"] or (not view and count_of_variables(raced) == 2):
        return dict(raced)
    values = {**defaults(), **_SHOWN, **_TWO_FEATURES, "minimum": "0", **checked(given), "tol": 0.0}
    values["max_passes"] = 2 * checks.whole("iterations", own["iterations"])  # A-CODER's take two passes each
    if own["shape"] != "quadratic":
        penalised = own["shape"] != "own" and values["penalty"] != "none"
        values |= {"loss": Function.name, "start": "default", **({"minimum": ""} if penalised else {})}
    values |= start_inside(values)
    return {**values, "methods": [_scaled(entrant, own["step"]) for entrant in entrants(values["methods"])]}


def _scaled(entrant: Entrant, factor: float) -> dict[str, Any]:
    options = dict(entrant.options)
    if factor != 1 and "multiplier" in entrant.kind.options:
        options["multiplier"] = entrant.kind.checked(options).get("multiplier", 1) * factor
    return racer(entrant.method, **options)
