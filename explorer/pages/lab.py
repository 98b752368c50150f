"""The L versus M lab."""

import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import solvers
from explorer import form
from explorer.model.state import State
from explorer.racing.pool import turn
from explorer.teaching import lab
from explorer.views import lab as plots
from explorer.views.base import Page
from explorer.widgets import escape

SECONDS_A_STUDY = 20.0
_INTRODUCTION = (
    "M bounds how fast the whole gradient changes. A-CODER's step rests on L, which sees only the block triangle of "
    "the Hessian H. L can be as large as 2√m M for m blocks, but it seldom is."
)


class LabPage(Page):
    def __init__(self, state: State) -> None:
        self._closed, self._busy, self._status = threading.Event(), False, ""
        self._plots: list[plots.Study] = []
        self._table = ""
        self._wanted = True
        """Whether to study the problem as soon as it is ready, so that the page does not open empty."""
        state.on_close.append(self._closed.set)
        super().__init__(state)

    def _rows(self, study: Iterator[lab.Row]) -> list[lab.Row]:
        deadline, rows = time.monotonic() + SECONDS_A_STUDY, []
        for row in study:
            rows.append(row)
            if self._closed.is_set() or time.monotonic() > deadline:
                break
        return rows

    def _compute(self, heading: str, study: Callable[[], Any], show: Callable[[Any], None]) -> None:
        def work() -> Any:
            with turn(self._closed):
                return study()

        def done(found: Any) -> None:
            self._busy, self._status = False, f"<b>{escape(heading)}</b>"
            show(found)

        def failed(why: str) -> None:
            self._busy, self._status = False, f'<span class="error">{escape(why)}</span>'

        self._busy, self._wanted, self._status, self._plots, self._table = True, False, "Computing…", [], ""
        self.state.frames.submit(work, done, failed)

    def _own(self) -> None:
        state, problem, self._wanted = self.state, self.state.preview.problem, False
        if not isinstance(problem, solvers.Problem) or not problem.loss.convex:
            self._status = '<span class="error">This problem has no L. Pick a convex loss.</span>'
            return

        def study() -> Any:
            return (
                self._rows(lab.by_block_count(problem)),
                self._rows(lab.by_block_order(problem)),
                *lab.matrices(problem),
            )

        def show(found: Any) -> None:
            counts, orders, H, U = found
            reach = float(np.abs(H).max()) or 1.0
            self._plots = [
                plots.block_counts(state, counts),
                plots.block_orders(state, orders),
                plots.heat_map(state, H, reach, "H, whose norm is M"),
                plots.heat_map(state, U, reach, "Its block triangle, which gives L"),
            ]

        self._compute(state.preview.caption, study, show)

    def _paper(self) -> None:
        def study() -> Any:
            return [self._rows(lab.figure_1(size)) for size in "nd"], list(lab.table_1())

        def show(found: Any) -> None:
            self._plots, self._table = [plots.growth(self.state, rows) for rows in found[0]], plots.table_1(found[1])

        self._compute("Lin, Song and Diakonikolas: Figure 1 and Table 1, computed here", study, show)

    def content(self) -> form.Node:
        state = self.state
        ready = bool(state.preview) and not state.building
        if self._wanted and ready:
            self._own()
        own = ("Study this problem", "Vary the blocks of the problem in the settings", self._own)
        paper = ("The paper's Figure 1 and Table 1", "Compute them now. Three of the sets are downloaded", self._paper)
        buttons = (
            form.button(*own, primary=True, disabled=self._busy or not ready),
            form.button(*paper, disabled=self._busy),
        )
        return form.box(
            "page",
            form.box("row", *buttons),
            form.text(
                f'<div role="status">{self._status}</div><span class="muted">{_INTRODUCTION}</span>',
                "lab-status standing",
            ),
            form.box("working") if self._busy else form.box("plots", *(plot.node() for plot in self._plots)),
            form.box("card", form.text(self._table, "figures", scrolls="Table 1")) if self._table else None,
        )


page = LabPage
