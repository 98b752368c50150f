"""The prox of one sample's loss, which dual and splitting methods take in place of its derivative."""

import math

from solvers.kernels.jit import inline
from solvers.kernels.losses import Loss
from solvers.problems.codes import HINGE, LOGISTIC, SQUARED_HINGE


@inline
def implicit_slope(loss: Loss, z: float, y: float, q: float) -> float:
    """The theta that is a derivative of the loss at z - q theta, which is the prox of z at step q."""
    if loss.code == HINGE:
        return -y * min(max((1.0 - y * z) / q, 0.0), 1.0) if q > 0.0 else -y * (y * z < 1.0)
    if loss.code == SQUARED_HINGE:
        return -y * max(1.0 - y * z, 0.0) / (0.5 + q)
    if loss.code != LOGISTIC:
        return min(max((z - y) / (1.0 + q), -loss.delta), loss.delta)
    s, p = 0.0, 0.5  # Newton's method on s = y z + q p(s) is monotone from the point of inflection
    for _ in range(100):
        change = (y * z + q * p - s) / (1.0 + q * p * (1.0 - p))
        s += change
        p = 1.0 / (1.0 + math.exp(s))
        if abs(change) < 1e-8:
            break
    return -y * p
