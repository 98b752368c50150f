"""A thread's CPU time, finely enough to time one iteration."""

import ctypes
import sys
import time
from collections.abc import Callable
from typing import Any


def cycle_clock(kernel32: Any) -> Callable[[], float]:
    """For Windows, where `time.thread_time` moves in steps of 15.6 ms: the thread's count of cycles, in seconds.

    The count goes up at a fixed rate while the thread runs. That rate is the highest seen over a few short spins,
    since being interrupted can only lower it.
    """
    this_thread = ctypes.c_void_p(-2)

    def cycles() -> int:
        count = ctypes.c_uint64()
        kernel32.QueryThreadCycleTime(this_thread, ctypes.pointer(count))
        return count.value

    def rate() -> float:
        began, first = time.perf_counter(), cycles()
        while time.perf_counter() < began + 0.001:
            pass
        return (cycles() - first) / (time.perf_counter() - began)

    per_second = max(rate() for _ in range(10))
    return (lambda: cycles() / per_second) if per_second > 0 else time.perf_counter


thread_time = time.thread_time
if sys.platform == "win32":
    thread_time = cycle_clock(ctypes.PyDLL("kernel32"))  # a PyDLL keeps the GIL, so reading the clock never waits
