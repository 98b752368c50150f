"""From a table to a data set: pick the target and the features, and encode text."""

import itertools
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy.sparse as sp

from solvers.data.dataset import Dataset
from solvers.data.files import cells, lookalikes, missing, numbers, roles
from solvers.data.files.body import side_by_side
from solvers.data.files.reading import COLUMN_LISTS, Reading, quoted, some
from solvers.data.files.table import Table
from solvers.data.labels import position


def to_dataset(table: Table, reading: Reading, european: bool = False) -> Dataset:
    reading.limits.check(rows=len(table.lines), columns=len(table.columns))
    if not len(table.lines):
        raise ValueError("The table has no rows.")
    names = reading.columns = _distinct(table.names or [""] * len(table.columns))
    try:
        target, values = _values(table, reading, european)
        missing.in_table(values, target, table, reading)
        y = reading.labels(values.pop(target))
        X, feature_names = _encode(values, reading)
        return reading.dataset(X, y, feature_names)
    finally:
        reading.excerpt = table.excerpt(names.index(reading.target) if reading.target else None)


def _values(table: Table, reading: Reading, european: bool) -> tuple[int, dict[int, Any]]:
    """The target's position, and the values of the target and of each feature."""
    options, names = reading.options, reading.columns
    drop, keep, categorical = (
        {_find(c, reading) for c in getattr(options, option)} - {None} for option in COLUMN_LISTS
    )
    _mark_missing(table, range(len(names)), reading)
    blank = {j for j, column in enumerate(table.columns) if column.dtype.kind != "f" and (column == "").all()}
    used = [j for j in range(len(names)) if j not in drop and j not in blank]
    if not used:
        raise reading.refusal("Every column is empty or dropped.")
    if options.target is None:
        target = roles.default_target(table, used, reading)
    elif (found := _find(options.target, reading)) is None:
        raise reading.refusal()
    else:
        target = found
        reading.notes.append(f"The target is {quoted(names[target])}, as asked.")
    reading.target = names[target]
    decimal = options.decimal or cells.decimal_marks(table, used, european, reading)
    if decimal == ",":
        reading.notes.append("Numbers have a decimal comma.")
    reread = [j for j in used if j in categorical or (table.body and table.body.decimal not in decimal)]
    table.as_text(reread)
    _mark_missing(table, reread, reading)
    numeric = keep | ({target} if options.task == "regression" else set())
    lookalikes.apply_labels(table, [j for j in used if j in categorical or j not in numeric], categorical, reading)
    settled = keep | categorical | table.categories | {target}
    left_out = roles.unfit(table, [j for j in used if j not in settled], reading, target)
    left_out |= {j: "empty" for j in blank if table.names and table.names[j]}
    left_out |= {j: "as asked" for j in drop if j is not None and j != target}
    reading.left_out = {names[j]: why for j, why in sorted(left_out.items())}
    listed = [f"{quoted(name)} ({why})" for name, why in reading.left_out.items()]
    note = [f"Left out: {some(listed)}."] if listed else []
    reading.notes += note
    values, strays = {}, {}
    for j in dict.fromkeys([target, *(j for j in used if j not in left_out)]):
        if j in table.categories:
            values[j] = cells.declared(table.columns[j], j == target and j not in categorical)
        elif j in categorical or lookalikes.are_ranges(table, j, j in numeric, reading):
            values[j] = cells.levels(table.columns[j], asked=True)
        else:
            values[j], row = cells.values(table.columns[j], decimal)
            if row is not None:
                strays[j] = row
    if len(values) < 2:
        raise reading.refusal(" ".join(["No column is left to serve as a feature.", *note]))
    _ask_of_strays(strays, decimal, table, reading)
    lookalikes.doubt_mixed({j: values[j] for j in values if j not in categorical | table.categories}, reading)
    lookalikes.doubt_padded(table, [j for j in values if j not in numeric and values[j].dtype.kind == "f"], reading)
    missing.doubt_codes(values, reading)
    return target, values


