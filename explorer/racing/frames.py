"""The one timer of a page: it draws frames while there is something to draw, and hands back finished chores."""

import math
import time
import weakref
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, ClassVar, TypeVar

import panel as pn

from explorer.work.job import explain
from explorer.work.jobs import Jobs

T = TypeVar("T")

FRAME_MS = 50
PAGES_AT_FULL_RATE = 5
"""Beyond this many, every page's timer slows down: a tick costs something even when it draws nothing."""


class Frames:
    """Calls `draw` on the event loop until it returns False and no chore is left."""

    ticking: ClassVar["weakref.WeakSet[Frames]"] = weakref.WeakSet()
    _cost: ClassVar[float] = 0.0
    """The seconds that a frame has lately taken, on any page."""
    _last_frame: ClassVar[float] = 0.0

    def __init__(self, draw: Callable[[], bool], idle: Callable[[], bool], report: Callable[[str], None]) -> None:
        self._draw, self._idle, self._report = draw, idle, report
        self._due = False
        self._chores: list[tuple[Future[Any], Callable[[Any], None], Callable[[str], None]]] = []
        # For work that cannot be sliced. Each page has its own few threads, so it can only hold up itself.
        self._threads = ThreadPoolExecutor(4, thread_name_prefix="chore")
        self.jobs = Jobs(self.wake, report)
        self._timer: Any = None
        self._drawn = 0.0
        self._closed = False

    @property
    def active(self) -> bool:
        return self._timer is not None

    def submit(
        self,
        work: Callable[[], T],
        done: Callable[[T], None] = lambda _: None,
        failed: Callable[[str], None] | None = None,
    ) -> "Future[T]":
        """Do `work` on another thread. Back on the event loop, call `done` with its result or `failed` with why."""
        future: Future[T] = Future() if self._closed else self._threads.submit(work)
        self._chores.append((future, done, failed or self._report))
        self.wake()
        return future

    def wake(self) -> None:
        """Have a frame drawn at the next tick."""
        self._drawn, self._due = 0.0, True
        if self._timer is None and not self._closed:
            self._timer = pn.state.add_periodic_callback(self.tick, FRAME_MS)
            self.ticking.add(self)

    def tick(self) -> None:
        began, ready = time.monotonic(), [chore for chore in self._chores if chore[0].done()]
        answered = ready or self.jobs.answered
        if not (answered or self._due or self._chores):
            if not (self._idle() or self.jobs.pending):
                self._stop()
            return
        if not (answered or self._has_turn(began)):
            return
        self._chores = [chore for chore in self._chores if chore not in ready]
        with pn.io.hold():
            for future, done, failed in ready:
                if future.cancelled():
                    continue
                if error := future.exception():
                    failed(explain(error))
                else:
                    done(future.result())
            self.jobs.deliver()
            self._due = False
            self._due = self._draw() or self._due
        Frames._last_frame = self._drawn = time.monotonic()
        Frames._cost += (min(self._drawn - began, 0.1) - Frames._cost) / 8
        if not (self._due or self._chores or self.jobs.pending or self._idle()):
            self._stop()
        elif self._timer is not None:
            self._timer.period = FRAME_MS * math.ceil(len(self.ticking) / PAGES_AT_FULL_RATE)

    def _has_turn(self, now: float) -> bool:
        """The pages draw in turn, with a rest after each frame, so that a full class's clicks are still heard."""
        others, waited = len(self.ticking) - 1, now - self._drawn
        if others < 1:
            return True
        rested = now - Frames._last_frame >= Frames._cost
        return waited >= 2 * others * Frames._cost and (
            rested or (self._drawn > 0 and waited > 6 * others * Frames._cost)
        )

    def _stop(self) -> None:
        timer, self._timer = self._timer, None
        self.ticking.discard(self)
        if timer is not None and timer.running:
            timer.stop()

    def close(self) -> None:
        self._closed = True
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._chores.clear()
        self.jobs.close()
        self._stop()
