"""The idx format of MNIST: a type, some sizes, and then an array as NumPy holds it."""

import math
import re
import struct
from typing import Any

import numpy as np

from solvers.data.dataset import Dataset
from solvers.data.files import unpack, variables
from solvers.data.files.reading import Reading, quoted

_TYPES = {0x08: "u1", 0x09: "i1", 0x0B: ">i2", 0x0C: ">i4", 0x0D: ">f4", 0x0E: ">f8"}


def looks_like(content: bytes) -> bool:
    return len(content) > 3 and content[:2] == b"\0\0" and content[2] in _TYPES and 1 <= content[3] <= 4


def array(content: bytes, reading: Reading) -> Any:
    """Return a vector, or a matrix with a row for each image."""
    reading.format = "idx"
    kind, start = np.dtype(_TYPES[content[2]]), 4 + 4 * content[3]
    if len(content) < start:
        raise ValueError("This idx file is cut off or damaged.")
    rows, *others = struct.unpack_from(f">{content[3]}I", content, 4)
    columns = math.prod(others)
    reading.limits.check(rows=rows, columns=columns, entries=rows * columns)
    if len(content) - start != rows * columns * kind.itemsize:
        raise ValueError("This idx file is cut off or damaged.")
    return np.frombuffer(content, kind, offset=start).reshape((rows, columns) if others else rows)


def read(content: bytes, reading: Reading) -> Dataset:
    """A file of images has no targets. Those are in a file of their own, which is looked for beside it."""
    arrays = {"images": array(content, reading)}
    if content[3] == 1:
        raise ValueError(
            f"This idx file holds only {len(arrays['images']):,} labels. Give the file of images that they belong "
            "to, or a zip archive of the two."
        )
    if labels := _labels_beside(reading):
        arrays["labels"] = array(labels, reading)
    elif content[3] > 2 and reading.options.target is None:
        raise ValueError(
            f"This idx file holds {len(arrays['images']):,} images, and no labels. Give a zip archive of it and its "
            "file of labels, or name a pixel's column as the target (target=...)."
        )
    return variables.read(arrays, reading)


def _labels_beside(reading: Reading) -> bytes | None:
    """Return the content of train-labels-idx1-ubyte, say, if the images are train-images-idx3-ubyte."""
    if not reading.path or "images" not in reading.path.name or reading.options.target not in (None, "labels"):
        return None
    path = reading.path.with_name(re.sub(r"idx[234]", "idx1", reading.path.name.replace("images", "labels")))
    try:
        reading.limits.check(file_bytes=path.stat().st_size)
        content = unpack.decompressed(path.read_bytes(), reading)
    except OSError:
        return None
    if not looks_like(content):
        raise ValueError(f"{quoted(path.name)} should hold the labels, but is not an idx file.")
    reading.notes.append(f"The labels are from {quoted(path.name)}.")
    return content
