"""The Newton subproblem: minimise  gradient.(z - x) + |B (z - x)|^2 / 2 + g(z)  on a working set.

Coordinate descent is quick to find which coordinates sit at a kink or a bound, but crawls when the columns
are correlated. A linear solve on the others is exact, but cannot change that set. They take turns.
"""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp
from scipy.linalg import LinAlgError, cho_solve, cholesky
from scipy.sparse.linalg import LinearOperator, cg

from solvers.arrays import Floats, Ints, Matrix, squared_norms
from solvers.kernels.jit import kernel
from solvers.kernels.linear import Lines, add, dot, lines
from solvers.kernels.model import Penalty
from solvers.kernels.prox import prox_range


@kernel
def descend(
    B: Lines, g: Penalty, units: Ints, steps: Floats, gradient: Floats, z: Floats, new: Floats, Bd: Floats, sweeps: int
) -> None:
    """Proximal coordinate descent over the units (coordinates or groups), keeping Bd = B (z - x)."""
    for _ in range(sweeps):
        for j in range(steps.size):
            for i in range(units[j], units[j + 1]):
                new[i] = z[i] - steps[j] * (gradient[i] + dot(B, i, Bd))
            prox_range(g, units[j], units[j + 1], steps[j], new)
            for i in range(units[j], units[j + 1]):
                if new[i] != z[i]:
                    add(B, i, new[i] - z[i], Bd)
                    z[i] = new[i]


def root(H: Floats, smallest: float = 1e-13) -> Floats:
    """A lower triangular C with C C' = H, nudged just enough to exist when H is singular."""
    diagonal = np.diag(H) + 1e-200
    for nudge in (smallest, *(size for size in (1e-15, 1e-13, 1e-10, 1e-7, 1e-3) if size > smallest)):
        try:
            return cholesky(H + np.diag(nudge * diagonal), lower=True, check_finite=False)
        except LinAlgError:
            continue
    return np.diag(np.sqrt(diagonal))


