"""The regularisation path: the solution at each weight of the l1 term."""

import copy
import dataclasses
import math
import warnings
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from solvers import checks
from solvers.arrays import Floats
from solvers.data.dataset import Dataset
from solvers.memo import Memo
from solvers.methods.newton.prox_newton import ProxNewton
from solvers.problems import offers
from solvers.problems.centring import centred
from solvers.problems.duality import duality_gap
from solvers.problems.penalties.elastic import ElasticNet, GroupLasso
from solvers.problems.problem import Problem
from solvers.running.descent import MAX_NEWTON_STEPS
from solvers.running.held_out import HeldOut

COUNT, DEPTH = 100, 1e-3
"""The default grid, which runs from lambda_max down to this fraction of it."""


@dataclass(frozen=True, eq=False, repr=False)
class Path:
    """A row of `x` for each weight in `l1`, with the duality `gap` that certifies it."""

    l1: Floats
    x: Floats
    gap: Floats
    held_out_loss: Floats | None = None
    held_out_error: Floats | None = None

    def __repr__(self) -> str:
        weights = f"{len(self.l1)} weights from {self.l1.max():.3g} to {self.l1.min():.3g}"
        return f"Path({weights}, x of shape {self.x.shape}, gaps up to {self.gap.max():.1e})"


def path(problem: Problem, l1: Any = None, *, tol: float | None = None, held_out: Dataset | None = None) -> Path:
    """Solve at each weight, from the largest down, each time starting from the last solution.

    The problem's ridge term and groups are kept. `tol` is the duality gap to reach, by default 1e-9 of the loss
    of the best constant prediction. A warning says so if rounding holds any gap above it.
    """
    if not {offers.DATA, offers.CONVEX, offers.ELASTIC} <= getattr(problem, "offers", set()):
        raise ValueError("A path needs a solvers.Problem with a convex loss, and a lasso, ridge or group lasso.")
    if (g := problem.penalty.compiled).lower > -math.inf or g.upper < math.inf:
        raise ValueError("A path varies the weight of the l1 term, and a constraint has none.")
    if refusal := ProxNewton.refusal(problem):
        raise ValueError(f"A path is found by proximal Newton. {refusal}")
    weights = _weights(problem, l1)
    test = None if held_out is None else HeldOut(problem, held_out)
    shifted = centred(problem)
    x: Floats = np.zeros(problem.d)
    # Rounding sets a floor under the gap, but the default never rises to where the answer would suffer.
    default = float(np.clip(1e-13 * shifted.problem.f(x), 1e-9 * problem._baseline, 1e-6 * problem._baseline))
    given, tol = tol, default if tol is None else checks.number("tol", tol, above=0)
    points, gaps = np.zeros((len(weights), problem.d)), np.zeros(len(weights))
    for k in np.argsort(-weights):
        each = copy.copy(shifted.problem)
        each.memo, each.penalty = Memo(), (GroupLasso if problem.penalty.grouped else ElasticNet)(weights[k], g.l2)
        x, gaps[k] = certified(each, x, tol)
        points[k] = shifted.to_original(x)
    if not (gaps <= tol).all():
        warnings.warn(_on_missing(problem, weights, gaps, tol), stacklevel=2)
    elif given and problem._baseline < min(5e-3, 1e4 * tol):
        said = f"The targets are in such small units that a gap of {tol:g} says next to nothing. Leave tol out."
        warnings.warn(said, stacklevel=2)
    found = Path(weights, points, gaps)
    rows = [test.read(x) for x in points] if test else [{}]
    return dataclasses.replace(found, **{name: np.array([row[name] for row in rows]) for name in rows[0]})


def _on_missing(problem: Problem, weights: Floats, gaps: Floats, tol: float) -> str:
    missed = ~(gaps <= tol)
    worst = int(np.argmax(np.where(missed, gaps, 0.0)))
    return (
        f"At {missed.sum()} of the {len(weights)} weights the duality gap stays above the tolerance {tol:.1e}: it is "
        f"{gaps[worst]:.1e} at l1 = {weights[worst]:.3g}. Rounding holds it there if tol is very small, or if the "
        f"columns are nearly dependent or far from zero. {problem.scaling_note}"
    ).strip()


def certified(problem: Problem, x: Floats, tol: float) -> tuple[Floats, float]:
    """Newton steps from x until the duality gap is within `tol`, or rounding stops it falling."""
    newton, stalled = ProxNewton.at(problem, x), 0
    if x.any():  # so near the optimum, a sampled Hessian or a rough subproblem would only add steps
        newton.sample, newton.tolerance = math.inf, 1e-2
    best, gap = x, math.inf
    for _ in range(MAX_NEWTON_STEPS):
        newton.iterate()
        # After a step, the gap is of the order of the fall that the step promised.
        if newton.decrement > 100 * tol:
            continue
        found = duality_gap(problem, x := newton.solution())
        stalled += not found < gap / 2
        best, gap = (x, found) if found <= gap else (best, gap)
        if gap <= tol or stalled > 5:
            return best, gap
    return newton.solution(), duality_gap(problem, newton.solution())


def _weights(problem: Problem, l1: Any) -> Floats:
    if l1 is None:
        if not problem.lambda_max:
            raise ValueError("The solution is zero at every weight, so there is no path.")
        return cast(Floats, problem.lambda_max * np.geomspace(1 + 1e-12, DEPTH, COUNT))  # rounding must let none in
    if np.ndim(l1) != 1 or not len(l1):
        raise ValueError("l1 must be a list of weights.")
    return np.array([checks.number("Each weight in l1", weight, above=0) for weight in l1])
