"""The top of a table: which rows are titles or comments, which one names the columns, and where the data begin."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from solvers.data.files.body import Row
from solvers.data.files.first_row import Verdict, judge
from solvers.data.files.numbers import MISSING, is_number
from solvers.data.files.reading import Reading, quoted

COMMENT_MARK = re.compile(r"#++|%++|//++|!++")
_COMMENT = re.compile(r"#|%++(?:\s|$)")


class Comment(NamedTuple):
    """A comment above the table, split into cells in case it names the columns."""

    line: int
    cells: list[str]
    prose: bool
    attached: bool
    """Whether it is delimited like a row, with its mark in the first name, as in "#time,speed"."""


class Top(NamedTuple):
    width: int
    names: list[str] | None
    written: list[str] | None
    """The header's cells as they are in the file, by which a repeat of it is known."""
    rows: list[Row]
    """The rows that are left, from the first row of data on."""


def find(head: list[Row], comments: Sequence[Comment], reading: Reading, unit: str) -> Top:
    """Work out the top of a table from its first filled rows, and note what is skipped."""
    # A cell that the user has called missing must not pass for a name or a unit.
    marks = set(reading.options.na_values)
    rows = [["" if cell in marks else cell for cell in cells] for _, cells in head]
    start, width = _start(head, rows, reading)
    if start:
        span = f" {head[0][0]} is" if start == 1 else f"s {head[0][0]} to {head[start - 1][0]} are"
        reading.notes.append(f"{unit.capitalize()}{span} taken for a title, and skipped.")
    head, rows = head[start:], rows[start:]
    below = [cells for cells in rows[1:] if len(cells) == width and not is_comment(cells, width)]
    first = _aligned(head[0][1], below, width)
    verdict = judge(_aligned(rows[0], below, width), below)
    fitting = [each for each in comments if len(_without_mark(each.cells, width)) == width]
    plainly_headed = verdict is Verdict.NAMES and any(map(is_number, below[0] if below else ()))
    named = [each for each in fitting if not each.prose and (each.attached or not plainly_headed)]
    if named and reading.options.header is not False:
        line, written = named[0].line, named[0].cells
        first = _without_mark(written, width)
    elif _is_header(head[0][0], first, verdict, width, reading, unit):
        (line, written), head, rows, fitting = head[0], head[1:], rows[1:], []
    else:
        reading.notes.append("There is no header.")
        _offer_comment(fitting, reading)
        return Top(width, None, None, head)
    reading.notes.append(f"Column names are from {unit} {line}.")
    _offer_comment([each for each in fitting if each.line != line], reading)
    if head and _is_units(rows[:3], head[0][1]):
        _offer(f"{unit.capitalize()} {head[0][0]} is taken for units, and skipped.", head[0][0], reading, unit)
        head, rows = head[1:], rows[1:]
    if (later := _later_header(rows, written)) is not None:
        _offer(f"{unit.capitalize()} {head[later][0]} is unlike the rows below it.", head[later][0], reading, unit)
    names = (first[0].removeprefix("# ").lstrip(), *first[1:])
    unquoted = [name[1:-1] if len(name) > 2 and name[0] == name[-1] == "'" else name for name in names]
    return Top(width, unquoted, written, head)


def is_remark(cells: list[str]) -> bool:
    """Return True for a row with text in the first cell, and nothing else."""
    return not any(map(str.strip, cells[1:])) and not is_number(cells[0].strip())


def is_comment(cells: list[str], width: int) -> bool:
    """Return True for a comment among the rows. A row of data may start with a # too, as "#1" or "#N/A" does."""
    if not (mark := COMMENT_MARK.match(cells[0])) or cells[0].casefold() in MISSING:
        return False
    rest = cells[0][mark.end() :]
    if len(cells) != width:
        return not rest[:1].strip() or not any(map(is_number, cells))
    if cells[0].startswith("# ") and not cells[1]:
        return True
    return not rest[:1].strip() and not any(map(is_number, cells)) and not (rest and cells[1])


def _offer(fact: str, line: int, reading: Reading, unit: str) -> None:
    if reading.options.header_line:
        reading.notes.append(fact)
    else:
        text = f"{fact} If it names the columns, say so (header={line})."
        reading.doubt(text, {f"{unit.capitalize()} {line} names the columns": {"header": line}})


def _offer_comment(fitting: Sequence[Comment], reading: Reading) -> None:
    if fitting and reading.options.header is None:
        line = fitting[-1].line
        _offer(f"The comment in line {line} has a part for each column.", line, reading, "line")


def _start(head: list[Row], rows: list[list[str]], reading: Reading) -> tuple[int, int]:
    """Return the number of rows above the table, and the table's width."""
    counted = [cells for _, cells in reversed(head) if not is_remark(cells)]
    widths = Counter(len(cells) for cells in counted if not _COMMENT.match(cells[0])) or Counter(map(len, counted))
    width = widths.most_common(1)[0][0] if widths else 1
    if width < 2:
        raise ValueError("Only one column was found, and a target and a feature need two. Check the delimiter.")
    reading.limits.check(columns=max(widths))
    if reading.options.header_line:
        return 0, width
    written = [cells for _, cells in head]
    used = sum(any(cells[j] for cells in written if j < len(cells)) for j in range(width))
    start = 0
    while start < len(head) - 1 and _is_title(written[start : start + 4], width, used):
        start += 1
    # A preamble may have more rows than the table, whose width then shows only at the end.
    for each in dict.fromkeys([width, max(width, len(counted[0]))]):
        if count := _preamble(head[start:], rows[start:], each, reading.options.header is False):
            return start + count, each
    return start, width


