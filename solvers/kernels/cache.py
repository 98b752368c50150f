"""The disk cache of compiled kernels, and what happens when a kernel is not in it."""

import contextlib
import functools
import os
import tempfile
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, NamedTuple

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys
from platformdirs import user_cache_path


@functools.cache
def cache_root() -> Path | None:
    """The folder for compiled kernels, or None if it cannot be written."""
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("descent-explorer") / "kernels")
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        return None
    return root


def cache_notice() -> str | None:
    if cache_root() is not None:
        return None
    return "No writable cache folder, so the solvers compile again at every start. Set NUMBA_CACHE_DIR to one."


class Missing(NamedTuple):
    """A kernel that has not been compiled for these types. Any process can do it from this."""

    module: str
    name: str
    signature: tuple[Any, ...]


around_compiling: Callable[[Missing], AbstractContextManager[object]] = contextlib.nullcontext
"""Entered before a missing kernel is compiled, with no lock held. If the cache has it by then, it is only loaded."""

_thread = threading.local()


class _Miss(Exception):
    pass


class _Cache(FunctionCache):
    """Kept in a folder that is named after the sources. So their place and date, by which numba goes, do not count."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            super().__init__(function)
        finally:
            numba.config.CACHE_DIR = previous
        self._cache_file = IndexDataCacheFile(str(folder), self._impl.filename_base, folder.name)

    def load_overload(self, signature: Any, context: Any) -> Any:
        asking, _thread.asking = getattr(_thread, "asking", False), False
        try:
            # Not `load_overload`, which first imports all that numba can compile, for a quarter of a second.
            rtsys.initialize(context)
            found = self._load_overload(signature, context)
        except Exception:  # an empty or damaged file, as a crash or a full disk leaves
            found = None
            with contextlib.suppress(OSError):
                self.flush()
        if found is None and asking:
            raise _Miss
        return found

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(OSError):  # the kernel still serves this process
            super().save_overload(signature, compiled)


def keep_on_disk(dispatcher: Any, folder: Path) -> None:
    compile, function = dispatcher.compile, dispatcher.py_func
    dispatcher._cache = _Cache(function, folder)

    def load_or_compile(signature: Any) -> Any:
        if global_compiler_lock.is_locked():  # by this thread, which is compiling a caller
            return compile(signature)
        _thread.asking = True
        try:
            with contextlib.suppress(_Miss):
                return compile(signature)
        finally:
            _thread.asking = False
        with around_compiling(Missing(function.__module__, function.__qualname__, signature)):
            return compile(signature)

    dispatcher.compile = load_or_compile
