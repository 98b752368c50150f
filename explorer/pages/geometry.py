"""Geometry: why the paths look as they do."""

from collections.abc import Callable
from typing import Any

import numpy as np
import panel as pn

import solvers
from explorer.model.lineup import entrants, times
from explorer.model.settings import MAX_RACERS, racer
from explorer.model.state import State
from explorer.teaching import paths
from explorer.views.paths import PathPlot
from explorer.widgets import button, card, escape, text, widget, with_help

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
_MODES = ("Two variables", "The race's problem")
_ABOUT = "Least squares in two variables, run by the real solvers. Dots end iterations; corners end block updates."
_compiled: set[str] = set()
"""Methods that have run in this process, and so can run on the event loop without stalling it."""


class GeometryPage(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state, self._request = state, 0
        self.plot, self._remark = PathPlot(state, self._tapped), text(css_classes=["geometry-remark"])
        own = [name for name, kind in solvers.METHODS.items() if kind.family == solvers.Method.family]
        names = {solvers.METHODS[name].label: name for name in (*_METHODS, *own)}

        def slider(label: str, value: float, start: float, end: float, step: float) -> Any:
            return widget(pn.widgets.FloatSlider, label=label, value=value, start=start, end=end, step=step)

        def scale(label: str, options: dict[str, float], value: float) -> Any:
            return widget(pn.widgets.DiscreteSlider, label=label, options=options, value=value, css=[_FLUSH])

        self.controls = controls = {
            "correlation": slider("Correlation", 0.8, -0.98, 0.98, 0.02),
            "conditioning": scale(
                "Conditioning", {f"{k:g}": k for k in (1, 1.5, 2, 3, 5, 7, 10, 15, 20, 30, 50, 100)}, 1
            ),
            "penalty": widget(pn.widgets.RadioButtonGroup, options={"Lasso": "lasso", "Ridge": "ridge"}),
            "strength": slider("Regularisation", 0.0, 0, 1, 0.02),
            "multiplier": scale("Step", {times(m): m for m in (0.25, 0.5, 1.0, 1.5, 1.9, 2.1, 3.0, 4.0, 8.0)}, 1.0),
            "x1": slider("Start x₁", -2.0, -paths.REACH, paths.REACH, 0.05),
            "x2": slider("Start x₂", -0.5, -paths.REACH, paths.REACH, 0.05),
            "methods": widget(
                pn.widgets.CheckBoxGroup, options=names, value=["a-coder", "bcpg", "ista"], css=[_TWO_COLUMNS]
            ),
        }
        self._mode = widget(
            pn.widgets.RadioButtonGroup, options=list(_MODES), css=[".bk-btn { padding: 4px !important; }"]
        )
        self._moment = slider("Iteration", 15, 0, paths.ITERATIONS, 1 / 6)
        self._moment.param.update(format="0[.]0", css_classes=["scrub"])
        helps = {
            "correlation": "Of the two columns. It tilts the valley off the axes, which slows coordinate steps.",
            "conditioning": "The ratio of the columns' variances. It slows gradient steps, but not per-block ones.",
            "penalty": "The lasso puts kinks along the axes. Ridge makes the contours rounder.",
            "strength": "For the lasso, a fraction of λmax. For ridge, λ₂.",
            "multiplier": "Multiplies every method's default step. ISTA diverges beyond ×2.",
            "x1": "Or click in the plot.",
            "x2": "Or click in the plot.",
            "methods": "BCPG here is cyclic coordinate descent, with each block's own step.",
        }
        rows = [with_help(control, helps[name], stretch=True) for name, control in controls.items()]
        self._sketching = pn.Column(*rows, sizing_mode="stretch_width", margin=0)
        self._again = button(
            "Draw again", "Use the Race page's current problem and methods", self.compute, visible=False
        )
        for control in (*controls.values(), self._mode):
            control.param.watch(lambda _: self.compute(), "value")
        self._moment.param.watch(lambda _: self._draw(), "value")
        self._moving = False
        self.compute()

    def _tapped(self, x: float, y: float) -> None:
        if self._mode.value == _MODES[0]:
            x, y = np.clip([x, y], -paths.REACH, paths.REACH).round(2).tolist()
            self._moving, self.controls["x1"].value, self.controls["x2"].value = True, x, y
            self._moving = False
            self.compute()

    def _sketch(self) -> Callable[[], paths.Picture]:
        chosen = {name: control.value for name, control in self.controls.items()}
        lineup = [racer(name, **_METHODS.get(name, {})) for name in chosen["methods"][:MAX_RACERS]]
        for entry in lineup:
            if "multiplier" in solvers.METHODS[entry["method"]].options:
                entry["options"]["multiplier"] = chosen["multiplier"]
        shape, seed = (
            [chosen[name] for name in ("correlation", "conditioning", "penalty", "strength")],
            abs(self._state.settings.seed),
        )
        return lambda: paths.sketch(paths.two_variables(*shape), entrants(lineup), (chosen["x1"], chosen["x2"]), seed)

    def compute(self) -> None:
        if self._moving:
            return
        self._request += 1
        state, request, planar = self._state, self._request, self._mode.value == _MODES[1]
        self._sketching.visible, self._again.visible = not planar, planar
        names = set() if planar else {*self.controls["methods"].value, "prox-newton"}

        def done(picture: paths.Picture | None) -> None:
            if picture and request == self._request:
                _compiled.update(names)
                self._show(picture, planar)

        if not planar and names <= _compiled & {*_METHODS, "prox-newton"}:
            done(self._sketch()())
            return
        if planar and (state.building or not (able := state.ready())):
            self._fail(state.error or "The race's problem is still being prepared. Press Draw again.")
            return
        preview, values = state.preview, state.settings.to_dict()
        work = (lambda: paths.in_a_plane(preview.problem, able, values)) if planar else self._sketch()
        self._remark.object = '<p class="muted">Running the solvers. The first time, they have to compile.</p>'
        state.frames.submit(lambda: work() if request == self._request else None, done, self._fail)

    def _fail(self, message: str) -> None:
        self._remark.object = f'<p class="error">{escape(message)}</p>'

    def _show(self, picture: paths.Picture, planar: bool) -> None:
        with pn.io.hold():
            switched = planar or self.plot.planar
            self.plot.picture, self.plot.planar = picture, planar
            about = f"{self._state.preview.caption}. {picture.remark}" if planar else _ABOUT
            self._remark.object = f'<p class="muted">{escape(about)}</p>'
            if switched:
                end = max([1, *(len(path.ends) - 1 for path in picture.paths)]) if planar else paths.ITERATIONS
                label, step = ("Recorded point", 1) if planar else ("Iteration", 1 / 6)
                self._moment.param.update(label=label, end=end, step=step, value=end if planar else 15)
            self._draw()

    def _draw(self) -> None:
        self.plot.moment = self._moment.value
        self.plot.draw()

    def __panel__(self) -> Any:
        side = {"width": 308, "sizing_mode": "stretch_height", "styles": {"overflow-y": "auto", "flex": "none"}}
        scrub = with_help(self._moment, "Drag back and forth, or use the arrow keys, a block at a time.", stretch=True)
        return pn.Row(
            card(self._mode, self._sketching, self._again, self._remark, **side),
            card(self.plot, scrub),
            sizing_mode="stretch_both",
            margin=0,
        )


_FLUSH = ":host > * { margin-left: 0 !important; margin-right: 0 !important; }"
_TWO_COLUMNS = ".bk-input-group { display: grid !important; grid-template-columns: 1fr 1fr; gap: 3px; }"
page = GeometryPage
