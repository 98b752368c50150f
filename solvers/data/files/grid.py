"""From the rows of a text file or a sheet to a table, passing over comments, footnotes and totals."""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from solvers.data.files.body import Body, Row
from solvers.data.files.header import Comment, find, is_comment, is_remark
from solvers.data.files.numbers import is_number
from solvers.data.files.reading import Reading, quoted
from solvers.data.files.table import Table

_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|average|mean):?", re.IGNORECASE)
_ALPHANUMERIC = np.array([code < 128 and chr(code).isalnum() for code in range(256)])


def table(
    rows: Iterable[Row],
    reading: Reading,
    unit: str = "line",
    direct: Callable[[int], Body | None] | None = None,
    comments: Sequence[Comment] = (),
) -> Table:
    """`direct` gives the body from some line on, if it can do so faster than by going through the rows."""
    start = reading.options.header_line
    filled = ((line, cells) for line, cells in rows if line >= start and any(map(str.strip, cells)))
    head = list(_head(filled))
    if start and (not head or head[0][0] != start):
        raise ValueError(f"{unit.capitalize()} {start} is empty or past the end, so it cannot name the columns.")
    if not head:
        raise ValueError("The file holds no data.")
    width, names, header, head = find(head, comments, reading, unit)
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


def sift(body: Body, header: list[str] | None, width: int, reading: Reading, unit: str, footnotes: bool = True) -> None:
    """Keep the rows of data, each at least `width` cells wide. Remarks may follow them, but not interrupt them."""
    kept = body.ends > body.starts
    # A row of the right width that ends in something and does not start like a comment or the header is data.
    bare = ~(_ALPHANUMERIC[body.bytes[body.ends - 1]] | _ALPHANUMERIC[body.bytes[np.maximum(body.ends - 2, 0)]])
    first = body.bytes[body.starts]
    odd = (body.widths != width) | bare | np.isin(first, list(b"#%/!"))
    if header:
        written, lengths = body.delimiter.join(header).encode(), body.ends - body.starts
        padded = any(
            body.content.find(blank, body.starts[0]) >= 0 for blank in {b" ", b"\t"} - {body.delimiter.encode()}
        )
        odd |= ((first == written[0]) | (first == 32)) & (
            lengths >= len(written) if padded else lengths == len(written)
        )
    odd &= kept
    comments, remarks, repeats, ragged = [], [], [], []
    for i in np.flatnonzero(odd).tolist():
        cells = body.row(i)
        if cells == header:
            repeats.append(i)
        elif not any(cells):
            kept[i] = False
        elif is_comment(cells, width):
            comments.append(i)
        elif footnotes and (len(cells) == 1 or (width > 2 and not cells[1])) and is_remark(cells):
            remarks.append(i)
        elif len(cells) < width or any(cells[width:]):
            ragged.append(i)
            break
    kept[comments + remarks + repeats] = False
    interrupts = bool(remarks) and kept[remarks[0] :].any()
    if interrupts or ragged:
        cells = body.row(i := remarks[0] if interrupts else ragged[0])
        line, count = int(body.lines[i]), 1 if interrupts else len(cells)
        fault = f"{unit.capitalize()} {line} has {count} cells where the others have {width}. It starts with "
        if count > width and footnotes and not all(map(is_number, filter(None, cells))):
            raise reading.refusal(
                f"{fault}{quoted(cells[0])}. If the table begins with this {unit}, say so (header={line}).",
                {f"{unit.capitalize()} {line} names the columns": {"header": line}},
            )
        raise ValueError(f"{fault}{quoted(cells[0])}.")
    for found, what in ((comments, "is a comment"), (repeats, "repeats the header")):
        if found:
            also = f", as are {len(found) - 1:,} more like it" if len(found) > 1 else ""
            reading.notes.append(f"{unit.capitalize()} {body.lines[found[0]]} {what}, and is skipped{also}.")
    if remarks:
        reading.notes.append(f"The text from {unit} {body.lines[remarks[0]]} on is taken for a footnote, and skipped.")
    if not kept.any():
        raise ValueError("The file has column names but no rows of data.")
    if not kept.all():
        body.keep(kept)
    reading.limits.check(rows=len(body.lines), entries=len(body.lines) * width)
