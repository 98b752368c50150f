"""Slowing a race down enough to watch."""

import time

SECONDS = {"slow": 30.0, "normal": 7.0, "fast": 2.0, "full": 0.0}
"""How long each pace takes to spend the whole budget."""


class Pace:
    """The fraction of the budget that may have been spent by now.

    It grows as the cube of the time watched, so that a race which ends after a hundredth of its budget still
    lasts a fifth as long as one that uses all of it.
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self._progress = 0.0
        self._since: float | None = None

    def tick(self, running: bool) -> None:
        now = time.monotonic()
        if self._since is not None and SECONDS[self.name]:
            self._progress += (now - self._since) / SECONDS[self.name]
        self._since = now if running else None

    def catch_up(self, fraction: float) -> None:
        """Carry on from where the racers are, after single steps or a spell at full speed."""
        self._progress = fraction ** (1 / 3)

    @property
    def allowed(self) -> float:
        return self._progress**3 if SECONDS[self.name] else float("inf")
