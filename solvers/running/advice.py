"""What to tell a user whose run ended badly, or will say nothing."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from solvers.methods.base import Method
from solvers.problems import offers
from solvers.problems.base import Optimum
from solvers.running.stopping import Stopping

BELOW_THE_OPTIMUM = (
    "The objective fell clearly below the reference F*, so no gap is shown from there on. That is a fault of "
    "Descent Explorer, unless a method of your own has left the feasible set. Please report it."
)
BELOW_WHAT_WAS_GIVEN = "The objective fell below the minimum that was given, so that is not the minimum."
UNBOUNDED = "The objective falls without limit, so there is no minimum this way."
_SHORTER_STEPS = {
    "multiplier": "lower the multiplier",
    "eta": "lower eta",
    "L": "raise L",
    "v0": "raise v0",
    "alpha_0": "lower alpha_0",
}


def on_undershoot(best: Optimum) -> str:
    return BELOW_WHAT_WAS_GIVEN if best.kind == "given" else BELOW_THE_OPTIMUM


def on_divergence(kind: type[Method], options: Mapping[str, Any]) -> str:
    """Names only options that the method has."""
    unsafe = [name for name, value in kind.printed.items() if options.get(name) == value]
    ways = [way for name, way in _SHORTER_STEPS.items() if name in kind.options]
    remedies = [*(f"leave {name} at its default" for name in unsafe), *ways[:2]]
    return "The objective grew instead of falling." + f" The step is too large: {' or '.join(remedies)}." * bool(
        remedies
    )


def on_tolerance(problem: Any, stopping: Stopping) -> str:
    """Why an absolute tolerance means nothing at these targets' scale, if it does."""
    if (
        stopping.rtol
        or not stopping.tol
        or not {offers.DATA, offers.CONSTANTS} <= problem.offers
        or problem.loss.classifies
    ):
        return ""
    size, at_zero = float(np.sqrt(np.mean(problem.y**2))), problem.loss.value(0 * problem.y, problem.y).mean()
    loose, tight = size < 0.1 and stopping.tol > 1e-4 * at_zero > 0, size > 10 and stopping.tol < 1e-12 * at_zero
    if not (loose or tight):
        return ""
    return (
        f"The targets are about {size:.1g} in size, so a gap of {stopping.tol:g} "
        f"{'says next to nothing' if loose else 'is next to impossible'}. Use the relative tolerance rtol."
    )
