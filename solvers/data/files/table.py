"""From a table of named columns to a data set: pick the target, encode text, and deal with missing cells."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp

from solvers.data.dataset import Dataset
from solvers.data.files import numbers
from solvers.data.files.reading import Reading, quoted

TARGET_NAMES = ("label", "labels", "target", "class", "outcome", "response", "y")
MAX_LEVELS = 1000
_IDENTIFIER = re.compile(
    r"(?i:|unnamed: 0|#|index|idx|no\.?|nr\.?|row|name|uuid|key|(.*[\W_])?id|id[\W_].*)|.*[a-z]I[dD]"
)
_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[./-]\d\d?[./-]\d{2,4}( .*)?|\d\d?:\d\d(:\d\d)?")


@dataclass
class Table:
    names: list[str] | None
    columns: list[Any]
    """Arrays of floats or of text."""
    lines: Any
    unit: str = "row"

    def place(self, row: int, column: int) -> str:
        name = f" ({quoted(self.names[column])})" if self.names and self.names[column] else ""
        shifted = f" (data row {row + 1})" if self.lines[row] != row + 1 else ""
        return f"{self.unit.capitalize()} {self.lines[row]}{shifted}, column {column + 1}{name}"


def from_array(array: Any) -> Table:
    if array.ndim != 2 or array.dtype.kind == "c":
        raise ValueError(f"A table needs a two-dimensional real array, not one of shape {array.shape}.")
    kind = np.float64 if array.dtype.kind in "fiub" else str
    return Table(None, list(array.astype(kind).T), np.arange(1, len(array) + 1))


def from_frame(frame: Any) -> Table:
    def values(series: Any) -> Any:
        if series.dtype.kind in "fiub":
            return series.to_numpy(np.float64, na_value=np.nan)
        return np.where(series.isna(), "", series.astype(str).str.strip()).astype(object)

    columns = [values(series) for _, series in frame.items()]
    return Table([str(name) for name in frame.columns], columns, np.arange(1, len(frame) + 1))


def to_dataset(table: Table, reading: Reading, european: bool = False) -> Dataset:
    options = reading.options
    reading.limits.check(rows=len(table.lines), columns=len(table.columns))
    if not len(table.lines):
        raise ValueError("The table has no rows.")
    names = reading.columns = _distinct(table.names or [""] * len(table.columns))
    drop, keep, categorical = (
        {_find(c, names) for c in given} for given in (options.drop, options.keep, options.categorical)
    )
    blank = {j for j, column in enumerate(table.columns) if column.dtype.kind != "f" and (column == "").all()}
    used = [j for j in range(len(names)) if j not in drop | blank]
    target = _target(names, used, reading)
    decimal = options.decimal or _decimal(table, used, european)
    reading.notes += ["Numbers have a decimal comma."] * (decimal == ",")
    left_out = dict.fromkeys(drop, "as asked") | {j: "empty" for j in blank if table.names and table.names[j]}
    values = {}
    for j in dict.fromkeys([target, *used]):
        if j != target and j not in keep | categorical and (reason := _useless(table, j)):
            left_out[j] = reason
        else:
            values[j] = _levels(table.columns[j]) if j in categorical else _values(table, j, decimal)
    if left_out:
        listed = [f"{quoted(names[j])} ({why})" for j, why in sorted(left_out.items())]
        reading.notes.append(f"Left out: {_some(listed)}.")
    if len(values) < 2:
        raise ValueError(" ".join(["No column is left to serve as a feature.", *reading.notes[-1:]]))
    _complete(values, target, table, reading)
    y = values.pop(target)
    X, feature_names = _encode(values, names, reading)
    return reading.dataset(X, y, feature_names)


def _some(items: Sequence[str]) -> str:
    return ", ".join(items[:12]) + f" and {len(items) - 12:,} more" * (len(items) > 12)


def _distinct(names: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    result = []
    for j, given in enumerate(names):
        seen[name := " ".join(unicodedata.normalize("NFC", given).split()) or f"column {j + 1}"] += 1
        result.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return result


def _find(column: object, names: list[str]) -> int:
    if isinstance(column, int) and -len(names) <= column < len(names):
        return column % len(names)
    for same in (str, str.casefold):
        if same(str(column)) in (known := [same(name) for name in names]):
            return known.index(same(str(column)))
    raise ValueError(f"There is no column {quoted(column)}. The columns are {_some([quoted(name) for name in names])}.")


def _target(names: list[str], used: list[int], reading: Reading) -> int:
    if not used:
        raise ValueError("Every column is empty or dropped.")
    obvious = [j for wanted in TARGET_NAMES for j in used if names[j].casefold() == wanted]
    if reading.options.target is not None:
        target, why = _find(reading.options.target, names), "as asked"
    else:
        target, why = (obvious[0], "by its name") if obvious else (used[-1], "the last column")
    reading.notes.append(f"The target is {quoted(names[target])}, {why}.")
    return target


def _decimal(table: Table, used: list[int], european: bool) -> str:
    """The decimal mark that the whole table bears out. `european` says that a point may be a thousands mark."""
    found: dict[str, str] = {}
    texts = {j: table.columns[j] for j in used if table.columns[j].dtype.kind != "f"}
    if not european and not any("," in "".join(column.tolist()) for column in texts.values()):
        return "."
    for j, column in texts.items():
        cells = column.tolist()
        sample = dict.fromkeys(cells[:2000] + [cell for cell in cells[2000:] if "," in cell][:2000])
        if 2 * sum(map(numbers.is_number, cells[:50])) >= sum(
            cell.casefold() not in numbers.MISSING for cell in cells[:50]
        ):
            for mark, cell in numbers.evidence(sample).items():
                found.setdefault(mark, f"{table.place(cells.index(cell), j)} holds {quoted(cell)}")
    if "." in found and "," in found:
        raise ValueError(f"The file mixes decimal points and commas. {found['.']}. {found[',']}.")
    if found.keys() == {"?"}:
        raise ValueError(f'{found["?"]}, which may be a decimal or thousands. Give the mark (decimal="." or ",").')
    return "," if "," in found else "."


def _useless(table: Table, j: int) -> str:
    """Why a column is no feature, if it is not."""
    column, n = table.columns[j], len(table.lines)
    named = table.names is not None and _IDENTIFIER.fullmatch(table.names[j]) and (table.names[j] or j == 0)
    sample = (
        [] if column.dtype.kind == "f" else [c for c in column[:200].tolist() if c.casefold() not in numbers.MISSING]
    )
    textual = bool(sample) and not any(map(numbers.is_number, sample))
    if not (named or textual):
        return ""
    levels = len(set(column.tolist()))
    if textual and all(map(_DATE.fullmatch, sample)):
        return "dates"
    if n > 1 and levels == n and (named or n >= 5):
        return "an identifier"
    return f"{levels:,} different texts" if textual and levels > min(MAX_LEVELS, max(20, n / 2)) else ""


def _values(table: Table, j: int, decimal: str) -> Any:
    """Floats with NaN, or text with the empty string, where a cell is missing."""
    column = table.columns[j]
    if column.dtype.kind == "f":
        return column.copy()
    cells = column.tolist()
    joined = "".join(cells)
    if "_" not in joined and (decimal == "." or "." not in joined):
        try:
            return np.array(cells if decimal == "." else [cell.replace(",", ".") for cell in cells], dtype=np.float64)
        except ValueError:
            pass
    parsed = {cell: numbers.parse(cell, decimal) for cell in set(cells)}
    values = np.array([parsed[cell] for cell in cells], dtype=np.float64)
    texts = [row for row, cell in enumerate(cells) if parsed[cell] is None]
    if not texts:
        return values
    if 3 * np.isfinite(values).sum() < len(texts):
        return _levels(column)
    raise ValueError(
        f"{table.place(texts[0], j)} holds {quoted(cells[texts[0]])} among numbers. Correct it, or read the column "
        "as categories (categorical=...), or leave it out (drop=...)."
    )


def _levels(column: Any) -> Any:
    """Text, merging spellings that differ in case, spacing or a full stop. One-letter codes keep their case."""
    cells = [f"{value:.12g}" for value in column.tolist()] if column.dtype.kind == "f" else column.tolist()
    spelling: dict[str, str] = {}
    level = {}
    for cell, _ in Counter(cells).most_common():
        tidy = " ".join(unicodedata.normalize("NFC", cell).split())
        absent = tidy.casefold() in numbers.MISSING - {"-"}
        key = unicodedata.normalize("NFKC", tidy).removesuffix(".")
        level[cell] = "" if absent else spelling.setdefault(key.casefold() if len(key) > 1 else key, tidy)
    return np.array([level[cell] for cell in cells], dtype=object)


def _complete(values: dict[int, Any], target: int, table: Table, reading: Reading) -> None:
    """Refuse, drop or fill the missing cells, in place."""
    holes = {j: ~np.isfinite(v) if v.dtype.kind == "f" else v == "" for j, v in values.items()}
    if not (total := sum(int(mask.sum()) for mask in holes.values())):
        return
    if (choice := reading.options.missing) in (None, "refuse"):
        row, j = min((int(mask.argmax()), j) for j, mask in holes.items() if mask.any())
        cell = str(table.columns[j][row])
        raise ValueError(
            f"{table.place(row, j)} {f'holds {quoted(cell)}, a missing value' if cell else 'is empty'} "
            f'({total:,} in all). Drop such rows (missing="drop") or fill them in (missing="fill").'
        )
    kept = ~(holes[target] if choice == "fill" else np.any(list(holes.values()), axis=0))
    if not kept.any():
        raise ValueError("Every row has a missing value.")
    reading.notes += [f"Rows dropped for a missing value: {(~kept).sum():,}."] * (not kept.all())
    for j in values:
        values[j], mask = values[j][kept], holes[j][kept]
        if mask.all():
            raise ValueError(f"The column {quoted(reading.columns[j])} has no value to fill in from. Leave it out.")
        if mask.any():
            numeric = values[j].dtype.kind == "f"
            values[j][mask] = values[j][~mask].mean() if numeric else "(missing)"
            how = "its mean" if numeric else "a category of their own"
            reading.notes.append(f"Cells of {quoted(reading.columns[j])} filled with {how}: {mask.sum():,}.")


def _encode(values: dict[int, Any], names: list[str], reading: Reading) -> tuple[Any, list[str]]:
    if all(column.dtype.kind == "f" for column in values.values()):
        return np.column_stack(list(values.values())), [names[j] for j in values]
    parts, features, encoded = [], [], []
    for j, column in values.items():
        if column.dtype.kind == "f":
            parts.append(sp.csc_matrix(column[:, None]))
            features.append(names[j])
        else:
            levels = {level: k for k, level in enumerate(sorted(set(column), key=lambda text: (text.casefold(), text)))}
            where = (np.arange(len(column)), [levels[cell] for cell in column])
            parts.append(sp.csc_matrix((np.ones(len(column)), where)))
            features += [f"{names[j]}={level}" for level in levels]
            encoded.append(f"{quoted(names[j])} ({len(levels):,} levels)")
    reading.limits.check(columns=len(features))
    reading.notes.append(f"One-hot encoded: {_some(encoded)}.")
    return sp.hstack(parts, format="csr"), features
