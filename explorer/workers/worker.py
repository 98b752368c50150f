"""Inside a worker process: taking a job, and keeping in touch while it runs."""

import contextlib
import gc
import os
import queue
import signal
import threading
import traceback
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection
from typing import Any

import filelock

import solvers
from explorer.workers.resources import give_way
from explorer.workers.serialization import Parcel, Shared, pack, receive, send, unpack
from solvers.kernels import cache
from solvers.kernels.cache_folders import cache_root

SETTINGS = "DESCENT_"
"""Environment variables that start so follow each job, since a notebook may change them at any time."""

here = threading.local()
"""`here.report` is set on a thread that does a job in the server's own process, and `here.awaited` on one that
compiles a racer's kernel."""

_pipe: Connection | None = None
_inbox: "queue.SimpleQueue[Parcel]" = queue.SimpleQueue()
_shared: Shared = []
_sending = threading.Lock()


def inside() -> bool:
    """Whether this process is a worker."""
    return _pipe is not None


def report(item: Any) -> None:
    """Hand part of the result to the tab that asked for this job. Outside a job it does nothing."""
    if _pipe is not None:
        _send("news", item)
    elif sink := getattr(here, "report", None):
        sink(item)


def orders(seconds: float) -> list[Any]:
    """What the tab has told this job since it last asked, after waiting at most so long for something."""
    parcels = []
    with contextlib.suppress(queue.Empty):
        parcels.append(_inbox.get(timeout=seconds))
        while True:
            parcels.append(_inbox.get_nowait())
    return [unpack(parcel, _shared) for parcel in parcels]


def _send(kind: str, content: Any) -> None:
    assert _pipe is not None
    parcel = pack(kind, content, _shared)
    with _sending:
        send(_pipe, parcel)


def _listen(pipe: Connection) -> None:
    try:
        while True:
            _inbox.put(receive(pipe))
    finally:
        os._exit(0)  # the server has gone


@contextlib.contextmanager
def _held(name: str, seconds: float) -> Iterator[None]:
    """A lock among the processes that share the compile cache, if it can be had in time. It ends with its holder."""
    with contextlib.ExitStack() as held:
        with contextlib.suppress(OSError):
            if root := cache_root():
                held.enter_context(filelock.FileLock(root / f"{name}.lock", seconds))
        yield


def right_of_way() -> contextlib.AbstractContextManager[None]:
    """In here, workers compile only the kernels that racers are waiting for. Any other waits its turn."""
    return _held("first", 0)


@contextlib.contextmanager
def _alone(kernel: cache.Missing) -> Iterator[None]:
    """Wait for any other worker that is compiling this kernel."""
    if not getattr(here, "awaited", False):
        with _held("first", 30):
            pass
    with _held(f"{kernel.module}.{kernel.name}", 60):
        _send("compiling", True)
        gc.disable()  # the compiler makes objects by the million, and looking through them takes a fifth of its time
        try:
            yield
        finally:
            gc.enable()
            _send("compiling", False)


def begin(incoming: Connection, outgoing: Connection) -> None:
    global _pipe
    _pipe, cache.around_compiling = outgoing, _alone
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C, or a notebook's Interrupt, is for the server to act on
    threading.Thread(target=_listen, args=(incoming,), daemon=True).start()
    give_way(9)


def _accept() -> Callable[[], Any]:
    while (parcel := _inbox.get()).kind != "work":
        pass  # an order that came too late for the last job
    environment, methods, work = unpack(parcel, _shared, share=True)
    for name in [name for name in os.environ if name.startswith(SETTINGS)]:
        del os.environ[name]
    os.environ.update(environment)
    for method in methods:
        solvers.register(method)
    return work


def perform() -> None:
    """Do the next job. The last parcel says how it went."""
    try:
        work = _accept()
    except Exception:  # it names something that only the server's process can import
        _send("foreign", None)
        return
    try:
        _send("result", work())
    except ValueError as error:
        _send("error", ValueError(str(error)))
    except MemoryError:
        _send("error", MemoryError())
    except Exception as error:
        _send("fault", (type(error).__name__, traceback.format_exc()))
    finally:
        _shared.clear()
