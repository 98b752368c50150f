"""`load_dataset`: one way in for every source of data."""

import difflib
import os
from pathlib import Path
from typing import Any

from solvers.data.bundled import BUNDLED
from solvers.data.dataset import Dataset
from solvers.data.download import DOWNLOADS
from solvers.data.files import frames
from solvers.data.files.detect import read_bytes
from solvers.data.files.reading import Reading, checked_options
from solvers.data.named import is_named, load_named


def load_dataset(source: Any, **options: Any) -> Dataset:
    """A data set from its name, a file's path, a scikit-learn Bunch, or a data frame or array with its target.

    A file may be CSV, TSV, xlsx, xls, ods, ARFF, LIBSVM, Parquet, Stata, SPSS, SAS, R, MATLAB, npz, MatrixMarket or
    idx, and may be packed. The result's `notes` say what was understood, and these options correct it: target,
    positive, task, missing, na_values, drop, keep, categorical, header, delimiter, decimal, encoding, sheet, format,
    zero_based and n_features. For example, `na_values=["***", -999], missing="drop"` drops the rows with those marks,
    and `header=5` takes the names of the columns from line 5, counted from 1.
    """
    checked = checked_options(options)
    if is_named(source):
        if options.keys() - {"task"}:
            raise ValueError(f"{source!r} names a known set, which takes no options. For a file, write ./{source}.")
        return load_named(source)
    if not isinstance(source, str | os.PathLike):
        return frames.read(source, Reading("data", checked))
    path = Path(source).expanduser()
    reading = Reading(path.name, checked, path=path)
    try:
        reading.limits.check(file_bytes=path.stat().st_size)
        with path.open("rb") as file:
            content = file.read() if path.is_file() else file.read(reading.limits.file_bytes + 1)
    except FileNotFoundError:
        nearest = difflib.get_close_matches(str(source), [*BUNDLED, *DOWNLOADS], n=1)
        hint = f"Did you mean {nearest[0]!r}?" if nearest else f"The bundled sets are {', '.join(BUNDLED)}."
        raise ValueError(f"There is no file or data set called {str(source)!r}. {hint}") from None
    except OSError as error:
        raise ValueError(f"Cannot read {path}: {error.strerror}.") from None
    return read_bytes(content, reading)
