"""Which job gets which worker, and how many workers there are.

A job that has run for a while no longer counts as a worker that will soon be free, so another is started. A quick
job therefore waits only for other quick ones, and slow ones share the processor under the system's scheduler.
"""

import atexit
import contextlib
import logging
import math
import os
import threading
import time
from collections import Counter, OrderedDict
from collections.abc import Callable, Hashable
from typing import Any

from explorer.workers import worker
from explorer.workers.job import Job, explain
from explorer.workers.process import Foreign, Process
from explorer.workers.resources import CORES

logger = logging.getLogger(__name__)

MAX_WORKERS = CORES + 6
MAX_LONG = CORES + 2
MAX_A_TAB = 3
QUICK_SECONDS = 0.5
"""Of CPU time. By the wall clock, a busy machine would start workers when it can least afford to."""
IDLE_SECONDS = 60.0
MAX_REMEMBERED, MAX_REMEMBERED_BYTES, REMEMBERED_BYTES_IN_ALL = 1000, 2e6, 64e6
"""Of shared results. A class that drags a slider asks for hundreds of small ones."""


def do_here(job: Job) -> None:
    """On the calling thread, where nothing can end it."""
    job.began, worker.here.report = time.monotonic(), job.news.append
    try:
        job.finish(job.work() if job.work and job.wanted else None)
    except Exception as error:
        job.finish(error=explain(error))
    finally:
        worker.here.report = None


