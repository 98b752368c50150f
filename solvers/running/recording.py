"""Which iterations of a run are recorded, and how to thin them further without hiding an oscillation.

The checkpoints are every iteration up to the two hundredth, and then one each time the count has grown by 1%. Only
they can end a run. Alone they would hide an oscillation: from 200 to 300, for one, they are all even. So an extra
record is made between two checkpoints whenever some phase of a short period has gone unseen for too long.

The schedule depends on nothing but the count, so all runs share it, and several seeds can be compared row by row.
"""

import bisect
import functools
from typing import NamedTuple

PERIODS = range(2, 13)
"""Every phase of a period p among these is recorded at least once each time the count grows by 5p per cent."""

_GOLDEN_RATIO = (1 + 5**0.5) / 2


class _Schedule(NamedTuple):
    iterations: list[int]
    extras: set[int]


def next_record(iteration: int) -> int:
    """The first iteration after this one that is recorded."""
    iterations = _schedule(len(str(iteration))).iterations
    return iterations[bisect.bisect_right(iterations, iteration)]


def is_extra(iteration: int) -> bool:
    """Whether this iteration is recorded only to show an oscillation."""
    return iteration in _schedule(len(str(iteration))).extras


def survives_thinning(index: int, share: float) -> bool:
    """Whether to keep this item of a sequence of which only `share` is wanted. The first is always kept.

    The survivors are nearly evenly spaced, and those of a smaller share are among them. Unlike every nth item, they
    fall on all the phases of any period, since the multiples of the golden ratio never repeat.
    """
    return index * _GOLDEN_RATIO % 1 < share


@functools.cache
def _schedule(digits: int) -> _Schedule:
    """The schedule up to the first checkpoint that has more than this many digits."""
    checkpoints, extras = [0], set()
    last_seen = {period: [0] * period for period in PERIODS}  # for each phase, how many checkpoints there were then

    def see(iteration: int) -> None:
        for period, phases in last_seen.items():
            phases[iteration % period] = len(checkpoints)

    while (start := checkpoints[-1]) < 10**digits:
        checkpoints.append(end := start + max(1, start // 100))
        see(end)
        if end > start + 1 and (extra := _most_overdue(start, end, last_seen, len(checkpoints))):
            extras.add(extra)
            see(extra)
    return _Schedule(sorted([*checkpoints, *extras]), extras)


def _most_overdue(start: int, end: int, last_seen: dict[int, list[int]], now: int) -> int | None:
    """The iteration between two checkpoints whose phase has waited longest for its period, if any has waited long."""
    overdue = []
    for period, phases in last_seen.items():
        if (lateness := (now - min(phases)) / (4 * period - 3)) >= 1:
            # Near the middle, so that the records stay evenly spread.
            earliest = max(start + 1, (start + end - period + 1) // 2)
            iteration = earliest + (phases.index(min(phases)) - earliest) % period
            if iteration < end:
                overdue.append((lateness, iteration))
    return max(overdue)[1] if overdue else None
