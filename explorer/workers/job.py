"""One piece of work, as the pool and the tabs that want it see it."""

import logging
import math
import time
from collections import deque
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

logger = logging.getLogger(__name__)

LONG_ABOVE = 120.0
"""A job with a budget of more seconds is a long one. Those never take all the workers."""


def explain(error: BaseException) -> str:
    """A message for the page. Anything but a ValueError is a fault of ours, so it is logged too."""
    if isinstance(error, ValueError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for that."
    logger.error("A background task failed", exc_info=error)
    return fault(type(error).__name__)


def fault(name: str) -> str:
    return f"Something went wrong ({name}). The server's log has the details."


@dataclass(eq=False)
class Job:
    name: str
    work: Callable[[], Any] | None
    seconds: float
    owner: object
    key: Hashable = None
    at_once: int = 1
    """How many jobs its owner may have running."""
    rank: float = 0
    """The lowest goes first, whoever owns it."""
    wanted: int = 1
    """By so many tabs."""
    unwanted_since: float = math.inf
    queued: float = field(default_factory=time.monotonic)
    began: float | None = None
    cpu: float = 0.0
    stirred: float = field(default_factory=time.monotonic)
    """When it last used the processor."""
    evicted: bool = False
    deaths: int = 0
    """How many workers have died while doing it."""
    news: deque[Any] = field(default_factory=deque)
    orders: deque[Any] = field(default_factory=deque)
    result: Any = None
    error: str | None = None
    done: bool = False

    @property
    def long(self) -> bool:
        return self.seconds > LONG_ABOVE

    @property
    def urgent(self) -> bool:
        """Whether it is the server's own, which every visitor may be waiting for."""
        return isinstance(self.owner, str)

    def finish(self, result: Any = None, error: str | None = None) -> None:
        self.result, self.error, self.work = result, error, None
        self.done = True
