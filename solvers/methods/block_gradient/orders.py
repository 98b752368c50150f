"""The order in which a block gradient method visits the blocks."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.kernels.jit import inline
from solvers.kernels.sampling import Stream, draw
from solvers.kernels.tracking import tracker
from solvers.methods.base import CompiledMethod
from solvers.methods.options import Choice

PAPER = "Wang and Yin, Block-Coordinate Descent Methods with Adaptivity to Local Smoothness (2023)"
ORDER_HELP = (
    "Visit the blocks in turn, in one fixed random permutation (shuffled), by independent draws, or in a fresh "
    "permutation each sweep (reshuffled)."
)


class Order(NamedTuple):
    blocks: Ints
    """Empty for independent draws."""
    fresh: bool


@inline
def visited(R: Stream, order: Order, k: int, m: int) -> int:
    """The k-th block of a sweep. A fresh permutation is drawn a place at a time, by Fisher and Yates's shuffle."""
    blocks = order.blocks
    if order.fresh:
        other = k + draw(R, m - k)
        blocks[k], blocks[other] = blocks[other], blocks[k]
    return blocks[k] if blocks.size else draw(R, m)


class BlockGradientMethod(CompiledMethod):
    family = "Block gradient"

    order = Choice(("shuffled", "cyclic", "random", "reshuffled"), ORDER_HELP)

    @classmethod
    def is_random(cls, options: Mapping[str, Any]) -> bool:
        return bool(options.get("order", cls.order.default) != "cyclic")

    def setup(self) -> None:
        m = self.P.m
        blocks = self.rng.permutation(m) if self.order == "shuffled" else np.arange(m * (self.order != "random"))
        self.sequence = Order(blocks, self.order == "reshuffled")
        self.T, self.scratch = tracker(self.P, keeps_margins=False), np.zeros(self.P.d)

    def route(self, before: Floats, rng: np.random.Generator) -> list[Floats]:
        m, blocks = self.P.m, self.sequence.blocks
        return self.staircase(before, blocks if blocks.size else (rng.random(m) * m).astype(int))
