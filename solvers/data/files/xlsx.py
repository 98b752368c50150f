"""Excel's xlsx, read by openpyxl.

calamine, which reads the other workbooks, would show a formula with no saved value as an empty cell, and holds a
sheet's whole rectangle before its size can be checked.
"""

import contextlib
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import IO, Any

from solvers.data.dataset import Dataset
from solvers.data.files import workbook
from solvers.data.files.numbers import UNSAVED
from solvers.data.files.reading import Reading, quoted
from solvers.data.limits import LimitError, Limits

_MAX_TAGS = 2_000_000
"""In one row, or in a part that has none. openpyxl holds that much XML at once, at a few hundred bytes a tag."""
_EXCEL_ROWS = 2**20
"""A sheet may be formatted down to here, and hold little."""
_ROW = re.compile(rb"""<(?:\w{1,20}:)?row\s(?:[^<>]{0,500}?\s)??r=["'](\d{1,18})""")
_BARE_FORMULA = re.compile(rb"<(?:/(?:\w{1,20}:)?f>|(?:\w{1,20}:)?f\b[^<>]*+(?<=/)>)(?!<(?:\w{1,20}:)?v>[^<])")
"""The end of a formula that no value follows."""


def read(content: bytes, archive: zipfile.ZipFile, reading: Reading) -> Dataset:
    import openpyxl

    reading.format = "xlsx"
    load = partial(openpyxl.load_workbook, read_only=True, keep_links=False)
    with _refusing_damage():
        unsaved = _check_parts(archive, reading.limits)
        book = load(io.BytesIO(content), data_only=True)
        formulas = load(io.BytesIO(content)) if unsaved else None
        sheets = {each.title: partial(_cells, each, formulas, reading.limits) for each in book.worksheets}
    return workbook.read(sheets, reading)


@contextlib.contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which hold no data
            yield
    except LimitError:
        raise
    except _RowsOutOfOrderError:
        raise ValueError("This workbook is damaged: its rows are out of order.") from None
    except Exception as error:  # openpyxl lets through whatever its XML parser raises
        raise ValueError(f"This workbook is damaged ({type(error).__name__}).") from None


def _pieces(stream: IO[bytes]) -> Iterator[bytes]:
    """Yield XML about a megabyte at a time, cut between tags."""
    rest = b""
    while part := stream.read(2**20):
        whole, bracket, after = part.rpartition(b"<")
        if bracket:
            yield rest + whole
        rest = bracket + after[:1000] if bracket else rest
    yield rest


def _check_parts(archive: zipfile.ZipFile, limits: Limits) -> bool:
    """Refuse what openpyxl would choke on or silently skip. Return True if a formula may lack its saved value."""
    unsaved = False
    for member in archive.infolist():
        is_sheet = member.filename.startswith("xl/worksheets/")
        listed = is_sheet or member.filename.startswith("xl/sharedStrings")
        if any(unread in member.filename for unread in ("calcChain", "pivotCache", "xl/media/")):
            continue
        tags, rows = 0, [0]
        with archive.open(member) as stream:
            for part in _pieces(stream):
                parted = listed and (b"row>" in part or b"row " in part or b"si>" in part)
                if (tags := 0 if parted else tags + part.count(b"<")) > _MAX_TAGS:
                    raise LimitError(f"The workbook's part {quoted(member.filename)} is past the limit on its size.")
                unsaved = unsaved or (is_sheet and _BARE_FORMULA.search(part) is not None)
                rows = [rows[-1], *map(int, _ROW.findall(part))] if is_sheet else rows
                if any(above >= below for above, below in itertools.pairwise(rows)):
                    raise _RowsOutOfOrderError
                if rows[-1] > _EXCEL_ROWS:
                    limits.check(rows=rows[-1])
    return unsaved


class _RowsOutOfOrderError(Exception):
    pass


def _cells(sheet: Any, formulas: Any, limits: Limits) -> workbook.Cells:
    """`formulas` is the workbook with formulas in place of values, if some value may be unsaved."""
    with _refusing_damage():
        sheet.reset_dimensions()  # some programs write wrong ones
        rows = _marking_unsaved(sheet, formulas[sheet.title]) if formulas else sheet.iter_rows(values_only=True)
        padded = 0
        for line, row in enumerate(rows, 1):
            # Each row is padded out to its last formatted cell, which is quick to pass over but not free.
            if (padded := padded + len(row)) > 20 * limits.entries + 10**6 or line > max(limits.rows, _EXCEL_ROWS):
                limits.check(rows=line, entries=padded)
            filled = ((j, value) for j, value in enumerate(row, 1) if value is not None)
            yield (
                line,
                {j: str(value) for j, value in itertools.islice(filled, len(row) - row.count(None)) if value != ""},
            )


def _marking_unsaved(values: Any, formulas: Any) -> Iterator[list[Any]]:
    formulas.reset_dimensions()
    for cells, written in zip(values.iter_rows(), formulas.iter_rows(values_only=True), strict=True):
        # The type "str" with no value is a formula whose saved result is the empty text.
        yield [
            UNSAVED if formula is not None and cell.value is None and cell.data_type != "str" else cell.value
            for cell, formula in zip(cells, written, strict=True)
        ]
