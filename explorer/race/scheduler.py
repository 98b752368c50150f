"""Several runs advancing in step on the shared threads.

Workers append to each run's records, and the page only reads them, so it never waits for a solver.
"""

import logging
import math
import threading
import time
from collections.abc import Callable, Sequence
from functools import partial

from explorer.race.pace import Pace
from explorer.race.threads import CORES, PULSE, SLICES
from explorer.workers.compiling import Compiling, delegated
from explorer.workers.job import Job
from solvers.kernels.clock import thread_time
from solvers.running.run import Run

logger = logging.getLogger(__name__)

SLICE_SECONDS = 0.03
HEAD_START_SECONDS = 1.0
"""How long the runs that are ready wait for those that are setting up."""
GREEDY_SECONDS = 2.0
REST = 15
"""While others are kept waiting, a race that has had `GREEDY_SECONDS` rests for this many times what it works."""
LEAD = 0.15
"""How far, as a fraction, a run may get ahead of the last. Some slack keeps every core busy."""


class Scheduler:
    def __init__(self, runs: Sequence[Run], axis: str, pace: str) -> None:
        self.runs, self.axis = list(runs), axis
        self.paused = False
        self.failures: dict[Run, str] = {}
        self._pace = Pace(pace)
        self._lock = threading.RLock()
        self._busy: set[Run] = set()
        self._started: set[Run] = set()
        self._parked: dict[Run, Job] = {}
        """Runs that cannot start until a worker has compiled a kernel."""
        self._first_ready = math.inf
        self._spent = self._rest_until = 0.0
        self._owed = dict.fromkeys(self.runs, 0)
        """Single steps asked for and not yet taken."""
        self._stopping = False

    def _live(self) -> list[Run]:
        return [run for run in self.runs if run.status == "running" and run not in self.failures]

    def _racing(self) -> list[Run]:
        live = self._live()
        ready = [run for run in live if run in self._started]
        coming = any(run not in self._started and run not in self._parked for run in live)
        return ready if not coming or time.monotonic() > self._first_ready + HEAD_START_SECONDS else []

    @property
    def preparing(self) -> Run | None:
        """A run that has not started yet."""
        return next((run for run in self._live() if run not in self._started), None)

    @property
    def compiling(self) -> list[Run]:
        return [run for run in self._live() if run in self._parked]

    @property
    def stalled(self) -> bool:
        return all(run in self._parked for run in self._live())

    @property
    def finished(self) -> bool:
        with self._lock:
            return not self._busy and not self._live()

    @property
    def at_rest(self) -> bool:
        """Whether nothing will happen until the user does something."""
        with self._lock:
            return not self._busy and not self.preparing and (not self._live() or self._waits())

    def _waits(self) -> bool:
        return self.paused and not any(self._owed[run] for run in self._live())

    def set_pace(self, axis: str, pace: str) -> None:
        with self._lock:
            self.axis, self._pace.name = axis, pace
            self._catch_up()

    def pause(self) -> None:
        with self._lock:
            self.paused = True
            self._pace.tick(running=False)

    def resume(self) -> None:
        with self._lock:
            self.paused = False
            self._catch_up()
            self.tick()

    def step(self) -> None:
        """Pause, and take one iteration of every run."""
        with self._lock:
            self.pause()
            self._owed = {run: count + 1 for run, count in self._owed.items()}
            self._dispatch()

    def stop(self) -> None:
        with self._lock:
            self._stopping = True
            self._dispatch()

    def tick(self) -> None:
        """Let the clock move on, and set to work whichever runs that allows."""
        with self._lock:
            self._pace.tick(running=not self.paused and bool(self._racing()))
            for run in self._live():
                if run in self._started and run not in self._busy:
                    run.judge()  # the optimum may have arrived since its last record
            self._dispatch()

    def _full_length(self, live: Sequence[Run]) -> float:
        """How far along the axis the budget would take the run that goes furthest."""
        lengths = [
            run.position[self.axis] / run.position["passes"] * run.stopping.max_passes
            for run in live
            if run.position["passes"] > 0
        ]
        return max(lengths, default=0.0)

    def _shortest(self, live: Sequence[Run]) -> float:
        """The shortest mean iteration so far, as a fraction of the full length."""
        sizes = [run.position[self.axis] / run.position["iteration"] for run in live if run.position["iteration"]]
        return min(sizes, default=0.0) / (self._full_length(live) or math.inf)

    def _catch_up(self) -> None:
        live = self._racing()
        length = self._full_length(live)
        done = min(run.position[self.axis] for run in live) / length if length else 0.0
        self._pace.catch_up(done, self._shortest(live))

    def _dispatch(self) -> None:
        idle = [run for run in self._live() if run not in self._busy]
        if self._stopping:
            for run in idle:
                self._submit(run, run.stop)
            return
        if time.monotonic() < self._rest_until:
            return
        for run in idle:
            waits = run in self._parked and not self._parked[run].done
            if not (run in self._started or waits) and len(self._busy) < CORES:
                self._submit(run, run.start)
        live = self._racing()
        if idle := [run for run in live if run not in self._busy]:
            last = min(run.position[self.axis] for run in live)
            paced = self._pace.allowed(self._shortest(live)) * (self._full_length(live) or 1e-9)
            horizon = min(paced, last * (1 + LEAD) + (1e-9 if self.axis == "time" else 1.0))
            for run in sorted(idle, key=lambda run: run.position[self.axis]):
                if len(self._busy) >= CORES:
                    break
                if self._owed[run]:
                    self._owed[run] -= 1
                    self._submit(run, partial(_single_step, run))
                elif not self.paused and run.position[self.axis] < horizon:
                    self._submit(run, partial(self._slice, run, self.axis, horizon))

    def _slice(self, run: Run, axis: str, horizon: float) -> None:
        if not (self.paused or self._stopping):  # it may have queued for a while
            run.work(SLICE_SECONDS, axis, horizon)

    def _submit(self, run: Run, task: Callable[[], None]) -> None:
        self._busy.add(run)
        try:
            SLICES.submit(self._work, run, task, time.monotonic())
        except RuntimeError:  # the interpreter is shutting down
            self._busy.discard(run)

    def _work(self, run: Run, task: Callable[[], None], queued: float) -> None:
        if self._spent <= GREEDY_SECONDS and time.monotonic() > queued + 2 * SLICE_SECONDS:
            PULSE.kept_waiting()
        starting, began = run not in self._started, thread_time()
        try:
            with delegated(restartable=starting):
                task()
        except Compiling as wait:
            self._parked[run] = wait.job
            with self._lock:
                self._busy.discard(run)
                self._dispatch()
            return
        except Exception as error:
            # A method that fails, a student's perhaps, ends alone.
            if not isinstance(error, ValueError):
                logger.warning("%s failed", run.kind.label, exc_info=True)
            self.failures[run] = str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"
        with self._lock:
            self._busy.discard(run)
            self._spent += (spent := thread_time() - began)
            if self._spent > GREEDY_SECONDS and (PULSE.strained or PULSE.crowded):
                self._rest_until = max(self._rest_until, time.monotonic()) + min(REST * spent, 3.0)
            if starting:
                if not any(other in self._started for other in self._live()):
                    self._pace.catch_up(0.0)  # one that joins an empty track can be watched from its start
                self._started.add(run)
                self._parked.pop(run, None)
                self._first_ready = min(self._first_ready, time.monotonic())
            self._dispatch()


def _single_step(run: Run) -> None:
    run.advance(math.inf, "iteration", run.position["iteration"] + 1)
    run.record_now()
