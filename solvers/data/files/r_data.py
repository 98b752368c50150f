"""R's .RData and .rds files, parsed by rdata. No R code is run."""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from solvers import checks
from solvers.data.dataset import Dataset
from solvers.data.files import isolated, npz, roles, variables
from solvers.data.files.reading import Reading, quoted, some
from solvers.data.files.table import Table
from solvers.data.files.tabular import to_dataset

_START = re.compile(rb"RD[XAB][23]\r?\n[XAB]\r?\n|X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}\r?\n")
_DATES = {"Date", "POSIXct"}


class _Object(NamedTuple):
    values: Any
    """An array of numbers, a tuple of texts, a list of objects, a workspace's objects by name, or None."""
    attributes: dict[str, Any]

    def get(self, name: str, default: Any = ()) -> Any:
        return self.attributes[name][0] if name in self.attributes else default

    def members(self) -> list[tuple[str, "_Object"]]:
        if isinstance(self.values, dict):
            return [(str(name), _Object(*each)) for name, each in self.values.items()]
        names = self.get("names", [""] * len(self.values))
        if len(names) != len(self.values):
            raise _DamagedError
        return [(str(name or ""), _Object(*each)) for name, each in zip(names, self.values, strict=True)]


class _DamagedError(Exception):
    pass


def looks_like(content: bytes) -> bool:
    return _START.match(content) is not None


def read(content: bytes, reading: Reading) -> Dataset:
    """Read a data frame, or else a matrix and its targets."""
    reading.format = "R"
    options = {"longest": reading.limits.rows, "encoding": reading.options.encoding}
    if content.startswith((b"A", b"RDA")):  # saved as text, to which an editor may have added blanks
        content = content.rstrip() + b"\n"
    top = _Object(*isolated.parse("r_objects", content, reading, **options))
    try:
        chosen = _chosen(dict(_objects("", top)), reading)
    except (_DamagedError, AttributeError, LookupError, OverflowError, TypeError):  # an attribute of the wrong kind
        raise ValueError("This R file is damaged.") from None
    return to_dataset(chosen, reading) if isinstance(chosen, Table) else variables.read(chosen[0], reading, chosen[1])


def _chosen(found: dict[str, _Object], reading: Reading) -> Table | tuple[dict[str, Any], dict[str, Any]]:
    """Return the data frame to read, or else all arrays and the names of the matrices' columns."""
    frames = [name for name, each in found.items() if "data.frame" in each.get("class")]
    matrices = [name for name, each in found.items() if len(each.get("dim", each.get("Dim"))) == 2]
    reading.sheets = list(dict.fromkeys(frames + matrices))
    if reading.options.sheet:
        name = checks.one_of("sheet", reading.options.sheet, reading.sheets)
    elif frames and len(reading.sheets) > 1:
        raise reading.refusal(
            f"The file holds {some([quoted(each) for each in reading.sheets])}. Say which to read (sheet=...).",
            {f"Read {quoted(each)}": {"sheet": each} for each in reading.sheets[:8]},
        )
    else:
        name = frames[0] if frames else ""
    if name in frames:
        if len(found) > 1:
            reading.notes.append(f"Of the file's {len(found):,} objects, {quoted(name)} is read.")
        return _table(found[name], reading)
    arrays = {name: array for name, each in found.items() if (array := _array(each, reading)) is not None}
    margins = {name: found[name].get("dimnames", found[name].get("Dimnames")) for name in matrices}
    return arrays, {name: each[1][0] for name, each in margins.items() if len(each) and isinstance(each[1][0], tuple)}


def _objects(name: str, each: _Object) -> Iterator[tuple[str, _Object]]:
    """Yield the objects of a workspace, and the members of its plain lists, as in list(x = ..., y = ...)."""
    if isinstance(each.values, dict) or (isinstance(each.values, list) and not each.get("class")):
        for position, (inner, member) in enumerate(each.members(), 1):
            prefix = f"{name}$" if name else ""
            yield from _objects(f"{prefix}{inner or position}", member)
    else:
        yield name or "data", each


def _vector(each: _Object) -> Any:
    """Return floats with NaN, or text with "", where a value is missing. Return None for any other kind of object."""
    if isinstance(each.values, tuple):
        return np.array([(cell or "").strip() for cell in each.values], object)
    if not isinstance(each.values, np.ndarray):
        return None
    classes = each.get("class")
    if "integer64" in classes:  # whose bits are kept in doubles
        whole = each.values.view(np.int64)
        return np.where(whole == np.iinfo(np.int64).min, np.nan, whole)
    with np.errstate(invalid="ignore"):  # R's NA is a signalling NaN
        values = np.ma.filled(each.values.astype(np.float64), np.nan)
        values = np.where(np.isnan(values), np.nan, values)
    if "factor" in classes:
        levels, codes = _vector(_Object(tuple(each.get("levels")), {})), np.nan_to_num(values).astype(int)
        if codes.size and not 0 <= codes.min() <= codes.max() <= len(levels):
            raise _DamagedError
        return np.append("", levels)[codes]
    if len(span := each.get("na_range")) == 2:  # haven keeps the missing codes of SPSS
        values[(span[0] <= values) & (values <= span[1])] = np.nan
    values[np.isin(values, each.get("na_values"))] = np.nan
    return values


def _array(each: _Object, reading: Reading) -> Any:
    if "dgCMatrix" in each.get("class"):
        slots = {"data": "x", "indices": "i", "indptr": "p", "shape": "Dim"}
        return npz.sparse_matrix({"format": "csc"} | {k: each.get(slot) for k, slot in slots.items()}, reading.limits)
    if (values := _vector(each)) is None:
        return None
    reading.limits.check(entries=values.size)
    shape = [int(size) for size in each.get("dim", values.shape)]
    if min(shape, default=-1) < 0 or math.prod(shape) != values.size:
        raise _DamagedError
    return values.reshape(shape, order="F")


def _table(frame: _Object, reading: Reading) -> Table:
    table = Table([], [], np.arange(0))
    names: list[str] = []
    size = 0
    for name, column in frame.members():
        if not isinstance(values := _array(column, reading), np.ndarray) or values.ndim > 2:
            raise ValueError(f"The column {quoted(name)} holds lists or records. Give each entry a column.")
        reading.limits.check(rows=len(values), entries=(size := size + values.size))
        j, classes = len(names), column.get("class")
        # Before version 4, R made a factor of any text, be it names or dates.
        if "factor" in classes and not roles.is_unfit_text(values.ravel()):
            table.categories.add(j)
        if _DATES & set(classes):
            table.dates.add(j)
        if "labels" in column.attributes:
            labels = _Object(*column.attributes["labels"])
            table.labels[j] = dict(zip(labels.values, labels.get("names"), strict=False))
        parts = list(values.T) if values.ndim == 2 else [values]  # a column may be a matrix, as scale() leaves it
        names += [name] if len(parts) == 1 else [f"{name}.{k + 1}" for k in range(len(parts))]
        table.columns += parts
    if len({len(column) for column in table.columns}) > 1:
        raise _DamagedError
    table.names, table.lines = names, np.arange(1, len(table.columns[0]) + 1 if names else 1)
    return table
