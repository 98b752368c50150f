"""The one timer of a page: it draws frames while there is something to draw, and hands back what jobs have found."""

import math
import time
import weakref
from collections.abc import Callable
from typing import Any, ClassVar

import panel as pn

from explorer.drawing.event_loop import together
from explorer.workers.jobs import Jobs

FRAME_MS = 50
PAGES_AT_FULL_RATE = 5
"""Beyond this many, every page's timer slows down: a tick costs something even when it draws nothing."""


class Frames:
    """Calls `draw` on the event loop until it returns False, and again after a job has answered.

    In between it calls `idle`, for as long as a job is pending or that returns True.
    """

    ticking: ClassVar["weakref.WeakSet[Frames]"] = weakref.WeakSet()
    _cost: ClassVar[float] = 0.0
    """The seconds that a frame has lately taken, on any page."""
    _last_frame: ClassVar[float] = 0.0

    def __init__(self, draw: Callable[[], bool], idle: Callable[[], bool], report: Callable[[str], None]) -> None:
        self._draw, self._idle = draw, idle
        self.jobs = Jobs(self.wake, report)
        self.held = False
        """While this is set, nothing is drawn or delivered."""
        self._timer: Any = None
        self._drawn = 0.0
        self._due = self._closed = False

    @property
    def active(self) -> bool:
        return self._timer is not None

    def wake(self) -> None:
        """Have a frame drawn at the next tick."""
        self._drawn, self._due = 0.0, True
        if self._timer is None and not (self._closed or self.held):
            # In the background, Panel keeps no books on a callback. They would cost more than most ticks.
            self._timer = pn.io.PeriodicCallback(
                callback=self._tick_on_loop, period=FRAME_MS, background=True, log=False
            )
            self._timer.start()
            self.ticking.add(self)

    async def _tick_on_loop(self) -> None:
        self.tick()

    def tick(self) -> None:
        began = time.monotonic()
        if not self.held and (self.jobs.answered or (self._due and self._has_turn(began))):
            with together():
                self.jobs.deliver()
                self._due = False
                self._due = self._draw() or self._due
            Frames._last_frame = self._drawn = time.monotonic()
            Frames._cost += (min(self._drawn - began, 0.2) - Frames._cost) / 8
        if self.held or not (self._due or self._idle() or self.jobs.pending):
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

    def reopen(self) -> None:
        self._closed = False
        self.jobs.reopen()

    def close(self) -> None:
        self._closed = True
        self.jobs.close()
        self._stop()
