"""Keeping the weights of dual averaging finite."""

import math

from solvers.kernels.jit import inline

SATURATED = 1e40
"""Past this value of gamma A, the start x0 has no weight left in floating point."""


@inline
def rescaling(gamma: float, A: float) -> float:
    """The factor by which to shrink A, a and the weighted sum of gradients: usually 1.

    With gamma > 0, A grows geometrically and would overflow. Once 1 + gamma A rounds to gamma A, the iterates
    depend only on the ratios of those quantities, so shrinking them together changes nothing.
    """
    return SATURATED / (gamma * A) if gamma * A > SATURATED else 1.0


def weights(gamma: float, a: float, A: float) -> dict[str, float]:
    """a and A for the trace, for as long as they have their true values."""
    true = gamma * A < SATURATED / 2 and A > 0
    return {"a": a if true else math.nan, "A": A if true else math.nan}