class Pool:
    def __init__(self) -> None:
        self._reset()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._reset)

    def _reset(self) -> None:
        self._changed = threading.Condition()
        self._waiting: list[Job] = []
        self._running: list[Job] = []
        self._by_key: dict[Hashable, Job] = {}
        self._remembered: OrderedDict[Hashable, Job] = OrderedDict()
        self._sizes: dict[Hashable, float] = {}
        self._processes: set[Process] = set()
        self._starting = self._idle = self._spare = 0
        self.closed = False

    def keep_ready(self, spare: int) -> None:
        """From now on, have so many workers free or about to be."""
        with self._changed:
            self._spare = spare
            self._staff()

    def submit(
        self,
        name: str,
        work: Callable[[], Any],
        seconds: float,
        owner: object,
        key: Hashable = None,
        *,
        at_once: int = MAX_A_TAB,
        rank: float = 0,
    ) -> Job:
        """The job, which is an earlier one if that has the same key. Whoever gets it must `release` it."""
        with self._changed:
            if job := self._by_key.get(key) or self._remembered.get(key):
                job.wanted, job.unwanted_since = job.wanted + 1, math.inf
                if key in self._remembered:
                    self._remembered.move_to_end(key)
                return job
            job = Job(name, work, seconds, owner, key, at_once, rank)
            if key is not None:
                self._by_key[key] = job
            self._waiting.append(job)
            self._staff()
            self._changed.notify_all()
            return job

    def release(self, job: Job) -> None:
        with self._changed:
            job.wanted -= 1
            if job.wanted or job.done:
                return
            job.unwanted_since = time.monotonic()
            self._forget(job)
            if job in self._waiting:
                self._waiting.remove(job)
                job.finish(error="Cancelled.")

    def _forget(self, job: Job) -> None:
        if self._by_key.get(job.key) is job:
            del self._by_key[job.key]

    def _remember(self, job: Job, size: float) -> None:
        self._remembered[job.key], self._sizes[job.key] = job, size
        while len(self._remembered) > MAX_REMEMBERED or sum(self._sizes.values()) > REMEMBERED_BYTES_IN_ALL:
            del self._sizes[self._remembered.popitem(last=False)[0]]

    def _eligible(self) -> list[Job]:
        """Those that may start, the tabs that have the fewest workers first."""
        held, long = Counter(job.owner for job in self._running), sum(job.long for job in self._running)
        crowded = len(self._running) >= MAX_WORKERS - 3
        able = [job for job in self._waiting if held[job.owner] < (1 if crowded else job.at_once)]
        able = [job for job in able if not (job.long and long >= MAX_LONG)]
        return sorted(able, key=lambda job: (job.long, job.rank, held[job.owner]))

    def _staff(self) -> None:
        now = time.monotonic()
        quick = sum(job.cpu < QUICK_SECONDS and now - (job.began or now) < 5 for job in self._running)
        eligible = self._eligible()
        # Starting a worker takes a second of the processor, which a racer's compiler needs more than a spare does.
        spare = 0 if any(job.rank < 0 for job in (*self._running, *eligible)) else self._spare
        needed = max(spare, bool(eligible), min(CORES, sum(job.urgent for job in eligible)))
        if self.closed or self._starting >= CORES or self._starting + self._idle + quick >= needed:
            return
        if self._idle + len(self._running) < MAX_WORKERS:
            self._starting += 1
            threading.Thread(target=self._serve, name="worker", daemon=True).start()

    def _make_room(self) -> None:
        """A job that has waited long enough takes the place of a paused race, or else of the slowest of its kind."""
        now, running = time.monotonic(), self._running
        busy = {job.owner for job in running}
        starved = [job for job in self._waiting if now - job.queued > 5 and job.owner not in busy]
        if not starved or any(job.evicted for job in running):
            return
        full = len(running) >= MAX_WORKERS
        victims = [job for job in running if job.long and now - job.stirred > IDLE_SECONDS]
        if not (full or (sum(job.long for job in running) >= MAX_LONG and any(job.long for job in starved))):
            return
        if full and not victims and not all(job.long for job in starved):
            victims = [job for job in running if not job.long and job.cpu > 10]
        if victims:
            max(victims, key=lambda job: job.cpu).evicted = True

    def _meanwhile(self) -> None:
        with self._changed:
            self._staff()
            self._make_room()

    def _take(self, process: Process) -> Job | None:
        """The next job for an idle worker, or None if the worker should go."""
        deadline = time.monotonic() + IDLE_SECONDS
        while not self.closed and process.usable():
            if job := next(iter(self._eligible()), None):
                self._waiting.remove(job)
                self._running.append(job)
                job.began = job.stirred = time.monotonic()
                return job
            if time.monotonic() > deadline and self._idle > max(1, self._spare):
                break
            self._changed.wait(1.0)
        return None

    def _start(self) -> Process | None:
        process = None
        try:
            with _spawning:
                if self.closed:
                    return None
                process = Process()
                self._processes.add(process)
                _close_at_exit()
            process.wait()
            return process
        except Exception as error:
            if not (self.closed or "shutdown" in str(error)):
                logger.exception("A worker process could not be started")
            self._dismiss(process)
            return None

    def _dismiss(self, process: Process | None) -> None:
        if process in self._processes and not self.closed:
            self._processes.discard(process)
            process.end()

    def _serve(self) -> None:
        process = self._start()
        with self._changed:
            if process is None:
                for job in self._eligible()[:1]:
                    self._waiting.remove(job)
                    self._forget(job)
                    job.finish(error=f"{job.name} could not begin, because no process could be started for it.")
                self._changed.wait_for(lambda: self.closed, 1.0)
            self._starting -= 1
            self._idle += process is not None
            self._staff()
        while process and self._one_job(process):
            pass
        self._dismiss(process)

    def _one_job(self, process: Process) -> bool:
        with self._changed:
            job = self._take(process)
            self._idle -= 1
            self._staff()
        if job is None:
            return False
        size, again = math.inf, False
        try:
            result, error, size = process.run(job, self._meanwhile)
            # A worker's death costs one visitor a message, so a job that several wait for has a second chance.
            if not (again := bool(error) and job.deaths == 1 and job.wanted > 1 and not process.fit):
                job.finish(result, error)
        except Foreign:  # a user's own code, in a notebook or a script
            threading.Thread(target=do_here, args=(job,), name="chore", daemon=True).start()
        except Exception as fault:
            process.fit = False
            job.finish(error=explain(fault))
        with self._changed:
            self._running.remove(job)
            if again:
                job.deaths, job.began, job.cpu = 2, None, 0.0
                self._waiting.append(job)
            else:
                self._forget(job)
            if job.key is not None and job.done and job.error is None and size < MAX_REMEMBERED_BYTES:
                self._remember(job, size)
            self._idle += 1
            self._changed.notify_all()
        return True

    def close(self) -> None:
        """End every worker, for good."""
        with _spawning:
            self.closed = True
        processes, self._processes = self._processes, set()
        for process in processes:
            with contextlib.suppress(Exception):
                process.end()


_spawning = threading.RLock()


def _close_at_exit() -> None:
    """loky waits for running jobs before `atexit` has its turn. Registering where it does, but later, comes first.

    It may register again for each new worker, so this must too.
    """
    getattr(threading, "_register_atexit", atexit.register)(POOL.close)


POOL = Pool()
