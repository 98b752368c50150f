"""Which settings and racers a page lets into a race."""

import contextlib
from collections.abc import Mapping
from typing import Any

from explorer.setup.lineup import Entrant, entrants
from solvers import checks
from solvers.problems.base import BaseProblem

MAX_PASSES = 10_000_000
MAX_SEEDS = 15
MAX_EFFORT = 5e9
"""Multiply-adds in one iteration: a few seconds, during which a run can be neither paused nor stopped."""


def complaint(values: Mapping[str, Any]) -> str:
    """What is wrong with the settings that are not part of the problem."""
    try:
        checks.number("The tolerance", values["tol"], at_least=0)
        checks.number("The relative tolerance", values["rtol"], at_least=0, below=1)
        checks.whole("The budget", values["max_passes"], at_least=1, at_most=MAX_PASSES)
        checks.whole("The seed", values["seed"], at_least=0)
        checks.whole("The number of seeds", values["seeds"], at_least=1, at_most=MAX_SEEDS)
        for entrant in entrants(values["methods"]):
            entrant.kind.checked(entrant.options)
    except ValueError as error:
        return str(error)
    return ""


def refusal(entrant: Entrant, problem: BaseProblem) -> str | None:
    """Why a racer does not apply to the problem."""
    kind = entrant.kind
    if reason := kind.refusal(problem, entrant.options):
        return reason
    with contextlib.suppress(ValueError):  # a bad option has its own message
        if kind.effort(problem, kind.checked(entrant.options)) > MAX_EFFORT:
            return f"One iteration of {kind.label} would take too long to pause here. Run it from Python."
    return None
