"""The server's hold on one worker process.

Each is a loky pool of its own, since ending a worker breaks its whole pool. loky starts a process the same way on
every system, and without running the user's script or notebook again.
"""

import contextlib
import logging
import math
import multiprocessing
import os
import time
from collections.abc import Callable
from typing import Any

import loky
import psutil

import solvers
from explorer.workers import worker
from explorer.workers.job import Job, explain, fault
from explorer.workers.resources import GB, RESOURCES, give_way
from explorer.workers.serialization import Shared, pack, receive, send, unpack
from solvers.methods.registry import is_built_in

logger = logging.getLogger(__name__)

GRACE_SECONDS = 1.0
"""An unwanted job may go on for this long, which is cheaper than starting another process."""
STALLED = 10
"""A job also ends after this many times its budget on the wall clock."""
SLOW_SECONDS = 3.0
"""On a server, a job that has taken this long gives way to the rest. That cannot be undone, so its worker then goes."""
BLOATED = 200e6
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class Foreign(Exception):
    """The job holds something that cannot leave this process."""


class Ended(Exception):
    """The job has to end, and its worker with it."""


def own_methods() -> list[type[solvers.Method]]:
    return [kind for kind in list(solvers.METHODS.values()) if not is_built_in(kind)]


class Process:
    def __init__(self) -> None:
        """Returns at once. `wait` until it is ready."""
        (self._in, theirs_out), (theirs_in, self._out) = multiprocessing.Pipe(False), multiprocessing.Pipe(False)
        self._pool = loky.ProcessPoolExecutor(
            1, initializer=worker.begin, initargs=(theirs_in, theirs_out), env=_ONE_THREAD
        )
        self._hello = self._pool.submit(os.getpid)
        theirs_in.close()
        theirs_out.close()
        self._handle: psutil.Process | None = None
        self._methods: set[str] = set()
        self.fit = True
        """Whether it can take another job."""

    def wait(self) -> None:
        self._handle = psutil.Process(self._hello.result())
        self._baseline = self._measure()[1]

    def usable(self) -> bool:
        """Whether it is alive, and has no method that the user has since taken back."""
        try:
            ended = self._in.poll()  # an idle worker sends nothing, so all there is to read is the end of the pipe
        except (OSError, EOFError):  # which Windows reports so
            ended = True
        return self.fit and not ended and self._methods <= {kind.name for kind in own_methods()}

    def _measure(self) -> tuple[float, int]:
        assert self._handle is not None
        times, memory = self._handle.cpu_times(), self._handle.memory_info().rss
        RESOURCES.workers[self._handle.pid] = memory
        return times.user + times.system, memory

    def run(self, job: Job, meanwhile: Callable[[], None]) -> tuple[Any, str | None, float]:
        """The job's result, or why there is none, and the bytes that it sent: infinite if they name any data."""
        try:
            return self._run(job, meanwhile)
        except Ended as reason:
            message = f"{job.name} {reason}"
        except MemoryError:
            message = f"{job.name} needs more memory than the server has free. Try smaller data, or again later."
        except (EOFError, OSError, psutil.Error, RuntimeError):
            job.deaths += 1
            message = f"{job.name} was cut short, because the process that was doing it ended. Try again."
        self.fit = False
        return None, message, 0

    def _run(self, job: Job, meanwhile: Callable[[], None]) -> tuple[Any, str | None, float]:
        shared: Shared = []
        methods, size, began, looked = own_methods(), 0.0, self._measure()[0], time.monotonic()
        self._excused = 0.0  # its CPU time up to the end of its last compilation, which does not make it a slow job
        environment = {name: value for name, value in os.environ.items() if name.startswith(worker.SETTINGS)}
        try:
            parcel = pack("work", (environment, methods, job.work), shared, share=True)
        except MemoryError:
            raise
        except Exception as error:
            raise Foreign from error
        self._methods |= {kind.name for kind in methods}
        self._pool.submit(worker.perform)
        send(self._out, parcel)
        while True:
            while job.orders:
                send(self._out, pack("order", job.orders.popleft(), shared))
            if self._in.poll(0.02):
                parcel = receive(self._in, RESOURCES.takes)
                if parcel.kind == "compiling":
                    self._excused = math.inf if unpack(parcel, []) else self._measure()[0] - began
                    continue
                met = [*shared]
                content = unpack(parcel, met, share=True)
                size += parcel.size if len(met) == len(shared) else math.inf
                if parcel.kind != "news":
                    break
                job.news.append(content)
            if time.monotonic() > looked + 0.05:
                looked = time.monotonic()
                self._check(job, began)
                meanwhile()
        with contextlib.suppress(psutil.Error):
            self.fit &= self._measure()[1] < self._baseline + BLOATED
        if parcel.kind == "foreign":
            raise Foreign
        if parcel.kind == "fault":
            logger.error("%s failed\n%s", job.name, content[1])
            return None, fault(content[0]), size
        return (content, None, size) if parcel.kind == "result" else (None, explain(content), size)

    def _check(self, job: Job, began: float) -> None:
        (cpu, memory), now, budget = self._measure(), time.monotonic(), job.seconds * RESOURCES.patience
        if cpu - began > job.cpu + 0.25:
            job.cpu, job.stirred = cpu - began, now
        if RESOURCES.shared and self.fit and job.cpu > self._excused + SLOW_SECONDS and not job.urgent:
            self.fit = False
            give_way(10, self._handle.pid if self._handle else None)
        if now > job.unwanted_since + GRACE_SECONDS:
            raise Ended("was cancelled.")
        if cpu - began > budget or now - (job.began or now) > STALLED * budget:
            raise Ended(f"was stopped at its limit of {budget:,.0f} s. Try a smaller problem, or use the library.")
        if memory > RESOURCES.memory_a_job:
            raise Ended(f"was stopped at its limit of {RESOURCES.memory_a_job / GB:.2g} GB. Try a smaller problem.")
        largest = memory > self._baseline + BLOATED and memory >= max(RESOURCES.workers.copy().values())
        if job.evicted or (largest and RESOURCES.used() > RESOURCES.memory):
            raise Ended("was stopped to make room for other visitors. Try again in a minute.")

    def end(self, wait: bool = True) -> None:
        self.fit = False
        if self._handle is not None:
            RESOURCES.workers.pop(self._handle.pid, None)
        self._pool.shutdown(wait=wait, kill_workers=True)