def _is_title(rows: list[list[str]], width: int, used: int) -> bool:
    """Return True if the first of these rows stands above the table."""
    cells, following = rows[:2]
    if is_remark(cells):
        return True
    if _COMMENT.match(cells[0]):
        below = [row for row in rows[1:] if not _COMMENT.match(row[0])]
        headed = [any(map(is_number, row)) for row in below[:2]] == [False, True] and all(below[0][1:])
        if len(cells) != width or (headed and " " in cells[0][:3]):
            return True
    words = [cell for cell in cells if cell]
    short = (2 * len(words) <= used or len(cells) < used) and len(words) < sum(map(bool, following))
    return short and not any(map(is_number, following)) and not all(map(is_number, words))


def _preamble(head: list[Row], rows: list[list[str]], width: int, headless: bool) -> int:
    """Count the rows above the header that have cells of their own, such as "Last updated, 2024-01-31".

    The header is fuller than any of them, or else follows a blank line when none of them looks like data.
    """
    sizes = [0 if any(cells[width:]) else sum(map(bool, cells)) for _, cells in head]
    count = 0
    for i, (line, cells) in enumerate(head[:-1]):
        if i and sizes[i] and len(cells) >= width:
            if headless:
                return i if all(len(above) != width for _, above in head[:i]) else 0
            fuller, after_gap = sizes[i] > max(sizes[:i]), line > head[i - 1][0] + 1
            if (fuller or (after_gap and i > 1 and not count)) and cells != head[0][1]:
                below = [row for row in rows[i + 1 : i + 21] if len(row) == width]
                verdict = judge(rows[i][:width], below)
                numeric = [j for j, cell in enumerate(below[0] if below else ()) if is_number(cell)]
                if verdict is Verdict.NAMES and fuller:
                    count = i if numeric or after_gap else count
                elif verdict is Verdict.NAMES:
                    count = i if numeric and not any(_has_numbers(row, numeric) for row in rows[:i]) else count
                # A row that is one cell short may be the header, with no name for the row names.
                elif verdict is Verdict.UNKNOWN and fuller and (count < i - 1 or sizes[i - 1] < width - 1):
                    count = i
        is_data = sum(map(is_number, cells)) >= max(2, sizes[i] - 1) or all(map(is_number, filter(None, cells)))
        if is_data or (i > 20 and max(sizes[:i]) == max(sizes)):
            break
    return count


def _has_numbers(cells: list[str], columns: list[int]) -> bool:
    return all(j < len(cells) and is_number(cells[j]) for j in columns)


def _without_mark(cells: list[str], width: int) -> list[str]:
    return cells[1:] if len(cells) == width + 1 and COMMENT_MARK.fullmatch(cells[0]) else cells


def _aligned(first: list[str], below: list[list[str]], width: int) -> list[str]:
    """Return the first row with a cell for each column, where it plainly lacks one or has some to spare."""
    if len(first) == width - 1 and below:  # R writes no name for its row names; others end each row with a delimiter
        return ["", *first] if any(cells[-1] for cells in below) else [*first, ""]
    return _without_mark(first, width) if any(first[width:]) else first[:width]


def _is_header(line: int, first: list[str], verdict: Verdict, width: int, reading: Reading, unit: str) -> bool:
    """Decide about the first row by the options, or else by the verdict on it."""
    shown = f"{unit.capitalize()} {line} ({quoted(', '.join(first))})"
    names, data = {"They are column names": {"header": True}}, {"They are data": {"header": False}}
    header = verdict is Verdict.NAMES
    if reading.options.header is not None:
        header = bool(reading.options.header)
    elif verdict is Verdict.UNKNOWN:
        header = len(first) == width
        reading.ask(f"{shown} could be column names or data. Say which (header=True or header=False).", names | data)
    elif verdict is Verdict.LIKELY_DATA:
        reading.doubt(f"{shown} is taken for data. If these numbers name the columns, say so (header=True).", names)
    if header and len(first) != width:
        raise reading.refusal(
            f"{unit.capitalize()} {line} names {len(first)} columns, but the rows have {width}. "
            f"Give the number of the {unit} that names them (header=...), or say that none does (header=False).",
            {"There is no header": {"header": False}},
        )
    return header


def _is_units(rows: list[list[str]], written: list[str]) -> bool:
    """Return True if the first row is all dashes, or has text, and no number, over two or more columns of numbers."""
    if rows[0] == written and all(not cell.strip("-–—[]() ") for cell in written):
        return True
    if len(rows) < 3 or any(map(is_number, written)) or COMMENT_MARK.match(written[0].replace("%", "")):
        return False
    tops = [top for top, *rest in zip(*rows, strict=False) if all(map(is_number, rest))]
    return len(tops) > 1 and any(top.casefold() not in MISSING for top in tops)


def _later_header(rows: list[list[str]], header: list[str]) -> int | None:
    """Return the position of an early row that looks like the real header, below a preamble as wide as the table."""
    following = [cells for cells in rows[1:21] if len(cells) == len(rows[0])]
    if (
        following
        and sum(len(cell) == 4 and cell.isdigit() for cell in rows[0]) > 1
        and judge(rows[0], following) is Verdict.NAMES
    ):
        return 0  # years, below a row that groups the columns
    for i, (cells, below) in enumerate(itertools.pairwise(rows[:50])):
        named = len(set(cells) - MISSING) == len(cells) == len(below) and not any(map(is_number, cells))
        if named and cells != header and not COMMENT_MARK.match(cells[0]):
            pairs = zip(cells, below, strict=True)
            if 2 * sum(top.casefold() not in MISSING and is_number(cell) for top, cell in pairs) >= len(cells):
                return i
    return None
