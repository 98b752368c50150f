"""First-order optimisation methods over a compiled core.

The names in `__all__` are the public interface. The subpackages are private and may change.
"""

from solvers.data.dataset import Dataset

__all__ = [
    "Dataset",
]
