"""MatrixMarket files, read by SciPy once the sizes in the header have been checked."""

import re
from typing import Any

import scipy.sparse as sp

from solvers.data.dataset import Dataset
from solvers.data.files import isolated, unpack, variables
from solvers.data.files.reading import Reading, quoted

_BANNER = re.compile(rb"[^\n,;]{0,20}%MatrixMarket", re.IGNORECASE)
_WHOLE = rb"[-+]?+\d++"
_REAL = rb"[-+]?+(?:(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?+\d++)?+|(?i:nan|inf(?:inity)?+))"
_SIZES = re.compile(rb"(?:[ \t]*+(?:%.*+)?+\n)++[ \t]*+(\d{1,18})[ \t]++(\d{1,18})(?:[ \t]++(\d{1,18}))?+[ \t]*+\n")


def looks_like(content: bytes) -> bool:
    return _BANNER.match(content) is not None


def read(content: bytes, reading: Reading) -> Dataset:
    return variables.read({"matrix": array(content, reading)}, reading)


def array(content: bytes, reading: Reading) -> Any:
    reading.format = "MatrixMarket"
    content = unpack.normalised(content, reading).replace("\u00a0".encode(), b" ").strip() + b"\n"
    if not (sizes := _SIZES.match(content)):
        raise ValueError("This MatrixMarket file is cut off or damaged: it does not give the size of a matrix.")
    rows, columns = int(sizes[1]), int(sizes[2])
    entries = int(sizes[3]) if sizes[3] else rows * columns
    reading.limits.check(rows=rows, columns=columns, entries=entries)
    if entries > len(content):
        raise ValueError(f"This MatrixMarket file is cut off: it is too short for its {entries:,} entries.")
    # SciPy reads a number up to the first character that cannot be part of one, and takes 1,5 for 1.
    banner = content[: content.index(b"\n")].lower()
    if b"complex" in banner:
        raise ValueError("The data must be real numbers, not complex ones.")
    fields = [_WHOLE, _WHOLE] if sizes[3] else []
    fields += [] if b"pattern" in banner else [_WHOLE if b"integer" in banner else _REAL]
    lines = re.compile(rb"(?:[ \t]*+(?:%s[ \t]*+)?+\n)*+" % rb"[ \t]++".join(fields))
    if (end := next(lines.finditer(content, sizes.end())).end()) < len(content):
        line, text = content.count(b"\n", 0, end) + 1, content[end : content.index(b"\n", end)].decode()
        raise ValueError(f"Line {line} ({quoted(text)}) is not an entry of the kind that the first line declares.")
    matrix = isolated.parse("matrix_market", content, reading, cells=entries)
    if sp.issparse(matrix):
        reading.limits.check(entries=matrix.nnz)  # a symmetric file gives only half of them
        return matrix.tocsr()
    return matrix
