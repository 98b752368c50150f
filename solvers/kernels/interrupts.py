"""Ctrl-C while a kernel is calling back into Python."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from solvers.kernels import callbacks


def _interrupt(_: int, frame: FrameType | None) -> None:
    """Python would raise it on entering the callback, ahead of its `try`, and ctypes would print and drop it."""
    callbacks._failure.error = error = KeyboardInterrupt()
    while frame and frame.f_globals is not vars(callbacks):
        frame = frame.f_back
    if frame is None or frame.f_code.co_name in ("of_loss", "of_penalty"):  # outside any kernel, or inside that `try`
        raise error


@contextmanager
def interruptible() -> Iterator[None]:
    """Within this, Ctrl-C is never lost. A program's own handler is left alone."""
    on_main_thread = threading.current_thread() is threading.main_thread()
    if not on_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, _interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        callbacks.raise_any_failure()
