"""Lessons: TOML files of steps that set the controls, ask for a prediction and explain. See docs/lessons.md."""

import contextlib
import functools
import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from explorer.race.state import State
from explorer.setup import playground, sliders
from explorer.setup.scene import LAYOUTS, Scene, page_and_scene
from explorer.setup.settings import checked, defaults
from explorer.sharing import link
from explorer.teaching.claims import Claim
from explorer.teaching.questions import Question
from solvers import checks

FORMAT = 3
_LESSON_KEYS = {"format": int, "settings": dict, "steps": list}
_STEP_KEYS: dict[str, Any] = {"settings": dict, "page": str, "claims": list}
_NOT_IN_FORMAT_1: dict[str, Any] = {
    **{"choices": dict, "number": str, "within": object, "unit": str, "task": str, "why": object},
    **{"view": str, "views": list, "controls": list, "version": int},
}
_ABOUT_THE_COURSE = {"track": str, "recap": str, "terms": dict, "notices": bool}
OWN_TRACK = "More lessons"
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
    scene: Scene = field(default_factory=Scene)
    version: int = 1
    """Of its question. An answer to an earlier version is kept, and is not marked against this one."""
    beforehand: dict[str, Any] | None = None
    """The settings of a landscape that is shown until the race is run. The former Geometry page had its own."""

    @property
    def task(self) -> Claim | None:
        return self.question.task if self.question else None


@dataclass(frozen=True, eq=False)
class Lesson:
    name: str
    title: str
    summary: str
    steps: tuple[Step, ...]
    maths: bool = False
    """Whether text between dollar signs is a formula. In format 1 it is not."""
    emphasis: bool = False
    """Whether text between pairs of stars is bold, and terms can be tapped. That came with format 3."""
    track: str = OWN_TRACK
    recap: str = ""
    terms: Mapping[str, str] = field(default_factory=dict)
    """The meanings of the terms that it explains. The forms of one term are joined by bars."""
    notices: bool = True
    """Whether the page says what an expert would want to know about the problem and its optimum."""


def answer_key(lesson: str, step: int, version: int) -> str:
    """Return what an answer is stored under. The part before the slash is the lesson's column in the download."""
    return f"{lesson}/{step}" if version == 1 else f"{lesson} (version {version})/{step}"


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

    def is_shown_by(self, values: Mapping[str, Any], *, but_for_controls: bool = False) -> bool:
        """Whether these settings give this step's race, however it is displayed."""
        own, controls = self.settings, (self.step.scene.controls or ()) if but_for_controls else ()
        shown = {**values, **{name: own[name] for name in link.DISPLAY}}
        first, second = (sliders.without(each, controls) for each in (shown, own))
        for each in (first, second):
            each["methods"] = [{**e, "options": dict(sorted(e["options"].items()))} for e in each["methods"]]
        return link.query(first) == link.query(second)

    @property
    def opening(self) -> tuple[dict[str, Any], str, Scene]:
        """The settings, the page and the scene with which the step begins."""
        step = self.step
        return (
            step.beforehand or self.settings,
            step.page,
            Scene(LAYOUTS["Landscape"]) if step.beforehand else step.scene,
        )

    @property
    def scene_to_go_on_with(self) -> Scene:
        """The Race page's layout that is nearest to the step's."""
        return Scene(
            next(
                (
                    views
                    for views in LAYOUTS.values()
                    if views[0] == self.step.scene.views[0].replace("function", "landscape")
                ),
                Scene().views,
            )
        )

    def enter(self, state: State) -> None:
        values, page, scene = self.opening
        state.present(values, scene, lesson=self, page=page, explained=None, pinned=[], finished_lesson=None)

    @property
    def following(self) -> "Place | None":
        return Place(self.lesson, self.index + 1) if self.index + 1 < len(self.lesson.steps) else None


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


