"""How a kernel calls a loss or a penalty that has no compiled branch, a user's own function above all.

So every method has one form only: the same machine code runs on a data set and on a Python function.
"""

import ctypes
import math
import threading
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from solvers.arrays import Floats, Index
from solvers.kernels.jit import inline
from solvers.problems.codes import CALLED
from solvers.problems.problem import Problem

VALUE, MAP = range(2)
"""What a call asks for: the value, or else a loss's derivatives or a penalty's prox."""

_SIGNATURE = ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_int64] * 5, ctypes.c_double)
_kept: "weakref.WeakKeyDictionary[Problem, list[Any]]" = weakref.WeakKeyDictionary()
"""A callback lives as long as its problem, and never travels with it to another process."""


class _Failure(threading.local):
    error: BaseException | None = None


_failure = _Failure()


def raise_any_failure() -> None:
    """An exception cannot pass through a kernel. It is held, the kernel is fed NaN, and this raises it afterwards."""
    error, _failure.error = _failure.error, None
    if error:
        raise error


def _callback(answer: Callable[[int, Floats, Floats, int, float], float]) -> Any:
    def called(task: int, source: int, target: int, first: int, last: int, t: float) -> float:
        numbers: Any = ctypes.c_double * last
        x, out = (np.frombuffer(numbers.from_address(address)) for address in (source, target))
        try:
            if _failure.error is None:
                return answer(task, x, out, first, t)
        except BaseException as error:
            _failure.error = error
        if task == MAP:
            out[first:] = math.nan
        return math.nan

    return _SIGNATURE(called)


def addresses(problem: Problem) -> tuple[int, int]:
    """Of the callbacks for the problem's loss and its penalty, or zeros if both are compiled."""
    loss, y, penalty, block_of, order = (
        problem.loss,
        problem.y,
        problem.penalty,
        problem.block_of,
        problem.partition.order,
    )
    if CALLED not in (loss.code, penalty.compiled.shape):
        return 0, 0

    def of_loss(task: int, u: Floats, out: Floats, first: int, t: float) -> float:
        if task == VALUE:
            return loss.mean(u, y)
        out[:] = loss.derivative(u, y)
        return 0.0

    def of_penalty(task: int, x: Floats, out: Floats, first: int, t: float) -> float:
        natural, held = np.zeros(len(block_of)), order[first : len(x)]
        natural[held] = x[first:]
        if task == VALUE:
            return penalty.value(natural, block_of)
        out[first:] = penalty.prox(natural, t, block_of)[held]
        return 0.0

    first, second = _kept.setdefault(problem, [_callback(of_loss), _callback(of_penalty)])
    return ctypes.cast(first, ctypes.c_void_p).value or 0, ctypes.cast(second, ctypes.c_void_p).value or 0


@intrinsic
def _call(_: Any, address: Any, task: Any, source: Any, target: Any, first: Any, last: Any, t: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word, (address, task, *arrays, first, last, t) = ir.IntType(64), arguments
        pointers = [
            builder.ptrtoint(context.make_array(kind)(context, builder, array).data, word)
            for kind, array in zip(signature.args[2:4], arrays, strict=True)
        ]
        kind = ir.FunctionType(ir.DoubleType(), [*[word] * 5, ir.DoubleType()])
        return builder.call(builder.inttoptr(address, kind.as_pointer()), [task, *pointers, first, last, t])

    whole = types.int64
    return types.float64(whole, whole, source, target, whole, whole, types.float64), generate


@inline
def call(address: int, task: int, source: Floats, target: Floats, first: Index, last: Index, t: float) -> float:
    """On the entries first, ..., last - 1 of two contiguous vectors."""
    return _call(address, task, source, target, first, last, t)
