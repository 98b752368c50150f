"""Random rows and columns of a LIBSVM file that is too large to hold, taken in one pass over it."""

import bz2
from collections.abc import Iterator
from typing import IO

import numpy as np
import scipy.sparse as sp

from solvers.data.dataset import Dataset
from solvers.data.files.detect import read_bytes
from solvers.data.files.reading import Options, Reading

BATCH_BYTES = 2**22
"""About this much text is parsed at a time. No line of the collection's files comes near it."""


def read_sample(
    file: IO[bytes], name: str, shape: tuple[int, int], classes: int, size: tuple[int, int], seed: int
) -> Dataset:
    """A sample of `size` from a file, plain or bzip2, that must have this `shape` and this many classes."""
    # The legacy generator's stream is frozen, so a link gives the same sample under every NumPy.
    rng = np.random.RandomState([seed % 2**32, seed >> 32 & 2**32 - 1])
    rows, columns = (np.sort(rng.permutation(whole)[:part]) for whole, part in zip(shape, size, strict=True))
    wanted, labels, blocks, batch = set(rows.tolist()), [], [], bytearray()

    def parse() -> None:
        options = Options(format="libsvm", zero_based=False, n_features=shape[1], task="regression")
        if batch:
            # The extra row gives the reader an entry, should none of these rows have one.
            block = read_bytes(bytes(batch + b"\n0 1:1\n"), Reading(name, options)).X
            blocks.append(sp.csr_matrix(block)[:-1][:, columns])
            batch.clear()

    mismatch = f"It should have {shape[0]:,} rows, labelled with {classes} numbers."
    for row, line in enumerate(_lines(file)):
        try:
            labels.append(float(line.split(None, 1)[0]))
        except ValueError:
            raise ValueError(mismatch) from None
        if row >= shape[0]:
            break
        if row in wanted:
            batch += line
        if len(batch) > BATCH_BYTES:
            parse()
    distinct, codes = np.unique(labels, return_inverse=True)
    if len(labels) != shape[0] or len(distinct) != classes:
        raise ValueError(mismatch)
    parse()
    X = sp.vstack(blocks, format="csr")
    notes = [
        f"A random {size[0]:,} of {name}'s {shape[0]:,} rows and {size[1]:,} of its {shape[1]:,} columns.",
        f"Labels of {distinct[classes // 2]:g} and above are +1.",
    ]
    return Dataset(
        X.toarray() if X.nnz > size[0] * size[1] / 2 else X,
        np.where(codes[rows] >= classes // 2, 1, -1),
        name=name,
        feature_names=[f"x{j + 1}" for j in columns],
        notes=notes,
    )


def _lines(file: IO[bytes]) -> Iterator[bytes]:
    packed = file.read(3) == b"BZh"
    file.seek(0)
    stream = bz2.BZ2File(file) if packed else file
    try:
        while line := stream.readline(BATCH_BYTES):
            if not line.isspace():
                yield line
    except (OSError, EOFError):
        raise ValueError("The file is cut off or damaged.") from None
