"""The rows of a table as lines of delimited text with no quoting, which pandas parses."""

import csv
import io
import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from solvers.arrays import Ints
from solvers.data.files import numbers
from solvers.data.limits import Limits

Row = tuple[int, list[str]]
"""A line number and its cells."""

SEPARATOR = "\x1f"
_ABSENT = ("", "?", "NA", "N/A", "NaN", "nan", "#N/A", "NULL", "null")
"""The usual marks of a missing number. A column with any other is read as text, and parsed cell by cell."""
_SLAB, _SLAB_PER_COLUMN = 2**21, 10_000
"""Bytes parsed at a time. Each slab costs some time for each column."""


class Body:
    def __init__(self, content: bytes, delimiter: str, first_line: int, limits: Limits, start: int = 0) -> None:
        """The lines of `content` from the offset `start` on. There must be one."""
        self.content, self.delimiter, self.decimal = content, delimiter, "."
        self.bytes = np.frombuffer(content, np.uint8)
        ends, widths = [], []
        edges, rows, entries = [start], 0, 0
        while edges[-1] < len(self.content):
            edges.append(self.content.find(b"\n", edges[-1] + 2**18) + 1 or len(self.content))
            slab = self.bytes[edges[-2] : edges[-1]]
            feeds = np.flatnonzero(slab == 10)
            feeds = feeds if slab[-1] == 10 else np.append(feeds, len(slab))
            ends.append(feeds + edges[-2])
            widths.append(_counts(slab == ord(delimiter), np.append(0, feeds[:-1] + 1)) + 1)
            rows, entries = rows + len(feeds), entries + int(widths[-1].sum())
            limits.check(rows=rows, columns=int(widths[-1].max()), entries=entries - rows)
        self.ends, self.widths = np.concatenate(ends), np.concatenate(widths)
        self.starts = np.append(start, self.ends[:-1] + 1)
        self.lines = np.arange(first_line, first_line + len(self.ends))

    @classmethod
    def of(cls, rows: Iterable[Row], limits: Limits) -> "Body":
        out, first, last, entries = io.BytesIO(), 0, 0, 0
        for line, cells in rows:
            text = SEPARATOR.join(cells)
            if text.count(SEPARATOR) >= len(cells):
                text = SEPARATOR.join(cell.replace(SEPARATOR, " ") for cell in cells)
            first, last = first or line, last or line
            entries += len(cells)
            if entries > limits.entries or line > limits.rows or out.tell() > limits.unpacked_bytes:
                limits.check(entries=entries, rows=line - first, unpacked_bytes=out.tell())
            out.write(("\n" * (line - last) + text.replace("\n", " ").replace("\r", " ")).encode())
            last = line
        out.write(b"\n")
        return cls(out.getvalue(), SEPARATOR, first, limits)

    def row(self, i: int) -> list[str]:
        return [cell.strip() for cell in self.content[self.starts[i] : self.ends[i]].decode().split(self.delimiter)]

    def keep(self, chosen: Any) -> None:
        self.starts, self.ends, self.widths, self.lines = (
            each[chosen] for each in (self.starts, self.ends, self.widths, self.lines)
        )

    def text(self, columns: Sequence[int], rows: int | None = None) -> list[Any]:
        """Some columns' cells as they are written, in every row or in the first few."""
        frame = self._frame(slice(rows), columns, dtype=object, na_filter=False)
        return [np.array([cell.strip() for cell in frame[j].to_numpy()], dtype=object) for j in columns]

    def columns(self, width: int, decimal: str | None) -> list[Any]:
        """Floats for each column of plain numbers, and text for the others. Sets `decimal` to the mark it went by."""
        first = [self.row(i)[:width] for i in range(min(len(self.lines), 1 + min(50, 10_000 // width)))]
        self.decimal = decimal or max(".,", key=lambda mark: sum(_plain(c, mark) for row in first for c in row))
        tops = ([cell for cell in column if cell not in _ABSENT] for column in zip(*first, strict=True))
        numeric = [j for j, top in enumerate(tops) if top and all(_plain(cell, self.decimal) for cell in top)]
        found = self._numbers(numeric) if numeric and self.decimal != self.delimiter else {}
        if others := [j for j in range(width) if j not in found]:
            found |= zip(others, self.text(others), strict=True)
        return [found[j] for j in range(width)]

    def _numbers(self, columns: list[int]) -> dict[int, Any]:
        """Those of the columns that prove to be numbers throughout."""
        values, spoilt = np.empty((len(columns), len(self.lines))), set()

        def fill(rows: slice) -> None:
            frame = self._frame(rows, columns, decimal=self.decimal, na_values=_ABSENT, keep_default_na=False)
            for k, (_, series) in enumerate(frame.items()):
                if series.dtype.kind in "fiu":
                    values[k, rows] = series.to_numpy()
                else:
                    spoilt.add(k)

        size = max(_SLAB, _SLAB_PER_COLUMN * len(columns))
        cuts = np.unique(np.searchsorted(self.starts, np.arange(self.starts[0], self.starts[-1] + 1, size))).tolist()
        slabs = list(map(slice, cuts, [*cuts[1:], None]))
        side_by_side(fill, slabs)
        return {j: values[k] for k, j in enumerate(columns) if k not in spoilt}

    def _frame(self, rows: slice, columns: Sequence[int], **options: Any) -> Any:
        import pandas as pd

        if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):  # whose default can be wrong in the last bit
            options["float_precision"] = "round_trip"
        starts, ends, view = self.starts[rows], self.ends[rows] + 1, memoryview(self.content)
        gaps = np.flatnonzero(starts[1:] != ends[:-1])
        runs = zip(starts[np.append(0, gaps + 1)].tolist(), ends[np.append(gaps, -1)].tolist(), strict=True)
        text, whole = b"".join(view[start:end] for start, end in runs), np.all(self.widths[rows] == len(columns))
        # Choosing columns and skipping spaces each slow the parser, even where there is nothing to do.
        return pd.read_csv(
            io.BytesIO(text),
            sep=self.delimiter,
            header=None,
            usecols=None if whole else columns,
            quoting=csv.QUOTE_NONE,
            skip_blank_lines=False,
            skipinitialspace=b" " in text,
            engine="c",
            low_memory=False,
            **options,
        )


def side_by_side(work: Callable[[slice], None], parts: Sequence[slice]) -> None:
    """On a few threads, for work that releases the GIL."""
    with ThreadPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
        list(pool.map(work, parts))


def _counts(flags: Any, starts: Ints) -> Ints:
    """How many flags are set from each start to the next."""
    if len(flags) > 2**20:  # one very long line, which `reduceat` would copy at four bytes to the flag
        return np.array([np.count_nonzero(part) for part in np.split(flags, starts[1:])])
    counts = np.add.reduceat(flags.view(np.uint8), starts, dtype=np.uint8).astype(np.int32)  # quick, but may wrap round
    return counts if counts.sum() == np.count_nonzero(flags) else np.add.reduceat(flags, starts, dtype=np.int32)


def _plain(cell: str, decimal: str) -> bool:
    return numbers.PLAIN[decimal].fullmatch(cell) is not None
