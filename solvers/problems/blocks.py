"""How the coordinates are split into blocks, and in which order the blocks come."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from solvers import checks
from solvers.arrays import Ints, cross_product, squared_norms
from solvers.data.dataset import Dataset

GROUPINGS = ("contiguous", "random", "correlated", "decorrelated")
ORDERS = ("natural", "reversed", "random", "heavy-first", "light-first")
MAX_CLUSTERED = 4000
"""Grouping by correlation needs the d x d correlation matrix."""


@dataclass(frozen=True, eq=False)
class Partition:
    """Block j holds the coordinates `order[ptr[j]:ptr[j + 1]]`."""

    order: Ints
    ptr: Ints

    def __len__(self) -> int:
        return len(self.ptr) - 1

    @property
    def sizes(self) -> Ints:
        return np.diff(self.ptr)

    @property
    def groups(self) -> list[Ints]:
        return np.split(self.order, self.ptr[1:-1])

    @property
    def block_of(self) -> Ints:
        """The block of each coordinate."""
        blocks = np.empty_like(self.order)
        blocks[self.order] = np.repeat(np.arange(len(self)), self.sizes)
        return blocks

    def with_intercept(self) -> "Partition":
        """One more coordinate, last: a block of its own, unless all the rest are one block."""
        d = len(self.order)
        kept = self.ptr[:-1] if len(self) == 1 and d > 1 else self.ptr
        return Partition(np.append(self.order, d), np.append(kept, d + 1))


@dataclass(frozen=True, kw_only=True)
class Blocks:
    """A recipe for a partition. Give one of `size`, `count` and `groups`; the default is single coordinates.

    `grouping` says which columns share a block: neighbours ("contiguous"), a "random" choice, "correlated"
    ones, or "decorrelated" ones, which deals correlated columns out to different blocks. `order` is one of
    "natural", "reversed", "random", "heavy-first" and "light-first" (by the columns' squared norms), or a
    permutation of the block numbers. Coordinates and blocks are numbered from 0.
    """

    size: int | None = None
    count: int | None = None
    groups: Sequence[Sequence[int]] | None = field(default=None)
    grouping: str = "contiguous"
    order: str | Sequence[int] = "natural"
    seed: int = 0

    def __post_init__(self) -> None:
        if sum(given is not None for given in (self.size, self.count, self.groups)) > 1:
            raise ValueError("Give only one of size, count and groups.")
        checks.one_of("grouping", self.grouping, GROUPINGS)
        clean = vars(self)
        clean["seed"] = checks.whole("seed", self.seed, at_least=0)
        for name in ("size", "count"):
            if clean[name] is not None:
                clean[name] = checks.whole(f"The block {name}", clean[name], at_least=1)
        if self.groups is not None:
            if self.grouping != "contiguous":
                raise ValueError("Explicit groups leave nothing for grouping to choose: give one or the other.")
            if not np.iterable(self.groups):
                raise ValueError("groups must be a list of lists of coordinates.")
            clean["groups"] = tuple(_numbers("Each group", group) for group in self.groups)
        if isinstance(self.order, str):
            checks.one_of("block order", self.order, ORDERS)
        else:
            clean["order"] = _numbers("The block order", self.order)

    def partition(self, data: Dataset) -> Partition:
        rng: Any = np.random.default_rng(self.seed) if "random" in (self.grouping, self.order) else None
        split = self._split(data, rng)
        if self.order == "natural":
            return split
        sequence = self._sequence(split, data, rng)
        groups = split.groups
        return Partition(np.concatenate([groups[j] for j in sequence]), _pointers(split.sizes[sequence]))

    def _split(self, data: Dataset, rng: np.random.Generator) -> Partition:
        d = data.n_features
        if self.groups is not None:
            order = _permutation([j for group in self.groups for j in group], d, "The groups", "coordinate")
            return Partition(order, _pointers(np.array([len(group) for group in self.groups])))
        if self.count is None:
            ptr = np.append(np.arange(0, d, min(self.size or 1, d)), d)
        elif self.count > d:
            raise ValueError(f"There cannot be {self.count} blocks: the data have only {d} features.")
        else:
            ptr = _pointers(d // self.count + (np.arange(self.count) < d % self.count))
        if self.grouping == "contiguous":
            return Partition(np.arange(d), ptr)
        if self.grouping == "random":
            return Partition(rng.permutation(d), ptr)
        order = data.memo.get("correlation order", lambda: _correlated_side_by_side(data))
        if self.grouping == "decorrelated":
            # Deal the columns round the blocks like cards: first seats, then second seats, and so on.
            seat = np.arange(d) - np.repeat(ptr[:-1], np.diff(ptr))
            order = order[np.argsort(np.argsort(seat, kind="stable"))]
        return Partition(order, ptr)

    def _sequence(self, split: Partition, data: Dataset, rng: np.random.Generator) -> Ints:
        if not isinstance(self.order, str):
            return _permutation(self.order, len(split), "The order", "block")
        if self.order == "reversed":
            return np.arange(len(split))[::-1]
        if self.order == "random":
            return rng.permutation(len(split))
        weight = np.bincount(split.block_of, squared_norms(data.X, axis=0))
        return np.argsort(-weight if self.order == "heavy-first" else weight, kind="stable")

    def __repr__(self) -> str:
        given = [f.name for f in fields(self) if getattr(self, f.name) != f.default]
        return f"Blocks({', '.join(f'{name}={getattr(self, name)!r}' for name in given)})"


def _pointers(sizes: Ints) -> Ints:
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)


def _numbers(what: str, values: Sequence[int]) -> tuple[int, ...]:
    result = tuple(checks.whole("An index", value, at_least=0) for value in values) if np.iterable(values) else ()
    if not result:
        raise ValueError(f"{what} must be a list of one or more whole numbers, not {values!r}.")
    return result


def _permutation(values: Sequence[int], count: int, owner: str, item: str) -> Ints:
    rule = f"{owner} must name each {item} from 0 to {count - 1} once"
    if max(values, default=0) >= count:
        raise ValueError(f"{rule}, but there is no {item} {max(values)}.")
    result = np.array(values, dtype=np.int64)
    seen = np.bincount(result, minlength=count)
    if (wrong := np.flatnonzero(seen != 1)).size:
        raise ValueError(f"{rule}, but {item} {wrong[0]} is {'repeated' if seen[wrong[0]] else 'missing'}.")
    return result


def _correlated_side_by_side(data: Dataset) -> Ints:
    """The columns in the leaf order of a hierarchical clustering by absolute correlation."""
    from scipy.cluster.hierarchy import leaves_list, linkage
    from scipy.spatial.distance import squareform

    n, d = data.X.shape
    if d > MAX_CLUSTERED:
        raise ValueError(f"Grouping by correlation is limited to {MAX_CLUSTERED} features; the data have {d}.")
    if d < 3:
        return np.arange(d)
    mean = np.asarray(data.X.mean(axis=0)).ravel()
    covariance = cross_product(data.X, data.X) / n - np.outer(mean, mean)
    spread = np.sqrt(np.maximum(np.diag(covariance), 0.0))
    spread[spread == 0] = 1.0
    distance = np.clip(1.0 - np.abs(covariance / np.outer(spread, spread)), 0.0, 1.0)
    return leaves_list(linkage(squareform(distance, checks=False), "average")).astype(np.int64)