class Subproblem:
    """`Bt` is B transposed. `H` is B'B where that is small enough to hold. `units` points to the groups."""

    def __init__(self, Bt: Matrix, H: Floats | None, gradient: Floats, x: Floats, g: Penalty, units: Ints) -> None:
        self.Bt, self.H, self.gradient, self.x, self.g, self.units = Bt, H, gradient, x, g, units
        self.z, self.Bd = x.copy(), np.zeros(Bt.shape[1])
        self.diagonal = squared_norms(Bt, axis=1)
        self.unit_of = np.repeat(np.arange(len(units) - 1), np.diff(units))
        penalised = np.arange(len(x)) < g.count
        self.l1, self.l2 = g.l1 * penalised, g.l2 * penalised
        self.lower, self.upper = np.where(penalised, g.lower, -np.inf), np.where(penalised, g.upper, np.inf)
        self.entries = Bt.nnz if sp.issparse(Bt) else Bt.size
        self.work = 0.0
        """Multiply-adds so far."""

    def solve(self) -> Floats:
        B, scratch = lines(self.Bt), np.empty_like(self.z)
        steps = 1 / (np.add.reduceat(self.diagonal, self.units[:-1]) + 1e-100)
        settled, solves = None, 0
        while solves < (60 if self.H is not None else 8):
            descend(B, self.g, self.units, steps, self.gradient, self.z, scratch, self.Bd, 4)
            self.work += 8 * self.entries
            free = self._free()
            if not free.size or (settled is not None and np.array_equal(free, settled)):
                break
            # A step cut short pins some coordinates. Solve again without them before letting any back in.
            while True:
                solves += 1
                full, before, free = self._newton_step(free), free.size, self._free()
                if full or not 0 < free.size < before or (self.H is None and solves >= 8):
                    break
            settled = free if full else None
        return self.z

    def _norms(self, z: Floats) -> Floats:
        """For each coordinate, the norm of its unit."""
        return np.sqrt(np.bincount(self.unit_of, z * z))[self.unit_of] if self.g.grouped else np.abs(z)

    def _free(self) -> Ints:
        smooth_here = (self._norms(self.z) > 0) | (self.l1 == 0)
        return np.flatnonzero(smooth_here & (self.z > self.lower) & (self.z < self.upper) & (self.diagonal > 1e-190))

    def penalty_change(self, z: Floats, new: Floats) -> float:
        """g(new) - g(z), term by term, so that it stays accurate when tiny."""
        squares = (new - z) * (new + z)
        return float(squares @ (0.5 * self.l2 + self.l1 / (self._norms(z) + self._norms(new) + 1e-300)))

    def _newton_step(self, free: Ints) -> bool:
        """Minimise over the free coordinates. Return whether the full step was taken."""
        z, slope = self.z, self.gradient + self.Bt @ self.Bd
        norms = self._norms(z) + 1e-300
        step = np.zeros_like(z)
        step[free] = self._direction(free, (slope + self.l2 * z + self.l1 * (z / norms))[free], norms[free])
        best, full = 0.0, False
        for whole, new in self._trials(z, step):
            moved = self.Bt.T @ (new - z)
            self.work += self.entries
            change = slope @ (new - z) + 0.5 * (moved @ moved) + self.penalty_change(z, new)
            if change < best:
                best, self.z, shift, full = change, new, moved, whole
        if best < 0:
            self.Bd += shift
        return full or best == 0

    def _trials(self, z: Floats, step: Floats) -> Iterator[tuple[bool, Floats]]:
        """Points along a step, each with whether it is the whole step, unhindered."""
        # Each unit stops where it meets a bound, or where it would turn back through its kink at zero.
        inward = np.bincount(self.unit_of, z * step)[self.unit_of]
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            to_kink = np.where((inward < 0) & (self.l1 > 0), -(self._norms(z) ** 2) / inward, np.inf)
            to_bound = np.where(step != 0, (np.where(step > 0, self.upper, self.lower) - z) / step, np.inf)
        first_stop = min(to_kink.min(), to_bound.min())
        yield first_stop >= 1, np.clip(z + step, self.lower, self.upper)
        # Up to the first stop the model falls. Beyond it, with the stopped units held, it often falls further.
        lengths = [*np.geomspace(1.0, max(first_stop, 1e-300), 5) * (1 + 1e-12)] if first_stop < 1 else []
        for length in lengths + [min(first_stop, 1) * part for part in (0.5, 0.1) if self.g.grouped]:
            yield False, np.clip(np.where(to_kink <= length, 0.0, z + length * step), self.lower, self.upper)

    def _direction(self, free: Ints, gradient: Floats, norms: Floats) -> Floats:
        # A group's norm curves across the group's own direction: l1 (I - e e') / |z|, with e = z / |z|.
        bend = self.l1[free] / norms if self.g.grouped else np.zeros(len(free))
        along, unit = np.sqrt(bend) * (self.z[free] / norms), self.unit_of[free]
        ridge = self.l2[free] + bend
        if self.H is not None:
            K = self.H[np.ix_(free, free)] + np.diag(ridge)
            if self.g.grouped:
                K -= np.outer(along, along) * (unit[:, None] == unit)
            self.work += len(free) ** 3 / 6
            return -cho_solve((root(K), True), gradient, check_finite=False)
        rows = self.Bt[free]
        ridge = ridge + 1e-12 * self.diagonal[free]

        def product(v: Floats) -> Floats:
            self.work += 2 * (rows.nnz if sp.issparse(rows) else rows.size)
            return rows @ (rows.T @ v) + ridge * v - along * np.bincount(unit, along * v)[unit]

        operator = LinearOperator((len(free), len(free)), matvec=product, dtype=np.float64)
        size = np.linalg.norm(gradient) + 1e-300
        jacobi = sp.diags_array(1 / (self.diagonal[free] + ridge))
        return -size * cg(operator, gradient / size, rtol=1e-4, maxiter=500, M=jacobi)[0]
