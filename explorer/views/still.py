"""The plots of a race that has no page, as charts: for a figure to download, or for an exported lesson."""

import math
from collections.abc import Mapping, Sequence
from types import SimpleNamespace
from typing import Any

from explorer.drawing.chart import Chart
from explorer.race.outcome import Curve, Outcome
from explorer.views.base import Plot
from explorer.views.constants import ConstantsPlot
from explorer.views.gap import GapPlot
from explorer.views.graph import GraphPlot
from explorer.views.solution import DetailPlot, SolutionPlot
from explorer.views.steps import StepPlot

PLOTS: dict[str, type[Plot]] = {
    "gap": GapPlot,
    "steps": StepPlot,
    "constants": ConstantsPlot,
    "solution": SolutionPlot,
    "detail": DetailPlot,
    "graph": GraphPlot,
}


def chart_of(
    view: str, outcome: Outcome, display: Mapping[str, Any], pinned: Sequence[Curve] = (), plain: bool = False
) -> Chart:
    """Return one of `PLOTS` at the end of the race. `display` holds the settings that say how it is shown."""
    race = {
        "outcome": outcome,
        "curves": [*outcome.curves, *pinned],
        "preview": None,
        "lesson": None,
        "position": math.inf,
    }
    looks = {"dark": False, "presenting": False, "singled": "", "plain": plain, "settings": SimpleNamespace(**display)}
    no_workers = SimpleNamespace(busy=lambda _: True)
    state: Any = SimpleNamespace(**race, **looks, racing=False, phase="finished", jobs=no_workers)
    return PLOTS[view](state).chart()
