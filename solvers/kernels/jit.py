"""How kernels are compiled and cached.

Kernels release the GIL and are built without numba's reference counting, which makes passing tuples of arrays
free and halves the compile time. The price: a kernel cannot allocate, so its scratch arrays come from Python,
and it copies with loops, not with `a[:] = b`.
"""

import contextlib
import functools
import hashlib
import re
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from solvers.kernels.cache import keep_on_disk
from solvers.kernels.clock import thread_time

F = TypeVar("F", bound=Callable[..., Any])


def _if_known(**options: bool) -> dict[str, Any]:
    """Return those of these undocumented options that numba has. They only save time."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


_LEAN, _LINKED = _if_known(_nrt=False, no_cfunc_wrapper=True), _if_known(no_cpython_wrapper=True)
with contextlib.suppress(ImportError):  # without it, compiling takes longer
    from solvers.kernels.linking import ForLinking

    _LINKED["pipeline_class"] = ForLinking

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^ *from solvers\.((?:kernels|methods|problems\.codes)[\w.]*) import", re.MULTILINE)
_COMPILED = re.compile(r"^@(kernel|primitive|inline|reduction|intrinsic)\b", re.MULTILINE)


@functools.cache
def _sources(path: Path) -> frozenset[str]:
    """The text of a file and of all the compiled code that it imports, directly or not."""
    text = path.read_text(encoding="utf-8")
    if path.stem.startswith("cache"):  # where compiled code is kept does not change it
        return frozenset()
    if path.parent != _PACKAGE / "kernels" and path.stem != "codes" and not _COMPILED.search(text):
        return frozenset()
    imported = (_PACKAGE.joinpath(*name.split(".")).with_suffix(".py") for name in _IMPORT.findall(text))
    return frozenset([text]).union(*(_sources(other) for other in imported if other.exists()))


def bulk(module: str) -> int:
    """The length of the compiled code behind a module, which is a rough guide to how long it takes to compile."""
    return sum(map(len, _sources(Path(sys.modules[module].__file__ or ""))))


def _compile(function: F, *, cache: bool = False, fastmath: set[str] | None = None, **options: Any) -> F:
    # fastmath is always given, or a callee would inherit its caller's. No flag assumes finite values.
    flags = {"contract"} | (fastmath or set())
    decorate = numba.njit(nogil=True, error_model="numpy", fastmath=flags, **_LEAN, **options)
    compiled = decorate(function)
    path = Path(function.__code__.co_filename)
    if cache and path.is_file() and compiled is not function:
        # numba's own cache misses an edit to a callee in another file, so the folder is keyed on the sources.
        sources = _sources(path) or {path.read_text(encoding="utf-8")}
        key = hashlib.sha256("".join(sorted(sources)).encode()).hexdigest()[:16]
        keep_on_disk(compiled, key)
    return cast(F, compiled)


def kernel(function: F) -> F:
    """Compiled code that Python calls. It is cached on disk."""
    return _compile(function, cache=True)


def primitive(function: F) -> F:
    """Compiled code that only other compiled code calls."""
    return _compile(function, **_LINKED)


def inline(function: F) -> F:
    """A primitive small enough to belong inside its caller's loop."""
    return _compile(function, forceinline=True, **_LINKED)


def reduction(function: F) -> F:
    """An inline primitive whose sums may be reordered, so that they vectorise."""
    return _compile(function, forceinline=True, fastmath={"reassoc", "nsz"}, **_LINKED)


class _CompilerTime(event.Listener, threading.local):
    """The CPU time that each thread has spent compiling, or loading compiled code."""

    depth = 0
    started = 0.0
    total = 0.0

    def on_start(self, _: object) -> None:
        if self.depth == 0:
            self.started = thread_time()
        self.depth += 1

    def on_end(self, _: object) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.total += thread_time() - self.started


class _Compilations(event.Listener):
    """Counts real compilations. numba's global lock lets one thread at a time in here."""

    active = 0
    finished = 0

    def on_start(self, _: object) -> None:
        self.active += 1

    def on_end(self, _: object) -> None:
        self.active -= 1
        self.finished += 1


_compiler_time, compilations = _CompilerTime(), _Compilations()
event.register("numba:compiler_lock", _compiler_time)
event.register("numba:compile", compilations)


def solver_clock() -> float:
    """This thread's CPU time, less what it spent in the compiler."""
    return thread_time() - _compiler_time.total
