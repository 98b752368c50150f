"""The dashboard and its notebook widgets.

The names in `__all__` are the public interface. The submodules are private and may change.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from explorer.notebook import Explorer

__all__ = ["Explorer"]


def __getattr__(name: str) -> Any:
    # Loaded on demand, so that the command line does not pay for importing Panel.
    if name in __all__:
        from explorer import notebook

        return getattr(notebook, name)
    raise AttributeError(f"module 'explorer' has no attribute {name!r}")
