"""CSV, TSV and their relatives."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator

from solvers.data.dataset import Dataset
from solvers.data.files import grid
from solvers.data.files.reading import Reading
from solvers.data.files.table import to_dataset

_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
"""In order of preference: a line with decimal commas splits evenly at its commas too."""


def read(text: str, reading: Reading) -> Dataset:
    reading.format = "CSV"
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    text = text[declared.end() - 1 :] if declared else text
    delimiter = reading.options.delimiter or (declared[1] if declared else _delimiter(text))
    reading.limits.check(rows=text.count("\n"), entries=text.count(delimiter) * (delimiter != " "))
    reading.notes.append(f"Cells are separated by {_NAMES.get(delimiter, repr(delimiter))}.")
    return to_dataset(grid.table(_rows(text, delimiter), reading), reading, european=delimiter == ";")


def _rows(text: str, delimiter: str, strict: bool = True) -> Iterator[grid.Row]:
    lines = (line.strip().replace("\t", " ") + "\n" for line in io.StringIO(text)) if delimiter == " " else None
    reader = csv.reader(lines or io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if strict and reader.line_num > line and sum(cell.count(delimiter) for cell in cells if "\n" in cell) > 2:
                raise csv.Error("it runs on through the following lines")
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise ValueError(f"Line {line} has a cell that cannot be read ({error}). Is a quote left open?") from None


def _delimiter(text: str) -> str:
    """The one that splits the most of the first lines into the same number of cells."""

    def regularity(delimiter: str) -> int:
        rows = itertools.islice((cells for _, cells in _rows(sample, delimiter, strict=False) if cells), 200)
        return max(Counter(len(cells) for cells in rows if len(cells) > 1).values(), default=0)

    sample = text[: text.find("\n", 2**18) + 1 or len(text)]
    scores = {delimiter: regularity(delimiter) for delimiter in _NAMES}
    # A title or one ragged line must not hand the file to a lesser delimiter.
    return next(delimiter for delimiter, score in scores.items() if score >= 0.6 * max(scores.values()))
