"""Proximal Newton with working sets."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, Self, cast

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.kernels.jit import kernel
from solvers.kernels.linear import inner
from solvers.kernels.model import Model, model
from solvers.methods.base import Card, CompiledMethod
from solvers.methods.newton import hessian
from solvers.methods.newton.expansion import Point, expand
from solvers.methods.newton.on_a_function import FunctionNewton
from solvers.methods.newton.subproblem import Subproblem, is_smooth
from solvers.methods.registry import register
from solvers.problems import offers

EXPLICIT_UP_TO = 600
"""The largest working set whose Hessian is formed."""
ROWS_A_COORDINATE, GROWTH = 12, 1.6
"""The size of the first sample from which the Hessian is formed, and how it grows with each step."""
SETTLED = 1e-5
"""Once a step promises less than this fraction of the first loss, the curvature hardly changes any more."""
STRETCH = 1.15
"""A step that gains this many times what was expected is tried longer."""


class Kept(NamedTuple):
    """A Hessian, with the point at which it was used and the decrement of the step before."""

    H: Floats
    chosen: Ints
    x: Floats
    gradient: Floats
    decrement: float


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
        "more rows than columns, the first Hessians come from a growing sample of the rows, and near the end a costly "
        "one is kept and corrected as in BFGS. The Hessian is damped after a shortened step, since the Huber and "
        "hinge losses have flat parts. On a function, the Hessian takes $2d$ gradients, and its negative eigenvalues "
        "are made positive. Those too small to trust are raised, after the variables' units are taken out.",
        reference="Lee, Sun and Saunders, Proximal Newton-type Methods for Minimizing Composite Functions.",
    )

    reads_columns = False

    @classmethod
    def uses_gamma(cls, options: Mapping[str, Any]) -> None:
        return None

    @classmethod
    def implementation(cls, problem: Any) -> type[CompiledMethod]:
        return cls if offers.DATA in problem.offers else FunctionNewton

    @classmethod
    def at(cls, problem: Any, x0: Floats) -> Self:
        """Ready to iterate, outside any run."""
        newton = cls(problem, x0, cast(Any, None), {})  # it draws nothing at random
        newton.setup()
        return newton

    def setup(self) -> None:
        P = self.P
        self.here, self.there = (Point._make([*np.empty((3, P.n)), np.empty(P.d)]) for _ in range(2))
        # A single block holds the intercept too, which is no part of its norm.
        self.units = np.union1d(P.blocks, [P.g.count]) if P.g.grouped else np.arange(P.d + 1)
        self._everything = np.arange(P.d)
        self.damping = 0.0 if self.problem.loss.strictly_convex else 1e-3
        # The squared loss is its own model, so one exact Hessian beats several sampled ones.
        self.sample = math.inf if self.problem.loss.quadratic else float(ROWS_A_COORDINATE)
        self.tolerance = 0.25
        self.importance: Floats | None = None
        self.decrement = math.inf
        """The fall that the last model promised, to first order."""
        self.f = self.noise = math.nan
        self._kept: Kept | None = None

    def look(self) -> float:
        """f at x, with `here` filled in."""
        if math.isnan(self.f):
            self.f, self.noise = expand(self.P, self.x, self.here, not self.x.any())
            self.first_f = self.f
        return self.f

    def iterate(self) -> None:
        P = self.P
        self.look()
        self.passes += 1
        chosen, units = self._working_set()
        if not chosen.size:
            self.decrement = 0.0
            return
        g = P.g._replace(count=len(chosen) - int(chosen[-1] >= P.g.count))
        step = Subproblem(self._curvature(chosen), self.here.gradient[chosen], self.x[chosen], g, units)
        step.solve(accuracy=max(1e-8, min(self.tolerance, (abs(self.decrement) / (self.first_f + 1e-300)) ** 0.25)))
        self.passes += step.work / (2 * P.rows.val.size)
        self._search(chosen, step)

    def _working_set(self) -> tuple[Ints, Ints]:
        """The coordinates that may move, and where each of their units begins."""
        if is_smooth(self.P.g):
            return self._everything, self.units
        eagerness(self.P, self.units, self.x, self.here.gradient, keen := np.empty(len(self.units) - 1))
        admitted, free = (keen > 0).nonzero()[0], np.count_nonzero(keen == math.inf)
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
        P, weights = self.P, self.here.weights
        if (H := self._corrected(chosen)) is not None:
            return H
        if self.damping:
            weights += self.damping * self.problem.loss.curvature / P.n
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
        if sampled and work > 2 * P.rows.val.size:  # dearer than the further step that keeping it may cost
            self._kept = Kept(H, chosen, self.x, self.here.gradient[chosen], self.decrement)
        return H

    def _corrected(self, chosen: Ints) -> Floats | None:
        """Near the end, the last sampled Hessian with a BFGS update, for as long as that keeps the steps good."""
        kept, self._kept = self._kept, None
        if not (kept and 0 < self.decrement < min(SETTLED * self.first_f, kept.decrement / 30)):
            return None
        if not np.array_equal(chosen, kept.chosen):
            return None
        s, y = (self.x - kept.x)[chosen], self.here.gradient[chosen] - kept.gradient
        Hs = kept.H @ s
        if not (s @ y > 0 and s @ Hs > 0):
            return None
        H = kept.H + np.outer(y, y / (s @ y)) - np.outer(Hs, Hs / (s @ Hs))
        self.passes += 3 * H.size / (2 * self.P.rows.val.size)
        self._kept = Kept(H, chosen, self.x, self.here.gradient[chosen], self.decrement)
        return H

    def _lengths(self, step: Subproblem) -> Iterator[float]:
        """The whole step, then the best part of it, which unlike a halving ends beyond the first kink in the loss."""
        yield 1.0
        change, low, high = self.there.u - self.here.u, 0.0, 1.0
        for _ in range(40):
            t = (low + high) / 2
            slope = self.problem.loss.derivative(self.here.u + t * change, self.P.y) @ change / self.P.n
            low, high = (t, high) if slope + step.penalty_slope(t) < 0 else (low, t)
            if self.problem.loss.fades and high < 1.1 * low:
                break
        yield from (high * 0.5**halvings for halvings in range(50))

    def _search(self, chosen: Ints, step: Subproblem) -> None:
        x, z, f, noise = step.x, step.z, self.f, self.noise
        whole = step.penalty_change(x, z)
        self.decrement = -(float(step.q.gradient @ (z - x)) + whole)

        def attempt(t: float) -> tuple[float, Floats, tuple[float, float]]:
            """The fall in F, the new x, and f there. Beyond t = 1, coordinates that reached zero stay there."""
            trial = self.x.copy()
            trial[chosen] = moved = z if t == 1 else step.within_bounds(x + t * (z - x)) * ((t < 1) | (z != 0))
            self.passes += 1
            found = expand(self.P, trial, self.there, False)
            return f - found[0] - (whole if t == 1 else step.penalty_change(x, moved)), trial, found

        for length in self._lengths(step):
            fall, trial, found = attempt(length)
            if fall >= 1e-4 * length * max(self.decrement, 0.0) - noise:  # rounding can make a far model promise a rise
                break
        else:
            length, trial, found = 0.0, self.x, expand(self.P, self.x, self.there, False)
        self.here, self.there = self.there, self.here
        # The logistic loss's curvature fades along a step, so the model stops short.
        promised = self.decrement - 0.5 * step.bend()
        while self.problem.loss.fades and 1 <= length < 8 and fall > STRETCH * promised + noise:
            further = attempt(1.7 * length)
            if further[0] <= fall:
                break
            promised, (fall, trial, found) = fall, further
            length, self.here, self.there = 1.7 * length, self.there, self.here
        self.x, (self.f, self.noise) = trial, found
        if length < 1:  # the model misled, so cut fewer corners
            self.sample, self.tolerance = 4 * self.sample, self.tolerance / 30
        if length < 0.5:
            self.damping = min(1.0, max(10 * self.damping, 1e-8 * (length < 0.01)))
        elif length >= 1:
            self.damping /= 10
