"""The threads that every visitor's work shares."""

import contextlib
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from explorer.work.room import CORES

SLICES = ThreadPoolExecutor(CORES + 2, thread_name_prefix="solver")
"""Short slices of races, first come first served, so races take turns. One race holds at most `CORES` threads,
which leaves two for the rest even while its iterations are too long to slice."""

STUDIES = threading.Semaphore(2)
"""Held by a sweep or a lab study, which work for long stretches. Further ones wait their turn."""


@contextlib.contextmanager
def turn(cancel: threading.Event) -> Iterator[None]:
    """Wait for a place among the studies. A cancelled study goes ahead without one, and ends at once."""
    held = False
    while not (cancel.is_set() or (held := STUDIES.acquire(timeout=0.1))):
        pass
    try:
        yield
    finally:
        if held:
            STUDIES.release()
