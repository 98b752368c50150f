"""The data set: a matrix of samples and their targets, checked once and never changed."""

import hashlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from solvers import checks
from solvers.arrays import Floats, Matrix, dense, squared_norms
from solvers.data import held_out
from solvers.data.labels import read_targets
from solvers.memo import Memo, once

MAX_CENTRED_ENTRIES = 50_000_000
"""Centring fills a sparse matrix in, so past this many entries columns are scaled but not centred."""

_ROUNDING = 16 * np.finfo(np.float64).eps


class Scaling(NamedTuple):
    """Of the columns, or without `factors` of each row to length 1."""

    note: str
    mean: Floats | None = None
    factors: Floats | None = None


UNIT_ROWS = Scaling("Rows are scaled to length 1.")


class Dataset:
    """`X` (n samples by d features, dense or sparse) and `y` (n targets). The inputs are copied.

    `notes` say what was done to the data on the way in. `signal` is the vector that generated synthetic
    targets, where there is one.
    """

    _scalings: tuple[Scaling, ...] = ()
    _held_out: "Dataset | None" = None
    """The rows that a page has set aside from these."""

    def __init__(
        self,
        X: Any,
        y: Any,
        *,
        name: str = "data",
        feature_names: Sequence[str] | None = None,
        notes: Sequence[str] = (),
        signal: Floats | None = None,
    ) -> None:
        if feature_names is None and hasattr(X, "columns"):
            feature_names = list(X.column_names if hasattr(type(X), "column_names") else X.columns)
        self.X, self._largest = _matrix(X)
        notes = (*notes, *_frame_notes(X, y))
        y, mapping = _from_text(y)
        self.y: Floats = _targets(y, self.n_samples)
        self.name = name
        self.notes = (*notes, *mapping)
        self.signal = signal
        self.read_options: dict[str, Any] | None = None
        """For data from a file, the options with which it was read."""
        if feature_names is not None and len(feature_names) != self.n_features:
            raise ValueError(f"There are {len(feature_names)} feature names for {self.n_features} columns.")
        self._feature_names = None if feature_names is None else tuple(map(str, feature_names))
        self.memo = Memo()

    @property
    def n_samples(self) -> int:
        return int(self.X.shape[0])

    @property
    def n_features(self) -> int:
        return int(self.X.shape[1])

    @once
    def feature_names(self) -> tuple[str, ...]:
        return self._feature_names or tuple(f"x{j + 1}" for j in range(self.n_features))

    @once
    def nnz(self) -> int:
        return int(self.X.nnz if sp.issparse(self.X) else np.count_nonzero(self.X))

    @property
    def density(self) -> float:
        return self.nnz / (self.n_samples * self.n_features)

    @once
    def classes(self) -> Floats:
        """The distinct targets, in increasing order."""
        return np.unique(self.y)

    @once
    def fingerprint(self) -> str:
        """Equal for data sets that hold the same numbers in the same layout."""
        parts = (self.X.indptr, self.X.indices, self.X.data) if sp.issparse(self.X) else (self.X,)
        digest = hashlib.sha256(repr(self.X.shape).encode())
        for part in (*parts, self.y):
            digest.update(part.data)
        return digest.hexdigest()

    @once
    def badly_scaled(self) -> bool:
        """Whether the columns' typical entries are so large, or so unequal, that standardising would help."""
        counts = np.asarray((self.X != 0).sum(axis=0)).ravel()
        sizes = np.sqrt(squared_norms(self.X, axis=0)[counts > 0] / counts[counts > 0])
        return bool(sizes.size and (sizes.max() > 50 or sizes.max() > 100 * sizes.min()))

    def normalize_rows(self) -> "Dataset":
        """A copy in which every nonzero row has Euclidean length 1."""
        return self.memo.get("unit rows", lambda: self._scaled(UNIT_ROWS))

    def standardize(self) -> "Dataset":
        """A copy in which every column has mean 0 and variance 1. One constant to rounding is kept as it is."""
        return self.memo.get("standardised", self._standardized)

    def _standardized(self) -> "Dataset":
        n = self.n_samples
        low, high = dense(self.X.min(axis=0)).ravel(), dense(self.X.max(axis=0)).ravel()
        varies = high - low > _ROUNDING * np.maximum(-low, high)
        mean = np.asarray(self.X.mean(axis=0)).ravel() * varies
        if not sp.issparse(self.X) or n * self.n_features <= MAX_CENTRED_ENTRIES:
            centre, note = mean, "Columns have mean 0 and variance 1."
            variance = squared_norms(dense(self.X) - mean, axis=0) / n
        else:
            centre, note = None, "Columns have variance 1. They are not centred, which keeps the matrix sparse."
            variance = np.maximum(squared_norms(self.X, axis=0) / n - mean**2, 0.0)
        return self._scaled(Scaling(note, centre, _reciprocal(np.sqrt(variance) * varies)))

    def _scaled(self, how: Scaling) -> "Dataset":
        if how.factors is None:
            X = sp.diags_array(_reciprocal(np.sqrt(squared_norms(self.X, axis=1)))) @ self.X
        else:
            X = (self.X if how.mean is None else dense(self.X) - how.mean) @ sp.diags_array(how.factors)
        return self._with(X, self.y, how.note, how)

    def split(self, fraction: float = 0.25, seed: int = 0) -> tuple["Dataset", "Dataset"]:
        """The training rows, and a `fraction` held out, which has the classes in the same proportions.

        Scale the training part afterwards. `solve` gives the held-out part the same scaling.
        """
        return self._parted(np.isin(np.arange(self.n_samples), held_out.drawn_rows(self.y, fraction, seed)))

    def _parted(self, held: Any) -> tuple["Dataset", "Dataset"]:
        scaled = any(each.factors is not None for each in self._scalings)
        leak = " The columns were scaled with both parts in view." if scaled else ""
        note = f"{held.sum():,} of {len(held):,} rows are held out.{leak}"
        return self._with(self.X[~held], self.y[~held], note), self._with(self.X[held], self.y[held], note)

    def _with(self, X: Matrix, y: Floats, note: str, *scalings: Scaling) -> "Dataset":
        new = Dataset(X, y, name=self.name, feature_names=self._feature_names, notes=(*self.notes, note))
        new._scalings, new._held_out = (*self._scalings, *scalings), self._held_out
        return new

    def __repr__(self) -> str:
        return f"Dataset({self.name!r}, {self.n_samples} x {self.n_features}, {self.density:.0%} nonzero)"


