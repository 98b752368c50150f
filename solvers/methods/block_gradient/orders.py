"""The order in which a block gradient method visits the blocks."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.kernels.jit import inline
from solvers.kernels.sampling import Stream, draw
from solvers.kernels.tracking import tracker
from solvers.methods.base import CompiledMethod
from solvers.methods.options import Choice

PAPER = "Wang and Yin, Block-Coordinate Descent Methods with Adaptivity to Local Smoothness (2023)"
ORDER_HELP = "Visit the blocks in turn, in one fixed random permutation (shuffled), or by independent draws."


@inline
def visited(R: Stream, sequence: Ints, k: int, m: int) -> int:
    """The k-th block of a sweep. An empty `sequence` stands for independent draws."""
    return sequence[k] if sequence.size else draw(R, m)


class BlockGradientMethod(CompiledMethod):
    family = "Block gradient"

    order = Choice(("shuffled", "cyclic", "random"), ORDER_HELP)

    @classmethod
    def is_random(cls, options: Mapping[str, Any]) -> bool:
        return bool(options.get("order", cls.order.default) != "cyclic")

    def setup(self) -> None:
        m = self.P.m
        self.sequence = self.rng.permutation(m) if self.order == "shuffled" else np.arange(m * (self.order == "cyclic"))
        self.T, self.scratch = tracker(self.P, keeps_margins=False), np.zeros(self.P.d)

    def route(self, before: Floats, rng: np.random.Generator) -> list[Floats]:
        m = self.P.m
        return self.staircase(before, self.sequence if self.sequence.size else (rng.random(m) * m).astype(int))
