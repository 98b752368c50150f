"""The losses and their derivatives in the margin, chosen by an integer code."""

from typing import NamedTuple

from solvers.arrays import Floats
from solvers.kernels.callbacks import MAP, VALUE, call
from solvers.kernels.elementary import exp, log1p
from solvers.kernels.jit import inline, primitive, reduction
from solvers.problems.codes import CALLED, HINGE, LOGISTIC, PHASE_RETRIEVAL, SQUARED_HINGE


class Loss(NamedTuple):
    code: int
    delta: float
    """Where a residual is clipped: Huber's parameter, and infinite for the squared loss."""
    address: int
    """Of the Python function that stands for a loss with no compiled branch."""


@inline
def logistic_derivative(u: float, y: float) -> float:
    return -y / (1.0 + exp(y * u))


@inline
def _clip(residual: float, delta: float) -> float:
    residual = delta if residual > delta else residual
    return -delta if residual < -delta else residual


@inline
def _hinge(u: float, y: float) -> float:
    return 0.0 if y * u > 1.0 else 1.0 - y * u


@inline
def derivative(loss: Loss, u: float, y: float) -> float:
    """The derivative of one sample's loss. Its gradient is this times its row."""
    if loss.code == LOGISTIC:
        return logistic_derivative(u, y)
    if loss.code == SQUARED_HINGE:
        return -2.0 * y * _hinge(u, y)
    if loss.code == PHASE_RETRIEVAL:
        return 4.0 * (u * u - y) * u
    if loss.code == HINGE:
        return -y if y * u < 1.0 else 0.0
    return _clip(u - y, loss.delta)


@primitive
def derivatives(loss: Loss, u: Floats, y: Floats, out: Floats) -> None:
    """`derivative` for every margin in u, with the code tested outside the loops so that they vectorise."""
    if loss.code == CALLED:
        call(loss.address, MAP, u, out, 0, u.size, 0.0)
    elif loss.code == LOGISTIC:
        for i in range(u.size):
            out[i] = logistic_derivative(u[i], y[i])
    elif loss.code == SQUARED_HINGE:
        for i in range(u.size):
            out[i] = -2.0 * y[i] * _hinge(u[i], y[i])
    elif loss.code == PHASE_RETRIEVAL:
        for i in range(u.size):
            out[i] = 4.0 * (u[i] * u[i] - y[i]) * u[i]
    elif loss.code == HINGE:
        for i in range(u.size):
            out[i] = -y[i] if y[i] * u[i] < 1.0 else 0.0
    else:
        for i in range(u.size):
            out[i] = _clip(u[i] - y[i], loss.delta)


@reduction
def _sum_of_losses(loss: Loss, u: Floats, y: Floats) -> float:
    total = 0.0
    if loss.code == LOGISTIC:
        for i in range(u.size):
            z = y[i] * u[i]
            total += log1p(exp(-abs(z))) + (-z if z < 0.0 else 0.0)
    elif loss.code == SQUARED_HINGE:
        for i in range(u.size):
            total += _hinge(u[i], y[i]) ** 2
    elif loss.code == PHASE_RETRIEVAL:
        for i in range(u.size):
            total += (u[i] * u[i] - y[i]) ** 2
    elif loss.code == HINGE:
        for i in range(u.size):
            total += _hinge(u[i], y[i])
    else:
        for i in range(u.size):
            slope = _clip(u[i] - y[i], loss.delta)
            total += slope * (u[i] - y[i] - 0.5 * slope)
    return total


@reduction
def taylor(loss: Loss, u: Floats, y: Floats, factor: float, first: Floats, second: Floats) -> float:
    """For a convex loss: its sum, each first derivative, and each second one times `factor`."""
    if loss.code == LOGISTIC:  # one exponential serves all three
        total = 0.0
        for i in range(u.size):
            z = y[i] * u[i]
            e = exp(-abs(z))
            share = 1.0 / (1.0 + e)
            first[i], second[i] = -y[i] * share * (1.0 if z < 0.0 else e), factor * e * share * share
            total += log1p(e) + (-z if z < 0.0 else 0.0)
        return total
    derivatives(loss, u, y, first)
    for i in range(u.size):
        second[i] = factor * (
            2.0 * (y[i] * u[i] < 1.0) if loss.code == SQUARED_HINGE else abs(u[i] - y[i]) <= loss.delta
        )
    return _sum_of_losses(loss, u, y)


@primitive
def mean_loss(loss: Loss, u: Floats, y: Floats) -> float:
    """f, from the margins u. Compensated over chunks, so that a gap of 1e-15 is not lost in the sum."""
    if loss.code == CALLED:
        return call(loss.address, VALUE, u, u, 0, u.size, 0.0)
    total = lost = 0.0
    for start in range(0, u.size, 128):
        term = _sum_of_losses(loss, u[start : start + 128], y[start : start + 128]) - lost
        lost = ((total + term) - total) - term
        total += term
    return total / u.size


@reduction
def mean_slope(r: Floats, u: Floats, u_new: Floats) -> float:
    """<grad f(x), x_new - x>, from the derivatives r at x and both points' margins."""
    total = 0.0
    for i in range(u.size):
        total += r[i] * (u_new[i] - u[i])
    return total / u.size