def with_rows_set_aside(data: Dataset, amount: float) -> Dataset:
    """The training rows, which carry the others: a fraction drawn at random or, from 1 up, that many last rows."""

    def make() -> Dataset:
        if amount >= 1:
            last = checks.whole("The number of rows held out", amount, at_most=data.n_samples - 1)
        train, test = data._parted(np.arange(data.n_samples)[::-1] < last) if amount >= 1 else data.split(amount)
        train._held_out = test
        return train

    return data.memo.get("set aside", lambda: Memo(1)).get(amount, make)


def in_the_form_of(train: Dataset, test: Dataset) -> Dataset:
    """Held-out rows with the training rows' columns, and the scaling that was fitted to those alone."""
    done = len(test._scalings)
    pairs: Any = zip(test._scalings, train._scalings, strict=False)
    if done > len(train._scalings) or not all(
        np.array_equal(a, b) for x, y in pairs for a, b in zip(x, y, strict=True)
    ):
        raise ValueError(
            "The held-out data have a scaling of their own. Give them as they were: they get the training data's."
        )
    unnamed = None in (test._feature_names, train._feature_names) and test.n_features == train.n_features
    if not unnamed and test.feature_names != train.feature_names:
        test = Dataset(test.X @ held_out.column_map(test.feature_names, train.feature_names), test.y)
    for how in train._scalings[done:]:
        test = test._scaled(how)
    return test


def _reciprocal(values: Floats) -> Floats:
    return 1.0 / np.where(values > 0, values, 1.0)


def _real(name: str, values: Any) -> Floats:
    if np.iscomplexobj(values):
        raise ValueError(f"{name} must hold real numbers, not complex ones.")
    try:
        return np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        hint = " solvers.load_dataset(frame) encodes text columns." if hasattr(values, "columns") else ""
        raise ValueError(f"{name} must be a regular array of numbers: {error}.{hint}") from None


def _matrix(X: Any) -> tuple[Matrix, float]:
    """A checked copy, and the size of its largest entry."""
    matrix: Matrix = X if sp.issparse(X) else _real("X", X)
    if matrix.ndim != 2 or 0 in matrix.shape:
        raise ValueError(f"X must be a matrix with at least one row and column; its shape is {matrix.shape}.")
    if sp.issparse(matrix):
        rows = matrix.tocsr()
        parts = (_real("X", rows.data), rows.indices.copy(), rows.indptr.copy())
        matrix = sp.csr_matrix(parts, shape=rows.shape)
        matrix.sum_duplicates()
    values = matrix.data if sp.issparse(matrix) else matrix
    low, high = (values.min(), values.max()) if values.size else (0.0, 0.0)
    if not np.isfinite([low, high]).all():
        entries = sp.coo_array(matrix)
        first = np.flatnonzero(~np.isfinite(entries.data))[0]
        row, column = entries.row[first] + 1, entries.col[first] + 1
        raise ValueError(f"X holds {entries.data[first]} in row {row}, column {column} (counting from 1).")
    if sp.issparse(matrix) and low <= 0 <= high and (values == 0).any():
        matrix.eliminate_zeros()
    (matrix.data if sp.issparse(matrix) else matrix).flags.writeable = False
    return matrix, float(max(high, -low))


def _frame_notes(X: Any, y: Any) -> list[str]:
    """What pandas would have done differently."""
    notes = []
    rows, labels = (getattr(each, "index", None) for each in (X, y))
    if rows is not None and hasattr(rows, "equals") and hasattr(labels, "equals") and not rows.equals(labels):
        notes.append(
            "X and y have different indices, and are paired by position. To pair by index, give y.loc[X.index]."
        )
    if hasattr(X, "select_dtypes") and len(coded := X.select_dtypes("category").columns):
        notes.append(
            f"The categories of {str(coded[0])!r} are taken as numbers. solvers.load_dataset(frame) encodes them."
        )
    return notes


def _from_text(y: Any) -> tuple[Any, list[str]]:
    """Two text labels become -1 and +1. Anything else is left for `_targets` to judge."""
    kind = getattr(getattr(y, "dtype", None), "kind", "O")
    labels = np.asarray(y, dtype=object) if kind in "OUT" else np.empty(0)
    labels = labels.ravel() if labels.shape[1:] == (1,) else labels
    if labels.ndim == 1 and labels.size and all(isinstance(label, str) for label in labels):
        return read_targets(labels)
    return y, []


def _targets(y: Any, n: int) -> Floats:
    targets = _real("y", y)
    if targets.shape not in ((n,), (n, 1)):
        raise ValueError(f"y must hold one target for each of the {n} rows of X; its shape is {targets.shape}.")
    targets = targets.ravel()
    if (bad := np.flatnonzero(~np.isfinite(targets))).size:
        raise ValueError(f"y holds {targets[bad[0]]} in row {bad[0] + 1} (counting from 1).")
    targets.flags.writeable = False
    return targets
