"""Tune's other half: the regularisation path of the race's problem."""

import math
from functools import partial
from typing import Any

import solvers
from explorer.drawing import form
from explorer.drawing.formatting import escape
from explorer.pictures.summary import best_weight, with_weight
from explorer.race.state import State
from explorer.views.fields import field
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
        self._about = (
            f"{preview.caption.partition(' · ')[0]}. No duality gap on the path is above {found.gap.max():.0e}."
        )
        for plot in self._plots:
            plot.found, plot.problem = found, preview.problem

    def _pick(self, weight: object) -> None:
        if not (self._plots[0].found and isinstance(weight, int | float) and 0 < weight < math.inf):
            return
        self.state.settings.assign(with_weight(self._plots[0].problem, weight))

    def forget(self) -> None:
        for plot in self._plots:
            plot.forget()

    def nodes(self, *before: form.Node) -> list[form.Node]:
        state, busy = self.state, self.state.jobs.busy(_JOB)
        for plot in self._plots:
            plot.weight = getattr(getattr(state.preview and state.preview.problem, "penalty", None), "l1", None)
        unready = busy or state.building or not state.preview
        found, weight, use = self._plots[0].found, self._plots[0].weight, None
        if found and found.held_out_error is not None:
            best = best_weight(found, self._plots[0].problem.loss.classifies)
            use = form.button(
                "Use the best weight", best.said, partial(self._pick, best.l1), disabled=weight == best.l1
            )
        controls = form.box(
            "row",
            *before,
            form.button("Find the path", "Solve at each weight of λ₁", self._begin, primary=True, disabled=unready),
            form.button("Cancel", "Stop looking", partial(state.jobs.cancel, _JOB), disabled=not busy),
            use,
            field(state.settings, "held_out", look="inline"),
        )
        said = f'<span class="error">{escape(state.error)}</span>' if state.error else escape(self._about)
        said += f" <b>The race's weight is λ₁ = {weight:.3g}.</b>" if found and weight is not None else ""
        standing = form.text(f"{_JOB}… {escape(state.activity)}" if busy else said, "standing", role="status")
        return [controls, standing, form.box("pair", *(plot.node() for plot in self._plots))]