def _scene(top: dict[str, Any], step: dict[str, Any], values: dict[str, Any]) -> tuple[str, Scene]:
    """Unless the step chooses, it has one large picture. Earlier formats keep the views of their page."""
    page, scene = page_and_scene(step.get("page", "Race"))
    one = ["landscape" if playground.count_of_variables(values) in (1, 2) else "gap"]
    views = step.get("views", one if top["format"] > 2 and "page" not in step else scene.views)
    if "task" in step and not step.get("controls"):
        raise ValueError("A task needs controls to do it with.")
    scene = Scene.read(views, step.get("controls", []))
    for control in scene.controls or ():
        if control.is_option and not sliders.slider(control, values):
            raise ValueError(f"The control {control.id} needs a racer with that option, and its from and to.")
    return page, scene


def _step(top: dict[str, Any], step: Any, number: int) -> Step:
    _fields(step, f"Step {number}", ("predict", "explain"), _STEP_KEYS | _NOT_IN_FORMAT_1)
    if top["format"] == 1 and (newer := sorted(step.keys() & _NOT_IN_FORMAT_1)):
        raise ValueError(f"Step {number}: {newer[0]} needs format = 2.")
    settings, beforehand = checked({**top.get("settings", {}), **step.get("settings", {})}), None
    values, claims, question = {**defaults(), **settings}, tuple(map(Claim, step.get("claims", ()))), Question.of(step)
    page, scene = _scene(top, step, values)
    if step.get("page") == "Geometry":
        with contextlib.suppress(ValueError):  # a view that cannot be read never kept a lesson from opening
            beforehand = playground.from_geometry(step.get("view", ""), values)
        if beforehand == values or (beforehand and not (claims or question)):
            settings, beforehand, scene = beforehand, None, Scene(scene.views)
    version = checks.whole("version", step.get("version", 1), at_least=1, at_most=1000)
    return Step(step["predict"], step["explain"], settings, page, claims, question, scene, version, beforehand)


def _terms(table: Mapping[str, Any]) -> dict[str, str]:
    for term, meaning in table.items():
        if not (isinstance(meaning, str) and all(form.strip() for form in term.split("|"))):
            raise ValueError(f"The term {term[:40]!r} needs a name, and a text that explains it.")
    return dict(table)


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
        _fields(top, "The lesson", ("title", "summary"), _LESSON_KEYS | _ABOUT_THE_COURSE)
        terms = _terms(top.get("terms", {}))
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
    course = {"track": top.get("track") or OWN_TRACK, "recap": top.get("recap", ""), "terms": terms}
    style = {
        "maths": top["format"] > 1,
        "emphasis": top["format"] > 2,
        "notices": top.get("notices", top["format"] < 3),
    }
    return Lesson(name, top["title"], top["summary"], tuple(steps), **course, **style)


@functools.lru_cache(256)
def _read_once(path: Path, _changed: tuple[int, int]) -> Lesson:
    return read(path)


def _cached(path: Path) -> Lesson:
    """A class opens the same files a hundred times."""
    try:
        return _read_once(path, ((about := path.stat()).st_mtime_ns, about.st_size))
    except OSError:
        return read(path)


def catalogue() -> tuple[dict[str, Lesson], list[str]]:
    """The built-in lessons and those in the folder DESCENT_LESSONS, by name, and what is wrong with any others."""
    folders = [BUILT_IN, *map(Path, filter(None, [os.environ.get("DESCENT_LESSONS")]))]
    lessons, faults = {}, ["The folder that DESCENT_LESSONS names does not exist."] * (not folders[-1].is_dir())
    for path in (path for folder in folders for path in sorted(folder.glob("*.toml"))):
        try:
            lesson = _cached(path)
            lessons[lesson.name] = lesson
        except ValueError as error:
            faults.append(str(error))
    return lessons, faults


def find(name: str, step: object = 1) -> Place:
    lessons = catalogue()[0]
    lesson = lessons[checks.one_of("lesson", name, lessons)]
    return Place(lesson, int(checks.one_of("step", str(step), map(str, range(1, len(lesson.steps) + 1)))) - 1)
