"""Timing, tables and the data that the benchmarks share."""

import platform
import re
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from threadpoolctl import threadpool_limits

import solvers


def begin() -> None:
    """Use one thread, and name the machine."""
    threadpool_limits(1)
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    print(f"{model[1] if model else platform.machine()}, Python {platform.python_version()}\n", flush=True)


def cpu_time(work: Callable[[], object], repeats: int = 5, enough: float = 1.5) -> float:
    """The least CPU time of several calls, fewer once they have taken `enough` seconds."""
    times: list[float] = []
    while len(times) < repeats and sum(times) < enough:
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (headings, ["---"] * len(headings)):
        print("|", " | ".join(row), "|")
    for cells in rows:
        print(
            "|", " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True
        )
    print()


def wide(n: int = 20_000, d: int = 50_000, per_row: int = 75) -> solvers.Dataset:
    return solvers.synthetic(n, d, density=per_row / d)


def dataset(name: str) -> solvers.Dataset:
    return wide() if name == "wide" else solvers.load_dataset(name)
