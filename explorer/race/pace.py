"""Slowing a race down enough to watch."""

import time

SECONDS = {"slow": 30.0, "normal": 7.0, "fast": 2.0, "full": 0.0}
"""How long each pace takes to spend the whole budget."""
LEAST_ITERATIONS = 70
"""In that time. At the normal pace, ten a second."""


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

    def catch_up(self, fraction: float, iteration: float = 0.0) -> None:
        """Carry on from where the racers are, after single steps or a spell at full speed."""
        self._progress = min(fraction ** (1 / 3), fraction / (min(1.0, LEAST_ITERATIONS * iteration) or 1e-300))

    def allowed(self, iteration: float) -> float:
        """`iteration` is the fraction that the shortest one takes. The cube alone would stand still for a second."""
        if not SECONDS[self.name]:
            return float("inf")
        return max(self._progress**3, self._progress * min(1.0, LEAST_ITERATIONS * iteration))
