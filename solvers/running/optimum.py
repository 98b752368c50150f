"""The reference optimum F*, from a solver that takes no part in the race, with a certificate."""

import dataclasses
import math
from collections.abc import Callable, Hashable
from typing import Any, cast

import numpy as np

from solvers.arrays import Floats
from solvers.memo import Memo
from solvers.problems.base import BaseProblem, Optimum
from solvers.problems.centring import centred, far_columns
from solvers.problems.dependence import on_orthonormal_columns
from solvers.problems.duality import duality_gap
from solvers.problems.penalties.elastic import ConvexPenalty
from solvers.problems.problem import Problem
from solvers.running.conic_optimum import constrained_optimum, hinge_optimum
from solvers.running.descent import MAX_NEWTON_STEPS, Descent
from solvers.running.fused_optimum import fused_optimum
from solvers.running.gradient_optimum import gradient_optimum
from solvers.running.minimisers import with_uniqueness

LOOSE = 1e-6
"""A certificate above this fraction of a trivial answer's objective is too loose to measure a race by."""


def optimum(problem: BaseProblem) -> Optimum:
    """The minimum of a problem, computed once: `x`, `value`, and the `gap` that certifies them."""
    if not isinstance(problem, BaseProblem):
        raise ValueError("optimum needs a problem, such as solvers.Problem(data).")
    return optimum_by(problem, None)


def optimum_by(problem: BaseProblem, begun: Descent | None) -> Optimum:
    """The same, going on from Newton steps that have been taken already."""
    return _optima(problem).get(_key(problem), lambda: _find(problem, begun if begun and begun.resumable else None))


def brackets(problem: BaseProblem) -> list[Optimum]:
    """Where runs leave what they have found out about F*, short of the optimum itself, for the next."""
    return _optima(problem).get(("bracket", _key(problem)), list)


def known_optimum(problem: BaseProblem) -> Optimum | None:
    """The optimum if it has been computed. Never waits."""
    return _optima(problem).peek(_key(problem))


def adopt(problem: BaseProblem, best: Optimum) -> None:
    """Use an optimum that another process has computed."""
    _optima(problem).get(_key(problem), lambda: best)


def _optima(problem: BaseProblem) -> Memo:
    return problem.data.memo.get("optima", lambda: Memo(128))


def _key(problem: BaseProblem) -> Hashable:
    return problem.memo.get("optimum key", lambda: problem.identity)


def _find(problem: Any, begun: Descent | None) -> Optimum:
    if exact := problem.exact_optimum():
        return _appraised(exact, abs(exact.value), abs(exact.value)) if exact.kind == "certified" else exact
    if not problem.certified_by:
        return Optimum(None, math.nan, math.inf, "none", "The problem is not convex, so no optimum can be certified.")
    if (best := _solved(problem, begun)).kind == "none":
        return best
    scale = max(problem.f(np.zeros(problem.d)), best.value)
    shifts = problem.intercept and problem.loss.of_the_residual  # then the targets' mean says nothing of the size
    return with_uniqueness(problem, _appraised(best, scale, max(problem._baseline, best.value) if shifts else scale))


def _solved(problem: Problem, begun: Descent | None = None) -> Optimum:
    """Newton's method cannot tell apart columns that are nearly alike, so an equivalent problem is solved instead."""
    if far_columns(problem).any():
        shifted = centred(problem)
        return _carried_back(_solved(shifted.problem), shifted.to_original, problem)
    if rotated := on_orthonormal_columns(problem):
        best = REFERENCE_SOLVERS[cast(str, problem.certified_by)](rotated.problem)
        message = f"{best.message} Some columns are nearly dependent, which slows most methods.".strip()
        return _carried_back(dataclasses.replace(best, message=message), rotated.to_original.dot, problem)
    return _by_newton(problem, begun) if begun else REFERENCE_SOLVERS[cast(str, problem.certified_by)](problem)


def _carried_back(best: Optimum, to_original: Callable[[Floats], Floats], problem: Problem) -> Optimum:
    """The original's margins are differences of large numbers, so its objective is only known to their rounding."""
    if best.x is None:
        return best
    x = to_original(best.x)
    slopes = np.abs(problem.loss.derivative(problem.A @ x, problem.y))
    rounding = float(np.mean(slopes * np.spacing(abs(problem.A) @ np.abs(x))))
    return dataclasses.replace(best, x=x, gap=best.gap + rounding)


def _appraised(best: Optimum, scale: float, size: float) -> Optimum:
    """With the standing that its certificate earns, on a problem of this `size`. `scale` sets the rounding error."""
    if best.gap > LOOSE * size:
        message = f"F* is only known to within {best.gap:.0e}, so the gaps are no better than that."
        best = dataclasses.replace(best, kind="estimate", message=message)
    return dataclasses.replace(best, lowest=best.value - min(best.gap, LOOSE * scale) - 1e-9 * scale)


def _by_newton(problem: Problem, begun: Descent | None = None) -> Optimum:
    g = cast(ConvexPenalty, problem.penalty)
    has_dual = g.coercive or g.bounded
    descent = begun or Descent(problem)
    scale = descent[0].objective
    best, stalled, runaway = Optimum(None, math.nan, math.inf), 0, 0
    for step in range(MAX_NEWTON_STEPS):
        x = (newton := descent[step + 1]).x
        if not problem.certifiable:
            # Along a direction that separates some samples, every Newton step widens their margins by about 1
            # while gaining ever less. Near a true minimiser, small gains come with small steps.
            runaway = runaway + 1 if newton.reach > 0.3 and newton.decrement < 1e-8 else 0
            if runaway == 4 or separates(problem, x):
                return _no_minimiser(problem, x)
            if runaway:
                continue
        if newton.decrement > 1e-7 * scale and step < MAX_NEWTON_STEPS - 1:
            continue
        value = problem.objective(x)  # a gap too, since F is never negative
        gap = min(duality_gap(problem, x), value) if has_dual else abs(newton.decrement)
        stalled += newton.decrement < 1e-15 * scale and not gap < best.gap / 2
        if gap <= best.gap:
            best = Optimum(x, value, gap, "certified" if has_dual else "estimate")
        if best.gap <= (1e-14 if has_dual else 1e-17) * min(scale, 1.0) or stalled >= 4:
            break
    if math.isinf(best.gap):
        best = Optimum(x, problem.objective(x), abs(newton.decrement), "estimate")
    assert best.x is not None
    best.x.flags.writeable = False
    if best.kind == "estimate":
        message = "F* is an estimate: with no penalty there is no duality gap, so the Newton decrement stands in."
        return Optimum(best.x, best.value, best.gap, "estimate", message)
    return best


def separates(problem: Problem, x: Floats) -> bool:
    """Whether x classifies every sample correctly and can be scaled up for ever."""
    return bool(np.all(problem.y * (problem.A @ x) > 0)) and math.isfinite(problem.g(1e30 * x))


def _no_minimiser(problem: Problem, x: Floats) -> Optimum:
    whole = separates(problem, x)
    message = (
        f"No finite minimiser exists: {'the data are' if whole else 'some samples are'} separable, so the loss "
        "keeps falling as x grows. Any ridge or lasso penalty gives it one."
    )
    return Optimum(None, 0.0 if whole else problem.objective(x), math.inf, "none", message)


REFERENCE_SOLVERS: dict[str, Callable[[Problem], Optimum]] = {
    "newton": _by_newton,
    "barrier": fused_optimum,
    "interior point": hinge_optimum,
    "constrained newton": constrained_optimum,
    "gradient": gradient_optimum,
}
"""By the name that a problem gives as `certified_by`."""
