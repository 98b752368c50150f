"""A scene: which views of the race are on show, and which controls are on offer.

The opening page, the playground, a lesson's step, an exported page and a notebook's view differ only in their settings
and their scene.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import solvers
from explorer.setup.settings import Settings, defaults
from solvers import checks

PICTURES = ("landscape", "function", "fit")
"""The views of the problem itself. The first two are one view, which draws as many variables as there are."""
PLOTS = ("gap", "steps", "constants", "solution", "detail", "graph")
STUDIES = ("tune", "lab")
"""The views that run races of their own."""
VIEWS = (*PICTURES, *PLOTS, "table", "summary", *STUDIES)
MAX_VIEWS, MAX_CONTROLS = 5, 8

LAYOUTS = {
    "Curves": ("gap", "steps", "constants", "table"),
    "Landscape": ("landscape", "gap"),
    "Fit": ("fit", "summary"),
    "Solution": ("solution", "detail", "gap", "table"),
    "Tune": ("tune",),
    "L vs M": ("lab",),
}
"""The sets of views that the Race page offers."""
PAGES = ("Race", "Lessons", "Data", "Methods", "Share")
FORMER_PAGES = {"Solution": "Solution", "Tune": "Tune", "Geometry": "Landscape", "L vs M": "L vs M"}
"""The names by which links and lessons of earlier releases ask for a layout."""

_NUMBERED = re.compile(r"(\w+)(?:\[([1-8])\])?")


@dataclass(frozen=True)
class Control:
    """A setting, an option of the methods, "methods" for the line-up, or "start" for a start that can be dragged.

    An option belongs to the racer at index `racer`, or else to all that have it. With `ends` it is a slider.
    """

    name: str
    racer: int | None = None
    ends: tuple[float, float] | None = None
    log: bool = False
    label: str = ""

    @property
    def is_option(self) -> bool:
        return self.racer is not None or self.name not in Settings.param

    @property
    def id(self) -> str:
        return self.name if self.racer is None else f"{self.name}[{self.racer + 1}]"

    @classmethod
    def read(cls, given: Any) -> "Control":
        """From a name such as "eta[1]", or a table with `name` and any of `from`, `to`, `log` and `label`."""
        table = given if isinstance(given, dict) else {"name": given}
        for key in table:
            checks.one_of("key of a control", key, ("name", "from", "to", "log", "label"))
        if not (isinstance(name := table.get("name"), str) and (match := _NUMBERED.fullmatch(name))):
            raise ValueError('A control needs a name, such as "l1" or "eta[1]".')
        options = {option for kind in solvers.METHODS.values() for option in kind.options}
        checks.one_of("control", match[1], sorted(options) if match[2] else sorted({*defaults(), *options}))
        log, ends = checks.flag("log", table.get("log", False)), None
        if table.keys() & {"from", "to"}:
            low = checks.number("from", table.get("from"), at_least=1e-100 if log else -1e100, at_most=1e100)
            ends = low, checks.number("to", table.get("to"), above=low + 1e-6 * abs(low) + 1e-100, at_most=1e101)
        return cls(match[1], int(match[2]) - 1 if match[2] else None, ends, log, str(table.get("label", ""))[:60])


@dataclass(frozen=True)
class Scene:
    views: tuple[str, ...] = LAYOUTS["Curves"]
    controls: tuple[Control, ...] | None = None
    """None offers those that suit the views: on a landscape, the start and each racer's learning rate and momentum."""

    @classmethod
    def read(cls, views: Iterable[Any], controls: Iterable[Any] | None = None) -> "Scene":
        names = tuple(dict.fromkeys(checks.one_of("view", name, VIEWS) for name in views))
        offered = None if controls is None else tuple(map(Control.read, controls))
        if not 0 < len(names) <= MAX_VIEWS or len(offered or ()) > MAX_CONTROLS:
            raise ValueError(f"A scene has 1 to {MAX_VIEWS} views, and at most {MAX_CONTROLS} controls.")
        return cls(names, offered)

    @property
    def shows_landscape(self) -> bool:
        return bool({"landscape", "function"} & set(self.views))


def page_and_scene(name: str) -> tuple[str, Scene]:
    """Return where the name of a page leads, in this release or an earlier one."""
    checks.one_of("page", name, (*PAGES, *FORMER_PAGES))
    return ("Race", Scene(LAYOUTS[FORMER_PAGES[name]])) if name in FORMER_PAGES else (name, Scene())
