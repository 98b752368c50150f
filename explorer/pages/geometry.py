"""Geometry: why the paths look as they do."""

from functools import partial
from typing import Any

import numpy as np

import solvers
from explorer import form
from explorer.model.lineup import entrants, times
from explorer.model.settings import MAX_RACERS, racer
from explorer.model.state import State
from explorer.teaching import paths
from explorer.views.base import Page
from explorer.views.paths import PathPlot
from explorer.widgets import escape

_METHODS: dict[str, dict[str, Any]] = {
    "a-coder": {},
    "coder": {},
    "bcpg": {"order": "cyclic", "constant": "block"},
    "rcdm": {},
    "a-bcpg": {"alpha_0": 0.01},
    "ista": {},
    "fista": {},
    "sgd": {},
    "svrg": {},
    "aepg": {},
}
_MODES = {"Two variables": False, "The race's problem": True}
_ABOUT = "Least squares in two variables, run by the real solvers. Dots end iterations; corners end block updates."
_STARTS = np.arange(-paths.REACH, paths.REACH + 0.01, 0.05).round(2).tolist()
_SLIDERS: dict[str, tuple[str, str, list[float]]] = {
    "correlation": (
        "Correlation",
        "Of the two columns. It tilts the valley off the axes, which slows coordinate steps.",
        [i / 50 for i in range(-49, 50)],
    ),
    "conditioning": (
        "Conditioning",
        "The ratio of the columns' variances. It slows gradient steps, but not per-block ones.",
        [1, 1.5, 2, 3, 5, 7, 10, 15, 20, 30, 50, 100],
    ),
    "strength": ("Regularisation", "For the lasso, a fraction of λmax. For ridge, λ₂.", [i / 50 for i in range(51)]),
    "multiplier": (
        "Step",
        "Multiplies every method's default step. ISTA diverges beyond ×2.",
        [0.25, 0.5, 1.0, 1.5, 1.9, 2.1, 3.0, 4.0, 8.0],
    ),
    "x1": ("Start x₁", "Or click in the plot.", _STARTS),
    "x2": ("Start x₂", "Or click in the plot.", _STARTS),
}
_FIRST_MOMENT = 15
_JOB = "Drawing the paths"


class GeometryPage(Page):
    def __init__(self, state: State) -> None:
        self._remark, self._planar = "", False
        self.plot = PathPlot(state, self._tapped)
        self.plot.moment = _FIRST_MOMENT
        self.chosen: dict[str, Any] = {"correlation": 0.8, "conditioning": 1, "penalty": "lasso", "strength": 0.0}
        self.chosen |= {"multiplier": 1.0, "x1": -2.0, "x2": -0.5, "methods": ["a-coder", "bcpg", "ista"]}
        super().__init__(state)
        self.compute()

    def _choose(self, name: str, value: Any) -> None:
        """While a slider moves, each sketch is finished and shown before the latest is begun."""
        self.chosen[name] = value
        if not self.state.jobs.busy(_JOB):
            self.compute()

    def _switch(self, planar: bool) -> None:
        self._planar = planar
        self.compute()

    def _tapped(self, x: float, y: float) -> None:
        if not self._planar:
            self.chosen["x1"], x2 = np.clip([x, y], -paths.REACH, paths.REACH).round(2).tolist()
            self._choose("x2", x2)
            self.refresh()

    def _sketch(self) -> tuple[Any, ...]:
        """The arguments of `paths.drawn`."""
        chosen = self.chosen
        lineup = [racer(name, **_METHODS.get(name, {})) for name in chosen["methods"][:MAX_RACERS]]
        for entry in lineup:
            if "multiplier" in solvers.METHODS[entry["method"]].options:
                entry["options"]["multiplier"] = chosen["multiplier"]
        shape = [chosen[name] for name in ("correlation", "conditioning", "penalty", "strength")]
        seed = abs(self.state.settings.seed)
        return shape, entrants(lineup), (chosen["x1"], chosen["x2"]), seed

    def compute(self) -> None:
        state = self.state
        if not self._planar:
            sketch = self._sketch()
            work = partial(paths.drawn, *sketch)
            state.jobs.start(_JOB, work, partial(self._sketched, sketch), self._fail, share=repr(sketch))
        elif state.building or not (able := state.ready()):
            state.jobs.cancel(_JOB)
            self._fail(state.error or "The race's problem is still being prepared. Press Draw again.")
            return
        else:
            work = partial(paths.in_a_plane, state.preview.problem, able, state.settings.to_dict())
            state.jobs.start(_JOB, work, partial(self._show, planar=True), self._fail, follows_problem=True)
        if self._planar or self.plot.planar or not self.plot.picture:
            self._remark = '<p class="muted">Running the solvers. The first time, they have to compile.</p>'

    def _sketched(self, sketch: tuple[Any, ...], picture: paths.Picture) -> None:
        self._show(picture, planar=False)
        if sketch != self._sketch():
            self.compute()

    def _fail(self, message: str) -> None:
        self._remark = f'<p class="error">{escape(message)}</p>'

    def _show(self, picture: paths.Picture, planar: bool) -> None:
        switched = planar or self.plot.planar
        self.plot.picture, self.plot.planar = picture, planar
        about = f"{self.state.preview.caption}. {picture.remark}" if planar else _ABOUT
        self._remark = f'<p class="muted">{escape(about)}</p>'
        if switched:
            self.plot.moment = self._moments()[-1] if planar else _FIRST_MOMENT

    def _moments(self) -> list[float]:
        if self.plot.planar and self.plot.picture:
            return list(range(max([2, *(len(path.ends) for path in self.plot.picture.paths)])))
        return [sixths / 6 for sixths in range(6 * paths.ITERATIONS + 1)]

    def _sketching(self) -> list[form.Node]:
        chosen, controls = self.chosen, []
        for name, (label, help, stops) in _SLIDERS.items():
            shown = times(chosen[name]) if name == "multiplier" else f"{chosen[name]:g}"
            controls.append(
                form.slider(label, help, chosen[name], stops, partial(self._choose, name), name=name, shown=shown)
            )
        help, penalties = (
            "The lasso puts kinks along the axes. Ridge makes the contours rounder.",
            {"Lasso": "lasso", "Ridge": "ridge"},
        )
        controls.insert(
            2,
            form.choice(
                "Penalty", help, chosen["penalty"], penalties, partial(self._choose, "penalty"), kind="segments"
            ),
        )
        own = [name for name, kind in solvers.METHODS.items() if kind.family == solvers.Method.family]
        names = {solvers.METHODS[name].label: name for name in (*_METHODS, *own)}
        help = "BCPG here is cyclic coordinate descent, with each block's own step."
        return [*controls, form.several("Methods", help, chosen["methods"], names, partial(self._choose, "methods"))]

    def content(self) -> form.Node:
        plot = self.plot
        mode = form.choice("Problem", "", self._planar, _MODES, self._switch, kind="segments")
        again = form.button("Draw again", "Use the Race page's current problem and methods", self.compute)
        controls = [again] if self._planar else self._sketching()
        scrub = form.slider(
            "Recorded point" if plot.planar else "Iteration",
            "Drag back and forth, or use the arrow keys, a block at a time.",
            plot.moment,
            self._moments(),
            partial(setattr, plot, "moment"),
            name="moment",
        )
        return form.box(
            "split picture",
            form.box("card aside", mode, *controls, form.text(self._remark, "geometry-remark", role="status")),
            form.box("stack", plot.node() if plot.picture else form.box("card working"), form.box("card", scrub)),
        )


page = GeometryPage
