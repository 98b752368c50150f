"""From named arrays, as NumPy, MATLAB and scikit-learn keep them, to a data set."""

from collections.abc import Mapping
from typing import Any

import scipy.sparse as sp

from solvers import checks
from solvers.data.dataset import Dataset
from solvers.data.files import missing
from solvers.data.files.reading import Reading, quoted, some
from solvers.data.files.table import from_array
from solvers.data.files.tabular import to_dataset

_MATRIX_NAMES = ("x", "a", "data", "features", "x_train", "xtrain", "arr_0")
_TARGET_NAMES = ("y", "b", "target", "targets", "label", "labels", "y_train", "ytrain", "arr_1")


def read(stored: dict[str, Any], reading: Reading) -> Dataset:
    labels = stored.pop("feature_names", None)
    matrices = [name for name, array in stored.items() if array.ndim == 2 and min(array.shape) > 1]
    found = some([f"{quoted(name)} {array.shape}" for name, array in stored.items()], 8) or "no array"
    if not (name := _pick(stored, _MATRIX_NAMES, matrices)) or stored[name].ndim != 2 or 0 in stored[name].shape:
        raise ValueError(f"Save the matrix as X and the targets as y. The file holds {found}.")
    X = stored.pop(name)
    usual = _pick(stored, _TARGET_NAMES, [])
    if usual and stored[usual].shape == (1, X.shape[1]) and X.shape[0] != X.shape[1]:
        X = X.T
        reading.notes.append(f"{quoted(name)} has a column for each target, so it is transposed.")
    reading.limits.check(rows=X.shape[0], columns=X.shape[1])
    vectors, asked = _vectors(stored, X.shape[0]), reading.options.target
    reading.columns = list(vectors)
    if vectors and asked is not None:
        target: str | None = checks.one_of("target", asked, vectors)
    else:
        target = _pick(stored, _TARGET_NAMES, [*vectors])
    if target is None and not vectors and not sp.issparse(X):
        return to_dataset(from_array(X), reading)
    if target is None or target not in vectors:
        raise reading.refusal(
            f"The file needs an array y with one target for each of the {X.shape[0]:,} rows. It holds {found}."
            + " Name the targets (target=...)." * bool(vectors),
            {f"Predict {quoted(each)}": {"target": each} for each in list(vectors)[:8]},
        )
    reading.target = target
    reading.notes.append(f"The target is the array {quoted(target)}.")
    if others := [quoted(each) for each in stored if each != target and reading.format == "MATLAB"]:
        reading.notes.append(f"The features are {quoted(name)}. Not used: {some(others)}.")
    y = vectors[target]
    if "c" in (X.dtype.kind, y.dtype.kind):
        raise ValueError("The data must be real numbers, not complex ones.")
    y = y.astype(float) if y.dtype.kind in "fiub" else y.astype(str).astype(object)
    X, y = missing.in_matrix(X.tocsr() if sp.issparse(X) else X if X.dtype.kind in "fiub" else _numbers(X), y, reading)
    return reading.dataset(X, reading.labels(y), None if labels is None else labels.astype(str).ravel().tolist())


def _numbers(X: Any) -> Any:
    try:
        return X.astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"X must be a regular array of numbers: {error}.") from None


def _vectors(stored: Mapping[str, Any], n: int) -> dict[str, Any]:
    fitting = {name: array for name, array in stored.items() if array.shape in ((n,), (n, 1), (1, n))}
    return {name: (array.toarray() if sp.issparse(array) else array).ravel() for name, array in fitting.items()}


def _pick(stored: Mapping[str, Any], names: tuple[str, ...], candidates: list[str]) -> str | None:
    """The array with a usual name, or else the only one that fits."""
    usual = [name for wanted in names for name in stored if name.casefold() == wanted]
    return usual[0] if usual else candidates[0] if len(candidates) == 1 else None
