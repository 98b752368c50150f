"""Compiling in the workers. The compiler is Python, so in the server's own process it would stall every page."""

import contextlib
import importlib
import threading
import time
from collections.abc import Iterator
from functools import partial

from explorer.workers import worker
from explorer.workers.job import Job
from explorer.workers.pool import POOL
from explorer.workers.resources import CORES
from solvers.kernels import cache
from solvers.kernels.jit import bulk

OWNER = "compiler"

_thread = threading.local()
_asked: dict[cache.Missing, Job] = {}
_lock = threading.Lock()


class Compiling(BaseException):
    """A worker is compiling a kernel that was needed. Begin again once `job` is done."""

    def __init__(self, job: Job) -> None:
        self.job = job


def _compile(kernel: cache.Missing) -> None:
    worker.here.awaited = True
    try:
        getattr(importlib.import_module(kernel.module), kernel.name).compile(kernel.signature)
    finally:
        worker.here.awaited = False


def _ask(kernel: cache.Missing) -> Job:
    """Ahead of the tabs' own jobs, and the smallest kernels first, so that some curve moves soon."""
    with _lock:
        if kernel not in _asked:
            work, rank = partial(_compile, kernel), -1 / bulk(kernel.module)
            _asked[kernel] = POOL.submit("Compiling", work, 120, OWNER, at_once=CORES, rank=rank)
        return _asked[kernel]


@contextlib.contextmanager
def _elsewhere(kernel: cache.Missing) -> Iterator[None]:
    # Each kernel is asked for once. If that fails, it is compiled here, where the error reaches whoever needs it.
    if getattr(_thread, "delegates", False) and kernel.module.startswith("solvers."):
        job = _ask(kernel)
        if _thread.restartable and not job.done:
            raise Compiling(job)
        while not (job.done or POOL.closed):
            time.sleep(0.02)
        if POOL.closed:
            raise ValueError("The server is stopping.")
    yield


@contextlib.contextmanager
def delegated(*, restartable: bool = False) -> Iterator[None]:
    """In here, a kernel that is not in the cache is waited for. If the work can begin again, it raises `Compiling`."""
    if not worker.inside():
        cache.around_compiling = _elsewhere
    _thread.delegates, _thread.restartable = True, restartable
    try:
        yield
    finally:
        _thread.delegates = False


def wanted() -> bool:
    """Whether some kernel is being waited for."""
    return any(not job.done for job in list(_asked.values()))
