"""Telling a file's format from its content, never from its name."""

import itertools
import re
from collections.abc import Callable

from solvers.data.dataset import Dataset
from solvers.data.files import (
    arff,
    calamine,
    delimited,
    idx,
    libsvm,
    matlab,
    matrix_market,
    npz,
    parquet,
    r_data,
    readstat,
    unpack,
    variables,
    xlsx,
)
from solvers.data.files.reading import Excerpt, Reading
from solvers.data.files.table import SHOWN_ROWS

_Readers = list[tuple[Callable[[bytes], object], Callable[[bytes, Reading], Dataset]]]
_BINARY: _Readers = [
    (parquet.looks_like, parquet.read),
    (matlab.looks_like, matlab.read),
    (calamine.looks_like_xls, calamine.read_xls),
    (readstat.kind_of, readstat.read),
    (r_data.looks_like, r_data.read),
    (idx.looks_like, idx.read),
]
"""The binary formats, which are known by their first bytes."""
_TEXT: _Readers = [
    (matrix_market.looks_like, matrix_market.read),
    (readstat.kind_of, readstat.read),
    (r_data.looks_like, r_data.read),
]
"""Those that are known by their first characters, once decoded. SPSS and R have text forms too."""
_OTHER_BINARY = {
    b"%PDF": "a PDF",
    b"\x93NUMPY": "a single NumPy array",
    b"\x89HDF": "an HDF5 file",
    b"ARROW1": "a Feather file",
    b"SQLite format 3": "an SQLite database",
    b"**COMPRESSED**": "a SAS CPORT file, which only SAS can open",
    bytes(12) + b"\xc2\xea\x81\x63": "a SAS catalogue, which holds formats and no data",
}
_MAX_ARRAY_FILES = 4
_OTHER_TEXT = {
    r"<(!doctype|html|\?xml)": "a web page or XML",
    r'\{\s*+"|\[\s*+[\[{]': "JSON",
    r"# Created by Octave": "Octave's text format, which save -v7 avoids",
}


def read_bytes(content: bytes, reading: Reading) -> Dataset:
    """A refusal's parts are left in `reading.questions`."""
    try:
        reading.limits.check(file_bytes=len(content))
        return _read(content, reading)
    except ValueError as error:
        if any(question.text in str(error) for question in reading.questions):
            raise
        raise reading.refusal(str(error)) from None


def _read(content: bytes, reading: Reading, nested: bool = False) -> Dataset:
    content = unpack.decompressed(content, reading)
    content = unpack.decompressed(content, reading)  # R packs its files itself, and people pack them again
    if content.startswith(b"PK\x03\x04") and not nested:
        return _read_archive(content, reading)
    for looks_like, read in _BINARY:
        if looks_like(content):
            return read(content, reading)
    other = next((name for magic, name in _OTHER_BINARY.items() if content.startswith(magic)), None)
    content = b"" if other else unpack.normalised(content, reading)
    # The format shows in the first lines, unless they are comments or blank.
    end = content.find(b"\n", 2**21) + 1 if content[:1] not in b"#% \t\n" else 0
    text = content[: end or None].decode()
    start = text[:2000].lstrip()
    if other := other or next((name for form, name in _OTHER_TEXT.items() if re.match(form, start, re.I)), None):
        raise ValueError(f"This is {other}. Save the data as {unpack.FORMATS}.")
    if not text or text.isspace():
        raise ValueError("The file is empty.")
    try:
        for looks_like, read in () if reading.options.format else _TEXT:
            if looks_like(content):
                return read(content, reading)
        if not reading.options.format and arff.looks_like(text):
            return arff.read(content.decode() if end else text, reading)
        sparse = reading.options.format == "libsvm" if reading.options.format else libsvm.looks_like(text)
        if sparse:
            return libsvm.read(content.decode() if end else text, reading)
        return delimited.read(text, content, reading)
    except ValueError as error:
        if not reading.excerpt.rows:
            reading.excerpt = _lines(content, str(error))
        raise


def _lines(text: bytes, message: str) -> Excerpt:
    """The first lines, and the one that the message names."""
    named = [int(number) for number in re.findall(r"\bLine ([0-9]{1,9})\b", message)[:1]]
    wanted = {*range(1, SHOWN_ROWS + 1), *named}
    lines = enumerate(itertools.islice(unpack.lines(text), max(wanted)), 1)
    return Excerpt([], {number: [line[:200]] for number, line in lines if number in wanted}, {(n, 0) for n in named})


def _read_archive(content: bytes, reading: Reading) -> Dataset:
    archive = unpack.archive(content, reading.limits)
    names = [name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")]
    if "xl/workbook.xml" in names:
        return xlsx.read(content, archive, reading)
    if {"mimetype", "content.xml"} <= set(names):
        return calamine.read_ods(content, archive, reading)
    if "xl/workbook.bin" in names:
        raise ValueError("This is a binary Excel workbook (xlsb). Save it as xlsx.")
    if "experiment.json" in names:
        raise ValueError("This is a saved experiment, not a data set. Open it on the Share page.")
    if any(name.endswith(".npy") for name in names):
        return npz.read(archive, reading)
    if len(names) == 1:
        return _read(unpack.extracted(archive, names[0]), reading, nested=True)
    # MNIST and MatrixMarket keep the features in one file and the targets in another.
    arrays, size = {}, 0
    for name in names if len(names) <= _MAX_ARRAY_FILES else ():
        inner = unpack.decompressed(unpack.extracted(archive, name), reading)
        reading.limits.check(unpacked_bytes=(size := size + len(inner)))
        if not (kind := next((each for each in (idx, matrix_market) if each.looks_like(inner)), None)):
            break
        arrays[re.sub(r"(\.(mtx|idx|gz|bz2|xz))+$", "", name.rpartition("/")[2])] = kind.array(inner, reading)
    if not names or len(arrays) < len(names):
        raise ValueError(f"This zip archive holds {len(names)} files. Give one file, as {unpack.FORMATS}.")
    return variables.read(arrays, reading)
