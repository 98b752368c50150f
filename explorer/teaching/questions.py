"""What a step asks, and a student's answers. The lesson names no right answer: the race decides."""

import csv
import io
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from explorer.race.outcome import Outcome
from explorer.teaching.claims import Claim, Term
from solvers import checks

MAX_CHOICES, MAX_KEPT = 8, 2000


@dataclass(frozen=True)
class Question:
    """Either `choices`, each with the claim that makes it right, or a `number` to guess to `within` a fraction."""

    choices: Mapping[str, Claim]
    number: Term | None = None
    within: float = 0.25

    @classmethod
    def of(cls, step: Mapping[str, Any]) -> "Question | None":
        if "choices" in step:
            if step.keys() & {"number", "within"} or not 2 <= len(step["choices"]) <= MAX_CHOICES:
                raise ValueError(f"A step asks for a number, or gives 2 to {MAX_CHOICES} choices.")
            return cls({text: Claim(claim) for text, claim in step["choices"].items()})
        if "number" in step:
            return cls({}, Term(step["number"]), checks.number("within", step.get("within", cls.within), above=0))
        if "within" in step:
            raise ValueError("within is the tolerance of a number, and the step asks for none.")
        return None

    def truth(self, outcome: Outcome) -> list[str] | float:
        return self.number.of(outcome) if self.number else [t for t, c in self.choices.items() if c.holds(outcome)]

    def is_right(self, answer: str, outcome: Outcome) -> bool:
        if isinstance(truth := self.truth(outcome), list):
            return answer in truth
        try:
            return abs(float(answer) - truth) <= self.within * abs(truth)
        except ValueError:  # kept from a time when the step asked something else
            return False

    def said(self, outcome: Outcome) -> str:
        """What the race says."""
        if isinstance(truth := self.truth(outcome), list):
            return " or ".join(truth) or "none of these"
        return f"{truth:.3g}" if math.isfinite(truth) else "no number"


class Answer(NamedTuple):
    given: str
    right: bool | None = None
    """None until the race has decided."""


Answers = Mapping[str, Answer]
"""By `Place.key`, such as "step-size/2"."""


def recalled(text: object) -> dict[str, Answer]:
    """What a browser has kept. Whatever is not an answer is passed over."""
    try:
        pairs = list(json.loads(str(text)).items())[:MAX_KEPT]
    except (ValueError, AttributeError, RecursionError):
        return {}
    whole = (pair for pair in pairs if isinstance(pair[1], list) and len(pair[1]) == 2)
    return {
        key[:200]: Answer(str(given)[:500], right if isinstance(right, bool) else None) for key, (given, right) in whole
    }


def as_csv(answers: Answers) -> bytes:
    out, verdicts = io.StringIO(), {True: "right", False: "wrong", None: "not run"}
    rows = [(*key.rpartition("/")[::2], given, verdicts[right]) for key, (given, right) in answers.items()]
    csv.writer(out).writerows([("lesson", "step", "answer", "verdict"), *rows])
    return out.getvalue().encode("utf-8-sig")
