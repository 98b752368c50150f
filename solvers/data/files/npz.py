"""NumPy archives. Nothing is ever unpickled."""

import math
import zipfile
from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.sparse as sp

from solvers.data.dataset import Dataset
from solvers.data.files import variables
from solvers.data.files.reading import Reading, quoted
from solvers.data.files.unpack import DAMAGED
from solvers.data.limits import Limits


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
            if math.prod(shape) * max(kind.itemsize, 1) > member.file_size:
                raise EOFError
            with archive.open(member) as stream:
                result[name] = np.lib.format.read_array(stream, allow_pickle=False)
        except (*DAMAGED, ValueError, OverflowError):
            raise ValueError(f"The array {quoted(name)} is cut off or damaged.") from None
    return result


def sparse_matrix(parts: Mapping[str, Any], limits: Limits) -> Any:
    """A matrix in the layout of `scipy.sparse.save_npz`, with every index checked."""
    if any(np.iscomplexobj(parts.get(name, 0)) for name in ("shape", "indices", "indptr", "row", "col", "coords")):
        raise ValueError("The sparse matrix has complex numbers for its indices.")
    try:
        rows, columns = map(int, parts["shape"])
        layout = np.asarray(parts.get("format", "csr")).astype(str).item()
    except (KeyError, TypeError, ValueError, OverflowError):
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
        raise ValueError(f"The sparse matrix must be valid CSR, CSC or COO ({error}).") from None
    return matrix.tocsr()


def read(archive: zipfile.ZipFile, reading: Reading) -> Dataset:
    reading.format = "npz"
    stored = arrays(archive, reading.limits)
    if {"data", "shape"} <= stored.keys():
        layout = ("data", "indices", "indptr", "shape", "row", "col", "coords", "format", "_is_array")
        others = {name: array for name, array in stored.items() if name not in layout and name != "X"}
        stored = {"X": sparse_matrix(stored, reading.limits), **others}
    return variables.read(stored, reading)
