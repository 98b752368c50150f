"""A second look at a point that meets the tolerance on a user's function.

A small gradient or gap proves little where the function is flat or in small units, or where the start was far away.
So a short descent, which no scaling of the function changes, shows how far the point would still move.
"""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple, cast

import numpy as np

from solvers.arrays import Floats
from solvers.methods.newton.on_a_function import FunctionNewton
from solvers.methods.newton.prox_newton import ProxNewton
from solvers.problems import offers
from solvers.problems.differences import EPSILON, LARGE
from solvers.problems.function import Function
from solvers.running.result import Status

NEAR_BY_GRADIENT, NEAR_BY_GAP = 1e-3, 1e-2
"""How far a converged point may still move, as a fraction of each variable's size. A gap shrinks as the square."""
MAX_NEWTON_VARIABLES, MAX_WITHOUT_JAC = 100, 20
NEWTON_STEPS, GRADIENT_STEPS = 8, 40
RECHECKS = (4, 16, 64, 256)
"""After so many points within the tolerance, a doubted run is looked at again, even if it seems no nearer."""

PLATEAU = "But the function is flat all round x, which may be on a plateau far from the minimum."
NO_CHANGE = (
    "The function has one value all round the start, so finite differences find no slope. The start may be on a "
    "plateau, or the values too coarsely rounded. Give jac, or start elsewhere."
)


class Verdict(NamedTuple):
    status: Status
    """"running" if the run should go on."""
    doubt: str = ""
    """What the user must be warned of."""
    within: float = 0.0
    """What the gradient's size is known to be below, when it is taken by differences."""


class Confirmation:
    """Decides whether one run has converged. After a point has failed, the next check waits for more progress."""

    def __init__(self, problem: Function) -> None:
        self._problem, self._next_below = problem, math.inf
        self._seen: Floats | None = None
        self._asked = 0
        self._verdict = Verdict("running")

    def verdict(self, x: Floats, measure: float, target: float, unit: float, last_chance: bool) -> Verdict:
        """Judge a point whose `measure`, the gap or the stationarity, is within `target`.

        `unit` is the starting measure under a relative tolerance, and otherwise 1. `last_chance` says that the
        budget is spent.
        """
        if x is self._seen:
            return self._verdict
        self._seen, self._asked = x, self._asked + 1
        if measure < self._next_below or last_chance or self._asked in RECHECKS:
            self._verdict = self._look(x, measure, target, unit)
        return self._verdict

    def _look(self, x: Floats, measure: float, target: float, unit: float) -> Verdict:
        problem, by_gap, asked = self._problem, self._problem.certifiable, max(measure, 0.0) / unit
        # One who asks for a rough answer gets it.
        allowed = max(NEAR_BY_GAP, 10 * math.sqrt(asked)) if by_gap else max(NEAR_BY_GRADIENT, 1e3 * asked)
        if not by_gap and (wrong := problem._fault_of_jac(x, "at the last point")):
            return Verdict("stopped", wrong)
        move, H = remaining_move(problem, x, allowed)
        if move > allowed:
            self._next_below = measure * (allowed / move / 10) ** (2 if by_gap else 1) / 10
            return Verdict(
                "running",
                f"The {'gap' if by_gap else 'gradient'} came within the tolerance while x was still far from a "
                "minimum: the function is very flat or in small units, or the start was far away.",
            )
        if by_gap:
            return Verdict("converged")
        if (within := 0.0 if problem.loss.jac else _largest_stationarity(problem, x)) > 10 * target:
            return Verdict(
                "stopped",
                f"Finite differences find no more slope, but they are only accurate to {within:.0e} here, which is "
                "above the tolerance. The function's values are too large, too coarsely rounded or too sharply "
                "curved for them. Give jac, or a larger tol.",
            )
        doubt = _if_not_a_minimum(problem, x, H)
        if doubt == PLATEAU and not problem.loss.jac and np.array_equal(x, problem.x0):
            return Verdict("stopped", NO_CHANGE)
        return Verdict("converged", doubt, within)


