"""The base of the methods that step through each block by its own Lipschitz constant."""

import numpy as np

from solvers.methods.base import CompiledMethod
from solvers.methods.options import AutoNumber, Multiplier


class BlockConstants(CompiledMethod):
    multiplier = Multiplier()
    L = AutoNumber("One constant for every block, as in the A-CODER paper, in place of each block's own.")

    def set_constants(self, ridge: float = 0.0) -> None:
        """`ridge` is the part of the penalty that the method moves into f."""
        own = self.problem.lipschitz.blocks
        self.constants = (np.full_like(own, self.L) if self.L else own) / self.multiplier + ridge
        used = (own > 0) | (ridge > 0)
        # An all-zero block has no gradient, so a huge step just takes it to the penalty's minimum.
        self.block_steps = 1 / np.where(used, self.constants, 1e-100)
        self.steps = np.where(own > 0, self.block_steps, np.nan)
