"""A data set at a glance: small enough to draw on every frame, whatever the data's size."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from solvers import Dataset
from solvers.arrays import dense, squared_norms

ROWS, COLUMNS, SCALES, BINS, CLASSES = 8, 40, 10, 20, 10


class Scale(NamedTuple):
    name: str
    size: float
    """The root mean square of the column's nonzeros."""
    density: float


@dataclass(frozen=True)
class Profile:
    shape: tuple[int, int]
    density: float
    names: list[str]
    rows: list[list[float]]
    """The first few, each led by its target."""
    classes: dict[float, int]
    """Empty if the targets take too many values."""
    histogram: tuple[list[int], float, float]
    """Counts in equal bins, from the least target to the greatest."""
    scales: list[Scale]
    """In falling order of size: every column, or those at both ends."""


def profile(data: Dataset) -> Profile:
    X, y, (n, d) = data.X, data.y, data.X.shape
    filled = np.bincount(X.indices, minlength=d) if sp.issparse(X) else np.count_nonzero(X, axis=0)
    low, high = float(y.min()), float(y.max())
    with np.errstate(over="ignore", invalid="ignore"):
        sizes = np.sqrt(squared_norms(X, axis=0) / np.maximum(filled, 1))
        bins = np.nan_to_num((y - low) / ((high - low) or 1) * BINS).clip(0, BINS - 1).astype(int)
    order = np.argsort(-sizes, kind="stable").tolist()
    ends = order if d <= SCALES else order[: SCALES // 2] + order[-SCALES // 2 :]
    return Profile(
        (n, d),
        float(filled.sum() / (n * d)),
        [name[:60] for name in data.feature_names[:COLUMNS]],
        np.column_stack([y[:ROWS], dense(X[:ROWS, :COLUMNS])]).tolist(),
        {label: int(np.sum(y == label)) for label in data.classes.tolist()} if len(data.classes) <= CLASSES else {},
        (np.bincount(bins, minlength=BINS).tolist(), low, high),
        [Scale(data.feature_names[j][:60], float(sizes[j]), filled[j] / n) for j in ends],
    )
