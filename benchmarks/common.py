"""Timing, tables and the data that the benchmarks share."""

import platform
import re
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

from threadpoolctl import threadpool_limits

import solvers

K = TypeVar("K")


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


def cpu_times(work: Mapping[K, Callable[[], object]], rounds: int = 15, enough: float = 1.0) -> dict[K, float]:
    """The same for several rivals. They take turns, so that a slow spell of the machine falls on all alike."""
    times: dict[K, list[float]] = {name: [] for name in work}
    for _ in range(rounds):
        for name, each in work.items():
            if sum(times[name]) < enough:
                times[name].append(cpu_time(each, repeats=2, enough=0.1))
    return {name: min(found) for name, found in times.items()}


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
