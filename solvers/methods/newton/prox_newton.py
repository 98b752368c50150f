"""Proximal Newton with working sets."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.kernels.jit import kernel
from solvers.kernels.linear import inner
from solvers.kernels.losses import mean_loss, second_derivatives
from solvers.kernels.model import Model, gradient_from, margins, model
from solvers.methods.base import Card, CompiledMethod
from solvers.methods.newton import hessian
from solvers.methods.newton.on_a_function import FunctionNewton
from solvers.methods.newton.subproblem import Subproblem, is_smooth
from solvers.methods.registry import register
from solvers.problems import offers

EXPLICIT_UP_TO = 600
"""The largest working set whose Hessian is formed."""
ROWS_A_COORDINATE, GROWTH = 12, 1.6
"""The size of the first sample from which the Hessian is formed, and how it grows with each step."""
STRETCH = 1.15
"""A step that gains this many times what was expected is tried longer."""


@kernel
def loss_at(P: Model, x: Floats, u: Floats) -> float:
    margins(P, x, u)
    return mean_loss(P.loss, u, P.y)


@kernel
def linearise(P: Model, u: Floats, r: Floats, gradient: Floats, weights: Floats, damping: float) -> float:
    """The gradient, and each sample's weight in the Hessian. Returns the size of the terms that f is rounded by."""
    gradient_from(P, u, r, gradient)
    second_derivatives(P.loss, u, P.y, weights)
    for t in range(P.n):
        weights[t], r[t] = (weights[t] + damping) / P.n, r[t] * u[t]
    return math.sqrt(inner(r, r) / P.n)


@kernel
def eagerness(P: Model, units: Ints, x: Floats, gradient: Floats, out: Floats) -> None:
    """How steeply F falls as each unit leaves its kink or bound. Infinite for one that is at neither."""
    g = P.g
    for j in range(out.size):
        i, unit = units[j], slice(units[j], units[j + 1])
        if i >= g.count or (g.grouped and g.l1 == 0.0):
            out[j] = math.inf
        elif g.grouped:
            norm = math.sqrt(inner(gradient[unit], gradient[unit]))
            out[j] = math.inf if inner(x[unit], x[unit]) > 0.0 else norm - g.l1
        elif g.lower < x[i] < g.upper and (x[i] != 0.0 or g.l1 == 0.0):
            out[j] = math.inf
        else:
            slope = gradient[i] + g.l2 * x[i]
            rising = -slope - (g.l1 if x[i] >= 0.0 else -g.l1) if x[i] < g.upper else 0.0
            out[j] = max(rising, slope + (g.l1 if x[i] > 0.0 else -g.l1) if x[i] > g.lower else 0.0)


