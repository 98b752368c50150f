"""The gradient of a mini-batch."""

from solvers.arrays import Floats
from solvers.kernels.finite_sum import Snapshot, sample, take
from solvers.kernels.jit import primitive
from solvers.kernels.linear import add, dot, fill
from solvers.kernels.losses import derivative
from solvers.kernels.model import Model
from solvers.kernels.sampling import Stream


@primitive
def batch_gradient(P: Model, S: Snapshot, R: Stream, b: int, x: Floats) -> None:
    """Into S.mu: the mean over b independent draws or, if b is n or more, over every sample once."""
    if b >= P.n:
        take(P, S, x)
        return
    fill(0.0, S.mu)
    for drawn in range(b):
        t = sample(P, S, R, drawn, b)
        add(P.rows, t, derivative(P.loss, dot(P.rows, t, x), P.y[t]) / b, S.mu)
