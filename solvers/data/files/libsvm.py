"""The LIBSVM format: a label, then index:value pairs.

scikit-learn's reader refuses unsorted indices and text labels, and names no line, so this one is ours.
"""

import itertools
import math
import re
from typing import Any, NoReturn

import numpy as np
import scipy.sparse as sp

from solvers.arrays import Floats
from solvers.data.dataset import Dataset
from solvers.data.files import missing, unpack
from solvers.data.files.numbers import MISSING
from solvers.data.files.reading import Reading, quoted

_LABEL = r"(?:[-+−]?[\d.,]+(?:[eE][-+]?\d+)?|[^\W\d][\w-]*|\?)"
_LOOKS_RIGHT = re.compile(rf"\s*(?:{_LABEL}\s+)?(?:qid:\S+\s+)?[-+\d.e]+:[^\s:]*(?:\s|$)")
_PAIRS = re.compile(r"(?:[0-9]++:[^\s:_]++\s*+)*+")
_QUERY = re.compile(r"^qid:\S+\s*")


def looks_like(text: str) -> bool:
    """Whether the first lines that hold more than a label are mostly in this format."""
    lines = (line.partition("#")[0].strip() for line in unpack.lines(text[:2_000_000]))
    telling = list(itertools.islice((line for line in lines if line and not re.fullmatch(_LABEL, line)), 50))
    if not telling or (":" not in telling[0] and re.search("[,;]", telling[0])):
        return False
    return 2 * sum(bool(_LOOKS_RIGHT.match(line)) for line in telling) >= len(telling)


def read(text: str, reading: Reading) -> Dataset:
    reading.format = "LIBSVM"
    reading.limits.check(entries=text.count(":"), rows=text.count("\n"))
    labels: list[str] = []
    lines: list[int] = []
    counts: list[int] = []
    parts = []
    for batch in _batches(text.replace("−", "-")):
        numbers, heads, bodies = zip(*batch, strict=True)
        counts += [body.count(":") for body in bodies]
        if counts[-1] > reading.limits.columns + 1:  # only a batch's last line can be long
            reading.limits.check(columns=counts[-1])
        parts.append(_pairs(numbers, bodies, reading))
        labels += heads
        lines += numbers
    if not sum(counts):
        raise ValueError("The file has no index:value entries.")
    indices, values = (np.concatenate(side) for side in zip(*parts, strict=True))
    ptr, line_of = np.append(0, np.cumsum(counts)), np.array(lines)
    base = _base(indices, ptr, line_of, reading)
    width = int(indices.max()) + 1 - base
    if width > (columns := reading.options.n_features or width):
        raise ValueError(f"The file has {width:,} columns, more than n_features = {columns:,}.")
    reading.limits.check(columns=columns)
    X = sp.csr_matrix((values, indices - base, ptr), shape=(len(labels), columns))
    X.sort_indices()
    repeated = np.setdiff1d(np.flatnonzero(np.diff(X.indices) == 0) + 1, ptr)
    if repeated.size:
        line = line_of[np.searchsorted(ptr, repeated[0], "right") - 1]
        raise ValueError(f"Line {line}: index {X.indices[repeated[0]] + base} appears twice.")
    X, targets = missing.in_matrix(X, _targets(labels, lines, reading), reading)
    return reading.dataset(X, reading.labels(targets))


def _batches(text: str) -> Any:
    """Lists of (line number, label, entries), a few megabytes at a time."""
    start, first_line = 0, 1
    while start < len(text):
        end = text.find("\n", start + 2**21) + 1 or len(text)
        batch = []
        for number, line in enumerate(unpack.lines(text[start:end]), first_line):
            if words := line.partition("#")[0].split(None, 1):
                if ":" in words[0]:
                    raise ValueError(f"Line {number} starts with the entry {quoted(words[0])}: its label is missing.")
                batch.append((number, words[0], _QUERY.sub("", words[1]) if len(words) > 1 else ""))
        first_line, start = number + 1, end
        if batch:
            yield batch


