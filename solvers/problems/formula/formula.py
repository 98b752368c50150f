"""A parsed formula: its value, its exact gradient, and where it fails to be finite."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from solvers.arrays import Floats
from solvers.problems.formula.operations import OPERATIONS
from solvers.problems.formula.parser import Term, parse


@dataclass(frozen=True)
class Formula:
    text: str
    count: int
    names: list[str] = field(init=False, repr=False, compare=False)
    terms: list[Term] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        vars(self)["names"], vars(self)["terms"] = parse(self.text, self.count)

    def _values(self, x: Floats) -> list[Any]:
        values: list[Any] = []
        for operation, arguments, number, *_ in self.terms:
            if arguments:
                values.append(OPERATIONS[operation].value(*[values[i] for i in arguments]))
            else:
                values.append(x[int(number)] if operation == "variable" else np.float64(number))
        return values

    def __call__(self, x: Floats) -> Any:
        """The value. With an array for each variable, an array of values."""
        with np.errstate(all="ignore"):
            return self._values(x)[-1]

    def gradient(self, x: Floats) -> Floats:
        """By the chain rule, from the whole formula back to its variables."""
        gradient, weights = np.zeros(self.count), [*[0.0] * (len(self.terms) - 1), 1.0]
        with np.errstate(all="ignore"):
            values = self._values(x)
            for k in reversed(range(len(values))):
                operation, arguments, number, *_ = self.terms[k]
                if weights[k] == 0:  # a branch not taken may well be NaN
                    continue
                if operation == "variable":
                    gradient[int(number)] += weights[k]
                elif arguments:
                    slopes = OPERATIONS[operation].slopes(values[k], *[values[i] for i in arguments])
                    for i, slope in zip(arguments, slopes, strict=True):
                        weights[i] = weights[k] * slope
        return gradient

    def culprit(self, x: Floats) -> str:
        """The innermost part that makes the value infinite or NaN at x."""
        with np.errstate(all="ignore"):
            values, k = self._values(x), len(self.terms) - 1
        while True:
            term, used = self.terms[k], self.terms[k].arguments
            used = (used[1 if values[used[0]] else 2],) if term.operation == "if" else used
            if (inner := next((i for i in used if not np.isfinite(values[i])), None)) is None:
                return f"{self.text[term.start : term.end][:60]}, from character {term.start + 1}, is {values[k]}"
            k = inner

    @property
    def latex(self) -> str:
        parts: list[str] = []
        for operation, arguments, *_, word in self.terms:
            if arguments:
                pieces = re.split("#([0-2])", OPERATIONS[operation].latex)
                parts.append(
                    "".join(parts[arguments[int(piece)]] if i % 2 else piece for i, piece in enumerate(pieces))
                )
            else:
                parts.append(_variable_latex(word) if operation == "variable" else r"\pi " if word == "pi" else word)
        return parts[-1]


def _variable_latex(name: str) -> str:
    stem = name.rstrip("0123456789")
    letters = stem if len(stem) == 1 else r"\mathit{" + stem.replace("_", r"\_") + "}"
    return letters if stem == name else f"{letters}_{{{name[len(stem) :]}}}"
