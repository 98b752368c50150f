"""Columns that look like numbers and may be categories: ranges, codes with labels, and codes padded with zeros."""

import re
from collections import Counter
from collections.abc import Collection
from typing import Any

import numpy as np

from solvers.data.files import missing, numbers
from solvers.data.files.reading import Reading, quoted, some
from solvers.data.files.table import Table

MAX_RANGES = 20
_ODD_SIGN = re.compile(r"[^-−–]*\d\W{0,2}[-−–]|\(.*\)")
"""An accountant's negative number, or else an open range such as 50- or an item such as (2)."""
_PADDED = re.compile(r"0[0-9]{2,}")


def _as_categories(name: str) -> dict[str, dict[str, Any]]:
    return {f"Read {quoted(name)} as categories": {"categorical": [name]}}


def are_ranges(table: Table, j: int, numeric: bool, reading: Reading) -> bool:
    """Return True if a column of cells such as 50- is categories, and note how they are read either way.

    It is if it has few different cells and none is an ordinary number, unless the user wants it `numeric`.
    """
    if table.columns[j].dtype.kind == "f" or j in table.dates:
        return False
    distinct = dict.fromkeys(table.columns[j].tolist())
    odd = [cell for cell in distinct if cell[-1:] in "-−–)" and _ODD_SIGN.fullmatch(cell[:400])]
    if not (odd := [cell for cell in odd if numbers.is_number(cell)]):
        return False
    name, found = reading.columns[j], f"{quoted(reading.columns[j])} has cells such as {quoted(odd[0])}"
    if not numeric and len(distinct) <= MAX_RANGES and sum(map(numbers.is_number, distinct)) == len(odd):
        reading.doubt(
            f"{found}, which are read as categories. If they are negative numbers, say so (keep=...).",
            {f"Read {quoted(name)} as numbers": {"keep": [name]}},
        )
        return True
    if 3 * sum(map(numbers.is_number, distinct)) >= sum(not numbers.is_number(cell) for cell in distinct):
        reading.doubt(
            f"{found}, which are read as negative numbers. If they are ranges or codes, say so (categorical=...).",
            _as_categories(name),
        )
    return False


def doubt_mixed(values: dict[int, Any], reading: Reading) -> None:
    """Point out the first column that became categories because one text far outnumbers its numbers."""
    for j, column in values.items():
        if column.dtype.kind != "f":
            counts = Counter(column.tolist())
            texts = [cell for cell, _ in counts.most_common(10) if cell and not numbers.is_number(cell)]
            if 0 < len(texts) <= 2 and any(map(numbers.is_number, counts)):
                reading.doubt(
                    f"{quoted(reading.columns[j])} holds numbers among many cells of {quoted(texts[0])}, and is read "
                    f"as categories. If that marks a missing value, say so (na_values=[{quoted(texts[0])}]).",
                    missing.offer(texts[:1]),
                )
                return


def doubt_padded(table: Table, columns: list[int], reading: Reading) -> None:
    """Point out the first column of numbers that are written like postcodes."""
    for i in range(min(len(table.lines), 50, 1 + 10_000 // len(table.columns))):
        row = table.row(i)
        for j in columns:
            if _PADDED.fullmatch(row[j]):
                reading.doubt(
                    f"{quoted(reading.columns[j])} has cells such as {quoted(row[j])}, which are read as numbers. "
                    "If they are codes, say so (categorical=...).",
                    _as_categories(reading.columns[j]),
                )
                return


def apply_labels(table: Table, columns: list[int], categorical: Collection[int | None], reading: Reading) -> None:
    """Turn codes into categories with the source's value labels, where every code has one or the user asks."""
    applied, partial = [], []
    for j in sorted(table.labels.keys() & set(columns)):
        labels, column = table.labels[j], table.columns[j]
        if absent := [code for code, label in labels.items() if label in reading.options.na_values]:
            blank = np.nan if column.dtype.kind == "f" else ""
            column = table.columns[j] = np.where(np.isin(column, absent), blank, column)
        codes = [code for code in np.unique(column).tolist() if code == code and code != ""]
        written = {code: code if isinstance(code, str) else f"{code:.12g}" for code in codes}
        labelled = [code for code in codes if labels.get(code)]
        if labelled and (len(labelled) == len(codes) or j in categorical or column.dtype.kind != "f"):
            levels = {code: labels.get(code) or written[code] for code in codes}
            counts = Counter(levels.values())
            levels |= {code: f"{level} ({written[code]})" for code, level in levels.items() if counts[level] > 1}
            table.columns[j] = np.array([levels.get(code, "") for code in column.tolist()], object)
            table.categories.add(j)
            applied.append(quoted(reading.columns[j]))
        elif labelled:
            partial.append((reading.columns[j], {written[code]: labels[code] for code in labelled}))
    if applied:
        reading.notes.append(f"The file's value labels name the categories of {some(applied)}.")
    for name, meanings in partial[:5]:
        listed = some([f"{code} is {quoted(label)}" for code, label in meanings.items()], 4)
        offers = {label: remedy for code in list(meanings)[:4] for label, remedy in missing.offer([code]).items()}
        reading.doubt(
            f"{quoted(name)} is read as numbers, since only some have labels: {listed}. Codes can be treated as "
            "missing (na_values=[...]), or as categories (categorical=...).",
            _as_categories(name) | offers,
        )
    if others := [quoted(name) for name, _ in partial[5:]]:
        reading.notes.append(f"Only some numbers have labels in {some(others)} too.")
