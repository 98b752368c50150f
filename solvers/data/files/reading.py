"""One attempt to read some data: what the user asked for, and what has been understood so far."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from solvers import checks
from solvers.data.dataset import Dataset
from solvers.data.labels import class_names, read_targets
from solvers.data.limits import LIMITS, Limits

CHOICES = {
    "format": ("libsvm", "csv"),
    "decimal": (".", ","),
    "missing": ("refuse", "drop", "fill"),
    "task": ("classification", "regression"),
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """Corrections to what a reader would work out for itself. Columns go by name, or by position from 0."""

    format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: bool | None = None
    sheet: str | None = None
    target: str | int | None = None
    positive: object = None
    task: str | None = None
    missing: str | None = None
    drop: Sequence[str | int] = ()
    keep: Sequence[str | int] = ()
    categorical: Sequence[str | int] = ()
    zero_based: bool | None = None
    n_features: int | None = None


def checked_options(given: dict[str, Any]) -> Options:
    clean = {name: value for name, value in given.items() if value is not None}
    for name, value in clean.items():
        checks.one_of("reading option", name, (each.name for each in fields(Options)))
        if name in CHOICES:
            checks.one_of(name, value, CHOICES[name])
        elif name in ("header", "zero_based"):
            clean[name] = checks.flag(name, value)
        elif name in ("drop", "keep", "categorical"):
            clean[name] = tuple(value) if isinstance(value, list | tuple | set) else (value,)
        elif name == "n_features":
            clean[name] = checks.whole(name, value, at_least=1)
        elif name in ("encoding", "sheet"):
            clean[name] = str(value)
        elif name == "delimiter" and not (isinstance(value, str) and len(value) == 1 and value not in '"\r\n'):
            raise ValueError(f"delimiter must be one character, not {value!r}.")
    return Options(**clean)


@dataclass
class Reading:
    """Filled in as the reader goes, so that even after a refusal a preview can offer the right corrections."""

    name: str
    options: Options = field(default_factory=Options)
    limits: Limits = LIMITS
    format: str = ""
    notes: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    classes: list[str] = field(default_factory=list)

    def dataset(self, X: Any, targets: Any, feature_names: Sequence[str] | None = None) -> Dataset:
        self.classes = class_names(targets)
        y, notes = read_targets(targets, self.options.positive, self.options.task)
        self.notes += notes
        data = Dataset(X, y, name=self.name, feature_names=feature_names, notes=self.notes)
        if self.format:
            data.read_options = {name: value for name, value in vars(self.options).items() if value not in (None, ())}
        return data


def quoted(text: object) -> str:
    """A piece of a user's file, short enough for a message."""
    return repr(str(text)[:40] + "..." * (len(str(text)) > 40))
