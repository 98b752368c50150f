"""A table of named columns, whatever it was read from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from solvers.data.files.body import Body
from solvers.data.files.reading import Excerpt, quoted

SHOWN_ROWS, SHOWN_COLUMNS = 8, 40


@dataclass
class Table:
    names: list[str] | None
    columns: list[Any]
    """Arrays of floats or of text."""
    lines: Any
    unit: str = "row"
    body: Body | None = None
    """The text from which the floats were parsed, if they were."""
    categories: set[int] = field(default_factory=set)
    """The columns that the source declares to be categorical."""
    dates: set[int] = field(default_factory=set)
    """Those that it declares to be dates."""
    labels: dict[int, dict[Any, str]] = field(default_factory=dict)
    """For columns of codes, what the source says that each code means."""
    vetted: bool = False
    """Whether a program chose the columns, so that none is taken for an identifier by its values alone."""
    marked: list[tuple[int, int]] = field(default_factory=list)

    def place(self, row: int, column: int) -> str:
        name = f" ({quoted(self.names[column])})" if self.names and self.names[column] else ""
        shifted = f" (data row {row + 1})" if self.lines[row] != row + 1 else ""
        return f"{self.unit.capitalize()} {self.lines[row]}{shifted}, column {column + 1}{name}"

    def mark(self, row: int, column: int) -> None:
        """Have the excerpt show this cell as bad."""
        self.marked.append((row, column))

    def row(self, i: int) -> list[str]:
        return self.body.row(i) if self.body else [_written(column[i]) for column in self.columns]

    def as_text(self, columns: Sequence[int]) -> None:
        """Put back the cells of these columns as they are written."""
        if self.body and (parsed := [j for j in columns if self.columns[j].dtype.kind == "f"]):
            for j, cells in zip(parsed, self.body.text(parsed), strict=True):
                self.columns[j] = cells

    def excerpt(self, target: int | None) -> Excerpt:
        width, marked = len(self.columns), self.marked[:10]
        shown = sorted({*range(min(width, SHOWN_COLUMNS)), width - 1, target or 0, *(j for _, j in marked)})
        rows = sorted({*range(min(len(self.lines), SHOWN_ROWS)), *(i for i, _ in marked)})
        cells = {int(self.lines[i]): self.row(i) for i in rows}
        return Excerpt(
            shown,
            {line: [row[j][:60] for j in shown] for line, row in cells.items()},
            {(int(self.lines[i]), j) for i, j in marked},
        )


def _written(cell: Any) -> str:
    return cell if isinstance(cell, str) else f"{cell:.12g}"


def from_array(array: Any) -> Table:
    if array.ndim != 2 or array.dtype.kind == "c":
        raise ValueError(f"A table needs a two-dimensional real array, not one of shape {array.shape}.")
    cells = array.astype(np.float64) if array.dtype.kind in "fiub" else array.astype(str).astype(object)
    return Table(None, list(np.asarray(cells).T), np.arange(1, len(array) + 1), vetted=True)
