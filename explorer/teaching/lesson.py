"""Lessons: TOML files of steps that set the controls, ask for a prediction and explain. See docs/lessons.md."""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from explorer.race.state import State
from explorer.setup.settings import checked, defaults
from explorer.sharing import link
from explorer.teaching.claims import Claim
from explorer.teaching.questions import Question
from explorer.teaching.revisions import VERSIONS, answer_key
from solvers import checks

FORMAT = 2
PAGES = ("Race", "Solution", "Tune", "Geometry", "L vs M", "Lessons", "Methods", "Data", "Share")
_STEP_KEYS: dict[str, Any] = {"settings": dict, "page": str, "claims": list}
_SINCE_FORMAT_2: dict[str, Any] = {"choices": dict, "number": str, "within": object, "view": str}
BUILT_IN = Path(__file__).with_name("lessons")
_DEEP_KEY = re.compile(
    r"""(?m)(?:^|[{,])[ \t\[]*+(?:(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+){100}"""
)
"""A key with a hundred dots. tomllib's time and memory grow as the square of their number."""


@dataclass(frozen=True)
class Step:
    predict: str
    explain: str
    settings: dict[str, Any]
    page: str
    claims: tuple[Claim, ...]
    question: Question | None = None
    view: str = ""
    """What Geometry shows, as in its link."""
    version: int = 1
    """Of its question."""


@dataclass(frozen=True)
class Lesson:
    name: str
    title: str
    summary: str
    steps: tuple[Step, ...]
    maths: bool = False
    """Whether text between dollar signs is a formula. In format 1 it is not."""


@dataclass(frozen=True)
class Place:
    lesson: Lesson
    index: int = 0

    @property
    def step(self) -> Step:
        return self.lesson.steps[self.index]

    @property
    def settings(self) -> dict[str, Any]:
        return {**defaults(), **self.step.settings}

    @property
    def key(self) -> str:
        """What a student's answer is stored under."""
        return answer_key(self.lesson.name, self.index + 1, self.step.version)

    @property
    def earlier_keys(self) -> list[str]:
        """What answers to the step's earlier questions are stored under."""
        return [answer_key(self.lesson.name, self.index + 1, version) for version in range(1, self.step.version)]

    @property
    def query(self) -> str:
        return urlencode({"lesson": self.lesson.name, "step": self.index + 1})

    def is_shown_by(self, values: Mapping[str, Any]) -> bool:
        """Whether these settings give this step's race, however it is displayed."""
        return link.query({**values, **{name: self.settings[name] for name in link.DISPLAY}}) == link.query(
            self.settings
        )

    def enter(self, state: State) -> None:
        state.load(self.settings)
        state.param.update(lesson=self, page=self.step.page, pinned=[], notice="", view=self.step.view or state.view)


def _fields(table: object, where: str, texts: tuple[str, ...], others: dict[str, type]) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise ValueError(f"{where} must be a table.")
    for name, value in table.items():
        checks.one_of(f"key in {where.lower()}", name, (*texts, *others))
        if not isinstance(value, kind := others.get(name, str)):
            raise ValueError(f"{where}: {name} must be a {'table' if kind is dict else kind.__name__}.")
    if missing := [name for name in texts if not table.get(name)]:
        raise ValueError(f"{where} needs {missing[0]}.")
    return table


def _step(top: dict[str, Any], step: Any, number: int) -> Step:
    _fields(step, f"Step {number}", ("predict", "explain"), _STEP_KEYS | _SINCE_FORMAT_2)
    if top["format"] == 1 and (newer := sorted(step.keys() & _SINCE_FORMAT_2)):
        raise ValueError(f"Step {number}: {newer[0]} needs format = 2.")
    settings = checked({**top.get("settings", {}), **step.get("settings", {})})
    page, claims = checks.one_of("page", step.get("page", "Race"), PAGES), tuple(map(Claim, step.get("claims", ())))
    return Step(step["predict"], step["explain"], settings, page, claims, Question.of(step), step.get("view", ""))


def read(path: Path) -> Lesson:
    try:
        raw = path.read_bytes()
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        if _DEEP_KEY.search(text):
            raise RecursionError
        top = tomllib.loads(text)
        if "format" not in top:
            raise ValueError(f"Its first line must be: format = {FORMAT}")
        if checks.whole("format", top["format"], at_least=1) > FORMAT:
            raise ValueError("It is for a newer Descent Explorer.")
        _fields(top, "The lesson", ("title", "summary"), {"format": int, "settings": dict, "steps": list})
        steps = [_step(top, step, number) for number, step in enumerate(top.get("steps", ()), 1)]
        if not steps:
            raise ValueError("It has no [[steps]].")
    except UnicodeError:
        raise ValueError(f"{path.name} cannot be read. Save it as UTF-8.") from None
    except RecursionError:
        raise ValueError(f"{path.name} cannot be read. Its lists or tables are nested too deeply.") from None
    except (OSError, ValueError) as error:
        raise ValueError(f"{path.name} cannot be read. {getattr(error, 'strerror', None) or error}") from None
    name = path.stem.lstrip("0123456789").lstrip("-") or path.stem
    if path.parent == BUILT_IN:
        steps = [replace(step, version=VERSIONS.get((name, number), 1)) for number, step in enumerate(steps, 1)]
    return Lesson(name, top["title"], top["summary"], tuple(steps), maths=top["format"] > 1)


def catalogue() -> tuple[dict[str, Lesson], list[str]]:
    """The built-in lessons and those in the folder DESCENT_LESSONS, by name, and what is wrong with any others."""
    folders = [BUILT_IN, *map(Path, filter(None, [os.environ.get("DESCENT_LESSONS")]))]
    lessons, faults = {}, ["The folder that DESCENT_LESSONS names does not exist."] * (not folders[-1].is_dir())
    for path in (path for folder in folders for path in sorted(folder.glob("*.toml"))):
        try:
            lesson = read(path)
            lessons[lesson.name] = lesson
        except ValueError as error:
            faults.append(str(error))
    return lessons, faults


def find(name: str, step: object = 1) -> Place:
    lessons = catalogue()[0]
    lesson = lessons[checks.one_of("lesson", name, lessons)]
    return Place(lesson, int(checks.one_of("step", str(step), map(str, range(1, len(lesson.steps) + 1)))) - 1)
