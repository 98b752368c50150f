"""Tune's other half: the regularisation path of the race's problem."""

import math
from functools import partial
from typing import Any

import solvers
from explorer.controls.fields import field
from explorer.drawing import form
from explorer.drawing.formatting import escape
from explorer.race.state import State
from explorer.views.weights import CoefficientsPlot, ErrorPlot
from solvers.running.path import Path

_JOB = "Finding the path"


class WeightStudy:
    def __init__(self, state: State) -> None:
        self.state, self._about = state, "Solve at a hundred weights, from the one that sets every coefficient to zero."
        self._plots = CoefficientsPlot(state, self._pick), ErrorPlot(state, self._pick)

    def _begin(self) -> None:
        preview, self.state.error = self.state.preview, ""
        work = partial(solvers.path, preview.problem, held_out=preview.problem.data._held_out)
        self.state.jobs.start(_JOB, work, partial(self._show, preview), seconds=120, follows_problem=True)

    def _show(self, preview: Any, found: Path) -> None:
        self._about = f"{preview.caption}. No duality gap on the path is above {found.gap.max():.0e}."
        for plot in self._plots:
            plot.found, plot.problem = found, preview.problem

    def _pick(self, weight: object) -> None:
        if not (self._plots[0].found and isinstance(weight, int | float) and 0 < weight < math.inf):
            return
        penalty = self._plots[0].problem.penalty
        name = "group-lasso" if penalty.grouped else "elastic-net" if penalty.l2 else "lasso"
        self.state.settings.assign({"penalty": name, "relative": False, "l1": float(f"{weight:.3g}"), "l2": penalty.l2})

    def nodes(self, *before: form.Node) -> list[form.Node]:
        state, busy = self.state, self.state.jobs.busy(_JOB)
        for plot in self._plots:
            plot.weight = getattr(getattr(state.preview and state.preview.problem, "penalty", None), "l1", None)
        unready = busy or state.building or not state.preview
        controls = form.box(
            "row",
            *before,
            form.button("Find the path", "Solve at each weight of λ₁", self._begin, primary=True, disabled=unready),
            form.button("Cancel", "Stop looking", partial(state.jobs.cancel, _JOB), disabled=not busy),
            field(state.settings, "held_out", look="inline"),
        )
        said = f'<span class="error">{escape(state.error)}</span>' if state.error else escape(self._about)
        standing = form.text(f"{_JOB}… {escape(state.activity)}" if busy else said, "standing", role="status")
        return [controls, standing, form.box("pair", *(plot.node() for plot in self._plots))]
