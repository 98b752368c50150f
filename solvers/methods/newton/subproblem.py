"""The Newton subproblem: minimise  gradient.(z - x) + (z - x)' H (z - x) / 2 + g(z)  on a working set.

Coordinate descent is quick to find which coordinates sit at a kink or a bound, but crawls when the columns
are correlated. A linear solve on the others is exact, but cannot let a new one in. They take turns.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.linalg.lapack import dpotrs
from scipy.sparse.linalg import LinearOperator, cg

from solvers.arrays import Floats, Ints
from solvers.kernels.jit import inline, kernel
from solvers.kernels.linear import Lines, add, dot, inner, lines
from solvers.kernels.model import Penalty
from solvers.kernels.prox import prox_range
from solvers.methods.newton.faces import restrict, root, walk
from solvers.methods.newton.hessian import Factor


class Quadratic(NamedTuple):
    Q: Lines
    """The rows of H, or if not `explicit` the columns of a B with B'B = H."""
    explicit: bool
    gradient: Floats
    moved: Floats
    """H (z - x), or B (z - x)."""


@kernel
def descend(
    q: Quadratic, g: Penalty, units: Ints, steps: Floats, z: Floats, new: Floats, sweeps: int, enough: float
) -> tuple[float, int]:
    """Proximal coordinate descent over the units (coordinates or groups), until a sweep's progress is `enough`.

    Returns the last sweep's progress, a squared residual, and the entries read.
    """
    progress, read = 0.0, 0
    for _ in range(sweeps):
        progress = 0.0
        for j in range(steps.size):
            for i in range(units[j], units[j + 1]):
                new[i] = z[i] - steps[j] * (q.gradient[i] + (q.moved[i] if q.explicit else dot(q.Q, i, q.moved)))
            prox_range(g, units[j], units[j + 1], steps[j], new)
            for i in range(units[j], units[j + 1]):
                if new[i] != z[i]:
                    add(q.Q, i, new[i] - z[i], q.moved)
                    progress, read = progress + (new[i] - z[i]) ** 2 / steps[j], read + int(q.Q.ptr[i + 1] - q.Q.ptr[i])
                    z[i] = new[i]
        read += 0 if q.explicit else q.Q.val.size
        if progress <= enough:
            break
    return progress, read


@inline
def _norm(z: Floats, first: int, last: int) -> float:
    return abs(z[first]) if last - first == 1 else math.sqrt(inner(z[first:last], z[first:last]))


@kernel
def _list_free(g: Penalty, units: Ints, diagonal: Floats, z: Floats, out: Ints) -> int:
    """The coordinates at no kink and no bound, along which the model curves. Returns how many there are."""
    count = 0
    for j in range(units.size - 1):
        smooth = g.l1 == 0.0 or _norm(z, units[j], units[j + 1]) > 0.0
        for i in range(units[j], units[j + 1]):
            out[count] = i
            if i < g.count:
                count += smooth and g.lower < z[i] < g.upper and diagonal[i] + g.l2 > 1e-190
            else:
                count += diagonal[i] > 1e-190
    return count


@kernel
def _penalty_change(g: Penalty, units: Ints, z: Floats, new: Floats) -> float:
    total = 0.0
    for j in range(units.size - 1):
        first, last = units[j], min(units[j + 1], g.count)
        weight = 0.5 * g.l2 + (g.l1 / (_norm(z, first, last) + _norm(new, first, last) + 1e-300) if g.l1 else 0.0)
        for i in range(first, last):
            total += (new[i] - z[i]) * (new[i] + z[i]) * weight
    return total


def is_smooth(g: Penalty) -> bool:
    """With no kink and no bound, one linear solve is all it takes."""
    return g.l1 == 0 and g.lower == -np.inf and g.upper == np.inf