def _mark_missing(table: Table, columns: Iterable[int], reading: Reading) -> None:
    decimal = reading.options.decimal or (table.body.decimal if table.body else ".")
    for j in columns if reading.options.na_values else ():
        table.columns[j] = missing.marked(table.columns[j], reading.options.na_values, decimal)


def _ask_of_strays(strays: dict[int, int], decimal: str, table: Table, reading: Reading) -> None:
    for j, row in list(strays.items())[:5]:
        name, distinct = reading.columns[j], dict.fromkeys(table.columns[j][row:].tolist())
        texts = (cell for cell in distinct if all(numbers.parse(cell, mark) is None for mark in decimal))
        marks = list(itertools.islice(texts, 3))
        table.mark(row, j)
        reading.ask(
            f"{table.place(row, j)} holds {quoted(marks[0])} among numbers. Correct it, or treat it as missing "
            f"(na_values=[{quoted(marks[0])}]), or read the column as categories (categorical=...), or leave it out "
            "(drop=...).",
            {
                f"Read {quoted(name)} as categories": {"categorical": [name]},
                f"Leave out {quoted(name)}": {"drop": [name]},
                **{label: remedy for mark in marks for label, remedy in missing.offer([mark]).items()},
            },
        )
    if others := [reading.columns[j] for j in strays][5:]:
        reading.ask(
            f"There is text among the numbers of {some([quoted(name) for name in others])} too.",
            {"Read these as categories": {"categorical": others}, "Leave these out": {"drop": others}},
        )


def _distinct(names: list[str]) -> list[str]:
    copies: dict[str, int] = {}
    for j, given in enumerate(names):
        name = stem = " ".join(unicodedata.normalize("NFC", given).split()) or f"column {j + 1}"
        while name in copies:
            copies[stem] += 1
            name = f"{stem} ({copies[stem]})"
        copies[name] = 1
    return list(copies)


def _find(column: object, reading: Reading) -> int | None:
    names = reading.columns
    if isinstance(column, int) and -len(names) <= column < len(names):
        return column % len(names)
    if (found := position(str(column), names)) is None:
        reading.ask(f"There is no column {quoted(column)}. The columns are {some([quoted(name) for name in names])}.")
    return found


class _Stack:
    """Columns that become a matrix when the data set takes its copy, so that no other copy is made."""

    dtype = np.dtype(np.float64)

    def __init__(self, parts: list[Any]) -> None:
        self._parts = parts

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        X = np.empty((len(self._parts[0]), len(self._parts)))
        step = max(1024, 2**16 // len(self._parts))  # rows at a time: the transposition then stays in the cache

        def fill(rows: slice) -> None:
            X[rows] = np.array([part[rows] for part in self._parts]).T

        side_by_side(fill, [slice(start, start + step) for start in range(0, len(X), step)])
        return X


def _encode(values: dict[int, Any], reading: Reading) -> tuple[Any, list[str]]:
    names = reading.columns
    if all(column.dtype.kind == "f" for column in values.values()):
        return _Stack(list(values.values())), [names[j] for j in values]
    parts, features, encoded = [], [], []
    for j, column in values.items():
        if column.dtype.kind == "f":
            parts.append(sp.csc_matrix(column[:, None]))
            features.append(names[j])
        else:
            levels = {level: k for k, level in enumerate(sorted(set(column), key=lambda text: (text.casefold(), text)))}
            reading.limits.check(columns=len(features) + len(levels))
            where = (np.arange(len(column)), [levels[cell] for cell in column])
            parts.append(sp.csc_matrix((np.ones(len(column)), where)))
            features += [f"{names[j][:1000]}={level}" for level in levels]
            encoded.append(f"{quoted(names[j])} ({len(levels):,} levels)")
    reading.notes.append(f"One-hot encoded: {some(encoded)}.")
    return sp.hstack(parts, format="csr"), features
