"""Missing values: ask what to do, then drop their rows or fill them in."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp

from solvers.data.files.numbers import PLAIN, UNSAVED, either_way
from solvers.data.files.reading import Reading, quoted, some
from solvers.data.files.table import Table

_CODE = re.compile(r"-99+(\.9+)?")
_CHOICE = 'Drop such rows (missing="drop") or fill them in (missing="fill").'


def ask(fault: str, reading: Reading, hint: str = "", more: dict[str, Any] | None = None) -> None:
    """Ask about the first missing value, unless the options have the answer."""
    if reading.options.missing in (None, "refuse") and not any(_CHOICE in each.text for each in reading.questions):
        remedies = {"Drop those rows": {"missing": "drop"}, "Fill them in": {"missing": "fill"}}
        reading.ask(f"{fault} {_CHOICE}{hint}", remedies | (more or {}))


def marked(values: Any, marks: Sequence[str], decimal: str = ".") -> Any:
    """Return the floats with NaN, or the text with "", wherever they equal one of the user's `marks`."""
    if not marks:
        return values
    codes = {float(mark.replace(",", ".")) for mark in marks if _is_plain(mark, decimal)}
    if values.dtype.kind in "fiub":
        # Single precision holds -99.9 as a slightly different number.
        single = {float(np.float32(code)) for code in codes if abs(code) < 1e38}
        found = np.isin(values, list(codes | single))
        return np.where(found, np.nan, values) if found.any() else values
    cells = values.ravel().tolist()
    absent = {cell for cell in set(cells) if codes and _is_plain(cell, decimal) and either_way(cell) in codes}
    absent.update(marks)
    return np.array(["" if cell in absent else cell for cell in cells], object).reshape(values.shape)


def _is_plain(text: str, decimal: str) -> bool:
    return any(PLAIN[mark].fullmatch(text) for mark in {".", decimal})


