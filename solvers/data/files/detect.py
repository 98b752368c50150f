"""Telling a file's format from its content, never from its name."""

import re

from solvers.data.dataset import Dataset
from solvers.data.files import delimited, libsvm, npz, unpack, workbook
from solvers.data.files.reading import Reading

_OTHER_BINARY = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file",
    b"%PDF": "a PDF",
    b"PAR1": "a Parquet file",
    b"\x93NUMPY": "a single NumPy array",
    b"MATLAB ": "a MATLAB file",
}
_OTHER_TEXT = {
    r"<(!doctype|html|\?xml)": "a web page or XML",
    r'\{\s*"|\[\s*[\[{]': "JSON",
    r"(?:%.*+\s*+)*+@relation": "an ARFF file",
}


def read_bytes(content: bytes, reading: Reading, *, nested: bool = False) -> Dataset:
    if not nested:
        reading.limits.check(file_bytes=len(content))
    content = unpack.decompressed(content, reading)
    if content.startswith(b"PK\x03\x04") and not nested:
        return _read_archive(content, reading)
    other = next((name for magic, name in _OTHER_BINARY.items() if content.startswith(magic)), None)
    text = "" if other else unpack.decoded(content, reading)
    start = text[:2000].lstrip()
    if other := other or next((name for form, name in _OTHER_TEXT.items() if re.match(form, start, re.I)), None):
        raise ValueError(f"This is {other}. Save the data as {unpack.FORMATS}.")
    if not text or text.isspace():
        raise ValueError("The file is empty.")
    sparse = reading.options.format == "libsvm" if reading.options.format else libsvm.looks_like(text)
    return (libsvm if sparse else delimited).read(text, reading)


def _read_archive(content: bytes, reading: Reading) -> Dataset:
    archive = unpack.archive(content, reading.limits)
    names = [name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")]
    if "xl/workbook.xml" in names:
        return workbook.read(content, reading)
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
    return read_bytes(inner, reading, nested=True)
