"""CSV, TSV and their relatives: find the delimiter and the quotes."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from solvers.data.dataset import Dataset
from solvers.data.files import comments, grid, unpack
from solvers.data.files.body import Body, Row
from solvers.data.files.numbers import MISSING, is_number
from solvers.data.files.reading import Reading
from solvers.data.files.tabular import to_dataset
from solvers.data.limits import Limits

_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
"""In order of preference: a line with decimal commas splits evenly at its commas too."""
_SAMPLE = 2**18


def read(text: str, content: bytes, reading: Reading) -> Dataset:
    """`content` is the file in UTF-8, and `text` enough of its start to tell the dialect by."""
    reading.format = "CSV"
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    start = declared.end() if declared else 0
    if reading.options.header_line:
        text = text if text.count("\n") > reading.options.header_line + 200 else content.decode()
        start = sum(len(line) + 1 for line in itertools.islice(unpack.lines(text), reading.options.header_line - 1))
    end = comments.end(text, start, reading.limits)
    sample = _sample(text, end) or _sample(text, start)
    delimiter = reading.options.delimiter or (declared[1] if declared else _delimiter(sample))
    quote = _quote(sample, delimiter)
    reading.notes.append(f"Cells are separated by {_NAMES.get(delimiter, repr(delimiter))}.")
    above = []
    if not reading.options.header_line and text[start:end].strip():
        above = comments.last(text, start, end, delimiter)
        reading.notes.append("The comments at the top are not read as data.")
        start = end

    def direct(line: int) -> Body | None:
        offset = 0
        for _ in range(line - 1):
            offset = content.index(b"\n", offset) + 1
        if is_plain(content, offset, delimiter, quote):
            return Body(content, delimiter, line, reading.limits, offset)
        _check_size(content, delimiter, reading.limits)
        return None

    rows = _rows(content, delimiter, quote, len(text[:start].encode()), reading)
    return to_dataset(grid.table(rows, reading, direct=direct, comments=above), reading, european=delimiter == ";")


def is_plain(text: bytes, offset: int, delimiter: str, quotes: str) -> bool:
    """Whether the text from an offset on has no quotes, or runs of spaces, to undo."""
    awkward = [*quotes]
    if delimiter == " ":
        if text.startswith(b" ", offset) or text.endswith(b" "):
            return False
        awkward += ["\t", "  ", "\n ", " \n"]
    return delimiter in _NAMES and not any(text.find(each.encode(), offset) >= 0 for each in awkward)


def _sample(text: str, start: int) -> str:
    sample = text[start : start + 4 * _SAMPLE]
    return sample[: sample.find("\n", _SAMPLE) + 1 or None].strip("\n")


def _check_size(text: bytes, delimiter: str, limits: Limits) -> None:
    """Count lines and cells before any is split off."""
    rows = entries = run = 0
    for start in range(0, len(text), _SAMPLE):
        codes = np.frombuffer(text[start : start + _SAMPLE], np.uint8)
        marks = codes == delimiter.encode()[-1]
        if delimiter == " ":  # a run of blanks is one delimiter
            marks = (marks | (codes == 9)) & (np.roll(codes, 1) > 32)
        feeds, count = int(np.count_nonzero(codes == 10)), int(np.count_nonzero(marks))
        rows, entries, run = rows + feeds, entries + count, 0 if feeds else run + count
        limits.check(rows=rows, entries=entries, columns=run)


def _rows(text: bytes, delimiter: str, quote: str, start: int = 0, reading: Reading | None = None) -> Iterator[Row]:
    """With a `reading`, a quote left open is refused. Without, the rows just end there."""
    raw: list[str] = []

    def lines() -> Iterator[str]:
        for each in unpack.lines(text, start):
            if reading and len(each) > reading.limits.columns:
                _check_size(each.encode(), delimiter, reading.limits)
            raw.append((each.strip().replace("\t", " ") if delimiter == " " else each) + "\n")
            yield raw[-1]

    line, noted = text.count(b"\n", 0, start) + 1, False
    try:
        for cells in csv.reader(lines(), delimiter=delimiter, quotechar=quote, skipinitialspace=True):
            if reading and len(raw) > 1:
                if _runs_on(raw, len(cells), delimiter, quote):
                    raise csv.Error("it runs on through the following lines")
                if not noted:
                    reading.notes.append(f"Line {line} has a quoted cell that spans {len(raw):,} lines.")
                noted = True
            if reading and line > reading.limits.rows:
                reading.limits.check(rows=line - 1)
            yield line, cells
            line += len(raw)
            raw.clear()
    except csv.Error as error:
        if reading:
            raise ValueError(f"Line {line} has a cell that cannot be read ({error}). Is a quote left open?") from None


def _runs_on(lines: list[str], width: int, delimiter: str, quote: str) -> bool:
    """Whether a row of several lines is due to a stray quote: one not closed at a cell's end, or among whole rows."""
    d = re.escape(delimiter)
    padding = "" if delimiter == " " else " *+"
    cell = rf" *+(?:{quote}(?:[^{quote}]|{quote}{quote})*+{quote}{padding}|(?!{quote})[^{d}\n]*+)"
    closed = re.fullmatch(rf"{cell}(?:{d}{cell})*+\n", "".join(lines))
    return not closed or (width > 2 and all(line.count(delimiter) == width - 1 for line in lines))


def _quote(sample: str, delimiter: str) -> str:
    """The single quote, if every cell that opens with one closes with one and none opens with a double quote."""
    d = re.escape(delimiter)
    if "'" not in sample or delimiter == "'":
        return '"'
    cells = re.findall(rf"(?<![^{d}\n]) ?+(?:('(?:[^'\n]|'')*+')(?![^{d}\s])|(['\"]))", sample)
    return "'" if cells and all(whole for whole, _ in cells) else '"'


def _delimiter(sample: str) -> str:
    """The one that splits the most of the first lines into the same number of cells."""

    def split(delimiter: str) -> list[list[str]]:
        present = delimiter in sample or delimiter == " "
        rows = _rows(sample.encode(), delimiter, _quote(sample, delimiter)) if present else ()
        return list(itertools.islice((cells for _, cells in rows if cells), 200))

    rows = {delimiter: split(delimiter) for delimiter in _NAMES}
    scores = {d: max(Counter(len(cells) for cells in rows[d] if len(cells) > 1).values(), default=0) for d in rows}
    # A title or one ragged line must not hand the file to a lesser delimiter.
    best = next(delimiter for delimiter, score in scores.items() if score >= 0.6 * max(scores.values()))
    spaced = best == "\t" and scores[" "] >= scores[best] and any(map(_holds_numbers, (rows[best] or [[]])[-1]))
    return " " if spaced else best


def _holds_numbers(cell: str) -> bool:
    """Whether a cell is really several, set apart by spaces."""
    words = cell.split(None, 50)[:50]
    return sum(is_number(word) or word.casefold() in MISSING for word in words) > max(
        1, len(words) / 2
    ) and not is_number(cell.strip())
