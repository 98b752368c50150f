"""Workbooks: choose a sheet, and hand its cells to the same steps as a CSV file's."""

from collections.abc import Callable, Iterable, Mapping

from solvers import checks
from solvers.data.dataset import Dataset
from solvers.data.files import grid
from solvers.data.files.body import SEPARATOR
from solvers.data.files.reading import Reading, quoted
from solvers.data.files.tabular import to_dataset

Cells = Iterable[tuple[int, dict[int, str]]]
"""Each row's number and its filled cells by column, both counted from 1."""


def read(sheets: Mapping[str, Callable[[], Cells]], reading: Reading) -> Dataset:
    """Read the sheet that was asked for, or else the first that is more than a cover page."""
    reading.sheets = list(sheets)
    wanted = [checks.one_of("sheet", reading.options.sheet, sheets)] if reading.options.sheet else sheets
    name, rows = next(((name, rows) for name in wanted if (rows := _rows(sheets[name](), reading))), ("", []))
    if len(sheets) > 1:
        reading.notes.append(f"Of the {len(sheets)} sheets, {quoted(name)} is read.")
    width = max((text.count(SEPARATOR) for _, text in rows), default=0)
    aligned = ((line, (text + SEPARATOR * (width - text.count(SEPARATOR))).split(SEPARATOR)) for line, text in rows)
    return to_dataset(grid.table(aligned, reading, "row"), reading)


def _rows(cells: Cells, reading: Reading) -> list[tuple[int, str]]:
    """The sheet's rows, each with its cells joined, or none if it is only a cover page."""
    rows: list[tuple[int, str]] = []
    width = size = 0
    for line, filled in cells:
        if filled:
            width, size = max(width, *filled), size + sum(map(len, filled.values()))
            reading.limits.check(rows=line, entries=width * (len(rows) + 1), unpacked_bytes=size)
            texts = (filled[j].replace(SEPARATOR, " ") if j in filled else "" for j in range(1, max(filled) + 1))
            rows.append((line, SEPARATOR.join(texts)))
    return rows if width > 1 else []
