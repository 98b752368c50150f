"""Which of a file's named arrays are the features, and which targets belong to them: Xval goes with yval."""

import re
from collections.abc import Mapping
from typing import Any

from solvers import checks
from solvers.data.files.reading import Reading, quoted, some

_MATRIX_NAMES = ("x", "a", "data", "features", "x_train", "xtrain", "arr_0")
_TARGET_NAMES = ("y", "b", "target", "targets", "label", "labels", "y_train", "ytrain", "arr_1")
_MATRIX_WORD = re.compile(r"features?|images?|inputs?|data|fea|^[xa]|[xa]$")
_TARGET_WORD = re.compile(r"targets?|labels?|outputs?|classes|class|gnd|^[yb]|[yb]$")
_SPLIT = re.compile(r"train|test|val|dev|holdout|t10k|^(tr|te|cv)$")

Arrays = Mapping[str, Any]


def _qualifier(name: str, word: re.Pattern[str]) -> str | None:
    """Return what a name says beside the `word` for its role, such as "val" for X_val. None if it has no such word."""
    rest, count = word.subn("", re.sub(r"[\W_]|idx\d.*", "", name.casefold()), 1)
    return rest if count else None


def _split(name: str) -> str | None:
    """Return the part of a data set that a name points to, such as "test"."""
    found = _SPLIT.search(_qualifier(name, _TARGET_WORD) or _qualifier(name, _MATRIX_WORD) or name.casefold())
    return {"tr": "train", "te": "test"}.get(found[0], found[0]) if found else None


def _usual(names: list[str], usual: tuple[str, ...]) -> str | None:
    return next((name for wanted in usual for name in names if name.casefold() == wanted), None)


def _is_vector(array: Any) -> bool:
    return array.ndim == 1 or (array.ndim == 2 and 1 in array.shape)


def _matrices(stored: Arrays) -> list[str]:
    """Return the arrays that could be features. One with a single column must be named like them."""
    filled = [name for name, array in stored.items() if array.ndim == 2 and 0 not in array.shape]
    named = [name for name in filled if _usual([name], _MATRIX_NAMES) or partner(name, stored)]
    return [name for name in filled if name in named or not _is_vector(stored[name])]


def partner(matrix: str, stored: Arrays) -> str | None:
    """Return the array whose name makes it the targets of this matrix, whether or not its size fits."""
    if matrix == "arr_0" and "arr_1" in stored:
        return "arr_1"
    if (wanted := _qualifier(matrix, _MATRIX_WORD)) is None:
        return None
    found = [name for name in stored if name != matrix and _qualifier(name, _TARGET_WORD) == wanted]
    return _usual(found, _TARGET_NAMES) or (found[0] if len(found) == 1 else None)


def expected_targets(name: str, stored: Arrays) -> str | None:
    """Return the matrix's partner, or else an array with a usual name for targets that no other matrix claims."""
    others = [each for each in _matrices(stored) if each != name]
    free = [each for each in stored if each != name and not _belongs_elsewhere(each, name, others, stored)]
    return partner(name, stored) or _usual(free, _TARGET_NAMES)


def _listed(stored: Arrays) -> str:
    return some([f"{quoted(name)} {array.shape}" for name, array in stored.items()], 8) or "no array"


def _pairs(stored: Arrays, matrices: list[str]) -> dict[str, dict[str, Any]]:
    """Return a remedy for each matrix that has targets of its own."""
    partners = {name: partner(name, stored) for name in matrices[:8]}
    return {f"Use {quoted(X)} and {quoted(y)}": {"sheet": X} for X, y in partners.items() if y}


def matrix(stored: Arrays, reading: Reading) -> str:
    """Return the name of the features, or raise the question."""
    matrices, asked = _matrices(stored), reading.options.target
    reading.sheets = reading.sheets or matrices
    if reading.options.sheet and len(matrices) > 1:
        return checks.one_of("sheet", reading.options.sheet, matrices)
    owners = [name for name in matrices if asked is not None and partner(name, stored) == asked]
    if "A" in matrices and "x" in matrices and _is_vector(stored["x"]):  # the solution of A x = b
        matrices, owners = ([name for name in names if name != "x"] for names in (matrices, owners))
    if name := _usual(owners or matrices, _MATRIX_NAMES):
        return name
    if len(owners or matrices) == 1:
        return (owners or matrices)[0]
    if not matrices:
        raise ValueError(f"Save the matrix as X and the targets as y. The file holds {_listed(stored)}.")
    raise reading.refusal(
        f"The file holds {_listed(stored)}. Say which matrix has the features (sheet=...).",
        _pairs(stored, matrices) or {f"Use {quoted(name)}": {"sheet": name} for name in matrices[:8]},
    )


def target(name: str, rows: int, stored: Arrays, reading: Reading) -> str:
    """Return the name of the targets for a matrix, among `reading.columns`, or raise the question."""
    fitting, others = reading.columns, [each for each in _matrices(stored) if each != name]
    if fitting and reading.options.target is not None:
        return checks.one_of("target", reading.options.target, fitting)
    if (own := expected_targets(name, stored)) in fitting and own == partner(name, stored):
        return str(own)
    free = (
        []
        if own and own not in fitting
        else [each for each in fitting if not _belongs_elsewhere(each, name, others, stored)]
    )
    if found := _usual(free, _TARGET_NAMES) or (free[0] if len(free) == 1 else None):
        if rivals := [each for each in others if each != found and stored[each].shape[0] == rows]:
            reading.doubt(
                f"{quoted(found)} is paired with {quoted(name)}, but would fit {quoted(rivals[0])} too. "
                "If that has the features, say so (sheet=...).",
                {f"Use {quoted(each)}": {"sheet": each} for each in rivals[:4]},
            )
        return found
    pairs, parts = _pairs(stored, others), [f"It holds {_listed(stored)}."]
    if fitting:
        parts.append("Name the targets (target=...).")
    if pairs:
        parts.append("Or choose another matrix (sheet=...)." if fitting else "Choose another matrix (sheet=...).")
    keep = {"sheet": name} if others else {}
    raise reading.refusal(
        " ".join([f"{quoted(name)} needs an array y with one target for each of its {rows:,} rows.", *parts]),
        pairs | {f"Predict {quoted(each)} from {quoted(name)}": keep | {"target": each} for each in fitting[:8]},
    )


def _belongs_elsewhere(vector: str, name: str, others: list[str], stored: Arrays) -> bool:
    """Return True if the name of a vector ties it to another matrix, or to another part of the data."""
    part, own = _split(vector), _split(name)
    if part and part != own and (own or any(_split(each) == part for each in others)):
        return True
    return any(partner(each, stored) == vector for each in others)
