"""The disk cache of compiled kernels, and what happens when a kernel is not in it."""

import contextlib
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, NamedTuple

import numba

from solvers.kernels.cache_folders import cache_root, others_can_write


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


def _missed() -> None:
    if getattr(_thread, "asking", False):
        raise _Miss


def keep_on_disk(dispatcher: Any, key: str) -> None:
    """Cache a kernel in the subfolder `key`. If numba lacks the private parts for that, use its own cache."""
    try:
        from numba.core.compiler_lock import global_compiler_lock

        from solvers.kernels.cache_files import install

        is_compiling = global_compiler_lock.is_locked
        install(dispatcher, key, _missed)
    except (ImportError, AttributeError, TypeError):
        _use_numbas_cache(dispatcher, key)
        return
    compile, function = dispatcher.compile, dispatcher.py_func

    def load_or_compile(signature: Any) -> Any:
        if is_compiling():  # in this thread, which is compiling a caller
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


def _use_numbas_cache(dispatcher: Any, key: str) -> None:
    """It loads more slowly, and only from the folder that it can write to."""
    if (root := cache_root()) is None:
        return
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(root / key)
    try:
        with contextlib.suppress(OSError, RuntimeError):
            (root / key).mkdir(0o700, exist_ok=True)
            if not others_can_write(root / key):
                dispatcher.enable_caching()
    finally:
        numba.config.CACHE_DIR = previous
