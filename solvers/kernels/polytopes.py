"""Projection onto the l1 ball and the simplex."""

import math

from solvers.arrays import Floats
from solvers.kernels.jit import inline, primitive
from solvers.kernels.model import Penalty
from solvers.problems.codes import SIMPLEX


@inline
def _weight(v: Floats, i: int) -> float:
    return v[i] if v.size else 1.0


@primitive
def project(g: Penalty, v: Floats, x: Floats) -> None:
    """In place, in the norm weighted by v unless that is empty. Michelot's search for the threshold needs no sort."""
    simplex, radius, total, top = g.shape == SIMPLEX, g.cap, 0.0, -math.inf
    for i in range(g.count):
        size = x[i] if simplex else abs(x[i])
        total, top = total + size, max(top, size * _weight(v, i))
    if not (simplex or total > radius) or not math.isfinite(total):
        return
    level, active = -math.inf, g.count + 1  # the threshold is top + level, so that a far point loses no digits
    while True:
        excess, reach, count = -radius, 0.0, 0
        for i in range(g.count):
            height = (x[i] if simplex else abs(x[i])) * _weight(v, i) - top
            if height > level:
                excess, reach, count = excess + height / _weight(v, i), reach + 1.0 / _weight(v, i), count + 1
        if count >= active or count == 0:
            break
        level, active = excess / reach, count
    total = 0.0
    for i in range(g.count):
        size = max((x[i] if simplex else abs(x[i])) * _weight(v, i) - top - level, 0.0) / _weight(v, i)
        x[i], total = size if simplex else math.copysign(size, x[i]), total + size
    for i in range(g.count):
        x[i] *= radius / total
