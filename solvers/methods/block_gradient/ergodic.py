"""The weighted average of A-BCPG's iterates that Wang and Yin's Theorems 3.1 and 3.3 are about.

It runs over the points from which one block took its steps. Step i gives its point the weight alpha_i (1 + theta_i),
and the block's next step takes alpha_{i+1} theta_{i+1} of that back.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.kernels.jit import primitive
from solvers.kernels.linear import combine, copy

BLOCK, SETTLED, PENDING, FIRST = range(4)


class Ergodic(NamedTuple):
    total: Floats
    """The weighted sum of all the points but the last. Empty if no average is kept."""
    last: Floats
    numbers: Floats
    """The block, which is the first one visited; the weights of `total` and of `last`; and alpha_1 theta_1."""

    def mean(self) -> Floats:
        weight = self.numbers[SETTLED] + self.numbers[PENDING]
        return (self.total + self.numbers[PENDING] * self.last) / weight if weight else self.last


def ergodic(start: Floats) -> Ergodic:
    return Ergodic(np.zeros_like(start), start.copy(), np.array([-1.0, 0.0, 0.0, 0.0]))


@primitive
def include(E: Ergodic, j: int, alpha: float, theta: float, x: Floats) -> None:
    """Block j is about to step from x."""
    if E.numbers[BLOCK] < 0:
        E.numbers[BLOCK], E.numbers[FIRST] = j, alpha * theta
    if j == E.numbers[BLOCK]:
        weight = max(0.0, E.numbers[PENDING] - alpha * theta)  # only a guard can make it negative
        combine(1.0, E.total, weight, E.last, E.total)
        copy(x, E.last)
        E.numbers[SETTLED], E.numbers[PENDING] = E.numbers[SETTLED] + weight, alpha * (1.0 + theta)
