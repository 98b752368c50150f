"""What to tell a user whose run ended badly, or will say nothing."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from solvers.arrays import Floats
from solvers.methods.base import Method
from solvers.methods.registry import METHODS, is_built_in
from solvers.problems import offers
from solvers.problems.base import BaseProblem, Optimum
from solvers.running.stopping import Stopping

BELOW_THE_OPTIMUM = (
    "The objective fell clearly below the reference F*, so no gap is shown from there on. That is a fault of "
    "Descent Explorer, unless a method of your own has left the feasible set. Please report it."
)
BELOW_WHAT_WAS_GIVEN = "The objective fell below the minimum that was given, so that is not the minimum."
UNBOUNDED = "The objective falls without limit, so there is no minimum this way."
OUTSIDE = "It left the function's domain, or overflowed, and ends at its last good point."
CURVATURE_VARIES = "The curvature may vary greatly, with the variables' units or from a far start."
OUT_OF_REACH = (
    "No short step from x lowers the objective by more than its rounding error, so the tolerance is out of reach. "
    "The function may be in large units, hold a large constant, be computed in low precision or have a kink there."
)
_SHORTER_STEPS = {
    "multiplier": "lower the multiplier",
    "eta": "lower eta",
    "L": "raise L",
    "v0": "raise v0",
    "alpha_0": "lower alpha_0",
}
_SEARCHING = ("bfgs", "prox-newton", "ada-a-coder")


def on_undershoot(best: Optimum) -> str:
    return BELOW_WHAT_WAS_GIVEN if best.kind == "given" else BELOW_THE_OPTIMUM


def on_divergence(kind: type[Method], options: Mapping[str, Any]) -> str:
    """Names only options that the method has."""
    unsafe = [name for name, value in kind.printed.items() if options.get(name) == value]
    ways = [way for name, way in _SHORTER_STEPS.items() if name in kind.options]
    remedies = [*(f"leave {name} at its default" for name in unsafe), *ways[:2]]
    grew = "The objective grew instead of falling."
    return f"{grew} The step is too large: {' or '.join(remedies)}." if remedies else grew


def on_searching(problem: BaseProblem, kind: type[Method]) -> str:
    """For a run that failed on a user's function: which methods do not rest on an estimate of its curvature."""
    if problem.uses_data:
        return ""
    able = [name for name in _SEARCHING if is_built_in(METHODS[name]) and not METHODS[name].refusal(problem)]
    others = [name for name in able if name != kind.name][:2] or ["fista with backtracking"]
    return (
        f"Try {'another' if kind.name in _SEARCHING else 'a'} method that searches for its step: {' or '.join(others)}."
    )


def on_tolerance(problem: Any, stopping: Stopping, size: float | None = None) -> str:
    """Why an absolute tolerance means nothing in the problem's units, if it does.

    `size` is the natural size of what the tolerance is applied to. By default that is the gap.
    """
    size = problem._baseline if size is None else size
    loose, tight = size < 5e-3 and stopping.tol > 1e-4 * size, 50 < size < np.inf and stopping.tol < 1e-12 * size
    if not (loose or (tight and stopping.tol and not stopping.rtol)):
        return ""
    if offers.CONVEX in problem.offers and not problem.loss.classifies:
        spread, whole = float(np.std(problem.y)), float(np.sqrt(np.mean(problem.y**2)))
        cause = "The targets " + (
            f"vary by about {spread:.1g}" if 0 < 10 * spread < whole else f"are about {whole:.1g} in size"
        )
    else:
        cause = f"In these data's units, progress is measured in numbers of about {size:.0e}"
    return (
        f"{cause}, so a tolerance of {stopping.tol:g} {'says next to nothing' if loose else 'is next to impossible'}. "
        "Use the relative tolerance rtol alone."
    )


def on_far_start(problem: Any, x0: Floats, first: float, size: float) -> str:
    """Says so if the run began far worse than a trivial answer is, and why."""
    if not first > 100 * size:
        return ""
    if offers.CONVEX in problem.offers and not problem.loss.classifies and not x0.any():
        return (
            f"The targets lie around {problem._best_constant:.3g} or have outliers, far from the start at zero. "
            "Subtract their mean, or start the intercept there."
        )
    return f"The start is far away: it is {first / size:.0e} times worse than a trivial answer."


def on_other_minimisers(best: Optimum) -> str:
    if best.unique:
        return ""
    if best._span is not None:
        return "The minimiser x* is not unique, and the distance is to the nearest one."
    return "The minimiser x* may not be unique, so the distance to it need not fall to zero."
