"""Whether a run's objective has grown so much, or for so long, that the run is lost."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from solvers.problems.base import BaseProblem

WINDOW, LEAST_PASSES = 100, 50
"""For how many checkpoints, and how many passes at least, the objective must stay high."""


def has_diverged(problem: BaseProblem, records: Sequence[Mapping[str, float]], transient: float) -> bool:
    """`transient` is the number of iterations for which the method may stay above its start. It may be infinite."""
    first, last = records[0]["objective"], records[-1]["objective"]
    if last <= first + abs(first):
        return False
    if not last < math.inf:
        return True
    size = problem._rise_that_matters(first)
    if last < first + size:
        return False
    if last >= first + (1e10 if transient < math.inf else 1e100) * size:
        return True
    if records[-1]["iteration"] < transient:
        return False
    # A loss with a bounded gradient never overflows: too large a step leaves it bouncing far above its start.
    # Short iterations fill the window within a few passes, before an adaptive method has recovered.
    if len(records) < WINDOW + 20 or records[-1]["passes"] - records[-WINDOW]["passes"] < LEAST_PASSES:
        return False
    earlier, later = np.split(np.array([record["objective"] for record in records[-WINDOW:]]), 2)
    falling = later.min() <= 0.9 * earlier.min() or np.all(np.diff(later) < 0)
    return bool(min(earlier.min(), later.min()) > first + size and not falling)
