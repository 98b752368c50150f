"""From the rows of a text file or a sheet to a table: find the header, and pass over titles and totals."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from solvers.data.files.body import Body, Row
from solvers.data.files.numbers import MISSING, is_number
from solvers.data.files.reading import Reading, quoted
from solvers.data.files.roles import TARGET_NAMES
from solvers.data.files.table import Table

_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|average|mean):?", re.IGNORECASE)
_COMMENT = re.compile(r"#|%++(?:\s|$)")
_ALPHANUMERIC = np.array([code < 128 and chr(code).isalnum() for code in range(256)])


def table(
    rows: Iterable[Row], reading: Reading, unit: str = "line", direct: Callable[[int], Body | None] | None = None
) -> Table:
    """`direct` gives the body from some line on, if it can do so faster than by going through the rows."""
    filled = ((line, cells) for line, cells in rows if any(map(str.strip, cells)))
    head = list(_head(filled))
    if not head:
        raise ValueError("The file holds no data.")
    counted = [cells for _, cells in reversed(head) if not _is_remark(cells)]
    widths = Counter(len(cells) for cells in counted if not _COMMENT.match(cells[0])) or Counter(map(len, counted))
    width = widths.most_common(1)[0][0] if widths else 1
    if width < 2:
        raise ValueError("Only one column was found, and a target and a feature need two. Check the delimiter.")
    reading.limits.check(columns=width)
    used = sum(any(cells[j] for _, cells in head if j < len(cells)) for j in range(width))
    titles = []
    while len(head) > 1 and _is_title([cells for _, cells in head[:4]], width, used):
        titles.append(head.pop(0)[0])
    if titles:
        span = f" {titles[0]} is" if len(titles) == 1 else f"s {titles[0]} to {titles[-1]} are"
        reading.notes.append(f"{unit.capitalize()}{span} taken for a title, and skipped.")
    names = _names(head, width, reading, unit)
    header = head.pop(0)[1] if names else None
    if names and head and _is_units([cells for _, cells in head[:3]]):
        reading.notes.append(f"{unit.capitalize()} {head.pop(0)[0]} is taken for units, and skipped.")
    if not head:
        raise ValueError("The file has column names but no rows of data.")
    body = (direct and direct(head[0][0])) or Body.of(itertools.chain(head, filled), reading.limits)
    sift(body, header, width, reading, unit)
    last = body.row(-1)[:width]
    totals = [j for j, cell in enumerate(last) if _TOTAL.fullmatch(cell)] if len(body.lines) > 1 else []
    if totals and any(last[j] not in cells[:-1] for j, cells in zip(totals, body.text(totals), strict=True)):
        reading.notes.append(f"{unit.capitalize()} {body.lines[-1]} is taken for a total, and skipped.")
        body.keep(slice(-1))
    return Table(names, body.columns(width, reading.options.decimal), body.lines, unit, body)


def _head(rows: Iterator[Row]) -> Iterator[Row]:
    """The first 200 rows, or fewer if they are very long."""
    size = 0
    for count, (line, cells) in enumerate(itertools.islice(rows, 200)):
        yield line, [cell.strip() for cell in cells]
        size += len(cells)
        if count > 3 and size > 20_000:
            return


def _is_remark(cells: list[str]) -> bool:
    """Text in the first cell, and nothing else."""
    return not any(map(str.strip, cells[1:])) and not is_number(cells[0].strip())


def _is_title(rows: list[list[str]], width: int, used: int) -> bool:
    """Whether the first of these rows stands above the table."""
    cells, following = rows[:2]
    if _is_remark(cells):
        return True
    if _COMMENT.match(cells[0]):
        below = [row for row in rows[1:] if not _COMMENT.match(row[0])]
        headed = [any(map(is_number, row)) for row in below[:2]] == [False, True] and all(below[0][1:])
        if len(cells) != width or (headed and " " in cells[0][:3]):
            return True
    words = [cell for cell in cells if cell]
    short = (2 * len(words) <= used or len(cells) < used) and len(words) < sum(map(bool, following))
    return short and not any(map(is_number, following)) and not all(map(is_number, words))


def _is_units(rows: list[list[str]]) -> bool:
    """Whether the first row is all dashes, or has text, and no number, over two or more columns of numbers."""
    if all(not cell.strip("-–—[]() ") for cell in rows[0]):
        return True
    if len(rows) < 3 or any(map(is_number, rows[0])):
        return False
    tops = [top for top, *rest in zip(*rows, strict=False) if all(map(is_number, rest))]
    return len(tops) > 1 and any(top.casefold() not in MISSING for top in tops)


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
        header = len(first) == width
        reading.ask(
            f"{unit.capitalize()} {line} ({quoted(', '.join(first))}) could be column names or data. "
            "Say which (header=True or header=False).",
            {"They are column names": {"header": True}, "They are data": {"header": False}},
        )
    if header and len(first) != width:
        raise ValueError(f"{unit.capitalize()} {line} names {len(first)} columns, but the rows have {width}.")
    reading.notes.append(f"Column names are from {unit} {line}." if header else "There is no header.")
    names = (first[0].removeprefix("# ").lstrip(), *first[1:])
    return [name[1:-1] if len(name) > 2 and name[0] == name[-1] == "'" else name for name in names] if header else None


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


def sift(body: Body, header: list[str] | None, width: int, reading: Reading, unit: str, footnotes: bool = True) -> None:
    """Keep the rows of data, each at least `width` cells wide. Remarks may follow them, but not interrupt them."""
    kept = body.ends > body.starts
    # A row of the right width that ends in something and does not start like a comment or the header is data.
    bare = ~(_ALPHANUMERIC[body.bytes[body.ends - 1]] | _ALPHANUMERIC[body.bytes[np.maximum(body.ends - 2, 0)]])
    first = body.bytes[body.starts]
    odd = (body.widths != width) | bare | (first == ord("#"))
    if header:
        written, lengths = body.delimiter.join(header).encode(), body.ends - body.starts
        padded = any(
            body.content.find(blank, body.starts[0]) >= 0 for blank in {b" ", b"\t"} - {body.delimiter.encode()}
        )
        odd |= ((first == written[0]) | (first == 32)) & (
            lengths >= len(written) if padded else lengths == len(written)
        )
    odd &= kept
    remarks, repeats, ragged = [], [], []
    for i in np.flatnonzero(odd).tolist():
        cells = body.row(i)
        if cells == header:
            repeats.append(i)
        elif not any(cells) or ((len(cells) != width or not cells[1]) and cells[0].startswith("# ")):
            kept[i] = False
        elif footnotes and (len(cells) == 1 or (width > 2 and not cells[1])) and _is_remark(cells):
            remarks.append(i)
        elif len(cells) < width or any(cells[width:]):
            ragged.append(i)
            break
    kept[remarks + repeats] = False
    interrupts = bool(remarks) and kept[remarks[0] :].any()
    if interrupts or ragged:
        cells = body.row(i := remarks[0] if interrupts else ragged[0])
        raise ValueError(
            f"{unit.capitalize()} {body.lines[i]} has {1 if interrupts else len(cells)} cells where the others have "
            f"{width}. It starts with {quoted(cells[0])}."
        )
    if repeats:
        also = f", as are {len(repeats) - 1:,} more like it" * (len(repeats) > 1)
        reading.notes.append(f"{unit.capitalize()} {body.lines[repeats[0]]} repeats the header, and is skipped{also}.")
    if remarks:
        reading.notes.append(f"The text from {unit} {body.lines[remarks[0]]} on is taken for a footnote, and skipped.")
    if not kept.any():
        raise ValueError("The file has column names but no rows of data.")
    if not kept.all():
        body.keep(kept)
    reading.limits.check(rows=len(body.lines), entries=len(body.lines) * width)
