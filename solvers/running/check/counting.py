"""Counting the work that a method asks of its problem, to hold against the passes that it charges.

The count is of the least that the calls could cost. A gradient that could have been stored is free, and one of which
only a block is used costs that block's share, since the problem gives no cheaper way to ask for it.
"""

import math
import sys
from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.methods.base import CompiledMethod
from solvers.running.check.cases import Case
from solvers.running.check.report import Mistake
from solvers.running.check.runs import History, Runner

ITERATIONS, PASSES = 100, 10

_GRADIENTS = ("gradient", "times_C")
_VALUES = ("f", "objective")
_DATA = ("A", "ordered", "data", "stationarity", "ritz_values")
"""The attributes through which a method can work on the data without being counted."""


class Call(NamedTuple):
    is_gradient: bool
    x: Floats
    rows: tuple[int, ...] | None
    """None stands for all the samples."""
    line: tuple[str, int]
    """The function and the line that made the call."""


class CountingProblem:
    """Stands in for a problem, and lists the gradients and values that are asked of it.

    `alter` is given each call's number, the call and its result, and returns what the method is to see instead.
    """

    def __init__(self, problem: Any, alter: Callable[[int, Call, Any], Any] | None = None) -> None:
        self._problem, self._alter = problem, alter
        self.calls: list[Call] = []
        self.reads_data = False

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """The problem's own class, so that `solvers.lipschitz` and the like accept this in its place."""
        return type(self._problem)

    def __getattr__(self, name: str) -> Any:
        member = getattr(object.__getattribute__(self, "_problem"), name)
        self.reads_data |= name in _DATA
        if name not in _GRADIENTS + _VALUES:
            return member

        def counted(*arguments: Any, **named: Any) -> Any:
            result, caller = member(*arguments, **named), sys._getframe(1)
            x, rows = (*arguments, *(named[key] for key in ("x", "V", "rows") if key in named), None)[:2]
            if rows is not None:
                rows = tuple(np.arange(self._problem.n)[np.atleast_1d(rows)].ravel().tolist())
            call = Call(name in _GRADIENTS, np.array(x, dtype=float), rows, (caller.f_code.co_name, caller.f_lineno))
            self.calls.append(call)
            return self._alter(len(self.calls) - 1, call, result) if self._alter else result

        return counted


def counted_run(
    student: Runner, problem: Any, x0: Floats, iterations: int, passes: float = math.inf
) -> tuple[History, CountingProblem]:
    """Return a run, and the stand-in that has listed its calls. A compiled method makes none that can be seen."""
    counting = CountingProblem(problem)
    given = problem if issubclass(student.kind, CompiledMethod) else counting
    return student.run(given, x0, iterations, passes=passes), counting


class Work:
    """The calls that a method makes to its problem over a short run, and the passes that it charges for them."""

    def __init__(self, student: Runner, case: Case) -> None:
        self.student, self.case = student, case
        self.history, counting = counted_run(student, case.problem, case.start, ITERATIONS, passes=PASSES)
        self.calls, self.charged = counting.calls, float(self.history.passes[-1])
        self.most = sum(1.0 if call.rows is None else len(call.rows) / case.n for call in self.calls)
        """What the calls cost if each is paid for in full."""
        self.complete = bool(self.calls) and not counting.reads_data
        """Whether the method reached the data through these calls alone."""
        self.whole_gradients = self.complete and all(call.rows is None for call in self.calls)
        """Whether it did so, and never asked for the gradient of only some samples."""

    def check(self, *, charges_as_ours: bool) -> None:
        """Check the passes against the calls.

        A method that `charges_as_ours` may do up to twice that work, since ours update some things that are simpler
        to compute afresh.
        """
        allowed = (2 if charges_as_ours else 1) * self.charged + 1e-9
        costs = _gradient_costs(self.calls, self.history, self.case.n)
        trials = _rejected_trials(self.calls, self.history)
        # Finding out how much of each gradient is used takes more runs, so it is left until it matters.
        if trials + sum(costs.values()) > allowed and (least := trials + self._cost_of_used(costs)) > allowed:
            raise self._miscounted(f"at least {least:.4g}")
        if self.complete and not charges_as_ours and self.charged > self.most + 1 + 1e-9:
            raise self._miscounted(f"at most {self.most:.4g}")

    def _miscounted(self, cost: str) -> Mistake:
        return Mistake(
            f"in {self.history.iterations} iterations its count of passes reaches {self.charged:.4g}, but what it asks "
            f"of the problem costs {cost}. A full gradient is 1 pass, a sample's is 1/n, a block's is that block's "
            "share, and a rejected trial of a line search is at least half a pass."
        )

    def _cost_of_used(self, costs: dict[int, float]) -> float:
        """Return the cost of the entries that are used. The first calls from each line of code stand for the rest."""
        by_line = defaultdict(list)
        for number in costs:
            by_line[self.calls[number].line].append(number)
        return sum(
            min(map(self._share_used, numbers[:3])) * sum(costs[number] for number in numbers)
            for numbers in by_line.values()
        )

    def _share_used(self, number: int) -> float:
        size = self.case.start.size
        return max(1, sum(self._is_used(number, entry) for entry in range(self.calls[number].x.size))) / size

    def _is_used(self, number: int, entry: int) -> bool:
        """Return True if spoiling one entry of one gradient changes the run."""

        def alter(index: int, call: Call, result: Any) -> Any:
            if index >= len(self.calls) or not np.array_equal(call.x, self.calls[index].x):
                raise Mistake  # The run has changed. Ending it here keeps a line search from going on for ever.
            if index == number:
                result.flat[entry] = -1e3 if result.flat[entry] > 0 else 1e3
            return result

        problem = CountingProblem(self.case.problem, alter)
        try:
            again = self.student.run(problem, self.case.start, self.history.iterations)
        except Mistake:
            return True
        return not np.array_equal(again.x, self.history.x)


def _gradient_costs(calls: list[Call], history: History, n: int) -> dict[int, float]:
    """Return the cost of each gradient that is not free, by the number of its call, as if all of it were used."""
    known: dict[bytes, set[int]] = defaultdict(set)
    repeats: Counter[bytes] = Counter()
    costs = {}
    for number, call in enumerate(calls):
        # A gradient at the last iterate has been taken ahead, and may be charged to the next iteration.
        if not call.is_gradient or np.array_equal(call.x, history.x[-1]):
            continue
        point = call.x.tobytes()
        rows = set(range(n) if call.rows is None else call.rows)
        repeats[point] += call.rows is None
        # To take a full gradient a second time, in place of storing it, is forgiven. To go on doing so is not.
        new = rows if call.rows is None and repeats[point] > 2 else rows - known[point]
        known[point] |= rows
        if new:
            costs[number] = len(new) / n
    return costs


def _rejected_trials(calls: list[Call], history: History) -> float:
    """Return the cost of the values at points that the method neither reports nor takes a gradient at."""
    seen = {x.tobytes() for x in history.x} | {call.x.tobytes() for call in calls if call.is_gradient}
    cost, origin = 0.0, history.x[0]
    for call in calls:
        if call.is_gradient:
            origin = call.x
        elif call.x.tobytes() not in seen and call.x.shape == origin.shape:
            seen.add(call.x.tobytes())
            cost += 0.5 * float(np.mean(call.x != origin))
    return cost
