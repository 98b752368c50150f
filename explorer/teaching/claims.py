"""What a lesson's text says about its race, in a form that can be checked against the race."""

import operator
import re

from explorer.model.outcome import Outcome
from explorer.model.preview import known_levels

_NUMBER = r"\d+(?:\.\d+)?(?:e-?\d+)?"
_TERM = rf"(?:({_NUMBER}) \* )?(?:([a-zA-Z_]+)\[([1-8])\]|(L|M|worst_case|{_NUMBER}))"
_COMPARISON = re.compile(rf"{_TERM} ([<>]) {_TERM}")
_STATUS = re.compile(r"status\[([1-8])\] = (converged|diverged|budget)")


class Claim:
    """Such as "status[2] = diverged" or "passes[1] < 0.5 * passes[2]". Racers are numbered from 1."""

    def __init__(self, text: object) -> None:
        self.text = " ".join(str(text).split())
        if not (_STATUS.fullmatch(self.text) or _COMPARISON.fullmatch(self.text)):
            raise ValueError(f'The claim {self.text!r} is not like "status[1] = converged" or "gap[1] < 2 * gap[2]".')

    def holds(self, outcome: Outcome) -> bool:
        try:
            if match := _STATUS.fullmatch(self.text):
                return outcome.curves[int(match[1]) - 1].status == match[2]
            parts = _COMPARISON.findall(self.text)[0]
            compare = operator.lt if parts[4] == "<" else operator.gt
            return bool(compare(_value(outcome, *parts[:4]), _value(outcome, *parts[5:])))
        except (IndexError, KeyError):
            return False


def _value(outcome: Outcome, factor: str, column: str, racer: str, other: str) -> float:
    if column:
        value = outcome.curves[int(racer) - 1].last(column)
    else:
        value = float(other) if other[0].isdigit() else (known_levels(outcome.problem) or {})[other.replace("_", " ")]
    return float(factor or 1) * value
