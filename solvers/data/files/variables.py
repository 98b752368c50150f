"""From named arrays, as NumPy, MATLAB, R and scikit-learn keep them, to a data set."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp

from solvers import checks
from solvers.data.dataset import Dataset
from solvers.data.files import missing
from solvers.data.files.pairing import Pairing
from solvers.data.files.reading import Reading, quoted, some
from solvers.data.files.table import from_array
from solvers.data.files.tabular import to_dataset


def read(stored: dict[str, Any], reading: Reading, columns: Mapping[str, Sequence[str]] | None = None) -> Dataset:
    """`columns` has the names of the columns of any matrix that comes with them."""
    labels = stored.pop("feature_names", None)
    pairing = Pairing(stored, reading)
    name, usual = pairing.matrix, pairing.expected
    X = stored[name]
    names = (columns or {}).get(name) if labels is None else labels.astype(str).ravel().tolist()
    if usual and stored[usual].shape == (1, X.shape[1]) and X.shape[0] != X.shape[1]:
        X, names = X.T, names if labels is not None else None
        reading.notes.append(f"{quoted(name)} has a column for each target, so it is transposed.")
    reading.limits.check(rows=X.shape[0], columns=X.shape[1])
    n = X.shape[0]
    reading.columns = [each for each in stored if each != name and stored[each].shape in ((n,), (n, 1), (1, n))]
    if not reading.columns and not usual:
        if not sp.issparse(X):
            _note_unused(stored, name, None, reading)
            table = from_array(X)
            table.names = [each or "" for each in names] if columns and names and len(names) == X.shape[1] else None
            return to_dataset(table, reading)
        if len(stored) == 1 and reading.format == "MatrixMarket":  # which has no room for targets beside it
            return _with_target_column(X, reading)
    reading.target = pairing.target(reading.columns, n)
    reading.notes.append(f"The target is the array {quoted(reading.target)}.")
    _note_unused(stored, name, reading.target, reading)
    return _dataset(X, stored[reading.target], names, reading)


def _note_unused(stored: Mapping[str, Any], name: str, target: str | None, reading: Reading) -> None:
    if others := [quoted(each) for each in stored if each not in (name, target)]:
        reading.notes.append(f"The features are {quoted(name)}. Not used: {some(others)}.")


def _with_target_column(X: Any, reading: Reading) -> Dataset:
    """Take the targets out of a sparse matrix, which stays sparse."""
    width, asked = X.shape[1], reading.options.target
    if named := re.fullmatch(r"column ([1-9][0-9]{0,8})", str(asked)):
        asked = int(named[1]) - 1
    j = checks.whole("target", -1 if asked is None else asked, at_least=-width, at_most=width - 1) % width
    if width < 2:
        raise ValueError("The matrix has only one column, and a target and a feature need two.")
    reading.columns = [f"column {k + 1}" for k in dict.fromkeys([*range(min(width, 300)), width - 1])]
    reading.target = f"column {j + 1}"
    how = (
        "the last column. To use another file's targets, give a zip archive of the two" if asked is None else "as asked"
    )
    reading.notes.append(f"The target is {quoted(reading.target)}, {how}.")
    return _dataset(X[:, np.delete(np.arange(width), j)], X[:, [j]], None, reading)


def _dataset(X: Any, y: Any, names: Sequence[str] | None, reading: Reading) -> Dataset:
    y = (y.toarray() if sp.issparse(y) else y).ravel()
    if "c" in (X.dtype.kind, y.dtype.kind):
        raise ValueError("The data must be real numbers, not complex ones.")
    y = y.astype(float) if y.dtype.kind in "fiub" else y.astype(str).astype(object)
    X, y = missing.in_matrix(X.tocsr() if sp.issparse(X) else X if X.dtype.kind in "fiub" else _numbers(X), y, reading)
    return reading.dataset(X, reading.labels(y), names)


def _numbers(X: Any) -> Any:
    try:
        return X.astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"X must be a regular array of numbers: {error}.") from None
