"""The L versus M lab."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from explorer.drawing import form
from explorer.drawing.formatting import escape
from explorer.race.state import State
from explorer.teaching import lab
from explorer.views import lab as plots
from solvers.problems import offers

_JOB = "The study"
_INTRODUCTION = (
    "M bounds how fast the whole gradient changes. A-CODER's step rests on L, which sees only the block triangle of "
    "the Hessian H. L is proved to be at most 2√m M for m blocks, and on real data it stays near 1.27 M."
)


class LabView:
    def __init__(self, state: State) -> None:
        self._status = ""
        self._plots: list[plots.Study] = []
        self._table = ""
        self._wanted = True
        """Whether to study the problem as soon as it is ready, so that the page does not open empty."""
        self.state = state

    def forget(self) -> None:
        for plot in self._plots:
            plot.forget()

    def _compute(self, heading: str, study: Callable[[], Any], show: Callable[[Any], None], **how: Any) -> None:
        def done(found: Any) -> None:
            self._status = f"<b>{escape(heading)}</b>"
            show(found)

        def failed(why: str) -> None:
            self._status = f'<span class="error">{escape(why)}</span>'

        self._wanted, self._status, self._plots, self._table = False, "Computing…", [], ""
        self.state.jobs.start(_JOB, study, done, failed, seconds=lab.SECONDS, **how)

    def _own(self) -> None:
        state, problem, self._wanted = self.state, self.state.preview.problem, False
        if not (problem.composite and {offers.DATA, offers.CONSTANTS} <= problem.offers):
            self._status = '<span class="error">The study needs a convex loss on a data set.</span>'
            return

        def show(found: Any) -> None:
            counts, orders, H, U = found
            reach = float(np.abs(H).max()) or 1.0
            self._plots = [
                plots.block_counts(state, counts),
                plots.block_orders(state, orders),
                plots.heat_map(state, H, reach, "H, whose norm is M"),
                plots.heat_map(state, U, reach, "Its block triangle, which gives L"),
            ]

        how = {"share": ("lab", state.preview.key), "follows_problem": True}
        self._compute(state.preview.caption, partial(lab.study, problem), show, **how)

    def _paper(self) -> None:
        def show(found: Any) -> None:
            self._plots, self._table = [plots.growth(self.state, rows) for rows in found[:2]], plots.table_1(found[2])

        self._compute(
            "Lin, Song and Diakonikolas: Figure 1 and Table 1, computed here", lab.paper, show, share="lab paper"
        )

    def nodes(self) -> list[form.Child]:
        state = self.state
        ready = bool(state.preview) and not state.building
        if self._wanted and ready:
            self._own()
        busy = state.jobs.busy(_JOB)
        own = ("Study this problem", "Vary the blocks of the problem in the settings", self._own)
        paper = ("The paper's Figure 1 and Table 1", "Compute them now. Three of the sets are downloaded", self._paper)
        buttons = (
            form.button(*own, primary=True, disabled=busy or not ready),
            form.button(*paper, disabled=busy),
        )
        return [
            form.box("row", *buttons),
            form.text(
                f'<div role="status">{self._status}</div><span class="muted">{_INTRODUCTION}</span>',
                "lab-status standing",
            ),
            form.box("working") if busy else form.box("plots", *(plot.node() for plot in self._plots)),
            form.box("card", form.text(self._table, "figures", scrolls="Table 1")) if self._table else None,
        ]
