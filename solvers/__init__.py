"""First-order optimisation methods over a compiled core.

The names in `__all__` are the public interface. The subpackages are private and may change.
"""

from typing import TYPE_CHECKING

from solvers.data.dataset import Dataset
from solvers.data.download import sample_dataset
from solvers.data.hard import hard_instance
from solvers.data.load import load_dataset
from solvers.data.synthetic import phase_retrieval, sparse_text, synthetic
from solvers.methods import registry as _registry
from solvers.methods.base import Card, Method
from solvers.methods.options import Number
from solvers.methods.registry import METHODS, register
from solvers.problems.blocks import Blocks
from solvers.problems.eigen import EigenProblem
from solvers.problems.function import Function
from solvers.problems.penalties.elastic import Box, ElasticNet, GroupLasso, Lasso, NonNegative, Ridge
from solvers.problems.penalties.fused import GraphFusedLasso
from solvers.problems.penalties.nonconvex import L0, MCP, CappedL1, LogSum
from solvers.problems.penalties.polytopes import L1Ball, Simplex
from solvers.problems.problem import Problem
from solvers.running.check import check
from solvers.running.optimum import optimum
from solvers.running.path import path
from solvers.running.solve import lipschitz, solve
from solvers.running.sweep import sweep

if TYPE_CHECKING:
    from solvers.estimators import Classifier, Regressor

_registry.discover()


def __getattr__(name: str) -> type:
    """The estimators are loaded when first asked for, since scikit-learn is slow to import."""
    if name not in ("Classifier", "Regressor"):
        raise AttributeError(f"module 'solvers' has no attribute {name!r}")
    from solvers import estimators

    return getattr(estimators, name)


__all__ = [
    "L0",
    "MCP",
    "METHODS",
    "Blocks",
    "Box",
    "CappedL1",
    "Card",
    "Classifier",
    "Dataset",
    "EigenProblem",
    "ElasticNet",
    "Function",
    "GraphFusedLasso",
    "GroupLasso",
    "L1Ball",
    "Lasso",
    "LogSum",
    "Method",
    "NonNegative",
    "Number",
    "Problem",
    "Regressor",
    "Ridge",
    "Simplex",
    "check",
    "hard_instance",
    "lipschitz",
    "load_dataset",
    "optimum",
    "path",
    "phase_retrieval",
    "register",
    "sample_dataset",
    "solve",
    "sparse_text",
    "sweep",
    "synthetic",
]
