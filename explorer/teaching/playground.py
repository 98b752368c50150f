"""The functions of two variables that Geometry offers, and the plain values that say what it shows."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

import solvers
from explorer.setup.lineup import entrants
from explorer.setup.settings import checked, defaults, racer
from explorer.teaching import paths
from solvers import checks
from solvers.problems import catalogue
from solvers.problems.function import Function

Values = Mapping[str, Any]

QUADRATIC, OWN = "quadratic", "own"
LENGTHS = (paths.ITERATIONS, 200, 1000, 3000)
STEPS = (0.25, 0.5, 1.0, 1.5, 1.9, 2.1, 3.0, 4.0, 8.0)


class Shape(NamedTuple):
    label: str
    about: str
    window: paths.Window
    chosen: Values
    """What follows when it is picked."""
    minimisers: tuple[tuple[float, float], ...] = ()


SHAPES = {
    QUADRATIC: Shape(
        "Quadratic",
        "Least squares in two variables, run by the real solvers.",
        paths.Window(0.3, 0.4, 2.6),
        {"x0": "-2, -0.5", "iterations": paths.ITERATIONS},
    ),
    "rosenbrock": Shape(
        "Rosenbrock",
        "The valley is easy to find, but it bends and is nearly flat along its floor.",
        paths.Window(0, 0.6, 1.8),
        {"formula": "100*(y - x^2)^2 + (1 - x)^2", "minimum": "0", "x0": "-1.2, 1", "iterations": 200},
        ((1, 1),),
    ),
    "saddle": Shape(
        "Saddle",
        "The gradient vanishes at the origin, which is no minimum. Start with y = 0, and then just beside it.",
        paths.Window(0, 0, 1.8),
        {"formula": "x^2 - y^2 + y^4/2", "minimum": "-0.5", "x0": "-1.5, 0.01", "iterations": 200},
        ((0, 1), (0, -1)),
    ),
    "himmelblau": Shape(
        "Himmelblau",
        "Four minima of equal depth. The start and the method decide which is found.",
        paths.Window(0, 0, 5),
        {"formula": "(x^2 + y - 11)^2 + (x + y^2 - 7)^2", "minimum": "0", "x0": "-0.5, -4", "iterations": 40},
        ((3, 2), (-2.805118, 3.131313), (-3.779310, -3.283186), (3.584428, -1.848127)),
    ),
    OWN: Shape("Your formula", "", paths.Window(0, 0, 2), {}),
}
_FIRST = {
    **SHAPES["rosenbrock"].chosen,
    **SHAPES[QUADRATIC].chosen,
    **{"shape": QUADRATIC, "plane": False, "step": 1.0, "correlation": 0.8, "conditioning": 1.0},
    **{"penalty": "none", "l1": 0.2, "l2": 0.3, "radius": 1.0, "graph": "chain"},
    "methods": [racer("a-coder"), racer("bcpg", order="cyclic", constant="block"), racer("ista")],
}
_OWN_CHOICES = {"shape": tuple(SHAPES), "plane": (False, True), "step": STEPS, "iterations": LENGTHS}
"""The values that are not settings of a race, and what each may be."""


def first() -> dict[str, Any]:
    return {**defaults(), **_FIRST}


def as_settings(values: Values) -> dict[str, Any]:
    return {name: value for name, value in values.items() if name not in _OWN_CHOICES}


def written(values: Values) -> str:
    """For a link: whatever differs from the first view."""
    changed = {name: values[name] for name, value in first().items() if values[name] != value}
    return json.dumps(changed, separators=(",", ":")) if changed else ""


def read(text: str) -> dict[str, Any]:
    try:
        given = json.loads(text[:20_000] or "{}")
    except (ValueError, RecursionError):
        given = None
    if not isinstance(given, dict):
        raise ValueError("It has been cut short or changed.")
    for name, choices in _OWN_CHOICES.items():
        if given.get(name, choices[0]) not in choices:
            raise ValueError(f"{name} must be one of {', '.join(map(str, choices))}.")
    return {**first(), **given, **checked(as_settings(given))}


def race(values: Values) -> dict[str, Any]:
    """The settings of a race on this formula. A shape's minimum holds only without a penalty."""
    penalty = catalogue.penalty({**values, "loss": Function.name})
    penalised = values["shape"] != OWN and penalty is not None and penalty.formula
    methods = [
        racer(
            each.method,
            **{**each.options, "multiplier": each.kind.checked(each.options).get("multiplier", 1) * values["step"]},
        )
        if "multiplier" in each.kind.options and values["step"] != 1
        else racer(each.method, **each.options)
        for each in entrants(values["methods"])
    ]
    return {**as_settings(values), "loss": Function.name, "methods": methods, **({"minimum": ""} if penalised else {})}


def _start(text: str) -> tuple[float, float]:
    try:
        x, y = map(float, text.replace("−", "-").strip(" ()[]").replace(",", " ").split())
    except ValueError:
        raise ValueError(f"The starting point must be two numbers, such as -1.2, 1, not {text[:40]!r}.") from None
    return checks.number("x", x, at_least=-1e6, at_most=1e6), checks.number("y", y, at_least=-1e6, at_most=1e6)


def picture(values: Values) -> paths.Picture:
    """A start outside the constraints is moved to the nearest point inside."""
    shape, settings, start = SHAPES[values["shape"]], race(values), np.array(_start(values["x0"]))
    data = paths.two_columns(values["correlation"], values["conditioning"])
    problem = solvers.Problem(data, "squared", catalogue.penalty(settings))
    if outside := np.isinf(problem.g(start)):
        start = problem.prox(start, 0.0)
    if values["shape"] != QUADRATIC:
        problem = catalogue.build({**settings, "x0": str(start.tolist())}, None, None)  # type: ignore[assignment]
    window = shape.window.holding(start)
    made = paths.sketch(
        problem, entrants(settings["methods"]), start, abs(values["seed"]), values["iterations"], window
    )
    if shape.minimisers and not problem.penalty.formula:
        made.optimum = np.array(shape.minimisers, dtype=np.float64)
    made.remark = f"{made.remark} The start was moved inside the constraints.".strip() if outside else made.remark
    made.subject = "a quadratic" if values["shape"] == QUADRATIC else values["formula"][:60]
    return made
