"""Runs that spend on F* only what their tolerance needs. They end where they would have with F* known in full."""

import math
from collections.abc import Callable, Mapping
from typing import Any, cast

import numpy as np

from solvers.arrays import Floats
from solvers.methods.base import Method
from solvers.methods.newton.prox_newton import ProxNewton
from solvers.problems.base import Optimum
from solvers.problems.problem import Problem
from solvers.running.descent import Descent, Step
from solvers.running.meter import Meter, curvature
from solvers.running.optimum import brackets, known_optimum, optimum_by
from solvers.running.run import Run

ROOM = 4_000_000
"""The numbers kept of the recorded points, so that their distances from x* can be found when it is known."""


class Replay(Method, Meter):
    """Proximal Newton is what finds F*, so its own run needs no second solve: it reads the steps off that one."""

    def __init__(self, problem: Problem, descent: Descent) -> None:
        self.problem, self._descent, self.iteration = problem, descent, 0
        self._read: Step | None = None
        self.advance(0)

    def advance(self, count: int) -> None:
        self.at = self._descent[self.iteration + count]
        self.x, self.passes = self.at.x, self.at.passes

    def read(self, x: Floats) -> dict[str, float]:
        now, before, self._read = self.at, self._read or self.at, self.at
        move = now.x - before.x
        bend = curvature.py_func(float((now.gradient - before.gradient) @ move), move @ move, x @ x)  # type: ignore[attr-defined]
        return {"objective": now.objective, "nonzeros": float(np.count_nonzero(x)), "curvature": float(bend)}


class FrugalRun(Run):
    """F* is bracketed to within the tolerance first, and more closely whenever a point's standing depends on it."""

    def __init__(self, *given: Any, **named: Any) -> None:
        super().__init__(*given, **named)
        self._descent: Descent | None = None
        self._bracket: Optimum | None = None
        self._replay: Replay | None = None
        self._unmeasured: list[Floats] = []
        """The points recorded before x* was known."""

    @property
    def optimum(self) -> Optimum | None:
        return known_optimum(self.problem) or self._bracket

    def prepare(self) -> None:
        """Find out enough about F* to begin."""
        problem = cast(Problem, self.problem)
        if not self.stopping.has_tolerance or known_optimum(problem):
            return
        if problem.certified_by != "newton" or problem.exact_optimum() or self.kind.wants_minimum(self.options):
            self._reference()
            return
        own, stopping = self.kind is ProxNewton, self._tolerance.for_gaps
        if not own and (found := brackets(problem)) and found[-1].gap <= stopping.tol:
            self._bracket = found[-1]
            return
        self._descent = descent = Descent(problem, self.x0 if own else None)
        first = descent[0].objective if own or not self.stopping.rtol else problem.objective(self.x0)
        self._narrow(lambda value: stopping.target(first - value))
        best = cast(Optimum, self.optimum)
        ends_soon = best.kind != "none" and stopping.target(first - best.value) >= best.floor
        if own and ends_soon and (self._every or 1) <= 20:  # the descent keeps every step, so it must stay short
            self._replay = Replay(problem, descent)

    def _narrow(self, width: Callable[[float], float]) -> None:
        problem = cast(Problem, self.problem)
        self._bracket = self._descent.bracket(width) if self._descent and problem.penalty.coercive else None
        if self._bracket:
            brackets(problem)[:] = [self._bracket]
        else:
            self._reference()

    def _reference(self) -> Optimum:
        best, self._descent = optimum_by(self.problem, self._descent), None
        return best

    def _measuring(self) -> Meter:
        return self._replay or super()._measuring()

    def _made(self, x0: Floats, rng: Any, options: Mapping[str, Any]) -> Method:
        return self._replay or super()._made(x0, rng, options)

    def _iterate(self, count: int) -> None:
        super()._iterate(count)
        if self._replay:
            self.position["time"] = self._replay.at.seconds

    def judge(self) -> None:
        if self._bracket:
            self._unmeasured.append(self.x)
        while self._bracket and not known_optimum(self.problem) and (width := self._doubt(self._bracket)) < math.inf:
            self._narrow(lambda _: width)
        if self._unmeasured and (best := known_optimum(self.problem)):
            self._measure(best)
        super().judge()

    def _measure(self, best: Optimum) -> None:
        if best.x is not None:
            for record, x in zip(self.records, self._unmeasured, strict=False):
                record["distance"] = best.distance(x) if record["objective"] < math.inf else math.nan
        self._unmeasured, self._bracket = [], None

    def scores(self, trace: Mapping[str, Floats], best: Optimum) -> dict[str, Floats]:
        self._measure(best)
        return super().scores(
            {**trace, "distance": np.array([r.get("distance", math.nan) for r in self.records])}, best
        )

    def _doubt(self, known: Optimum) -> float:
        """How closely F* must be known before the last point can be judged. Infinite if it can be already."""
        first, excess = self.records[0]["objective"], self.records[-1]["objective"] - known.value
        if excess < -known.gap or len(self._unmeasured) * self.x.size > ROOM:
            return 0.0
        near = excess <= self._tolerance.for_gaps.target(first - known.value + known.gap) + 1e-13 * abs(first)
        target = self._tolerance.target(self.records[0], known)
        return known.gap / 2 if near and excess + known.gap > target else math.inf