def _pairs(lines: tuple[int, ...], bodies: tuple[str, ...], reading: Reading) -> tuple[Any, Floats]:
    joined = " ".join(bodies).strip()
    if not _PAIRS.fullmatch(joined):
        _complain(lines, bodies, reading)
    words = joined.replace(":", " ").split()
    try:
        numbers = np.array(words, dtype=np.float64)
    except ValueError:
        try:
            filled = ("nan" if i % 2 and _is_missing(word, reading) else word for i, word in enumerate(words))
            numbers = np.array(list(filled), dtype=np.float64)
        except ValueError:
            _complain(lines, bodies, reading)
    indices, values = numbers[::2], numbers[1::2].copy()
    if indices.max(initial=0) > reading.limits.columns:
        _complain(lines, bodies, reading)
    if (holes := np.flatnonzero(~np.isfinite(values))).size:
        line = lines[np.searchsorted(np.cumsum([body.count(":") for body in bodies]), holes[0], "right")]
        index, value = words[2 * holes[0] : 2 * holes[0] + 2]
        missing.ask(f"Line {line}, column {index[:30]}: {quoted(value)} is not a finite number.", reading)
    return indices.astype(np.int32), values


def _complain(lines: tuple[int, ...], bodies: tuple[str, ...], reading: Reading) -> NoReturn:
    """Find the entry that spoilt a batch."""
    for line, body in zip(lines, bodies, strict=True):
        for word in (match[0] for match in re.finditer(r"\S+", body)):
            index, _, value = word.partition(":")
            if (_number(index) or 0) > (limit := reading.limits.columns):
                raise ValueError(f"Line {line}: index {index[:30]} is past the limit of {limit:,} columns.")
            if not _PAIRS.fullmatch(word):
                raise ValueError(f"Line {line}: {quoted(word)} is not an entry of the form index:value, such as 3:0.5.")
            number = math.nan if _is_missing(value, reading) else _number(value)
            if number is None:
                fault = f"Line {line}, column {index}: {quoted(value)} is not a number."
                if "," in value:
                    raise ValueError(f"{fault} Write a decimal point, not a comma.")
                raise missing.refusal(fault, value, reading)
    raise ValueError(f"Lines {lines[0]} to {lines[-1]} are not in the LIBSVM format.")


def _is_missing(word: str, reading: Reading) -> bool:
    return word.casefold() in MISSING or word in reading.options.na_values


def _number(word: str) -> float | None:
    try:
        return float(word)
    except ValueError:
        return None


def _base(indices: Any, ptr: Any, line_of: Any, reading: Reading) -> int:
    zeros, asked = np.flatnonzero(indices == 0), reading.options.zero_based
    if zeros.size and asked is False:
        line = line_of[np.searchsorted(ptr, zeros[0], "right") - 1]
        raise ValueError(f"Line {line} has index 0, so the indices cannot start at 1.")
    base = 0 if zeros.size or asked else 1
    reason = "as asked" if asked is not None else f"since {'an' if zeros.size else 'no'} index is 0"
    reading.notes.append(f"Indices are {'one' if base else 'zero'}-based, {reason}.")
    return base


def _targets(labels: list[str], lines: list[int], reading: Reading) -> Any:
    """Numbers or text, with NaN or the empty string where one is missing."""
    numbers = {label: math.nan if _is_missing(label, reading) else _number(label) for label in set(labels)}
    absent = {label for label, value in numbers.items() if value is not None and not math.isfinite(value)}
    words = {label for label, value in numbers.items() if value is None}
    textual = len(words) + len(absent) == len(numbers) and not any("," in word for word in words)
    wrong = absent if textual else absent | words
    for line, label in zip(lines, labels, strict=True) if wrong else ():
        if label in absent:
            missing.ask(f"Line {line}: the label {quoted(label)} is missing.", reading)
        elif label in wrong:
            fault = f"Line {line}: the label {quoted(label)} is not one number, as a label must be here."
            raise ValueError(fault) if "," in label else missing.refusal(fault, label, reading)
    if words:
        return np.array(["" if label in absent else label for label in labels], dtype=object)
    return np.array([numbers[label] for label in labels])
