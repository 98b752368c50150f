"""Ending the server, with all its processes, on Ctrl-C or SIGTERM. It holds nothing that needs saving."""

import contextlib
import multiprocessing.util
import os
import signal
import sys
import threading
import time
from collections.abc import Callable

import psutil

from explorer.workers.pool import POOL
from explorer.workers.resources import forks_of

SECONDS = 1.2
"""After this long, whatever has not ended is killed."""

on_end: list[Callable[[], None]] = []
_begun = threading.Lock()


def _signal(processes: list[psutil.Process], action: str) -> None:
    for process in processes:
        with contextlib.suppress(psutil.Error):
            getattr(process, action)()


def _tidy(forks: list[psutil.Process]) -> None:
    _signal(forks, "terminate")
    for callback in on_end:
        callback()
    POOL.close()
    with contextlib.suppress(AttributeError):  # without it, the pools' locks are reported as leaked
        multiprocessing.util._run_finalizers()  # type: ignore[attr-defined]
    psutil.wait_procs(forks, SECONDS)


def _end() -> None:
    if _begun.acquire(blocking=False):
        (tidying := threading.Thread(target=_tidy, args=(forks_of(os.getpid()),), daemon=True)).start()
        tidying.join(SECONDS)
        if tidying.is_alive():
            _signal(psutil.Process().children(recursive=True), "kill")
        with contextlib.suppress(OSError):
            sys.stdout.flush()
        os._exit(0)


def end_on_signals() -> None:
    """Take over both signals. This skips `atexit`, so it is only for a process that serves nothing else."""
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: threading.Thread(target=_end).start())


def end_with_parent() -> None:
    """Send SIGTERM to this process when its parent has ended, and to its siblings, which may not have run this code."""
    parent = os.getppid()
    siblings = [each for each in forks_of(parent) if each.pid != os.getpid()]

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.1)
        _signal([*siblings, psutil.Process()], "terminate")

    threading.Thread(target=watch, name="parent", daemon=True).start()
