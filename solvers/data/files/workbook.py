"""Excel workbooks."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from solvers import checks
from solvers.data.dataset import Dataset
from solvers.data.files import grid
from solvers.data.files.body import SEPARATOR
from solvers.data.files.numbers import UNSAVED
from solvers.data.files.reading import Reading, quoted
from solvers.data.files.tabular import to_dataset

_MAX_TAGS = 2_000_000
"""In one row, or in a part that has none. openpyxl holds that much XML at once, at a few hundred bytes a tag."""


def read(content: bytes, archive: zipfile.ZipFile, reading: Reading) -> Dataset:
    import openpyxl

    reading.format = "xlsx"
    try:
        _check_parts(archive)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which hold no data
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
            sheets = {sheet.title: sheet for sheet in book.worksheets}
            reading.sheets = list(sheets)
            wanted = [checks.one_of("sheet", reading.options.sheet, sheets)] if reading.options.sheet else sheets
            name, rows = next(((name, rows) for name in wanted if (rows := _rows(sheets[name], reading))), ("", []))
    except ValueError:
        raise
    except Exception as error:  # openpyxl lets through whatever its XML parser raises
        raise ValueError(f"This workbook is damaged ({type(error).__name__}).") from None
    if len(sheets) > 1:
        reading.notes.append(f"Of the {len(sheets)} sheets, {quoted(name)} is read.")
    width = max((text.count(SEPARATOR) for _, text in rows), default=0)
    aligned = ((line, (text + SEPARATOR * (width - text.count(SEPARATOR))).split(SEPARATOR)) for line, text in rows)
    return to_dataset(grid.table(aligned, reading, "row"), reading)


def _check_parts(archive: zipfile.ZipFile) -> None:
    for member in archive.infolist():
        if member.file_size > _MAX_TAGS and not any(part in member.filename for part in ("calcChain", "pivotCache")):
            with archive.open(member) as stream:
                tags, listed = 0, member.filename.startswith(("xl/worksheets/", "xl/sharedStrings"))
                while part := stream.read(2**20):
                    tags = (
                        0
                        if listed and (b"row>" in part or b"row " in part or b"si>" in part)
                        else tags + part.count(b"<")
                    )
                    if tags > _MAX_TAGS:
                        raise ValueError(
                            f"The workbook's part {quoted(member.filename)} is past the limit on its size."
                        )


def _rows(sheet: Any, reading: Reading) -> list[tuple[int, str]]:
    """The sheet's rows, each with its cells joined, or none if it is only a cover page."""
    rows: list[tuple[int, str]] = []
    width = size = 0
    for line, filled in _cells(sheet):
        if filled:
            width, size = max(width, *filled), size + sum(map(len, filled.values()))
            reading.limits.check(rows=line, entries=width * (len(rows) + 1), unpacked_bytes=size)
            if line <= (rows[-1][0] if rows else 0):
                raise ValueError("This workbook is damaged: its rows are out of order.")
            rows.append((line, SEPARATOR.join(filled.get(j, "") for j in range(1, max(filled) + 1))))
    return rows if width > 1 else []


def _cells(sheet: Any) -> Iterator[tuple[int, dict[int, str]]]:
    """Each row's filled cells by column. `iter_rows` would pad out to the last formatted cell, and hide formulas."""
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    class Parser(WorkSheetParser):
        def parse_cell(self, element: Any) -> Any:
            cell = super().parse_cell(element)
            if cell["value"] is None and element.get("t") != "str" and element.find(FORMULA_TAG) is not None:
                cell["value"] = UNSAVED
            return cell

    book = sheet.parent
    with sheet._get_source() as source:
        parser = Parser(source, sheet._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats)
        for line, cells in parser.parse():
            filled = (cell for cell in cells if cell["value"] not in (None, ""))
            yield line, {cell["column"]: str(cell["value"]).replace(SEPARATOR, " ") for cell in filled}
