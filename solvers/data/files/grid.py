"""From the rows of a text file or a sheet to a table: find the header, and pass over titles and totals."""

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from solvers.data.files.numbers import MISSING, is_number
from solvers.data.files.reading import Reading, quoted
from solvers.data.files.table import TARGET_NAMES, Table

Row = tuple[int, list[str]]
"""A line number and its cells."""

TEXT = np.dtypes.StringDType()
_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|average|mean):?", re.IGNORECASE)


def table(rows: Iterable[Row], reading: Reading, unit: str = "line") -> Table:
    filled = ((line, cells) for line, cells in rows if any(map(str.strip, cells)))
    head = [(line, [cell.strip() for cell in cells]) for line, cells in itertools.islice(filled, 200)]
    if not head:
        raise ValueError("The file holds no data.")
    widths = Counter(len(cells) for _, cells in reversed(head) if not _is_remark(cells)) or Counter([1])
    width = widths.most_common(1)[0][0]
    if width < 2:
        raise ValueError("Only one column was found, and a target and a feature need two. Check the delimiter.")
    reading.limits.check(columns=width)
    used = sum(any(cells[j] for _, cells in head if j < len(cells)) for j in range(width))
    while len(head) > 1 and _is_title(head[0][1], head[1][1], used):
        reading.notes.append(f"{unit.capitalize()} {head.pop(0)[0]} is taken for a title, and skipped.")
    names = _names(head, width, reading, unit)
    if names and len(head) > 3 and _is_units([cells for _, cells in head[1:4]]):
        reading.notes.append(f"{unit.capitalize()} {head.pop(1)[0]} is taken for units, and skipped.")
    body = itertools.chain(head[names is not None :], filled)
    lines, cells = _cells(_regular(body, head[0][1] if names else None, width, reading, unit), reading)
    if len(lines) > 1 and any(_TOTAL.fullmatch(cell) and cell not in cells[:-1, j] for j, cell in enumerate(cells[-1])):
        reading.notes.append(f"{unit.capitalize()} {lines[-1]} is taken for a total, and skipped.")
        lines, cells = lines[:-1], cells[:-1]
    return Table(names, list(cells.T), lines, unit)


def _is_remark(cells: list[str]) -> bool:
    """Text in the first cell, and nothing else."""
    return not any(map(str.strip, cells[1:])) and not is_number(cells[0].strip())


def _is_title(cells: list[str], following: list[str], used: int) -> bool:
    if _is_remark(cells) or (cells[0].startswith("#") and len(cells) != len(following)):
        return True
    words = [cell for cell in cells if cell]
    short = (2 * len(words) <= used or len(cells) < used) and len(words) < sum(map(bool, following))
    return short and not any(map(is_number, following)) and not all(map(is_number, words))


def _is_units(rows: list[list[str]]) -> bool:
    """Whether the first row has text, and no number, over two or more columns of numbers."""
    tops = [top for top, *rest in zip(*rows, strict=False) if all(map(is_number, rest))]
    return len(tops) > 1 and not any(map(is_number, rows[0])) and any(top.casefold() not in MISSING for top in tops)


def _names(head: list[Row], width: int, reading: Reading, unit: str) -> list[str] | None:
    line, first = head[0]
    below = [cells for _, cells in head[1:] if len(cells) == width]
    if len(first) == width - 1 and below:  # R writes no name for its row names; others end each row with a delimiter
        first = ["", *first] if any(cells[-1] for cells in below) else [*first, ""]
    first = first[:width] if not any(first[width:]) else first
    header = reading.options.header
    if header is None:
        header = _is_header(first, below)
    if header is None:
        raise ValueError(
            f"{unit.capitalize()} {line} ({quoted(', '.join(first))}) could be column names or data. "
            "Say which (header=True or header=False)."
        )
    if header and len(first) != width:
        raise ValueError(f"{unit.capitalize()} {line} names {len(first)} columns, but the rows have {width}.")
    reading.notes.append(f"Column names are from {unit} {line}." if header else "There is no header.")
    return [re.sub(r"^# +", "", first[0]), *first[1:]] if header else None


def _is_header(first: list[str], below: list[list[str]]) -> bool | None:
    """None if it cannot be told."""
    columns = [[cell for cell in column if cell.casefold() not in MISSING] for column in zip(*below, strict=True)]
    present = [
        (top, cells) for top, cells in zip(first, columns, strict=False) if cells and top.casefold() not in MISSING
    ]
    over_numbers = [is_number(top) for top, cells in present if 2 * sum(map(is_number, cells[:20])) > len(cells[:20])]
    if not below:
        return not any(map(is_number, first))
    if any(top.casefold() in TARGET_NAMES and top not in cells for top, cells in present):
        return True
    if not over_numbers:
        return not any(top in cells for top, cells in present)
    if not all(over_numbers):
        return None if any(over_numbers) else True
    counted = first[first[0] == "" :]
    if len(first) > 2 and counted == [str(j) for j in range(len(counted))]:  # what pandas calls unnamed columns
        return True if first[0] == "" or any("." in cell for cells in columns for cell in cells) else None
    return False


def _regular(rows: Iterable[Row], header: list[str] | None, width: int, reading: Reading, unit: str) -> Iterator[Row]:
    """The rows of data, each `width` cells wide. Remarks may follow them, but not interrupt them."""
    remarks: list[Row] = []
    for line, cells in rows:
        if cells == header:
            reading.notes.append(f"{unit.capitalize()} {line} repeats the header, and is skipped.")
        elif (len(cells) != width or not cells[1]) and cells[0].startswith("# "):
            continue
        elif (len(cells) == 1 or (width > 2 and not cells[1])) and _is_remark(cells):
            remarks.append((line, cells[:1]))
        elif remarks or len(cells) < width or any(map(str.strip, cells[width:])):
            line, cells = remarks[0] if remarks else (line, cells)
            raise ValueError(
                f"{unit.capitalize()} {line} has {len(cells)} cells where the others have {width}. "
                f"It starts with {quoted(cells[0])}."
            )
        else:
            yield line, cells[:width]
    if remarks:
        reading.notes.append(f"The text from {unit} {remarks[0][0]} on is taken for a footnote, and skipped.")


def _cells(rows: Iterator[Row], reading: Reading) -> tuple[Any, Any]:
    lines, slabs, size = [], [], 1
    while batch := list(itertools.islice(rows, size)):
        lines += [line for line, _ in batch]
        width = len(batch[0][1])
        reading.limits.check(rows=len(lines), entries=len(lines) * width)
        slabs.append(np.strings.strip(np.array([cells for _, cells in batch], dtype=TEXT)))
        size = 1 + 100_000 // width
    if not lines:
        raise ValueError("The file has column names but no rows of data.")
    return np.array(lines), np.concatenate(slabs)
