"""A file on its way to becoming the data set: one attempt to read it, and the corrections that lead to the next."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from explorer.setup.profile import Profile, profile
from solvers import Dataset
from solvers.data.dataset import in_the_form_of
from solvers.data.files.detect import read_bytes
from solvers.data.files.reading import COLUMN_LISTS, Reading, checked_options
from solvers.data.limits import UPLOAD_LIMITS

_PACKAGE = Path(__file__).parents[1]
_CHECKOUT = _PACKAGE.parent / "assets" / "examples"
EXAMPLES = _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _CHECKOUT


@dataclass
class Draft:
    reading: Reading
    data: Dataset | None = None
    """None if the file was refused. `reading.questions` then say why."""
    profile: Profile | None = None


def attempt(name: str, content: bytes, options: dict[str, Any]) -> Draft:
    reading = Reading(name, checked_options(options), UPLOAD_LIMITS)
    try:
        data = read_bytes(content, reading)
    except ValueError:
        return Draft(reading)
    return Draft(reading, data, profile(data))


def with_test_rows(own: Dataset, earlier: int, test: Dataset) -> Dataset:
    """The user's data, less the last `earlier` rows, and then a test file's rows in the same columns."""
    kept, test = own.n_samples - earlier, in_the_form_of(own, test)
    X, y = sp.vstack([sp.csr_matrix(own.X[:kept]), sp.csr_matrix(test.X)]), np.append(own.y[:kept], test.y)
    if len(own.classes) == 2 and not np.isin(test.y, own.classes).all():
        raise ValueError("The test file has labels that the training data do not.")
    notes = [*own.notes, f"The last {test.n_samples:,} rows are from a test file."]
    return Dataset(
        X if sp.issparse(own.X) else X.toarray(), y, name=own.name, feature_names=own.feature_names, notes=notes
    )


def refused(name: str, why: str) -> Draft:
    (reading := Reading(name)).ask(why)
    return Draft(reading)


def corrected(options: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options after a change. None or [] clears an option.

    A column joins its list and leaves the others. A mark of missing values joins those already given.
    """
    result = dict(options)
    if changes.keys() & {"sheet", "header", "delimiter", "format", "encoding"}:  # the columns get other names
        result = {name: value for name, value in result.items() if name not in (*COLUMN_LISTS, "target", "positive")}
    if "target" in changes:
        result |= {
            "positive": None,
            "task": None,
            "drop": [c for c in result.get("drop", ()) if c != changes["target"]],
        }
    for name, value in changes.items():
        if name in COLUMN_LISTS:
            result |= {each: [c for c in result.get(each, ()) if c not in value] for each in COLUMN_LISTS}
            value = [*result[name], *value]
        elif name == "na_values" and value:
            value = list(dict.fromkeys([*result.get(name, ()), *value]))
        result[name] = value
    return {name: value for name, value in result.items() if value not in (None, [])}
