"""The L versus M lab."""

import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import panel as pn

import solvers
from explorer.model.state import State
from explorer.racing.pool import turn
from explorer.teaching import lab
from explorer.theme import NARROW_ROW, style_figure
from explorer.views import lab as plots
from explorer.views import table
from explorer.views.base import View
from explorer.widgets import button, card, escape, text

SECONDS_A_STUDY = 20.0
_INTRODUCTION = (
    "M bounds how fast the whole gradient changes. A-CODER's step rests on L, which sees only the block triangle of "
    "the Hessian H. L can be as large as 2√m M for m blocks, but it seldom is."
)
_WHOLE = "@media (max-width: 1000px) { :host { flex: none !important; height: 620px !important; } }"
"""On a tablet the page scrolls, not each pair of plots."""


class LabPage(View):
    def __init__(self, state: State) -> None:
        self._closed, self._busy = threading.Event(), False
        self._style: tuple[bool, bool] | None = None
        self._status = text(_INTRODUCTION, css_classes=["lab-status"], styles={"min-height": "2.9em", "flex": "none"})
        self._results = pn.Column(
            sizing_mode="stretch_both", margin=0, styles={"min-height": "0", "overflow-y": "auto"}
        )
        self._figures: list[Any] = []
        self._buttons = [
            button("Study this problem", "Vary the blocks of the problem in the settings", self._own, color="primary"),
            button(
                "The paper's Figure 1 and Table 1", "Compute them now. Three of the sets are downloaded", self._paper
            ),
        ]
        super().__init__(
            state,
            pn.Column(
                pn.Row(*self._buttons, margin=2), self._status, self._results, sizing_mode="stretch_both", margin=0
            ),
        )
        self._wanted = True
        """Whether to study the problem as soon as it is ready, so that the page does not open empty."""
        state.on_close.append(self._closed.set)
        state.frames.wake()

    def _rows(self, study: Iterator[lab.Row]) -> list[lab.Row]:
        deadline, rows = time.monotonic() + SECONDS_A_STUDY, []
        for row in study:
            rows.append(row)
            if self._closed.is_set() or time.monotonic() > deadline:
                break
        return rows

    def _compute(self, heading: str, study: Callable[[], list[list[Any]]]) -> None:
        """`study` returns rows of plots or markup."""

        def work() -> list[list[Any]]:
            with turn(self._closed):
                return [[item if isinstance(item, str) else plots.rendered(item) for item in row] for row in study()]

        def finish(result: list[list[Any]] | str) -> None:
            self._busy = False
            if isinstance(result, str):
                self._status.object = f'<span class="error">{escape(result)}</span>'
                return
            self._status.object = (
                f'<div class="line"><b>{escape(heading)}</b></div><span class="muted">{_INTRODUCTION}</span>'
            )
            self._figures, self._style = [item for row in result for item in row if not isinstance(item, str)], None
            self.draw()
            self._results.objects = [self._row(row) for row in result]

        self._busy, self._wanted, self._status.object = True, False, "Computing…"
        self.state.frames.submit(work, finish, finish)

    @staticmethod
    def _row(items: list[Any]) -> Any:
        if isinstance(items[0], str):
            return card(text(items[0], css=[table.CSS]), sizing_mode="stretch_width", styles={"flex": "none"})
        cards = [card(pn.pane.Bokeh(figure, sizing_mode="stretch_both", margin=0, min_height=220)) for figure in items]
        return pn.Row(*cards, sizing_mode="stretch_both", margin=0, stylesheets=[NARROW_ROW, _WHOLE])

    def _own(self) -> None:
        problem, self._wanted = self.state.preview.problem, False
        if not isinstance(problem, solvers.Problem) or not problem.loss.convex:
            self._status.object = '<span class="error">This problem has no L. Pick a convex loss.</span>'
            return

        def study() -> list[list[Any]]:
            H, U = lab.matrices(problem)
            reach = float(np.abs(H).max()) or 1.0
            return [
                [
                    plots.block_counts(self._rows(lab.by_block_count(problem))),
                    plots.block_orders(self._rows(lab.by_block_order(problem))),
                ],
                [
                    plots.heat_map(H, reach, "H, whose norm is M"),
                    plots.heat_map(U, reach, "Its block triangle, which gives L"),
                ],
            ]

        self._compute(self.state.preview.caption, study)

    def _paper(self) -> None:
        def study() -> list[list[Any]]:
            return [
                [plots.growth(self._rows(lab.figure_1(size))) for size in "nd"],
                [plots.table_1(list(lab.table_1()))],
            ]

        self._compute("Lin, Song and Diakonikolas: Figure 1 and Table 1, computed here", study)

    def draw(self) -> None:
        state = self.state
        if self._wanted and state.preview and not state.building:
            self._own()
        self._buttons[0].disabled = self._busy or state.building or not state.preview
        self._buttons[1].disabled = self._busy
        if self._style != (style := (state.dark, state.presenting)):
            self._style = style
            with pn.io.hold():
                for figure in self._figures:
                    style_figure(figure, *style)


page = LabPage
