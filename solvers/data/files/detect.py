"""Telling a file's format from its content, never from its name."""

import itertools
import re

from solvers.data.dataset import Dataset
from solvers.data.files import arff, delimited, libsvm, matlab, npz, parquet, unpack, workbook
from solvers.data.files.reading import Excerpt, Reading
from solvers.data.files.table import SHOWN_ROWS

_OTHER_BINARY = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file",
    b"%PDF": "a PDF",
    b"\x93NUMPY": "a single NumPy array",
    b"\x89HDF": "an HDF5 file",
    b"ARROW1": "a Feather file",
}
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
    if content.startswith(b"PK\x03\x04") and not nested:
        return _read_archive(content, reading)
    if content.startswith(b"PAR1") and (content.endswith(b"PAR1") or b"\x00" in content[:4096]):
        return parquet.read(content, reading)
    if content[124:128] in (b"\x00\x01IM", b"\x01\x00MI") or re.match(rb"MATLAB \d\.\d MAT-file", content):
        return matlab.read(content, reading)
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
        return workbook.read(content, archive, reading)
    if "experiment.json" in names:
        raise ValueError("This is a saved experiment, not a data set. Open it on the Share page.")
    if any(name.endswith(".npy") for name in names):
        return npz.read(archive, reading)
    if len(names) != 1:
        raise ValueError(f"This zip archive holds {len(names)} files. Give one file, as {unpack.FORMATS}.")
    try:
        inner = archive.read(names[0])
    except unpack.DAMAGED:
        raise ValueError("This zip archive is damaged or needs a password.") from None
    return _read(inner, reading, nested=True)
