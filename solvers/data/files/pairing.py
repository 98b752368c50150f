"""Which of a file's named arrays are the features, and which targets belong to them: Xval goes with yval."""

import re
from collections import defaultdict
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


def _partners(stored: Arrays) -> dict[str, str]:
    """Return, for each array named like features, the array named like its targets, whether or not the sizes fit."""
    targets = defaultdict(list)
    for name in stored:
        targets[_qualifier(name, _TARGET_WORD)].append(name)
    only = {
        key: _usual(names, _TARGET_NAMES) or (names[0] if len(names) == 1 else "") for key, names in targets.items()
    }
    only.pop(None, None)
    found = {name: only.get(_qualifier(name, _MATRIX_WORD), "") for name in stored}
    if {"arr_0", "arr_1"} <= stored.keys():
        found["arr_0"] = "arr_1"
    return {name: partner for name, partner in found.items() if partner not in ("", name)}


class Pairing:
    """The choice of a matrix among named arrays, which is made or asked for at once, and then of its targets."""

    def __init__(self, stored: Arrays, reading: Reading) -> None:
        self._stored, self._reading, self._partners = stored, reading, _partners(stored)
        self._holdings = some([f"{quoted(name)} {array.shape}" for name, array in stored.items()], 8) or "no array"
        # An array with a single column must be named like features to count as them.
        self._matrices = [
            name
            for name, array in stored.items()
            if array.ndim == 2
            and 0 not in array.shape
            and (not _is_vector(array) or name in self._partners or name.casefold() in _MATRIX_NAMES)
        ]
        reading.sheets = reading.sheets or self._matrices
        self.matrix = self._choose_matrix()
        self._others = [name for name in self._matrices if name != self.matrix]
        self._unclaimed = self._find_unclaimed()
        self.expected = self._partners.get(self.matrix) or _usual(self._unclaimed, _TARGET_NAMES)
        """The array that should be the targets, by its name alone."""

    def _choose_matrix(self) -> str:
        matrices, options = self._matrices, self._reading.options
        if not matrices:
            raise ValueError(f"Save the matrix as X and the targets as y. The file holds {self._holdings}.")
        if options.sheet and len(matrices) > 1:
            return checks.one_of("sheet", options.sheet, matrices)
        if "A" in matrices and "x" in matrices and _is_vector(self._stored["x"]):  # the solution of A x = b
            matrices = [name for name in matrices if name != "x"]
        if options.target is not None:
            matrices = [name for name in matrices if self._partners.get(name) == options.target] or matrices
        if name := _usual(matrices, _MATRIX_NAMES) or (matrices[0] if len(matrices) == 1 else None):
            return name
        raise self._reading.refusal(
            f"The file holds {self._holdings}. Say which matrix has the features (sheet=...).",
            self._pairs(matrices) or {f"Use {quoted(name)}": {"sheet": name} for name in matrices[:8]},
        )

    def _find_unclaimed(self) -> list[str]:
        """Return the arrays whose names tie them to no other matrix, and to no other part of the data."""
        claimed = {self.matrix, *map(self._partners.get, self._others)}
        own, parts = _split(self.matrix), set(map(_split, self._others))
        splits = {name: _split(name) for name in self._stored if name not in claimed}
        return [name for name, part in splits.items() if part in (None, own) or not (own or part in parts)]

    def _pairs(self, matrices: list[str]) -> dict[str, dict[str, Any]]:
        """Return a remedy for each matrix that has targets of its own."""
        paired = [name for name in matrices if name in self._partners][:8]
        return {f"Use {quoted(name)} and {quoted(self._partners[name])}": {"sheet": name} for name in paired}

    def target(self, fitting: list[str], rows: int) -> str:
        """Return the name of the targets, among the arrays that have one entry for each row, or raise the question."""
        reading, name = self._reading, self.matrix
        if fitting and reading.options.target is not None:
            return checks.one_of("target", reading.options.target, fitting)
        free = set(fitting).intersection(self._unclaimed)
        if (found := self.expected or (free.pop() if len(free) == 1 else "")) in fitting:
            rivals = [each for each in self._others if each != found and self._stored[each].shape[0] == rows]
            if rivals and name not in self._partners and not reading.options.sheet:
                reading.doubt(
                    f"The array {quoted(found)} is paired with {quoted(name)}, but would fit {quoted(rivals[0])} too. "
                    "If that has the features, say so (sheet=...).",
                    {f"Use {quoted(each)}": {"sheet": each} for each in rivals[:4]},
                )
            return found
        parts = [
            f"The file needs an array y with one target for each of the {rows:,} rows of {quoted(name)}.",
            f"It holds {self._holdings}.",
        ]
        if pairs := self._pairs(self._others):
            parts.append("Another matrix has targets of its own, and can be chosen (sheet=...).")
        if fitting:
            parts.append("Or name the targets (target=...)." if pairs else "Name the targets (target=...).")
        keep = {"sheet": name} if self._others else {}
        picks = {f"Predict {quoted(each)} from {quoted(name)}": keep | {"target": each} for each in fitting[:8]}
        raise reading.refusal(" ".join(parts), pairs | picks)
