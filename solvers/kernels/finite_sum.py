"""What the stochastic methods share: a snapshot, samples drawn ahead of need, and the gradient estimate."""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from solvers.arrays import Floats, Index, Ints
from solvers.kernels.jit import inline, primitive
from solvers.kernels.linear import Lines
from solvers.kernels.model import Model, gradient_from, margins
from solvers.kernels.sampling import Stream, draw

_AHEAD = 16


class Snapshot(NamedTuple):
    """The gradient mu at a point, and each sample's margin u and derivative r there.

    Sample t's variance-reduced gradient at y is then  mu + (derivative at y - r[t]) a_t.
    """

    mu: Floats
    u: Floats
    r: Floats
    queue: Ints
    """The next few samples."""


def snapshot(P: Model) -> Snapshot:
    return Snapshot(np.zeros(P.d), np.zeros(P.n), np.zeros(P.n), np.zeros(_AHEAD, np.int64))


@primitive
def take(P: Model, S: Snapshot, x: Floats) -> None:
    margins(P, x, S.u)
    gradient_from(P, S.u, S.r, S.mu)


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Ask for array[index] to be brought into the cache. It reads nothing, so any index is harmless."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        word, pointer = ir.IntType(32), ir.IntType(8).as_pointer()
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        address = builder.bitcast(builder.gep(data, [arguments[1]]), pointer)
        hint = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind)
        builder.call(hint, [address, word(0), word(3), word(1)])
        return context.get_dummy_value()

    return types.none(array, types.int64), generate


@inline
def prefetch_row(X: Lines, t: int) -> None:
    first, last = np.int64(X.ptr[t]), np.int64(X.ptr[t + 1]) - 1
    if not X.flat:
        prefetch(X.val, first)
        prefetch(X.val, min(first + 8, last))
        prefetch(X.val, min(first + 16, last))
        prefetch(X.val, last)
    if not X.dense:
        prefetch(X.idx, first)
        prefetch(X.idx, last)


@inline
def sample(P: Model, S: Snapshot, R: Stream, k: Index, count: int) -> int:
    """The k-th of `count` uniform draws. They are made a little early, so that their rows are in cache in time."""
    if k == 0:
        for ahead in range(min(_AHEAD, count)):
            S.queue[ahead] = draw(R, P.n)
    t, X = S.queue[k & (_AHEAD - 1)], P.rows
    if k + _AHEAD < count:
        late = S.queue[k & (_AHEAD - 1)] = draw(R, P.n)
        prefetch(X.ptr, late)
        prefetch(P.y, late)
        prefetch(S.u, late)
        prefetch(S.r, late)
    prefetch_row(X, S.queue[(k + _AHEAD // 2) & (_AHEAD - 1)])
    return t
