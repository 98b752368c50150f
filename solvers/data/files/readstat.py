"""Stata, SPSS and SAS files, read by pyreadstat. The codes that a file declares to be missing are missing values."""

import re

from solvers.data.dataset import Dataset
from solvers.data.files import isolated
from solvers.data.files.frames import from_frame
from solvers.data.files.reading import Reading
from solvers.data.files.tabular import to_dataset

_SIGNATURES = {
    "dta": ("Stata", rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00"),
    "sav": ("SPSS", rb"\$FL[23]@\(#\)"),
    "por": (
        "SPSS",
        rb"(?!\xef\xbb\xbf).{0,200}SPSS PORT FILE.{200,500}S\s{0,2}P\s{0,2}S\s{0,2}S\s{0,2}P\s{0,2}O\s{0,2}R\s{0,2}T",
    ),
    "sas7bdat": ("SAS", rb"\x00{12}\xc2\xea\x81\x60"),
    "xport": ("SAS", rb"HEADER RECORD\*{7}LIB"),
}
"""By pyreadstat's name for each kind of file."""


def kind_of(content: bytes) -> str | None:
    return next((kind for kind, (_, start) in _SIGNATURES.items() if re.match(start, content, re.DOTALL)), None)


def read(content: bytes, reading: Reading) -> Dataset:
    kind, limits = kind_of(content) or "", reading.limits
    reading.format = _SIGNATURES[kind][0]
    if kind == "xport" and len(content) % 80:  # it has no count of its rows, so nothing else would tell
        raise ValueError("This SAS file is cut off or damaged.")
    options = {"kind": kind, "rows": limits.rows, "entries": limits.entries, "encoding": reading.options.encoding}
    (rows, columns), frame, labels = isolated.parse("statistics", content, reading, **options)
    limits.check(rows=rows, columns=columns, entries=rows * columns)
    if len(frame) < rows:
        raise ValueError(f"This {reading.format} file is cut off: it has {len(frame):,} of its {rows:,} rows.")
    table = from_frame(frame, reading)
    table.labels = {j: labels[name] for j, name in enumerate(frame.columns) if name in labels}
    return to_dataset(table, reading)
