"""What a run leaves behind."""

from __future__ import annotations

import functools
import html
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from solvers.arrays import Floats
from solvers.problems.base import BaseProblem

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["running", "converged", "budget", "diverged", "stopped"]


class Scores(NamedTuple):
    """What can be said of a run once the optimum is known."""

    columns: Mapping[str, Floats]
    guarantee: str | None
    remark: str


class Result:
    """The last point `x` of a run, its `objective`, why it ended (`status`, `message`) and its `trace`."""

    def __init__(
        self,
        problem: BaseProblem,
        method: str,
        options: Mapping[str, Any],
        x: Floats,
        status: Status,
        message: str,
        columns: Mapping[str, Floats],
        score: Callable[[], Scores],
        scored: bool,
    ) -> None:
        self.problem, self.method, self.options = problem, method, dict(options)
        self.x, self.status, self._message = x, status, message
        self.objective = float(columns["objective"][-1])
        self.passes = float(columns["passes"][-1])
        self.iterations = int(columns["iteration"][-1])
        self.time = float(columns["time"][-1])
        """The solver's own CPU seconds."""
        self._columns, self._score, self._scored = columns, score, scored

    @functools.cached_property
    def _scores(self) -> Scores:
        return self._score()

    def __getstate__(self) -> dict[str, Any]:
        """The run that `_score` asks cannot be pickled, so its answer goes in its place."""
        return {**vars(self), "_scores": self._scores, "_score": None}

    @functools.cached_property
    def message(self) -> str:
        """Why the run ended, and what should be known about its answer."""
        remark = self._scores.remark if self._scored and not self.problem.gamma else ""
        return f"{self._message} {remark}".strip()

    @property
    def trace(self) -> pd.DataFrame:
        """A row for each recorded iterate. After `tol=0` it has no gaps until `gap` has been asked for."""
        import pandas as pd

        columns = {**self._columns, **(self._scores.columns if self._scored else {})}
        first = [name for name in ("iteration", "passes", "time", "objective", "gap", "bound") if name in columns]
        return pd.DataFrame({name: columns[name] for name in (*first, *columns)}).astype({"iteration": int})

    @property
    def gap(self) -> float:
        """F(x) - F*, or NaN where there is no F*. Computes the optimum if it is not known yet."""
        self._scored = True
        return float(self._scores.columns["gap"][-1])

    @property
    def guarantee(self) -> str | None:
        """The name and standing of the trace's `bound`, if it has one."""
        self._scored = True
        return self._scores.guarantee

    def _summary(self) -> dict[str, str]:
        rows = {"status": self.status, "objective": f"{self.objective:.12g}"}
        if self._scored and self.gap == self.gap:
            rows["gap"] = f"{self.gap:.2e}"
        if "stationarity" in self._columns:
            rows["stationarity"] = f"{self._columns['stationarity'][-1]:.2e}"
        return {
            **rows,
            "iterations": str(self.iterations),
            "passes": f"{self.passes:.6g}",
            "time": f"{self.time:.3g} s",
        }

    def __repr__(self) -> str:
        return f"Result({self.method}: {', '.join(f'{name} {text}' for name, text in self._summary().items())})"

    def _repr_html_(self) -> str:
        rows = "".join(f"<tr><th>{name}</th><td>{text}</td></tr>" for name, text in self._summary().items())
        options = "".join(f", {name}={value!r}" for name, value in self.options.items())
        title = f"<b>{html.escape(self.method + options)}</b> on {html.escape(self.problem.data.name)}"
        return f"<div>{title}<table>{rows}</table>{html.escape(self.message)}</div>"
