"""From a column's cells to numbers or to categories."""

import unicodedata
from collections import Counter
from typing import Any

import numpy as np

from solvers.data.files import numbers
from solvers.data.files.reading import Reading, quoted
from solvers.data.files.table import Table

_SAMPLE = 2000


def decimal_marks(table: Table, used: list[int], european: bool, reading: Reading) -> str:
    """The mark that the whole table bears out, or both if the user must say. `european`: a point may be thousands."""
    texts = {j: table.columns[j].tolist() for j in used if table.columns[j].dtype.kind != "f"}
    body = table.body
    if not (european or (body and body.decimal == ",") or any("," in cell for c in texts.values() for cell in set(c))):
        return "."
    found: dict[str, tuple[int, int]] = {}
    for j, cells in texts.items():
        present = sum(cell.casefold() not in numbers.MISSING for cell in cells[:50])
        if 2 * sum(map(numbers.is_number, cells[:50])) >= present:
            _gather(found, j, cells)
    parsed = [j for j in used if j not in texts]
    if body and parsed:
        # Every number that pandas parsed has the same mark, so one that needs it is as good as all of them.
        for j, column in zip(parsed, body.text(parsed, _SAMPLE), strict=True):
            if body.decimal not in found:
                _gather(found, j, column.tolist())
        late = [j for j in parsed if not found and (np.nan_to_num(table.columns[j], posinf=0, neginf=0) % 1).any()]
        for j, column in zip(late, body.text(late) if late else (), strict=True):
            _gather(found, j, column.tolist())
    where = {mark: f"{table.place(i, j)} holds {quoted(table.row(i)[j])}" for mark, (i, j) in found.items()}
    if "." in found and "," in found:
        reading.ask(f"The file mixes decimal points and commas. {where['.']}. {where[',']}.")
    elif found.keys() == {"?"}:
        reading.ask(
            f'{where["?"]}, which may be a decimal or thousands. Give the mark (decimal="." or ",").',
            {"The decimal mark is a point": {"decimal": "."}, "It is a comma": {"decimal": ","}},
        )
    else:
        return "," if "," in found else "."
    for mark in found.keys() - {"?"} or found:
        table.mark(*found[mark])
    return ".,"


def _gather(found: dict[str, tuple[int, int]], j: int, cells: list[str]) -> None:
    later = [cell for cell in cells[_SAMPLE:] if "," in cell] or [cell for cell in cells[_SAMPLE:] if "." in cell]
    for mark, cell in numbers.evidence(dict.fromkeys(cells[:_SAMPLE] + later[:_SAMPLE])).items():
        found.setdefault(mark, (cells.index(cell), j))


def values(column: Any, marks: str) -> tuple[Any, int | None]:
    """Floats with NaN, or text with "", where a cell is missing. And the first row with text among numbers."""
    if column.dtype.kind == "f":
        return column, None
    cells = column.tolist()
    parsed: dict[str, float | None] = dict.fromkeys(cells)
    for mark in marks:
        parsed |= {cell: numbers.parse(cell, mark) for cell, value in parsed.items() if value is None}
    result = np.array([parsed[cell] for cell in cells], dtype=np.float64)
    texts = [row for row, cell in enumerate(cells) if parsed[cell] is None]
    if 3 * np.isfinite(result).sum() < len(texts):
        return levels(column), None
    result[texts] = 0.0  # not missing: they get a question of their own
    return result, texts[0] if texts else None


def levels(column: Any, asked: bool = False) -> Any:
    """Text, merging spellings that differ in case, spacing or a full stop. One-letter codes keep their case.

    Where categories were `asked` for and none is a number, a word such as NA is one of them.
    """
    cells = [f"{value:.12g}" for value in column.tolist()] if column.dtype.kind == "f" else column.tolist()
    counts = Counter(cells)
    literal = asked and column.dtype.kind != "f" and not any(map(numbers.is_number, counts))
    spelling: dict[str, str] = {}
    level = {}
    for cell, _ in counts.most_common():
        tidy = " ".join(unicodedata.normalize("NFC", cell).split())
        absent = tidy.casefold() in numbers.MISSING and tidy != "-" and not (literal and tidy.isalpha())
        key = unicodedata.normalize("NFKC", tidy).removesuffix(".")
        level[cell] = "" if absent else spelling.setdefault(key.casefold() if len(key) > 1 else key, tidy)
    return np.array([level[cell] for cell in cells], dtype=object)


def declared(column: Any, target: bool) -> Any:
    """A column that its source calls categorical, level for level. Targets that are all numbers stay numbers."""
    if target and all(cell == "" or numbers.is_number(cell) for cell in set(column.tolist())):
        return values(column, ".,")[0]
    return column
