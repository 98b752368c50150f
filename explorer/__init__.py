"""The dashboard and its notebook widgets.

The names in `__all__` are the public interface. The submodules are private and may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from explorer.notebook import Explorer
    from explorer.plotting import plot

__all__ = ["Explorer", "plot"]


def __getattr__(name: str) -> Any:
    # Loaded on demand, so that the command line does not pay for importing Panel.
    if name not in __all__:
        raise AttributeError(f"module 'explorer' has no attribute {name!r}")
    notebook = importlib.import_module("explorer.notebook")
    notebook.load_scripts()
    return notebook.Explorer if name == "Explorer" else importlib.import_module("explorer.plotting").plot
