"""Excel's old xls and OpenDocument's ods, read by calamine."""

import zipfile
from functools import partial
from typing import Any
from xml.parsers import expat

from solvers.data.dataset import Dataset
from solvers.data.files import isolated, unpack, workbook
from solvers.data.files.reading import Reading
from solvers.data.limits import Limits


def looks_like_xls(content: bytes) -> bool:
    return content.startswith(b"\xd0\xcf\x11\xe0")


def read_xls(content: bytes, reading: Reading) -> Dataset:
    reading.format = "xls"
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise ValueError("This Excel file is protected by a password. Save it without one.")
    return _read(content, 0, reading)


def read_ods(content: bytes, archive: zipfile.ZipFile, reading: Reading) -> Dataset:
    reading.format = "ods"
    counter, parser = _CellCounter(reading.limits), expat.ParserCreate()
    parser.StartElementHandler, parser.StartDoctypeDeclHandler = counter.start, counter.refuse_entities
    try:
        with archive.open("content.xml") as stream:
            parser.ParseFile(stream)
    except (expat.ExpatError, LookupError, *unpack.DAMAGED):
        raise ValueError("This ods file is cut off or damaged, or needs a password.") from None
    return _read(content, counter.cells, reading)


def _read(content: bytes, cells: int, reading: Reading) -> Dataset:
    sheets = isolated.parse("sheets", content, reading, cells=cells)
    return workbook.read({name: partial(_cells, *sheet) for name, sheet in sheets.items()}, reading)


def _cells(corner: tuple[int, int], rows: list[list[Any]]) -> workbook.Cells:
    for line, row in enumerate(rows, corner[0] + 1):
        yield line, {j: _written(value) for j, value in enumerate(row, corner[1] + 1) if value != ""}


def _written(value: Any) -> str:
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


class _CellCounter:
    """Holds an ods file to the limits. It may give a cell once and say how often it repeats, which calamine spells out.

    calamine holds all sheets at once, each from its corner to its last filled cell.
    """

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self.cells = self._earlier = 0
        self._row = self._column = self._width = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._earlier, self._row, self._width = self.cells, 0, 0
        elif tag == "table:table-row":
            self._row, self._column = self._row + _repeats(attributes, "rows"), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._column += _repeats(attributes, "columns")
            if any(name.endswith(("value", "value-type", ":formula")) for name in attributes):
                self._width = max(self._width, self._column)
                self.cells = self._earlier + self._row * self._width
                self._limits.check(rows=self._row, columns=self._width, entries=self.cells)

    def refuse_entities(self, *_: Any) -> None:
        raise expat.ExpatError


def _repeats(attributes: dict[str, str], of: str) -> int:
    count = attributes.get(f"table:number-{of}-repeated", "1")
    if not count.isdecimal() or len(count) > 18:
        raise expat.ExpatError
    return int(count)
