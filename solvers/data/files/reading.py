"""One attempt to read some data: what the user asked for, and what has been understood so far."""

import contextlib
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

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
COLUMN_LISTS = ("drop", "keep", "categorical")


@dataclass(frozen=True, kw_only=True)
class Options:
    """Corrections to what a reader would work out for itself. Columns go by name, or by position from 0."""

    format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: int | None = None
    """True, False, or the number of the line that names the columns, counted from 1."""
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
    na_values: Sequence[str] = ()
    """More marks of a missing value. One that is a number stands for that number however it is written."""

    @property
    def header_line(self) -> int:
        """The line that `header` names, or 0. The number 1 is the same as True: the first line after any title."""
        return self.header if self.header and self.header > 1 else 0


def checked_options(given: dict[str, Any]) -> Options:
    clean = {name: value for name, value in given.items() if value is not None}
    for name, value in clean.items():
        checks.one_of("reading option", name, (each.name for each in fields(Options)))
        if name in CHOICES:
            checks.one_of(name, value, CHOICES[name])
        elif name == "zero_based":
            clean[name] = checks.flag(name, value)
        elif name == "header":
            clean[name] = _checked_header(value)
        elif name == "na_values":
            clean[name] = _checked_marks(value)
        elif name in (*COLUMN_LISTS, "positive") and np.iterable(value) and not isinstance(value, str):
            clean[name] = tuple(each.item() if isinstance(each, np.generic) else each for each in value)
        elif name in COLUMN_LISTS:
            clean[name] = (value,)
        elif isinstance(value, np.generic) and name in ("target", "positive"):
            clean[name] = value.item()
        elif name == "n_features":
            clean[name] = checks.whole(name, value, at_least=1)
        elif name in ("encoding", "sheet"):
            clean[name] = str(value)
        elif name == "delimiter" and not (isinstance(value, str) and len(value) == 1 and value not in '"\r\n'):
            raise ValueError(f"delimiter must be one character, not {value!r}.")
    return Options(**clean)


def _checked_header(value: Any) -> int:
    with contextlib.suppress(ValueError):
        return checks.flag("header", value)
    with contextlib.suppress(ValueError):
        return checks.whole("header", value, at_least=2, at_most=LIMITS.rows)
    raise ValueError(f"header must be True, False or the number of a line, not {value!r}.")


def _checked_marks(value: Any) -> tuple[str, ...]:
    marks = list(value) if np.iterable(value) and not isinstance(value, str | bytes | Mapping) else [value]
    if not all(isinstance(mark, str | numbers.Real) for mark in marks):
        raise ValueError(f'na_values must be a list of texts or numbers, such as ["***", -999], not {value!r}.')
    return tuple(dict.fromkeys(str(mark).strip() for mark in marks))


class Question(NamedTuple):
    """Something that the user must decide, or may want to."""

    text: str
    """It names the deciding options in brackets, such as (missing="drop")."""
    remedies: dict[str, dict[str, Any]]
    """For each answer's label, the options that give it. Lists of columns or marks add to those already given."""


@dataclass
class Excerpt:
    """The first rows as they are written, and those at fault."""

    columns: list[int] = field(default_factory=list)
    """The positions of the columns shown. None are, if the text could not be split into cells."""
    rows: dict[int, list[str]] = field(default_factory=dict)
    """By line number."""
    marked: set[tuple[int, int]] = field(default_factory=set)
    """The line number and the column of each bad cell."""


@dataclass
class Reading:
    """Filled in as the reader goes, so that even after a refusal a preview can offer the right corrections."""

    name: str
    options: Options = field(default_factory=Options)
    limits: Limits = LIMITS
    path: Path | None = None
    """Where the file is, unless it was uploaded."""
    format: str = ""
    notes: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    """The sheets, data frames or matrices among which the option `sheet` chooses."""
    columns: list[str] = field(default_factory=list)
    classes: list[str] = field(default_factory=list)
    target: str = ""
    left_out: dict[str, str] = field(default_factory=dict)
    """Columns, each with the reason."""
    questions: list[Question] = field(default_factory=list)
    """These stand in the way. The reader goes on by a guess, so that one refusal can list them all."""
    doubts: list[Question] = field(default_factory=list)
    """These were decided for the user, and are among the notes."""
    excerpt: Excerpt = field(default_factory=Excerpt)

    def ask(self, text: str, remedies: dict[str, dict[str, Any]] | None = None) -> None:
        self.questions.append(Question(text, remedies or {}))

    def doubt(self, text: str, remedies: dict[str, dict[str, Any]]) -> None:
        self.doubts.append(Question(text, remedies))
        self.notes.append(text)

    def refusal(self, text: str = "", remedies: dict[str, dict[str, Any]] | None = None) -> ValueError:
        """An error that gives `text` with every other open choice."""
        if text:
            self.ask(text, remedies)
        texts = [each.text for each in self.questions]
        if len(texts) > 1:
            texts = [f"{len(texts)} things must be settled.", *(f"({i}) {text}" for i, text in enumerate(texts, 1))]
        return ValueError("\n".join([*texts, *(f"Note: {each.text}" for each in self.doubts)]))

    def labels(self, targets: Any) -> Any:
        """The targets as numbers. This is the last step that can ask, so it refuses if anything is open."""
        self.classes = class_names(targets)
        picks = {f"{quoted(name)} is positive": {"positive": name} for name in self.classes[:8]}
        try:
            y, notes = read_targets(targets, self.options.positive, self.options.task)
        except ValueError as error:
            raise self.refusal(str(error), picks if len(picks) > 1 else {}) from None
        if self.questions:
            if 2 < len(self.classes) <= 8 and not notes and not self.options.task and (y == y.round()).all():
                self.doubt(
                    f"The target takes the values {', '.join(self.classes)}, which will be fitted as numbers. "
                    "To classify, pick the positive classes (positive=[...]).",
                    picks,
                )
            raise self.refusal()
        self.notes += notes
        return y

    def dataset(self, X: Any, y: Any, feature_names: Sequence[str] | None = None) -> Dataset:
        data = Dataset(X, y, name=self.name, feature_names=feature_names, notes=self.notes)
        if self.format:
            data.read_options = {name: value for name, value in vars(self.options).items() if value not in (None, ())}
        return data


def quoted(text: object) -> str:
    """A piece of a user's file, short enough for a message."""
    written = str(text)
    return repr(f"{written[:40]}..." if len(written) > 40 else written)


def some(items: Sequence[str], most: int = 12) -> str:
    """The first few items, and how many more there are."""
    listed = ", ".join(items[:most])
    return f"{listed} and {len(items) - most:,} more" if len(items) > most else listed
