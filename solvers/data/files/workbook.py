"""Excel workbooks."""

import io
import warnings
from collections.abc import Iterator
from typing import Any

from solvers import checks
from solvers.data.dataset import Dataset
from solvers.data.files import grid
from solvers.data.files.reading import Reading, quoted
from solvers.data.files.table import to_dataset


def read(content: bytes, reading: Reading) -> Dataset:
    import openpyxl

    reading.format = "xlsx"
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which hold no data
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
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
    return to_dataset(grid.table(_aligned(rows), reading, "row"), reading)


def _rows(sheet: Any, reading: Reading) -> list[grid.Row]:
    """The sheet's rows, or none if it is only a cover page."""
    sheet.reset_dimensions()  # some programs declare a wrong size, which would cut the table short
    rows, width, seen = [], 0, 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells, seen = ["" if value is None else str(value) for value in values], seen + len(values)
        while cells and not cells[-1]:
            cells.pop()
        width = max(width, len(cells))
        rows += [(line, cells)] * bool(cells)
        reading.limits.check(rows=line, entries=max(seen, width * len(rows)))
    return rows if width > 1 else []


def _aligned(rows: list[grid.Row]) -> Iterator[grid.Row]:
    width = max((len(cells) for _, cells in rows), default=0)
    return ((line, cells + [""] * (width - len(cells))) for line, cells in rows)
