"""Data that are already in memory: any data frame, an array, or a scikit-learn Bunch."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.sparse as sp

from solvers.data.dataset import Dataset
from solvers.data.files import variables
from solvers.data.files.reading import Reading, quoted, some
from solvers.data.files.table import Table, from_array
from solvers.data.files.tabular import to_dataset


def read(source: Any, reading: Reading) -> Dataset:
    if isinstance(source, Mapping) and {"data", "target"} <= source.keys():
        return _bunch(source, reading)
    return to_dataset(_table(source, reading), reading)


def _table(source: Any, reading: Reading) -> Table:
    import pandas as pd

    if isinstance(source, np.ndarray):
        return from_array(source)
    return from_frame(source if isinstance(source, pd.DataFrame) else _as_pandas(source), reading)


def from_frame(frame: Any, reading: Reading) -> Table:
    reading.limits.check(rows=len(frame), columns=frame.shape[1], entries=frame.size)
    table = Table([str(name) for name in frame.columns], [], np.arange(1, len(frame) + 1))
    for j, (_, series) in enumerate(frame.items()):
        if series.dtype.kind in "fiub":
            table.columns.append(series.to_numpy(np.float64, na_value=np.nan))
        elif series.dtype.name == "category":
            kind = series.cat.categories.dtype.kind
            levels = [f"{level:.15g}" if kind == "f" else str(level).strip() for level in series.cat.categories]
            table.columns.append(np.array([*levels, ""], dtype=object)[series.cat.codes.to_numpy()])
            table.categories |= {j} if kind in "fiu" or (kind != "b" and all(map(str.isdigit, levels))) else set()
        else:
            cells = zip(series.isna().tolist(), series.tolist(), strict=True)
            table.columns.append(np.array(["" if absent else str(cell).strip() for absent, cell in cells], object))
    return table


def _as_pandas(source: Any) -> Any:
    """Column by column, which needs no pyarrow."""
    import narwhals as nw
    import pandas as pd

    frame = nw.from_native(source, pass_through=True)
    frame = frame.collect() if isinstance(frame, nw.LazyFrame) else frame
    if not isinstance(frame, nw.DataFrame):
        if hasattr(source, "to_pandas") and isinstance(converted := source.to_pandas(), pd.DataFrame):
            return converted
        raise ValueError(
            "Give a data set's name, a path, a data frame or a scikit-learn Bunch. "
            "For arrays, use solvers.Dataset(X, y)."
        )
    columns = {}
    for series in frame.iter_columns():
        if series.dtype.is_nested():
            raise ValueError(f"The column {quoted(series.name)} holds lists or records. Give each entry a column.")
        if series.dtype.is_numeric() and series.dtype != nw.Decimal:
            columns[series.name] = pd.Series(series.to_numpy())
        else:
            coded = series.dtype in (nw.Categorical, nw.Enum)
            columns[series.name] = pd.Series(series.to_list(), dtype="category" if coded else object)
    return pd.DataFrame(columns)


def _bunch(bunch: Mapping[str, Any], reading: Reading) -> Dataset:
    import pandas as pd

    X, y, names = bunch["data"], np.asarray(bunch["target"]), bunch.get("feature_names")
    if y.ndim != 1 or not (sp.issparse(X) or np.ndim(X) == 2) or np.shape(X)[0] != len(y):
        raise ValueError("This Bunch needs a matrix in `data`, and one number or label for each row in `target`.")
    classes = [str(name) for name in bunch.get("target_names", ())]
    if y.dtype.kind in "iu" and len(classes) > 1:
        reading.notes.append(f"The classes are {some([f'{k}: {quoted(name)}' for k, name in enumerate(classes)])}.")
        if (positive := reading.options.positive) is not None:
            given = positive if isinstance(positive, tuple) else (positive,)
            positive = tuple(classes.index(each) if each in classes else each for each in given)
            reading.options = dataclasses.replace(reading.options, positive=positive)
    if sp.issparse(X):
        return variables.read({"X": X, "y": y} | ({} if names is None else {"feature_names": np.array(names)}), reading)
    frame = pd.DataFrame(X, columns=None if names is None or hasattr(X, "columns") else list(names))
    if names is None and not hasattr(X, "columns"):
        frame.columns = [f"x{j + 1}" for j in range(frame.shape[1])]
    frame.insert(frame.shape[1], "target", y, allow_duplicates=True)
    table, options = from_frame(frame, reading), reading.options
    # Whoever made the Bunch has chosen the features.
    table.vetted = True
    reading.options = dataclasses.replace(options, target=-1 if options.target is None else options.target)
    return to_dataset(table, reading)
