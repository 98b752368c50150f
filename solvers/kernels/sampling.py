"""Random draws inside kernels, from the run's own NumPy generator.

Each draw consumes one `rng.random()`, so a NumPy transcription can make the very same draws.
"""

import ctypes
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from solvers.arrays import Floats
from solvers.kernels.jit import inline


class Stream(NamedTuple):
    """The addresses that NumPy publishes for calling a generator from compiled code.

    numba's own support for generators needs reference counting, which the kernels do without.
    """

    state: int
    next_double: int


def stream(rng: np.random.Generator) -> Stream:
    """Valid for as long as `rng` is kept."""
    interface = rng.bit_generator.ctypes
    return Stream(interface.state_address, ctypes.cast(interface.next_double, ctypes.c_void_p).value or 0)


@intrinsic
def _call(_: Any, function: Any, state: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = ir.IntType(8).as_pointer()
        target = builder.inttoptr(arguments[0], ir.FunctionType(ir.DoubleType(), [pointer]).as_pointer())
        return builder.call(target, [builder.inttoptr(arguments[1], pointer)])

    return types.float64(types.int64, types.int64), generate


@inline
def uniform(R: Stream) -> float:
    """`rng.random()`."""
    return _call(R.next_double, R.state)


@inline
def draw(R: Stream, count: int) -> int:
    """One of 0, ..., count - 1, uniformly: `int(rng.random() * count)`."""
    return int(uniform(R) * count)


@inline
def draw_weighted(R: Stream, cumulative: Floats) -> int:
    """An index with the given cumulative weights: `searchsorted(cumulative, rng.random() * total, "right")`."""
    target, lo, hi = uniform(R) * cumulative[-1], 0, cumulative.size - 1
    while lo < hi:
        middle = (lo + hi) >> 1
        if cumulative[middle] <= target:
            lo = middle + 1
        else:
            hi = middle
    return lo
