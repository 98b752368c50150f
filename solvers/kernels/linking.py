"""Compiling a primitive no further than its callers need.

numba optimises every function and turns it into machine code, together with all that it calls, and then does both
again for each caller. A primitive is only ever linked into a kernel, so here the kernel alone pays for them.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_OVERRIDDEN = ("_optimize_final_module", "_finalize_final_module", "_ensure_finalized", "get_pointer_to_function")
if not (all(hasattr(JITCodeLibrary, name) for name in _OVERRIDDEN) and hasattr(Compiler, "compile_extra")):
    raise ImportError("This version of numba finishes a function in another way.")


class _NoEngine:
    """A primitive has no machine code, so there is nowhere to note its environment, which only `print` would use."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def set_env(self, name: str, environment: Any) -> None:
        pass

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)


class _Unfinished(JITCodeLibrary):
    """Holds a function's LLVM code and that of its callees."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class ForLinking(Compiler):
    """The `pipeline_class` of a function that Python never calls."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Unfinished(_NoEngine(self.state.targetctx.codegen()), function.__qualname__)
        return super().compile_extra(function)
