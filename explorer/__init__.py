"""The dashboard and its notebook widgets.

The names in `__all__` are the public interface. The submodules are private and may change.
"""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from explorer import namesake

if TYPE_CHECKING:
    from explorer.notebook import Explorer
    from explorer.plotting import plot

__all__ = ["Explorer", "plot"]

namesake.refuse()


def __getattr__(name: str) -> Any:
    # Loaded on demand, so that the command line does not pay for importing Panel.
    if name not in __all__:
        raise AttributeError(f"module 'explorer' has no attribute {name!r}")
    return getattr(importlib.import_module("explorer.notebook" if name == "Explorer" else "explorer.plotting"), name)


# On import, since the output of a later cell is lost whenever that cell is run again.
if "ipykernel" in sys.modules:
    importlib.import_module("explorer.jupyter").load_scripts()
