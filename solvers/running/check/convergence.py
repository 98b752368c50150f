"""Whether a method approaches the minimiser of the whole objective, penalty included.

A right method may be slow, or reach only a neighbourhood of the minimiser, so no accuracy can be demanded of it. It is
run twice instead. From afar it must go downhill and not stop short. From beside the minimiser it must not be drawn
away, as a method is that solves some other problem, however slow it may be.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from solvers.arrays import Floats
from solvers.running.check.cases import Case
from solvers.running.check.contract import check_feasible
from solvers.running.check.counting import counted_run
from solvers.running.check.report import Mistake, on_problem
from solvers.running.check.runs import History, Runner
from solvers.running.optimum import optimum

ITERATIONS, PASSES = 600, 150
LONGER = 5
"""A run that leaves the verdict open is made again, this many times as long."""

# These are shares of the starting gap.
SOLVED = 1e-9
STOPPED_SHORT = 0.05
TOO_NOISY = 0.5
BARELY_MOVED = 0.999
DIVERGED = 1e12

# These are shares of the distance from the usual start to the minimiser.
BESIDE = 1e-3
RADIUS, RADIUS_ON_ALIKE_SAMPLES, RADIUS_WITH_NOISE = 3e-3, 0.03, 0.3

_STEP = "Is the step too long, or of the wrong sign?"
_PENALTY = (
    "Look at the penalty. problem.gradient leaves it out, ridge term and all, and problem.prox must be given the step "
    'that the gradient was. A method for smooth problems alone says so with needs = solvers.METHODS["gd"].needs.'
)


def check_convergence(student: Runner, case: Case, *, noise_free: bool) -> float:
    """Check that the method approaches the minimiser, and return the share of the starting gap that it leaves.

    Unless it is known to be `noise_free`, the differences between the samples may keep it some way off. It is then
    also tried on samples that are all alike, where it has no such excuse.
    """
    left = _check_from_afar(student, case)
    if left <= SOLVED or not case.problem.convex:
        return left
    if noise_free:
        _check_from_beside(student, case, RADIUS)
        return left
    _check_from_beside(student, case, RADIUS_WITH_NOISE)
    if _is_penalised(case.problem):  # With no penalty, such samples leave no single minimiser.
        alike = case.repeating(1, case.n)
        with on_problem(alike.name):
            _check_from_beside(student, alike, RADIUS_ON_ALIKE_SAMPLES)
    return left


def _run(
    student: Runner, case: Case, start: Floats, until: Callable[[Floats], bool], length: int, seed: int = 0
) -> History:
    history = student.run(
        case.problem, start, length * ITERATIONS, seed=seed, passes=length * PASSES, at_least=20, until=until
    )
    check_feasible(history, case)
    return history


def _objective(problem: Any, x: Floats) -> float:
    """Return F at x, or at the nearest feasible point if rounding has left x just outside a constraint."""
    value = problem.objective(x)
    return problem.objective(problem.prox(x, 0.0)) if np.isinf(value) and problem.composite else value


def _quarters(values: Floats) -> tuple[Floats, Floats]:
    """Return the second quarter of a run, and the last."""
    quarters = np.array_split(values, 4)
    return quarters[1], quarters[3]


def _scatter(points: Floats) -> float:
    return float(np.sqrt(points.var(axis=0).sum()))


def _is_penalised(problem: Any) -> bool:
    return problem.composite and bool(problem.penalty.formula)


def _advice(problem: Any) -> str:
    if _is_penalised(problem):
        return _PENALTY
    return "Look at the gradient, at whether every coordinate is updated, and at whether the steps shrink too fast."


def _check_from_afar(student: Runner, case: Case, length: int = 1) -> float:
    """Check that the method goes downhill and does not stop short, and return the share of the gap that it leaves."""
    problem, best = case.problem, optimum(case.problem)
    least = 0.0 if best.kind == "none" else best.value  # No loss or penalty is negative.
    first, gaps = problem.objective(case.start) - least, [1.0]

    def decided(x: Floats) -> bool:
        gaps.append((_objective(problem, x) - least) / first)
        return not SOLVED < gaps[-1] <= DIVERGED

    history = _run(student, case, case.start, decided, length)
    if gaps[-1] <= SOLVED:
        return gaps[-1]
    early, late = (gaps[-1],) * 2 if gaps[-1] > DIVERGED else (np.median(part) for part in _quarters(np.array(gaps)))
    if TOO_NOISY < late < DIVERGED and length == 1 and max(gaps) > 1:  # Heavy momentum takes long to die down.
        return _check_from_afar(student, case, LONGER)
    course = f"F goes from {least + first:.4g} to {least + late * first:.4g} in {history.iterations} iterations"
    if not late < 1:
        raise Mistake(f"{course}. {_STEP}")
    if best.kind == "none":
        return float(late)
    course += f", where the minimum is {least:.4g}"
    if late > BARELY_MOVED:
        raise Mistake(f"{course}. It barely descends: is the step far too short, or just too long?")
    if early - late < 0.01 * (1 - late):
        if (frozen := np.flatnonzero((history.x == case.start).all(axis=0))).size:
            raise Mistake(f"{course}. It never changes x[{frozen[0]}], so look at the range of a loop.")
        if late > STOPPED_SHORT and _is_still(history):
            raise Mistake(f"{course}, and it has stopped there. {_advice(problem)}")
        if late > TOO_NOISY:
            also = f" {_PENALTY}" if _is_penalised(problem) else ""
            raise Mistake(f"{course}, and it falls no further. Is the step too long?{also}")
    return float(late)


def _is_still(history: History) -> bool:
    """Return True if the last iterates hardly move, compared with the way that they have come."""
    return _scatter(_quarters(history.x)[1]) < 0.01 * float(np.linalg.norm(history.x[-1] - history.x[0]))


def _check_from_beside(student: Runner, case: Case, radius: float, length: int = 1) -> None:
    """Check that the method neither settles beyond `radius` nor drifts off, by more than its own scatter explains."""
    problem, best = case.problem, optimum(case.problem)
    assert best.x is not None
    minimiser, unit = best.x, float(np.linalg.norm(case.start - best.x))

    def distance(x: Floats) -> float:
        return float(np.linalg.norm(x - minimiser)) / unit

    def decided(x: Floats) -> bool:
        return not 1e-3 * BESIDE < distance(x) < 1e6

    # One run can wander off by chance, so it is only a mistake if four seeds all go the same way.
    start = minimiser + BESIDE * (case.start - minimiser)
    runs: list[Floats] = []
    for seed in range(4):
        history = _run(student, case, start, decided, length, seed)
        if distance(history.x[-1]) >= 1e6:
            raise Mistake(f"it diverges from a start beside the minimiser. {_STEP}")
        if decided(history.x[-1]) or _objective(problem, history.x[-1]) <= problem.objective(start):
            return
        runs.append(history.x)
        early, late = (np.concatenate(parts) for parts in zip(*map(_quarters, runs), strict=True))
        before, after = distance(early.mean(axis=0)), distance(late.mean(axis=0))
        settled = after > radius and after > 0.97 * before
        leaving = radius < RADIUS_WITH_NOISE and after > 3 * BESIDE and after > 1.1 * before
        scatter = _scatter(late) / unit
        if not ((settled or leaving) and after > 3 * scatter):
            if after > max(radius, scatter) and length == 1:
                _check_from_beside(student, case, radius, LONGER)
            return
    # A method that reports an average hides its scatter, which still shows in where it takes its gradients.
    _, counting = counted_run(student, problem, start, history.iterations)
    points = np.array([call.x for call in counting.calls if call.is_gradient and call.x.shape == start.shape])
    if len(points) >= 4 and after <= 3 * _scatter(_quarters(points)[1]) / unit:
        return
    raise Mistake(
        f"started beside the minimiser, it moves away: F rises from its minimum of {best.value:.6g} to "
        f"{_objective(problem, history.x[-1]):.6g}. So it solves a different problem. {_advice(problem)}"
    )
