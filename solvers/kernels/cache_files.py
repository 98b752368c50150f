"""Reading and writing compiled kernels, through private parts of numba.

numba's own cache needs one folder that it can write to, and goes by the place and date of the source files. This one
reads several folders, goes by the name of the subfolder alone, and loads a quarter of a second sooner.
"""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys

from solvers.kernels.cache_folders import cache_root, keep_others_out, others_can_write, readable_roots


class _NoLocator:
    """Stands in for the object with which numba would choose a folder, and make it."""

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._line, self._py_file = function.__code__.co_firstlineno, file

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_NoLocator":
        return cls(function, file)

    def get_disambiguator(self) -> str:
        return str(self._line)

    def get_cache_path(self) -> str:
        return ""

    def get_source_stamp(self) -> None:
        pass

    def ensure_cache_path(self) -> None:
        pass


class _Impl(CompileResultCacheImpl):
    _locator_classes = (_NoLocator,)


class _Files:
    """One kernel's files, in each of the cache's folders."""

    def __init__(self, key: str, stem: str) -> None:
        self._key, self._stem = key, stem

    def _paths(self, root: Path) -> list[Path]:
        return [root / self._key, *(root / self._key).glob(f"{self._stem}.*nb[ic]")]

    def _index(self, root: Path) -> Any:
        return IndexDataCacheFile(str(root / self._key), self._stem, self._key)

    def load(self, signature: Any) -> Any:
        for root in readable_roots():
            with contextlib.suppress(Exception):  # no file, or a damaged one, as a crash or a full disk leaves
                if not any(map(others_can_write, self._paths(root))) and (found := self._index(root).load(signature)):
                    return found
        return None

    def save(self, signature: Any, data: Any) -> None:
        if (root := cache_root()) is None:
            return
        (root / self._key).mkdir(0o755, exist_ok=True)
        folder, *files = self._paths(root)
        untrusted = any(map(others_can_write, (folder, *files)))
        keep_others_out(folder)
        for file in files if untrusted else ():  # saving reads the index first
            file.unlink()
        try:
            self._index(root).save(signature, data)
        except Exception:  # the index is damaged
            self._index(root).flush()
            self._index(root).save(signature, data)
        for path in self._paths(root):
            keep_others_out(path)


class _Cache(FunctionCache):
    _impl_class = _Impl

    def __init__(self, function: Callable[..., Any], key: str, missed: Callable[[], None]) -> None:
        super().__init__(function)
        del self._cache_file  # type: ignore[has-type]  # which raises if numba no longer has it
        self._cache_file = _Files(key, self._impl.filename_base)
        self._missed, self._initialise, self._load = missed, rtsys.initialize, self._load_overload

    def load_overload(self, signature: Any, context: Any) -> Any:
        found = None
        with contextlib.suppress(Exception):
            self._initialise(context)  # numba would first import all that it can compile
            found = self._load(signature, context)
        if found is None:
            self._missed()
        return found

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(OSError):  # the kernel still serves this process
            super().save_overload(signature, compiled)


def install(dispatcher: Any, key: str, missed: Callable[[], None]) -> None:
    """Give the kernel this cache, which calls `missed` before a compilation. Raise AttributeError if numba differs."""
    if not (hasattr(dispatcher, "_cache") and hasattr(CompileResultCacheImpl, "_locator_classes")):
        raise AttributeError("numba keeps its cache in another way.")
    dispatcher._cache = _Cache(dispatcher.py_func, key, missed)
