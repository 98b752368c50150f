"""MATLAB files up to version 7, read by SciPy. It trusts the sizes and types in a file, so those are checked first."""

import io
import math
import re
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.sparse as sp

from solvers.data.dataset import Dataset
from solvers.data.files import npz, unpack, variables
from solvers.data.files.reading import Reading
from solvers.data.limits import LimitError, Limits

_MATRIX, _COMPRESSED = 14, 15
_PLAIN = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
"""The types of the elements that hold numbers or characters."""
_CELL, _CHARACTERS, _SPARSE, _NUMERIC = 1, 4, 5, range(6, 16)


class _DamagedError(Exception):
    pass


def looks_like(content: bytes) -> bool:
    return _is_version_5(content) or _version_4_header(content, 0) is not None


def _is_version_5(content: bytes) -> bool:
    """Return True for version 5, whose header all later versions keep."""
    return content[124:128] in (b"\x00\x01IM", b"\x01\x00MI") or bool(re.match(rb"MATLAB \d\.\d MAT-file", content))


def _version_4_header(content: bytes, at: int) -> tuple[int, int] | None:
    """Return the entries and the end of the matrix that starts at an offset, or None if none does.

    Version 4 has no signature. A matrix starts with its type, shape, whether it is complex, and its name.
    """
    for order, machine in (("<", 0), (">", 1000)):
        code, rows, columns, imaginary, length = struct.unpack(order + "5i", content[at : at + 20].ljust(20, b"\xff"))
        precision, kind = divmod(code - machine, 10)
        sound = 0 <= precision < 6 and kind < 3 and min(rows, columns) >= 0 and imaginary in (0, 1)
        if sound and 1 < length < 1000 and re.fullmatch(rb"[ -~]+\0+", content[at + 20 : at + 20 + length]):
            size = rows * columns * (8, 4, 4, 2, 2, 1)[precision] * (2 if imaginary and kind != 2 else 1)
            return rows * columns // (3 if kind == 2 else 1), at + 20 + length + size
    return None


def _checked_version_4(content: bytes, limits: Limits) -> bytes:
    at = 0
    while at < len(content):
        if not (header := _version_4_header(content, at)):
            raise _DamagedError
        limits.check(entries=header[0])
        at = header[1]
    if at > len(content):
        raise _DamagedError
    return content


def read(content: bytes, reading: Reading) -> Dataset:
    from scipy.io import loadmat

    reading.format = "MATLAB"
    if content.startswith(b"MATLAB 7.3") or content[124:128] in (b"\x00\x02IM", b"\x02\x00MI"):
        raise ValueError("This is a MATLAB 7.3 file. Save it again with: save('data.mat', 'X', 'y', '-v7')")
    damaged = ValueError("This MATLAB file is cut off or damaged.")
    try:
        if _is_version_5(content):
            sound = b"".join([content[:128], *_variables(content, reading.limits)])
        else:
            sound = _checked_version_4(content, reading.limits)
    except (_DamagedError, struct.error, zlib.error):
        raise damaged from None
    try:
        with warnings.catch_warnings(action="ignore"):
            loaded = loadmat(io.BytesIO(sound))
        stored = {name: _array(value, reading.limits) for name, value in loaded.items() if not name.startswith("__")}
    except LimitError:
        raise
    except Exception:  # SciPy's reader fails in many ways
        raise damaged from None
    if not stored:
        raise ValueError("This file holds no matrix. Tables and structs cannot be read: save X and y themselves.")
    return variables.read(stored, reading)


def _array(value: Any, limits: Limits) -> Any:
    if sp.issparse(value):
        limits.check(rows=value.shape[0], columns=value.shape[1])
        S = value.tocsc()
        parts = {"data": S.data, "indices": S.indices, "indptr": S.indptr, "shape": S.shape, "format": "csc"}
        return npz.sparse_matrix(parts, limits)
    if value.dtype.kind == "O":  # a cell array, of labels or names
        return np.array([str(cell.item()) if cell.size else "" for cell in value.flat], object).reshape(value.shape)
    return np.strings.strip(value) if value.dtype.kind == "U" else value


def _variables(content: bytes, limits: Limits) -> Iterator[bytes | memoryview]:
    """The matrices and the cell arrays of words, unpacked."""
    order, size = "<" if content[126:128] == b"IM" else ">", 0
    for kind, data in _elements(memoryview(content)[128:], order):
        if kind == _COMPRESSED:
            for part in unpack.inflated(data):
                limits.check(unpacked_bytes=(size := size + len(part)))
            kind, data = next(_elements(memoryview(b"".join(unpack.inflated(data))), order), (0, data))
        if kind != _MATRIX:
            raise _DamagedError
        if _usable(data, order, limits):
            yield struct.pack(order + "II", kind, len(data))
            yield data


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(order + "II", data, at)
        start, kind, size = (at + 4, kind & 0xFFFF, kind >> 16) if kind >> 16 else (at + 8, kind, size)
        if start + size > len(data) or (start == at + 4 and size > 4):
            raise _DamagedError
        yield kind, data[start : start + size]
        at += start - at + size + (0 if kind == _COMPRESSED else -(start - at + size) % 8)


def _usable(matrix: memoryview, order: str, limits: Limits, in_cell: bool = False) -> bool:
    """Whether it is of a kind that can hold data, and holds as much as it says."""
    parts = _elements(matrix, order)
    head = [part for _, part in zip(range(3), parts, strict=False)]
    if len(head) < 3:
        return False
    (flags,) = struct.unpack_from(order + "I", head[0][1])
    kind = flags & 0xFF
    if kind not in (_CELL, _CHARACTERS, _SPARSE, *_NUMERIC) or len(head[1][1]) != 8 or not len(head[2][1]) + in_cell:
        return False
    shape = struct.unpack(order + "II", head[1][1])
    if kind == _SPARSE:
        limits.check(rows=shape[0], columns=shape[1])
    else:
        limits.check(entries=math.prod(shape))
    if len(head[0][1]) != 8 or (kind != _SPARSE and math.prod(shape) > len(matrix)):
        raise _DamagedError
    if in_cell and not (kind == _CHARACTERS and shape[0] <= 1) and not (kind in _NUMERIC and math.prod(shape) <= 1):
        return False
    count = 0
    for count, (inner, data) in enumerate(parts, 1):
        if inner not in ({_MATRIX} if kind == _CELL else _PLAIN):
            raise _DamagedError
        if kind == _CELL and not _usable(data, order, limits, in_cell=True):
            return False
        limits.check(rows=count, entries=len(data) / 8)
    imaginary = bool(flags & 0x800) and kind != _CHARACTERS
    if count != (math.prod(shape) if kind == _CELL else (3 if kind == _SPARSE else 1) + imaginary):
        raise _DamagedError
    return True
