"""`load_dataset`: one way in for every source of data."""

import difflib
import os
from pathlib import Path
from typing import Any

import numpy as np

from solvers.data.bundled import BUNDLED, load_bundled
from solvers.data.dataset import Dataset
from solvers.data.download import DOWNLOADS, load_download
from solvers.data.files import table
from solvers.data.files.detect import read_bytes
from solvers.data.files.reading import Reading, checked_options


def load_dataset(source: Any, **options: Any) -> Dataset:
    """A data set from its name, a file's path, or a DataFrame or array that includes the target column.

    A file may be LIBSVM (plain, gz, bz2, xz), CSV, TSV, xlsx or npz. The result's `notes` say what was
    understood, and these options correct it: target, positive, task, missing, drop, keep, categorical, header,
    delimiter, decimal, encoding, sheet, format, zero_based and n_features.
    """
    checked = checked_options(options)
    if isinstance(source, str) and source in BUNDLED | DOWNLOADS:
        if options.keys() - {"task"}:
            raise ValueError(f"{source!r} names a known set, which takes no options. For a file, write ./{source}.")
        return load_bundled(source) if source in BUNDLED else load_download(source)
    if hasattr(source, "columns") or isinstance(source, np.ndarray):
        columns = table.from_array(source) if isinstance(source, np.ndarray) else table.from_frame(source)
        return table.to_dataset(columns, Reading("data", checked))
    if not isinstance(source, str | os.PathLike):
        raise ValueError("Give a data set's name, a path or a DataFrame. For arrays, use solvers.Dataset(X, y).")
    path = Path(source).expanduser()
    reading = Reading(path.name, checked)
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
