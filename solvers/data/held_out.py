"""Rows that are kept out of training, and how they are brought into the training rows' form."""

import re
from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp

from solvers import checks
from solvers.arrays import Floats, Ints
from solvers.data.labels import MAX_CLASSES


def drawn_rows(y: Floats, fraction: float, seed: int) -> Ints:
    """Whole-numbered targets with few values are classes. Each gives its share, and keeps a row for training."""
    fraction = checks.number("The fraction held out", fraction, above=0, below=1)
    order = np.random.default_rng(checks.whole("seed", seed, at_least=0)).permutation(len(y))
    values = np.unique(y)
    classes = len(values) == 2 or (len(values) <= min(MAX_CLASSES, len(y) / 5) and not np.any(values % 1))
    strata = [order[y[order] == value] for value in values] if classes else [order]
    counts = np.diff(np.floor(fraction * np.cumsum([0, *map(len, strata)]) + 0.5)).astype(int)
    rows = np.concatenate(
        [stratum[: min(count, len(stratum) - 1)] for stratum, count in zip(strata, counts, strict=True)]
    )
    if not rows.size:
        raise ValueError(f"Holding out {fraction:g} of {len(y)} rows leaves none to test on.")
    return np.sort(rows)


def column_map(theirs: Sequence[str], ours: Sequence[str]) -> sp.csr_matrix:
    """The matrix that takes held-out columns to the training ones, by name.

    A category or a numbered feature that one side never met is zero there. Any other missing column is an error.
    """
    place = {name: j for j, name in enumerate(theirs)}
    if len(place) < len(theirs):
        raise ValueError("The held-out data repeat a column's name, so the columns cannot be matched.")
    categorical = {name.partition("=")[0] for name in theirs if "=" in name}
    numbered = all(re.fullmatch(r"x\d+", name) for name in (*theirs, *ours))
    for name in ours:
        if not (name in place or numbered or ("=" in name and name.partition("=")[0] in categorical)):
            raise ValueError(f"The held-out data have no column {name!r}, which the training data have.")
    pairs = np.array([(place[name], j) for j, name in enumerate(ours) if name in place]).reshape(-1, 2)
    return sp.csr_matrix((np.ones(len(pairs)), pairs.T), shape=(len(theirs), len(ours)))