class Subproblem:
    """`curvature` is H itself, or its factor B. `units` points to the groups."""

    def __init__(self, curvature: Floats | Factor, gradient: Floats, x: Floats, g: Penalty, units: Ints) -> None:
        self.x, self.z, self.g, self.units, self.curvature = x, x.copy(), g, units, curvature
        if isinstance(curvature, Factor):
            self.H, self.q = None, Quadratic(curvature.lines, False, gradient, np.zeros(curvature.n))
        else:
            self.H, self.q = curvature, Quadratic(lines(curvature), True, gradient, np.zeros_like(x))
        self.unit_of = np.repeat(np.arange(len(units) - 1), np.diff(units)) if g.grouped else units[:-1]
        # With a ridge on every one of more coordinates than there are rows, conjugate gradients need no diagonal.
        flat = self.H is None and is_smooth(g) and g.l2 > 1e-190 and g.count == len(x) > len(self.q.moved)
        self.diagonal = np.zeros(len(x)) if flat else curvature.diagonal()
        self.l2 = self._each(g.l2, 0.0)
        self._bend: float | None = None
        self.work = 0.0
        """Multiply-adds so far."""

    def _each(self, penalised: float, intercept: float) -> Floats:
        values = np.full(len(self.x), penalised)
        values[self.g.count :] = intercept
        return values

    @property
    def l1(self) -> Floats:
        return self._each(self.g.l1, 0.0)

    def within_bounds(self, z: Floats) -> Floats:
        """z, clipped in place."""
        if (g := self.g).lower > -np.inf or g.upper < np.inf:
            z[: g.count] = z[: g.count].clip(g.lower, g.upper)
        return z

    def solve(self, accuracy: float) -> None:
        """Move z towards the minimiser, until the residual has shrunk by `accuracy`, or by much more if H is known."""
        g, scratch, exact = self.g, np.empty_like(self.z), self.H is not None
        if is_smooth(g):
            free, pull = self._free(), -(self.q.gradient + self.l2 * self.z)
            step = self._direction(free, pull[free], np.ones(len(free)), accuracy) if free.size else pull[free]
            self.z[free] += step
            self._bend = float(step @ (pull[free] - self.l2[free] * step))  # true of conjugate gradients too
            return
        steps = 1 / (np.add.reduceat(self.diagonal, self.units[:-1]) + 1e-100)

        def sweep(count: int, enough: float) -> float:
            progress, read = descend(self.q, g, self.units, steps, self.z, scratch, count, enough)
            self.work += read
            return progress

        enough, settled = sweep(1, 0.0) * (1e-2 * accuracy**4 if exact else accuracy**2), None
        for turn in range(60 if exact else 4):
            # Sweeps alone can leave far more nonzeros than H has rank, so one solve is worth its small price.
            if sweep(8, enough) <= enough and (turn or not exact):
                return
            free = self._free()
            if not free.size or (settled is not None and np.array_equal(free, settled)):
                return
            # A step cut short pins some coordinates. Solve again without them before letting any back in.
            for _ in range(len(free) if exact else 2):
                full, before, free = self._newton_step(free, accuracy), free.size, self._free()
                if full or not 0 < free.size < before:
                    break
            settled = free if full else None

    def _norms(self, z: Floats) -> Floats:
        """For each coordinate, the norm of its unit."""
        return np.sqrt(np.bincount(self.unit_of, z * z))[self.unit_of] if self.g.grouped else np.abs(z)

    def _free(self) -> Ints:
        free = np.empty(len(self.z), np.int64)
        return free[: _list_free(self.g, self.units, self.diagonal, self.z, free)]

    def penalty_change(self, z: Floats, new: Floats) -> float:
        """g(new) - g(z), term by term, so that it stays accurate when tiny."""
        return _penalty_change(self.g, self.units, z, new)

    def penalty_slope(self, t: float) -> float:
        """The derivative of g(x + t (z - x))."""
        point = self.x + t * (self.z - self.x)
        return float((self.z - self.x) @ (self.l2 * point + self.l1 * (point / (self._norms(point) + 1e-300))))

    def bend(self) -> float:
        """(z - x)' H (z - x)."""
        if self._bend is None:
            return float((self.z - self.x if self.q.explicit else self.q.moved) @ self.q.moved)
        return self._bend

    def _image(self, v: Floats) -> Floats:
        """H v, or B v."""
        self.work += self.q.Q.val.size
        return self.curvature.times(v) if isinstance(self.curvature, Factor) else self.curvature @ v

    def _product(self, image: Floats) -> Floats:
        """H v, given its image."""
        if not isinstance(self.curvature, Factor):
            return image
        self.work += self.q.Q.val.size
        return self.curvature.transposed_times(image)

    def _newton_step(self, free: Ints, accuracy: float) -> bool:
        """Minimise over the free coordinates. Return whether those that are still free got there."""
        z, q = self.z, self.q
        slope = q.gradient + self._product(q.moved) if q.explicit or q.moved.any() else q.gradient
        if self.H is not None and not self.g.grouped:
            self.z, size = z.copy(), len(free)
            legs = walk(root(self._restricted(free)).T, self.g, free, slope, self.z, np.empty(size), np.empty(size))
            self.work += 3 * legs * size**2
            q.moved[:] += self._image(self.z - z)
            return True
        norms, step = self._norms(z) + 1e-300, np.zeros_like(z)
        pull = -(slope + self.l2 * z + self.l1 * (z / norms))[free]
        step[free] = self._direction(free, pull, norms[free], accuracy)
        best, full = 0.0, False
        for whole, new in self._trials(z, step):
            image = self._image(new - z)
            change = float(slope @ (new - z) + 0.5 * ((new - z if q.explicit else image) @ image))
            change += self.penalty_change(z, new)
            if change < best:
                best, self.z, shift, full = change, new, image, whole
            if change < -0.4 * (pull @ step[free]):  # most of what the step promised
                break
        if best < 0:
            q.moved[:] += shift
        return full or best == 0

    def _restricted(self, free: Ints) -> Floats:
        assert self.H is not None
        restrict(self.H, self.g, free, K := np.empty((len(free), len(free))))
        self.work += len(free) ** 3 / 6
        return K

    def _trials(self, z: Floats, step: Floats) -> Iterator[tuple[bool, Floats]]:
        """Points along a step, each with whether it is the whole step, unhindered."""
        # Each unit stops where it meets a bound, or where it would turn back through its kink at zero.
        inward = np.bincount(self.unit_of, z * step)[self.unit_of] if self.g.grouped else z * step
        lower, upper = self._each(self.g.lower, -np.inf), self._each(self.g.upper, np.inf)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            to_kink = np.where((inward < 0) & (self.l1 > 0), -(self._norms(z) ** 2) / inward, np.inf)
            to_bound = np.where(step != 0, (np.where(step > 0, upper, lower) - z) / step, np.inf)
        first_stop = min(to_kink.min(), to_bound.min())
        yield first_stop >= 1, np.clip(z + step, lower, upper)
        # Up to the first stop the model falls. Beyond it, with the stopped units held, it often falls further.
        lengths = [max(first_stop, 1e-300) ** (k / 4) * (1 + 1e-12) for k in range(5)] if first_stop < 1 else []
        for length in lengths + [min(first_stop, 1) * part for part in (0.5, 0.1) if self.g.grouped]:
            yield False, np.clip(np.where(to_kink <= length, 0.0, z + length * step), lower, upper)

    def _direction(self, free: Ints, pull: Floats, norms: Floats, accuracy: float) -> Floats:
        grouped, across = self.g.grouped, np.zeros(1)
        if grouped:  # a group's norm curves across the group's own direction: l1 (I - e e') / |z|, with e = z / |z|
            across, unit = self.l1[free] / norms, self.unit_of[free]
            along = np.sqrt(across) * (self.z[free] / norms)
        if not isinstance(B := self.curvature, Factor):
            K = self._restricted(free)
            if grouped:
                K += np.diag(across) - np.outer(along, along) * (unit[:, None] == unit)
            return dpotrs(root(K), pull, lower=True)[0]
        inside, spread = free if len(free) < len(self.z) else slice(None), np.zeros_like(self.z)
        ridge = self.l2[inside] + across + 1e-12 * self.diagonal[inside]

        def product(v: Floats) -> Floats:
            spread[inside] = v
            self.work += 2 * self.q.Q.val.size
            result = B.gram_times(spread)[inside] + ridge * v
            return result - along * np.bincount(unit, along * v)[unit] if grouped else result

        # With more coordinates than rows the ridge's eigenvalue is repeated, and scaling would spread it out.
        jacobi = None if len(free) > len(self.q.moved) else sp.diags_array(1 / (self.diagonal[inside] + ridge))
        system, size = LinearOperator((len(free),) * 2, product, dtype=float), np.linalg.norm(pull) + 1e-300
        return size * cg(system, pull / size, rtol=accuracy, maxiter=500, M=jacobi)[0]
