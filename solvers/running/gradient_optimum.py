"""F* for any convex loss and penalty, from their gradient and prox alone: FISTA with restarts, run until it stalls."""

import math

import numpy as np

from solvers.kernels.callbacks import raise_any_failure
from solvers.methods.full_gradient.fista import Fista
from solvers.problems.base import Optimum
from solvers.problems.duality import duality_gap
from solvers.problems.problem import Problem

ROUND, MAX_ROUNDS = 100, 1000


def gradient_optimum(problem: Problem, rounds: int = MAX_ROUNDS) -> Optimum:
    fista = Fista(problem, problem.prox(np.zeros(problem.d), 0.0), np.random.default_rng(0), {"restart": True})
    fista.setup()
    x, best, stalled = fista.solution(), Optimum(None, math.nan, math.inf), 0
    scale, falls = problem.objective(x), [math.inf]
    value = scale
    for _ in range(rounds):
        fista.advance(ROUND)
        raise_any_failure()
        before, value = value, problem.objective(x := fista.solution())
        gap = duality_gap(problem, x)
        falls.append(abs(before - value))
        stalled = stalled + 1 if falls[-1] <= 1e-15 * scale and not gap < 0.9 * best.gap else 0
        if gap < best.gap:
            best = Optimum(x, value, gap)
        if best.gap <= 1e-14 * min(scale, 1.0) or stalled >= 10:
            break
    if best.x is not None:
        return best
    message = "F* is an estimate: this problem has no duality gap, so the reference solver's last progress stands in."
    return Optimum(x, value, sum(falls[1:][-10:]), "estimate", message)
