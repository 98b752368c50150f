"""Whether a run has reached its tolerance, and what the problem's units or the start have made of that tolerance."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, cast

from solvers.arrays import Floats
from solvers.methods.base import Method
from solvers.problems.base import BaseProblem, Optimum
from solvers.problems.function import Function
from solvers.running import advice
from solvers.running.confirmation import Confirmation, remaining_move, rounding_error
from solvers.running.result import Status
from solvers.running.stopping import Stopping

Record = Mapping[str, float]

GAP_SHARE, GRADIENT_SHARE = 1e-5, 1e-4
"""The default tolerance is at most this fraction of the natural size of the gap, or of the stationarity."""


class Ending(NamedTuple):
    status: Status
    message: str
    warning: str


class Tolerance:
    """Progress is measured by the gap or, where there is no F*, by stationarity."""

    def __init__(self, problem: BaseProblem, stopping: Stopping, x0: Floats) -> None:
        self._problem, self._given, self._x0 = problem, stopping, x0
        self._confirmation = None if problem.uses_data else Confirmation(cast(Function, problem))
        self._doubt = ""
        self._diagnosed: tuple[Floats | None, str] = None, ""

    @cached_property
    def for_gaps(self) -> Stopping:
        return self._given.capped(GAP_SHARE * self._problem._baseline)

    @cached_property
    def _usual_stationarity(self) -> float:
        """That of the default start. A function has no natural size, and gets a second look instead."""
        return math.inf if self._confirmation else self._problem.stationarity(self._problem.start()) or math.inf

    def _size(self, best: Optimum) -> float:
        return self._usual_stationarity if best.kind == "none" else self._problem._baseline

    def _stopping(self, best: Optimum) -> Stopping:
        return self._given.capped(GRADIENT_SHARE * self._size(best)) if best.kind == "none" else self.for_gaps

    def target(self, first: Record, best: Optimum) -> float:
        target = self._stopping(best).target(begun := _measure(first, best))
        # No fraction of nothing can be certified, so a start that is already optimal counts as converged.
        optimal = best.kind != "none" and self._given.rtol and begun <= best.floor
        return max(target, 2 * best.floor) if optimal else target

    def met(self, first: Record, record: Record, best: Optimum) -> bool:
        certificate = 0.0 if best.kind == "none" else best.gap
        return record["objective"] >= best.lowest and _measure(record, best) + certificate <= self.target(first, best)

    def ending(self, first: Record, last: Record, x: Floats, best: Optimum, last_chance: bool) -> Ending | None:
        """How the run ends at its last record, if that is within the tolerance."""
        if not self.met(first, last, best):
            return None
        target, begun, now = self.target(first, best), _measure(first, best), _measure(last, best)
        relative, remark = target > self._given.tol, best.message
        if self._confirmation:
            unit = begun if relative and begun > 0 else 1.0
            status, self._doubt, within = self._confirmation.verdict(x, now, target, unit, last_chance)
            if status != "converged":
                return None if status == "running" else Ending(status, "", self._doubt)
            target, warning = max(target, within), self._doubt
        elif relative:
            far = advice.on_far_start(self._problem, self._x0, begun, size := self._size(best))
            poor = far and target > 1e-4 * size
            warning = f"rtol is a fraction of what the run began with, so x may be a poor answer. {far}" if poor else ""
        else:
            warning = advice.on_tolerance(self._problem, self._stopping(best), size := self._size(best))
            if size > 1:  # a tolerance that was very hard to meet has cost time, and done no harm
                remark, warning = f"{remark} {warning}".strip(), ""
        reached = "Stationary to within" if best.kind == "none" else "The gap is at most"
        return Ending("converged", f"{reached} {target:.3g}. {remark}".strip(), warning)

    def missed(self, records: Sequence[Record], x: Floats, best: Optimum, kind: type[Method]) -> tuple[str, str]:
        """For a run whose budget is spent: a word on F*, and the causes that lie in the units or the start."""
        problem, first, about = self._problem, records[0], best.message
        if best.kind != "none" and self.target(first, best) < best.floor:
            about = f"No gap below {best.floor:.0e} can be certified here."
        if not problem.uses_data:
            if x is not self._diagnosed[0]:  # a page asks again at every frame
                self._diagnosed = x, self._diagnosis(cast(Function, problem), records, x, kind)
            return about, self._diagnosed[1]
        size = self._size(best)
        far = advice.on_far_start(problem, self._x0, _measure(first, best), size)
        causes = [advice.on_tolerance(problem, self._stopping(best), size), problem.scaling_note, far]
        return about, " ".join(filter(None, causes))

    def _diagnosis(self, function: Function, records: Sequence[Record], x: Floats, kind: type[Method]) -> str:
        if wrong := function._fault_of_jac(x, "at the last point"):
            return wrong
        if _stalled(records, function, x) and not remaining_move(function, x, 0.0)[0]:
            return advice.OUT_OF_REACH
        return f"{self._doubt or advice.CURVATURE_VARIES} {advice.on_searching(function, kind)}"


def _measure(record: Record, best: Optimum) -> float:
    return record.get("stationarity", math.inf) if best.kind == "none" else record["objective"] - best.value


def _stalled(records: Sequence[Record], problem: Function, x: Floats) -> bool:
    """Whether the last few records gained no more than rounding error could."""
    then, now = records[max(0, len(records) - 4)]["objective"], records[-1]["objective"]
    return len(records) > 1 and abs(then - now) <= max(1e-9 * abs(now), rounding_error(problem, x))
