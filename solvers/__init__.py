"""First-order optimisation methods over a compiled core.

The names in `__all__` are the public interface. The subpackages are private and may change.
"""

from solvers.data.dataset import Dataset
from solvers.data.load import load_dataset
from solvers.data.synthetic import phase_retrieval, synthetic
from solvers.methods import registry as _registry
from solvers.methods.base import Card, Method
from solvers.methods.options import Number
from solvers.methods.registry import METHODS, register
from solvers.problems.blocks import Blocks
from solvers.problems.penalties import Box, ElasticNet, GroupLasso, Lasso, NonNegative, Ridge
from solvers.problems.problem import Problem
from solvers.running.optimum import optimum
from solvers.running.solve import lipschitz, solve

_registry.discover()

__all__ = [
    "METHODS",
    "Blocks",
    "Box",
    "Card",
    "Dataset",
    "ElasticNet",
    "GroupLasso",
    "Lasso",
    "Method",
    "NonNegative",
    "Number",
    "Problem",
    "Ridge",
    "lipschitz",
    "load_dataset",
    "optimum",
    "phase_retrieval",
    "register",
    "solve",
    "synthetic",
]
