"""How much of the machine this process may use, together with its workers."""

import contextlib
import os
import sys
from dataclasses import dataclass, field
from pathlib import Path

import psutil

from solvers import checks

CORES = min(8, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)
GB = 10**9
MAX_TABS = 300


def machine_memory() -> float:
    """In bytes. A container's limit counts, if it is lower."""
    sizes = [psutil.virtual_memory().total]
    for path in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        with contextlib.suppress(OSError, ValueError):
            sizes.append(int(Path(path).read_text()))
    return min(sizes)


def give_way(steps: int, pid: int | None = None, thread: int | None = None) -> None:
    """Lower the priority of a process or, where the system allows, of one of its threads. Drawing comes first."""
    with contextlib.suppress(psutil.Error, OSError):
        process = psutil.Process(pid)
        if sys.platform == "linux":  # where each thread has a priority of its own
            for each in [thread] if thread else [found.id for found in process.threads()]:
                os.setpriority(os.PRIO_PROCESS, each, os.getpriority(os.PRIO_PROCESS, each) + steps)
        elif thread is None:
            process.nice(psutil.BELOW_NORMAL_PRIORITY_CLASS if sys.platform == "win32" else process.nice() + steps)


def forks_of(pid: int) -> list[psutil.Process]:
    """The server processes that this one has started, as against workers."""
    found, command = [], psutil.Process().cmdline()
    with contextlib.suppress(psutil.Error):
        for child in psutil.Process(pid).children():
            with contextlib.suppress(psutil.Error):
                found += [child] if child.cmdline() == command else []
    return found


def _setting(name: str, default: float) -> float:
    try:
        value = float(os.environ.get(name) or default)
    except ValueError:
        raise ValueError(f"{name} must be a number, not {os.environ[name]!r}.") from None
    return checks.number(name, value, above=0)


@dataclass
class Resources:
    shared: bool = False
    """Whether this is a server. A notebook has one user, who can hold up nobody else."""
    memory: float = field(default_factory=machine_memory)
    tabs: int = MAX_TABS
    workers: dict[int, int] = field(default_factory=dict)
    """The bytes that each worker held when it was last looked at."""

    def share(self, processes: int | None = None) -> None:
        """Become one of so many processes of a server. If the number is not given, they are counted."""
        if processes is None:
            from tornado.process import task_id

            processes = 1 if task_id() is None else max(1, len(forks_of(os.getppid())))
        self.shared = True
        self.memory = _setting("DESCENT_MEMORY_GB", 0.75 * machine_memory() / GB) * GB / processes
        self.tabs = -int(-_setting("DESCENT_MAX_TABS", MAX_TABS) // processes)

    @property
    def memory_a_job(self) -> float:
        return min(4 * GB, 0.6 * self.memory) if self.shared else 0.8 * self.memory

    @property
    def patience(self) -> float:
        """The factor on every budget of time."""
        return 1 if self.shared else 30

    def held(self) -> int:
        """The bytes of this process alone, which is where the tabs keep their data."""
        return psutil.Process().memory_info().rss

    def used(self) -> int:
        return self.held() + sum(self.workers.copy().values())

    def takes(self, size: int) -> bool:
        """Whether a tab may be given so many more bytes. Large data stop early, which leaves room for new tabs."""
        return size < 20e6 or not self.shared or self.held() + size < 0.5 * self.memory

    def admits(self, tabs: int) -> bool:
        """Whether one more tab may open beside these. Workers do not count, since they give way."""
        return tabs < self.tabs and self.held() < 0.7 * self.memory


RESOURCES = Resources()