def remaining_move(problem: Function, x: Floats, allowed: float) -> tuple[float, Floats | None]:
    """How far a short descent moves any variable, as a fraction of its size; and the Hessian, if one was formed.

    It is given up once it is past `allowed`. A move that gains only rounding error does not count.
    """
    most = MAX_NEWTON_VARIABLES if problem.loss.jac else MAX_WITHOUT_JAC
    newton = None
    if problem.d <= most and not ProxNewton.refusal(problem):
        newton = FunctionNewton(problem, x, cast(Any, None), {})  # it draws nothing at random
        newton.setup()
    steps = _newton_steps(newton) if newton else _gradient_steps(problem, x)
    value, noise, move, before = problem.objective(x), rounding_error(problem, x), 0.0, x
    sizes = problem.loss.differences.sizes(x)
    for point in itertools.islice(steps, NEWTON_STEPS if newton else GRADIENT_STEPS):
        if problem.objective(point) < value - noise:
            move = float(np.abs((point - x) / sizes).max())
        if move > allowed or (newton and np.abs((point - before) / sizes).max() < allowed / 100):
            break
        before = point
    return move, newton.H if newton else None


def rounding_error(problem: Function, x: Floats) -> float:
    """The change in the objective at x that rounding alone could cause."""
    return 3 * problem.loss.differences.noise_at(problem.f, x) + 8 * EPSILON * abs(problem.objective(x))


def _newton_steps(newton: FunctionNewton) -> Iterator[Floats]:
    while True:
        newton.iterate()
        yield newton.solution()


def _gradient_steps(problem: Function, x: Floats) -> Iterator[Floats]:
    """Proximal gradient steps of Barzilai and Borwein's length, shortened until they lead downhill."""
    value, gradient = problem.objective(x), problem.gradient(x)
    step = NEAR_BY_GRADIENT / (float(np.abs(gradient / problem.loss.differences.sizes(x)).max()) or 1.0)
    while True:
        trials = (problem.prox(x - length * gradient, length) for length in step * 0.25 ** np.arange(20))
        if (new := next((each for each in trials if problem.objective(each) < value), None)) is None:
            return
        yield new
        change = problem.gradient(new) - gradient
        bend = float((new - x) @ change)
        step = float((new - x) @ (new - x)) / bend if bend > 0 else 4 * step
        x, value, gradient = new, problem.objective(new), gradient + change


def _largest_stationarity(problem: Function, x: Floats) -> float:
    """Over all the gradients that finite differences leave possible."""
    gradient, error = problem.gradient(x), np.nan_to_num(problem.loss.differences.error(problem.f, x))
    ends = [np.abs(problem._gradient_mapping(x, gradient + sign * error)) for sign in (1, -1)]
    return float(np.linalg.norm(np.maximum(*ends)))


def _if_not_a_minimum(problem: Function, x: Floats, H: Floats | None) -> str:
    """Says so if a stationary point with no constraint or kink to hold it is on a saddle or a plateau."""
    if offers.SMOOTH not in problem.offers:
        return ""
    value, noise = problem.objective(x), rounding_error(problem, x)
    lowest = np.ones(problem.d) if H is None or not H.any() else np.linalg.eigh(H)[1][:, 0]
    move = 1e-2 * lowest / np.abs(lowest / problem.loss.differences.sizes(x)).max()
    rises = [problem.objective(x + sign * move) - value for sign in (1, -1)]
    if max(rises) < -noise:
        return "But x is a saddle point or a maximum, not a minimum. Start from another point."
    others = 1e-2 * problem.loss.differences.sizes(x) * np.random.default_rng(0).uniform(-1, 1, problem.d)
    if all(abs(problem.objective(x + each) - value) <= noise for each in (move, -move, others, -others)):
        return PLATEAU
    for i in np.flatnonzero(np.abs(x) > LARGE)[:MAX_NEWTON_VARIABLES]:
        nearer, gone = (problem.objective(np.where(np.arange(problem.d) == i, share * x, x)) for share in (0.9, 0.01))
        if abs(nearer - value) <= noise < abs(gone - value):
            return f"But x[{i}] is so far out that it has ceased to matter: x may be on a plateau. Start nearer zero."
    return ""
