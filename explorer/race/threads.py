"""The threads that every visitor's work shares."""

import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from explorer.workers.resources import CORES, RESOURCES, give_way


def _begin() -> None:
    if RESOURCES.shared:
        give_way(4, thread=threading.get_native_id())


SLICES = ThreadPoolExecutor(CORES + 2, thread_name_prefix="solver", initializer=_begin)
"""Short slices of races, first come first served, so races take turns. One race holds at most `CORES` threads,
which leaves two for the rest even while its iterations are too long to slice."""


class Pulse:
    """Whether a server is keeping up. Its event loop beats here every `SECONDS`, if it can."""

    SECONDS = 0.1

    def __init__(self) -> None:
        self._last, self._late, self._waited = math.inf, -math.inf, -math.inf

    def beat(self) -> None:
        self._late, self._last = time.monotonic() if self._overdue() else self._late, time.monotonic()

    def kept_waiting(self) -> None:
        """A race that has asked for little has had to queue for a thread."""
        self._waited = time.monotonic()

    @property
    def crowded(self) -> bool:
        return time.monotonic() < self._waited + 1

    def _overdue(self) -> bool:
        return time.monotonic() > self._last + 2 * self.SECONDS

    @property
    def strained(self) -> bool:
        return self._overdue() or time.monotonic() < self._late + 1


PULSE = Pulse()
