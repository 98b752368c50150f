"""A fresh sample for each block of a cycle, less the many that are zero on their block and so change nothing."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Ints
from solvers.kernels.finite_sum import prefetch, prefetch_row
from solvers.kernels.jit import kernel, primitive
from solvers.kernels.model import Model
from solvers.kernels.sampling import Stream, draw


class Visits(NamedTuple):
    pattern: Ints
    """A row of bytes for each sample, with a bit set for each block that it touches. Many blocks may share a bit."""
    blocks: Ints
    samples: Ints


@kernel
def _mark(P: Model, block_of: Ints, pattern: Ints) -> None:
    X, last = P.rows, pattern.shape[1] - 1
    for t in range(P.n):
        for i in X.idx[X.ptr[t] : X.ptr[t + 1]]:
            pattern[t, (block_of[i] >> 3) & last] |= 1 << (block_of[i] & 7)


def visits(P: Model) -> Visits:
    """The pattern has a bit for every block, unless that would take more memory than the data."""
    wanted = 1 if P.rows.dense else min(P.m / 8, 4 * P.rows.val.size / P.n)
    pattern = np.full((P.n, 1 << int(np.ceil(wanted) - 1).bit_length()), 255 * P.rows.dense, np.uint8)
    if not P.rows.dense:
        _mark(P, np.repeat(np.arange(P.m), np.diff(P.blocks)), pattern)
    return Visits(pattern, *np.zeros((2, P.m), np.int64))


@primitive
def plan(P: Model, V: Visits, R: Stream) -> int:
    """Draw for the blocks from the last to the first. Returns how many draws were kept, at the front of V."""
    for s in range(P.m):
        V.samples[s] = draw(R, P.n)
    count, last = np.uint64(0), V.pattern.shape[1] - 1
    for s in range(P.m):  # with no branch, the reads of the pattern overlap
        j, t = P.m - 1 - s, V.samples[s]
        V.blocks[count], V.samples[count] = j, t
        count += np.uint64(V.pattern[np.uint64(t), np.uint64((j >> 3) & last)] >> (j & 7) & 1)
    for s in range(count):
        prefetch(P.y, V.samples[s])
        prefetch_row(P.rows, V.samples[s])
    return np.int64(count)  # type: ignore[return-value]
