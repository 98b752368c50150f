"""A test of whether two sets of runs come from one distribution.

It assumes nothing about that distribution. Each run is reduced to a few numbers. If the sets are alike, then the runs
that fall below any threshold on such a number are shared between the sets as a hand of cards would be, so the chance
of the observed shares is hypergeometric, as in Fisher's exact test.
"""

import numpy as np

from solvers.arrays import Floats, Ints

SUSPICIOUS = 1e-4
"""A split with a smaller chance than this is worth a second look, with more runs."""
IMPOSSIBLE = 1e-12
"""A split with a smaller chance than this shows a difference. A whole check looks at some 100,000 splits, so it
accuses a right method less than about once in a million."""


def distances(points: Floats, others: Floats) -> Floats:
    """Return the distance from each of `points` to the nearest of `others`."""
    return np.linalg.norm(points[:, None] - others[None], axis=2).min(axis=1)


def least_chance(first: Floats, second: Floats, resolution: float) -> float:
    """Return the chance of the most uneven split between two equally large sets of points, if they were alike.

    Each row is a point. Numbers that are closer than `resolution` count as equal.
    """
    both, half = np.concatenate([first, second]), len(first) // 2
    spread = np.linalg.norm(both - both.mean(axis=0), axis=1)
    # Half of each set serves to classify the rest. Where few runs are possible and they recur, this tells apart
    # sets that differ by far less than their scatter.
    rest = np.concatenate([first[half:], second[half:]])
    nearer = distances(rest, first[:half]) - distances(rest, second[:half])
    return min(_least_chance_along(values, resolution) for values in (*both.T, spread, nearer))


def _least_chance_along(values: Floats, resolution: float) -> float:
    """Return the chance of the most uneven split between the first half of `values` and the second."""
    size, order = len(values) // 2, np.argsort(values)
    below = np.flatnonzero(np.diff(values[order]) > resolution) + 1
    from_first = np.cumsum(np.where(order < size, 1, 0))[below - 1]
    log_factorial = np.append(0.0, np.cumsum(np.log(np.arange(1, 2 * size + 1))))

    def log_ways(total: int, chosen: Ints) -> Floats:
        return log_factorial[total] - log_factorial[chosen] - log_factorial[total - chosen]

    logs = log_ways(size, from_first) + log_ways(size, below - from_first) - log_ways(2 * size, below)
    return float(np.exp(logs.min(initial=0.0)))
