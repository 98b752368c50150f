"""NumPy archives. Nothing is ever unpickled."""

import math
import zipfile
from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.sparse as sp

from solvers import checks
from solvers.data.dataset import Dataset
from solvers.data.files.reading import Reading, quoted
from solvers.data.files.table import from_array, to_dataset
from solvers.data.files.unpack import DAMAGED
from solvers.data.limits import Limits

_MATRIX_NAMES = ("x", "a", "data", "features", "x_train", "arr_0")
_TARGET_NAMES = ("y", "b", "target", "targets", "label", "labels", "y_train", "arr_1")


def arrays(archive: zipfile.ZipFile, limits: Limits) -> dict[str, Any]:
    """Every array in the archive. Each header is checked against the limits and its file's size first."""
    result = {}
    for member in archive.infolist():
        if not member.filename.endswith(".npy"):
            continue
        name = member.filename.removesuffix(".npy")
        try:
            with archive.open(member) as stream:
                newer = np.lib.format.read_magic(stream) > (1, 0)
                header = np.lib.format.read_array_header_2_0 if newer else np.lib.format.read_array_header_1_0
                shape, _, kind = header(stream)
        except Exception:  # the header is Python source, and its parser fails in many ways
            raise ValueError(f"The array {quoted(name)} is damaged.") from None
        if kind.hasobject or kind.names:
            raise ValueError(f"The array {quoted(name)} holds Python objects or records. Save plain numbers or text.")
        limits.check(entries=math.prod(shape))
        try:
            if math.prod(shape) * kind.itemsize > member.file_size:
                raise EOFError
            with archive.open(member) as stream:
                result[name] = np.lib.format.read_array(stream, allow_pickle=False)
        except (*DAMAGED, ValueError):
            raise ValueError(f"The array {quoted(name)} is cut off or damaged.") from None
    return result


def sparse_matrix(parts: Mapping[str, Any], limits: Limits) -> Any:
    """A matrix in the layout of `scipy.sparse.save_npz`, with every index checked."""
    try:
        rows, columns = map(int, parts["shape"])
        layout = np.asarray(parts.get("format", "csr")).astype(str).item()
    except (KeyError, TypeError, ValueError):
        raise ValueError("The sparse matrix has no valid shape.") from None
    limits.check(rows=rows, columns=columns)
    try:
        if layout == "coo":
            where = tuple(parts["coords"]) if "coords" in parts else (parts["row"], parts["col"])
            return sp.csr_matrix((parts["data"], where), shape=(rows, columns))
        kind = {"csr": sp.csr_matrix, "csc": sp.csc_matrix}[layout]
        matrix = kind((parts["data"], parts["indices"], parts["indptr"]), shape=(rows, columns))
        matrix.check_format(full_check=True)
        if np.any(np.diff(matrix.indptr) < 0):
            raise ValueError("its pointers decrease")
    except (KeyError, TypeError, ValueError) as error:
        raise ValueError(f"The sparse matrix must be valid CSR, CSC or COO: {error}") from None
    return matrix.tocsr()


def read(archive: zipfile.ZipFile, reading: Reading) -> Dataset:
    reading.format = "npz"
    stored = arrays(archive, reading.limits)
    if {"data", "shape"} <= stored.keys():
        X = sparse_matrix(stored, reading.limits)
    else:
        matrices = [name for name, array in stored.items() if array.ndim == 2 and array.shape[1] > 1]
        if not (name := _pick(stored, _MATRIX_NAMES, matrices)) or stored[name].ndim != 2:
            found = ", ".join(f"{quoted(name)} {array.shape}" for name, array in list(stored.items())[:8])
            raise ValueError(f"Save the matrix as X and the targets as y. The archive holds {found}.")
        X = stored.pop(name)
    reading.limits.check(rows=X.shape[0], columns=X.shape[1])
    layout = ("data", "indices", "indptr", "shape", "row", "col", "feature_names")
    vectors = {
        k: v.ravel() for k, v in stored.items() if v.shape in ((X.shape[0],), (X.shape[0], 1)) and k not in layout
    }
    reading.columns = list(vectors)
    asked = reading.options.target
    target = (
        checks.one_of("target", asked, vectors)
        if vectors and asked is not None
        else _pick(stored, _TARGET_NAMES, [*vectors])
    )
    if target is None and not vectors and not sp.issparse(X):
        return to_dataset(from_array(X), reading)
    if target not in vectors:
        raise ValueError(f"The archive needs an array y with one target for each of the {X.shape[0]:,} rows.")
    reading.notes.append(f"The target is the array {quoted(target)}.")
    y = vectors[target].astype(str) if vectors[target].dtype.kind == "S" else vectors[target]
    names = stored["feature_names"].astype(str).ravel().tolist() if "feature_names" in stored else None
    return reading.dataset(X, y, names)


def _pick(stored: Mapping[str, Any], names: tuple[str, ...], candidates: list[str]) -> str | None:
    """The array with a usual name, or else the only one that fits."""
    usual = [name for wanted in names for name in stored if name.casefold() == wanted]
    return usual[0] if usual else candidates[0] if len(candidates) == 1 else None