@register
class ProxNewton(CompiledMethod):
    name = "prox-newton"
    label = "Prox-Newton"
    purpose = "Few, costly steps to full accuracy."
    aka = ("Newton's method", "Hessian", "IRLS")
    family = "Second order"
    needs = (offers.VECTOR, offers.GRADIENT, offers.CONVEX, offers.ELASTIC, offers.HESSIAN)
    card = Card(
        summary="Minimise a quadratic model of $f$ plus the whole of $g$, then search along the step. Not a "
        "first-order method: it is what finds $F^*$, and it races as a yardstick.",
        problem=r"$f + g$ with both convex and $f$ twice differentiable almost everywhere.",
        update=(
            r"z = \arg\min_z \langle \nabla f(x), z - x \rangle + \tfrac12 (z - x)^\top \nabla^2 f(x) (z - x) + g(z)",
            r"x \leftarrow x + t (z - x), \quad t \text{ by a line search from } 1",
        ),
        guarantee="Every step lowers $F$, and near a nondegenerate optimum the convergence is quadratic.",
        cost="An iteration is one Newton step. The Hessian and the subproblem are charged by their multiply-adds, "
        "two for each stored entry making a pass.",
        departures="Only a working set moves: the free coordinates, and the stuck ones most eager to leave. With many "
        "more rows than columns, the first Hessians come from a growing sample of the rows. The Hessian is damped "
        "after a shortened step, since the Huber and hinge losses have flat parts. On a function, the Hessian takes "
        "$2d$ gradients, and its negative eigenvalues are made positive.",
        reference="Lee, Sun and Saunders, Proximal Newton-type Methods for Minimizing Composite Functions.",
    )

    reads_columns = False

    @classmethod
    def uses_gamma(cls, options: Mapping[str, Any]) -> None:
        return None

    @classmethod
    def implementation(cls, problem: Any) -> type[CompiledMethod]:
        return cls if offers.DATA in problem.offers else FunctionNewton

    def setup(self) -> None:
        P = self.P
        self.u, self.u_new, self.r, self.weights = np.zeros((4, P.n))
        self.gradient = np.zeros(P.d)
        # A single block holds the intercept too, which is no part of its norm.
        self.units = np.union1d(P.blocks, [P.g.count]) if P.g.grouped else np.arange(P.d + 1)
        self.damping = 0.0 if self.problem.loss.strictly_convex else 1e-3
        # The squared loss is its own model, so one exact Hessian beats several sampled ones.
        self.sample = math.inf if self.problem.loss.quadratic else float(ROWS_A_COORDINATE)
        self.tolerance = 0.25
        self.importance: Floats | None = None
        self.decrement = math.inf
        """The fall that the last model promised, to first order."""
        self.f: float | None = None

    def iterate(self) -> None:
        P = self.P
        if self.f is None:
            self.f = self.first_f = loss_at(P, self.x, self.u_new)
        self.u, self.u_new = self.u_new, self.u
        terms = linearise(P, self.u, self.r, self.gradient, self.weights, self.damping * self.problem.loss.curvature)
        self.passes += 1
        chosen, units = self._working_set()
        if not chosen.size:
            self.decrement, self.u_new[:] = 0.0, self.u
            return
        g = P.g._replace(count=int(np.searchsorted(chosen, P.g.count)))
        step = Subproblem(self._curvature(chosen), self.gradient[chosen], self.x[chosen], g, units)
        step.solve(accuracy=max(1e-8, min(self.tolerance, (abs(self.decrement) / (self.first_f + 1e-300)) ** 0.25)))
        self.passes += step.work / (2 * P.rows.val.size)
        self._search(chosen, step, self.f, noise=4e-15 * (self.f + terms))

    def _working_set(self) -> tuple[Ints, Ints]:
        """The coordinates that may move, and where each of their units begins."""
        eagerness(self.P, self.units, self.x, self.gradient, keen := np.empty(len(self.units) - 1))
        admitted, free = np.flatnonzero(keen > 0), np.count_nonzero(keen == math.inf)
        room = free + max(150 if self.P.d <= 150 else 50, free, len(admitted) // 8 * (not self.P.rows.dense))
        if len(admitted) > room:
            admitted = np.sort(admitted[np.argpartition(-keen[admitted], room)[:room]])
        if not self.P.g.grouped:
            return admitted, np.arange(len(admitted) + 1)
        sizes = np.diff(self.units)
        return np.flatnonzero(np.repeat(np.isin(np.arange(len(keen)), admitted), sizes)), np.cumsum(
            [0, *sizes[admitted]]
        )

    def _curvature(self, chosen: Ints) -> Floats | hessian.Factor:
        P, weights = self.P, self.weights
        if len(chosen) > EXPLICIT_UP_TO:
            self.passes += 0.5
            if is_smooth(P.g):  # no coordinate descent, so no need of a copy by columns
                return hessian.Factor(P.rows, np.sqrt(weights), P.n, P.d)
            return hessian.by_columns(model(self.problem).columns, weights, chosen)
        rows, wanted = np.arange(P.n), self.sample * len(chosen)
        if sampled := 2 * wanted < P.n:
            if self.importance is None:
                self.importance = hessian.rarity(P.rows, P.d)
                self.passes += not P.rows.dense
            rows = rows[: hessian.thin(weights, self.importance, wanted, rows)]
        H, work = hessian.explicit(P.rows, P.d, rows, weights, chosen)
        if sampled:  # a sample can miss a direction in which f does curve
            H.flat[:: len(H) + 1] += (H.diagonal() + 1e-9 * H.trace()) / (4 * len(rows) + 1)
        self.sample *= GROWTH
        self.passes += work / (2 * P.rows.val.size)
        return H

    def _lengths(self, step: Subproblem) -> Iterator[float]:
        """The whole step, then the best part of it, which unlike a halving ends beyond the first kink in the loss."""
        yield 1.0
        change, low, high = self.u_new - self.u, 0.0, 1.0
        for _ in range(40):
            t = (low + high) / 2
            slope = self.problem.loss.derivative(self.u + t * change, self.P.y) @ change / self.P.n
            low, high = (t, high) if slope + step.penalty_slope(t) < 0 else (low, t)
            if self.problem.loss.fades and high < 1.1 * low:
                break
        yield from (high * 0.5**halvings for halvings in range(50))

    def _search(self, chosen: Ints, step: Subproblem, f: float, noise: float) -> None:
        x, z = step.x, step.z
        self.decrement = -(float(step.q.gradient @ (z - x)) + step.penalty_change(x, z))

        def attempt(t: float, u: Floats) -> tuple[float, float, Floats]:
            """The fall in F, the new f and the new x. Beyond t = 1, coordinates that reached zero stay there."""
            trial = self.x.copy()
            trial[chosen] = moved = (
                z if t == 1 else (x + t * (z - x)).clip(step.lower, step.upper) * ((t < 1) | (z != 0))
            )
            self.passes += 1
            f_new = loss_at(self.P, trial, u)
            return f - f_new - step.penalty_change(x, moved), f_new, trial

        for length in self._lengths(step):
            fall, f_new, trial = attempt(length, self.u_new)
            if fall >= 1e-4 * length * max(self.decrement, 0.0) - noise:  # rounding can make a far model promise a rise
                break
        else:
            length, f_new, trial, self.u_new[:] = 0.0, f, self.x, self.u
        # The logistic loss's curvature fades along a step, so the model stops short.
        promised = self.decrement - 0.5 * step.bend()
        while self.problem.loss.fades and 1 <= length < 8 and fall > STRETCH * promised + noise:
            further = attempt(1.7 * length, self.r)
            if further[0] <= fall:
                break
            promised, (fall, f_new, trial) = fall, further
            length, self.u_new, self.r = 1.7 * length, self.r, self.u_new
        self.x, self.f = trial, f_new
        if length < 1:  # the model misled, so cut fewer corners
            self.sample, self.tolerance = 4 * self.sample, self.tolerance / 30
        if length < 0.5:
            self.damping = min(1.0, max(10 * self.damping, 1e-8 * (length < 0.01)))
        elif length >= 1:
            self.damping /= 10
