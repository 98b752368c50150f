"""What a step asks, and a student's answers. The lesson names no right answer: the race decides."""

import contextlib
import csv
import io
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from explorer.race.outcome import Outcome
from explorer.teaching.claims import Claim, Term
from solvers import checks

MAX_CHOICES, MAX_KEPT = 8, 2000


@dataclass(frozen=True)
class Question:
    """One of three kinds.

    `choices` each have the claim that makes them right. A `number` is guessed to `within` a fraction. A `task` is a
    claim that the student makes true with the step's controls.
    """

    choices: Mapping[str, Claim]
    number: Term | None = None
    within: float = 0.25
    unit: str = ""
    task: Claim | None = None
    why: Mapping[str, str] = field(default_factory=dict)
    """What a wrong answer is told: by choice, by "low" or "high" for a number, or under "" for all."""

    @classmethod
    def of(cls, step: Mapping[str, Any]) -> "Question | None":
        if len(kinds := step.keys() & {"choices", "number", "task"}) > 1:
            raise ValueError(f"A step asks for a number, sets a task, or gives 2 to {MAX_CHOICES} choices.")
        if "number" not in kinds and (stray := step.keys() & {"within", "unit"}):
            raise ValueError(f"{min(stray)} belongs to a number, and the step asks for none.")
        given = step.get("why", {})
        why = given if isinstance(given, dict) else {"": given}
        for answer, reason in why.items():
            checks.one_of("answer in why", answer, ["", *step.get("choices", ("low", "high") * ("number" in kinds))])
            if not (kinds and isinstance(reason, str)):
                raise ValueError("why is the text that a wrong answer is told, so it needs a question.")
        if "choices" in step:
            if not 2 <= len(step["choices"]) <= MAX_CHOICES:
                raise ValueError(f"A step gives 2 to {MAX_CHOICES} choices.")
            return cls({text: Claim(claim) for text, claim in step["choices"].items()}, why=why)
        if "number" in step:
            within = checks.number("within", step.get("within", cls.within), above=0)
            return cls({}, Term(step["number"]), within, step.get("unit", ""), why=why)
        return cls({}, task=Claim(step["task"]), why=why) if kinds else None

    def truth(self, outcome: Outcome) -> list[str] | float:
        return self.number.of(outcome) if self.number else [t for t, c in self.choices.items() if c.holds(outcome)]

    def is_right(self, answer: str, outcome: Outcome) -> bool:
        if self.task:
            return self.task.holds(outcome)
        if isinstance(truth := self.truth(outcome), list):
            return answer in truth
        try:
            return abs(float(answer) - truth) <= self.within * abs(truth)
        except ValueError:  # kept from a time when the step asked something else
            return False

    def why_not(self, answer: str, outcome: Outcome) -> str:
        """Return what this wrong answer is told, beyond the step's explanation."""
        if self.number:
            with contextlib.suppress(ValueError):
                answer = "low" if float(answer) < self.number.of(outcome) else "high"
        return self.why.get(answer, self.why.get("", ""))

    def with_unit(self, answer: str) -> str:
        return f"{answer} {self.unit}".strip()

    def said(self, outcome: Outcome) -> str:
        """What the race says."""
        if isinstance(truth := self.truth(outcome), list):
            return " or ".join(truth) or "none of these"
        if not math.isfinite(truth):
            return "no number"
        return self.with_unit(f"{truth:,.0f}" if 1000 <= abs(truth) < 1e9 else f"{truth:.3g}")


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
