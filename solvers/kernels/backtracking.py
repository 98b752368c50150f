"""The test by which the adaptive methods accept an estimate of L."""

from solvers.arrays import Floats
from solvers.kernels.jit import inline, reduction

FAILED, UNCLEAR, PASSED = range(3)


@reduction
def rounding(f: float, r: Floats, u: Floats) -> float:
    """The rounding error of the mean loss f, whose margins are u and derivatives r."""
    sensitivity = 0.0
    for i in range(u.size):
        sensitivity += abs(r[i] * u[i]) + 1e-14 * u[i] * u[i]
    return 2e-15 * (abs(f) + sensitivity / u.size) + 1e-290


@inline
def compare(smaller: float, larger: float, noise: float) -> int:
    """Whether `smaller <= larger`, when one side is a difference of nearly equal losses.

    Near the optimum that difference is all `noise`. A failure there would double L for ever, and a success is
    no evidence for lowering it, so both are UNCLEAR. NaN and overflow fail.
    """
    if not smaller <= larger + noise or smaller > 1e300:
        return FAILED
    return PASSED if larger > 100.0 * noise else UNCLEAR
