"""Proximal Newton with working sets."""

import math

import numpy as np
import scipy.sparse as sp

from solvers.arrays import Floats, Ints, Matrix
from solvers.kernels.jit import kernel
from solvers.kernels.linear import Lines
from solvers.kernels.losses import mean_loss
from solvers.kernels.model import Model, gradient_from, margins
from solvers.kernels.prox import prox
from solvers.methods.base import Card, CompiledMethod
from solvers.methods.newton.subproblem import Subproblem, root
from solvers.methods.registry import register

EXPLICIT_UP_TO = 600
"""The largest working set whose Hessian is formed."""


@kernel
def linearise(P: Model, x: Floats, u: Floats, r: Floats, gradient: Floats, probe: Floats, step: float) -> None:
    """The margins and gradient at x, and in `probe` the result of a proximal gradient step."""
    margins(P, x, u)
    gradient_from(P, u, r, gradient)
    for i in range(P.d):
        probe[i] = x[i] - step * gradient[i]
    prox(P, step, probe)


@kernel
def loss_at(P: Model, x: Floats, u: Floats) -> float:
    margins(P, x, u)
    return mean_loss(P.loss, u, P.y)


@kernel
def sparse_hessian(X: Lines, weights: Floats, place: Ints, at: Ints, values: Floats, H: Floats) -> int:
    """Add the lower triangle of X' diag(weights) X, on the columns with a `place`. Return the multiply-adds."""
    work = 0
    for t in range(weights.size):
        count = 0
        for k in range(np.uint64(X.ptr[t]), np.uint64(X.ptr[t + 1])):
            at[count], values[count] = place[X.idx[k]], X.val[k]
            count += place[X.idx[k]] >= 0
        for p in range(count):
            row, factor = H[at[p]], weights[t] * values[p]
            for q in range(p + 1):
                row[at[q]] += factor * values[q]
        work += count * (count + 1) // 2
    return work


@register
class ProxNewton(CompiledMethod):
    name = "prox-newton"
    label = "Prox-Newton"
    family = "Second order"
    card = Card(
        summary="Minimise a quadratic model of $f$ plus the whole of $g$, then search along the step. Not a "
        "first-order method: it is what finds $F^*$, and it races as a yardstick.",
        problem=r"$f + g$ with both convex and $f$ twice differentiable almost everywhere.",
        update=(
            r"z = \arg\min_z \langle \nabla f(x), z - x \rangle + \tfrac12 (z - x)^\top \nabla^2 f(x) (z - x) + g(z)",
            r"x \leftarrow x + t (z - x), \quad t \in \{1, \tfrac12, \tfrac14, \dots\} \text{ by Armijo's rule}",
        ),
        guarantee="Every step lowers $F$, and near a nondegenerate optimum the convergence is quadratic.",
        cost="An iteration is one Newton step. The Hessian and the subproblem are charged by their multiply-adds, "
        "two for each stored entry making a pass.",
        departures="Only a working set moves: the free coordinates, and the stuck ones most eager to leave. The "
        "Hessian is damped after a shortened step, since the Huber and hinge losses have flat parts.",
        reference="Lee, Sun and Saunders, Proximal Newton-type Methods for Minimizing Composite Functions.",
    )

    def setup(self) -> None:
        P = self.P
        self.u, self.u_new, self.r = np.zeros((3, P.n))
        self.gradient, self.probe = np.zeros((2, P.d))
        self.unit_of = np.repeat(np.arange(P.m), np.diff(P.blocks)) if P.g.grouped else np.arange(P.d)
        self.probe_step = 1 / float(self.problem.lipschitz.coordinates.max())
        self.damping = 0.0 if self.problem.loss.name in ("logistic", "squared") else 1e-3
        self.decrement = math.inf
        """The fall that the last model promised, to first order."""
        self.length = math.nan
        self.f: float | None = None

    def iterate(self) -> None:
        P, loss = self.P, self.problem.loss
        linearise(P, self.x, self.u, self.r, self.gradient, self.probe, self.probe_step)
        self.passes += 1
        chosen = self._working_set()
        if not chosen.size:
            self.decrement, self.u_new[:] = 0.0, self.u
            return
        weights = (loss.second_derivative(self.u, P.y) + self.damping * loss.curvature) / P.n
        units = np.append(np.flatnonzero(np.diff(self.unit_of[chosen], prepend=-1)), len(chosen))
        g = P.g._replace(count=int((chosen < P.g.count).sum()))
        model = Subproblem(*self._curvature(chosen, weights), self.gradient[chosen], self.x[chosen], g, units)
        model.solve()
        self.passes += model.work / (2 * P.rows.val.size)
        self._search(chosen, model)

    def _working_set(self) -> Ints:
        g, x, unit_of = self.P.g, self.x, self.unit_of
        off_kink = (np.bincount(unit_of, x != 0) > 0)[unit_of] | (g.l1 == 0)
        free = (off_kink & (x > g.lower) & (x < g.upper)) | (np.arange(self.P.d) >= g.count)
        eagerness = np.bincount(unit_of, np.abs(self.probe - x) * ~free)
        eager = np.flatnonzero(eagerness)
        room = max(150 if self.P.d <= 150 else 50, len(np.unique(unit_of[free])))
        admitted = np.bincount(unit_of, free) > 0
        admitted[eager[np.argsort(-eagerness[eager], kind="stable")[:room]]] = True
        return np.flatnonzero(admitted[unit_of])

    def _curvature(self, chosen: Ints, weights: Floats) -> tuple[Matrix, Floats | None]:
        """B' and, for a small working set, the Hessian B'B."""
        P, X, size = self.P, self.P.columns, len(chosen)
        Bt: Matrix
        if X.dense:
            Bt = X.val.reshape(P.d, P.n)[chosen] * np.sqrt(weights)
            if size > EXPLICIT_UP_TO:
                return Bt, None
            H, work = Bt @ Bt.T, P.n * size * (size + 1) // 2
        elif size > EXPLICIT_UP_TO:
            Bt = sp.csr_matrix((X.val, X.idx.view(np.int32), X.ptr), shape=(P.d, P.n))[chosen]
            Bt.data *= np.sqrt(weights)[Bt.indices]
            return Bt, None
        else:
            H, place = np.zeros((size, size)), np.full(P.d, -1)
            place[chosen] = np.arange(size)
            work = sparse_hessian(P.rows, weights, place, np.zeros(size + 1, np.uint32), np.zeros(size + 1), H)
            H += np.tril(H, -1).T
        self.passes += (work + size**3 / 6) / (2 * X.val.size)
        return root(H), H

    def _search(self, chosen: Ints, model: Subproblem) -> None:
        x, z = model.x, model.z
        self.decrement = -(float(model.gradient @ (z - x)) + model.penalty_change(x, z))
        trial = self.x.copy()
        f = loss_at(self.P, trial, self.u) if self.f is None else self.f
        noise = 4e-15 * (f + np.abs(self.r * self.u).mean())
        self.f, self.length = f, 0.0
        for t in (0.5**halvings for halvings in range(50)):
            trial[chosen] = z if t == 1 else np.clip(x + t * (z - x), model.lower, model.upper)
            f_new = loss_at(self.P, trial, self.u_new)
            self.passes += 1
            if f_new - f + model.penalty_change(x, trial[chosen]) <= noise - 1e-4 * t * self.decrement:
                self.x, self.f, self.length = trial, f_new, t
                break
        if self.length < 0.5:
            self.damping = min(1.0, max(10 * self.damping, 1e-8 * (self.length < 0.01)))
        elif self.length == 1:
            self.damping /= 10