def offer(marks: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Return the remedy that treats these marks as missing."""
    return {f"Treat {some([quoted(mark) for mark in marks])} as missing": {"na_values": list(marks)}}


def refusal(fault: str, mark: str, reading: Reading) -> ValueError:
    """Return the error for text where it cannot be, with the offer to treat it as missing."""
    return reading.refusal(f"{fault} If it marks a missing value, say so (na_values=[{quoted(mark)}]).", offer([mark]))


def doubt_codes(values: dict[int, Any], reading: Reading) -> None:
    """Point out the first column with a number such as -999, far below its other values."""
    for j, column in values.items():
        if column.dtype.kind == "f" and _CODE.fullmatch(code := f"{np.fmin.reduce(column):.7g}"):
            others = column[column > float(code) + 1e-3]
            if others.size and others.min() > float(code) / 2:
                reading.doubt(
                    f"{quoted(reading.columns[j])} holds {code}, far below its other values. "
                    f"If that marks a missing value, say so (na_values=[{code}]).",
                    offer([code]),
                )
                return


def _holes(values: Any) -> Any:
    return ~np.isfinite(values) if values.dtype.kind == "f" else values == ""


def in_table(values: dict[int, Any], target: int, table: Table, reading: Reading) -> None:
    """Complete the columns in place. With a question open, only the targets are, for the labels to be checked."""
    holes = {j: mask for j, column in values.items() if (mask := _holes(column)).any()}
    if not holes:
        return
    _ask_of_table(holes, values, target, table, reading)
    ruinous = [mask for j, mask in holes.items() if j == target or reading.options.missing == "drop"]
    kept = ~np.any([np.zeros(len(table.lines), bool), *ruinous], axis=0)
    if not kept.any():
        worst = reading.columns[max(holes, key=lambda j: holes[j].sum())]
        raise reading.refusal(
            f"Every row has a missing value, most often in {quoted(worst)}. Leave that column out (drop=...).",
            {f"Leave out {quoted(worst)}": {"drop": [worst]}},
        )
    _note_dropped(kept, reading)
    for j in [target] if reading.questions else values:
        values[j], name = values[j][kept], reading.columns[j]
        if j not in holes or not (mask := holes[j][kept]).any():
            continue
        if mask.all():
            reading.ask(
                f"The column {quoted(name)} has no value to fill in from. Leave it out (drop=...).",
                {f"Leave out {quoted(name)}": {"drop": [name]}},
            )
            continue
        numeric = values[j].dtype.kind == "f"
        with np.errstate(over="ignore", invalid="ignore"):  # a mean that overflows is refused as infinite
            values[j][mask] = values[j][~mask].mean() if numeric else "(missing)"
        how = "its mean" if numeric else "a category of their own"
        reading.notes.append(f"Cells of {quoted(name)} filled with {how}: {mask.sum():,}.")


def _note_dropped(kept: Any, reading: Reading) -> None:
    if not kept.all():
        reading.notes.append(f"Rows dropped for a missing value: {(~kept).sum():,}.")


def _ask_of_table(holes: dict[int, Any], values: dict[int, Any], target: int, table: Table, reading: Reading) -> None:
    firsts = sorted((int(mask.argmax()), j) for j, mask in holes.items())
    chosen = reading.options.missing in ("drop", "fill")
    for row, j in firsts:
        if table.columns[j].dtype.kind != "f" and table.columns[j][row] == UNSAVED and (holes[j].all() or not chosen):
            name = reading.columns[j]
            table.mark(row, j)
            raise reading.refusal(
                f"{table.place(row, j)} holds a formula with no saved value. Open the workbook in a spreadsheet "
                "program and save it again, or leave the column out (drop=...).",
                {f"Leave out {quoted(name)}": {"drop": [name]}},
            )
    if chosen:
        return
    for row, j in firsts[:5]:
        table.mark(row, j)
    (row, j), total = firsts[0], sum(int(mask.sum()) for mask in holes.values())
    cell, hint, more = table.row(row)[j], "", {}
    worst = max(holes, key=lambda j: holes[j].sum())
    if worst != target and 3 * (lacking := holes[worst].sum()) > len(table.lines) and len(values) > 2:
        name = reading.columns[worst]
        hint += f" {quoted(name)} lacks {lacking:,} of its {len(table.lines):,} values, and can be left out (drop=...)."
        more[f"Leave out {quoted(name)}"] = {"drop": [name]}
    for word, name in [(table.row(row)[j], reading.columns[j]) for row, j in firsts[:5] if values[j].dtype.kind != "f"]:
        if word.isalpha() and word not in reading.options.na_values:
            hint += f" If {quoted(word)} is a category of {quoted(name)}, say so (categorical=...)."
            more[f"{quoted(word)} is a category of {quoted(name)}"] = {"categorical": [name]}
    fault = f"holds {quoted(cell)}, a missing value" if cell else "is empty"
    if cell == "nan":  # a binary file's number, which may have been one of the marks in na_values
        fault = "holds a missing value"
    ask(f"{table.place(row, j)} {fault} ({total:,} in all).", reading, hint, more)


def in_matrix(X: Any, targets: Any, reading: Reading) -> tuple[Any, Any]:
    """A dense or CSR matrix and its targets, completed."""
    marks = reading.options.na_values
    if marks and sp.issparse(X):
        if np.isnan(marked(np.zeros(1), marks)).any():
            raise ValueError("Zero cannot mark a missing value in sparse data, which do not store their zeros.")
        X = sp.csr_matrix((marked(X.data, marks), X.indices, X.indptr), shape=X.shape)
    else:
        X = marked(X, marks)
    targets = marked(targets, marks)
    kept = ~_holes(targets)
    if kept.all() and np.isfinite(X.data if sp.issparse(X) else X).all():
        return X, targets
    S = sp.csr_matrix(X, dtype=np.float64, copy=True)
    holes = np.flatnonzero(~np.isfinite(S.data))
    rows = np.searchsorted(S.indptr, holes, "right") - 1
    if holes.size:
        ask(f"X holds {S.data[holes[0]]} in row {rows[0] + 1}, column {S.indices[holes[0]] + 1}.", reading)
    else:
        ask(f"The target in row {kept.argmin() + 1} is missing.", reading)
    if holes.size and reading.options.missing != "drop":
        S.data[holes] = 0.0
        present = S.shape[0] - np.bincount(S.indices[holes], minlength=S.shape[1])
        with np.errstate(over="ignore", invalid="ignore"):
            S.data[holes] = (np.asarray(S.sum(axis=0)).ravel() / np.maximum(present, 1))[S.indices[holes]]
        if not reading.questions:
            reading.notes.append(f"Missing values filled with their column's mean: {holes.size:,}.")
    else:
        kept[rows] = False
    if not kept.any():
        raise reading.refusal("Every row has a missing value.")
    _note_dropped(kept, reading)
    return S[kept] if sp.issparse(X) else S[kept].toarray(), targets[kept]
