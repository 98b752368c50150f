"""Catching a user's own `solvers.py` before it is imported in place of the library."""

import importlib.util
from pathlib import Path


def refuse() -> None:
    spec = importlib.util.find_spec("solvers")
    if spec and spec.origin and not Path(spec.origin).with_name("kernels").is_dir():
        clash = Path(spec.origin).parent if spec.submodule_search_locations else spec.origin
        raise ImportError(
            f"{clash} hides Descent Explorer's own package `solvers`. Rename it, and then start Python or the "
            "notebook's kernel again."
        )
