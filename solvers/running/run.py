"""One method on one problem: the runner that owns stopping, timing and recording for every method."""

import math
import threading
import time
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from solvers import checks
from solvers.arrays import Floats
from solvers.data.dataset import Dataset
from solvers.kernels.callbacks import raise_any_failure
from solvers.kernels.jit import solver_clock
from solvers.methods.base import CompiledMethod, Guarantee, Method, Start
from solvers.methods.options import changes_of
from solvers.methods.registry import find
from solvers.problems import offers
from solvers.problems.base import BaseProblem, Optimum
from solvers.running import advice, recording
from solvers.running.divergence import has_diverged
from solvers.running.held_out import HeldOut
from solvers.running.hindsight import Hindsight, Moment
from solvers.running.meter import Meter, meter
from solvers.running.optimum import known_optimum, optimum
from solvers.running.result import Result, Scores, Status
from solvers.running.stopping import Stopping
from solvers.running.tolerance import Tolerance
from solvers.running.trail import Trail

Record = dict[str, float]


def columns(records: Sequence[Record]) -> dict[str, Floats]:
    names = dict.fromkeys(name for record in records for name in record)
    return {name: np.array([record.get(name, math.nan) for record in records]) for name in names}


class Run:
    """A solve that can be advanced a slice at a time. How it is sliced never changes the iterates.

    The records thin out as `recording` describes, so a trace stays short however long the run. The run never computes
    the optimum; it uses it once known.
    """

    def __init__(
        self,
        problem: BaseProblem,
        method: str | type[Method],
        options: Mapping[str, Any],
        stopping: Stopping,
        *,
        seed: int = 0,
        x0: object = None,
        record_every: int | None = None,
        held_out: Dataset | None = None,
    ) -> None:
        if not isinstance(problem, BaseProblem):
            raise ValueError("The first argument must be a problem, such as solvers.Problem(data).")
        self.kind = method if isinstance(method, type) else find(method)
        self.options = self.kind.checked(options)
        if refusal := self.kind.refusal(problem, self.options):
            raise ValueError(refusal)
        self.problem, self.stopping = problem, stopping
        self._held_out = None if held_out is None else HeldOut(problem, held_out)
        self.seed = checks.whole("seed", seed, at_least=0)
        self._every = None if record_every is None else checks.whole("record_every", record_every, at_least=1)
        self.x = self.x0 = problem.start(self.seed, x0)
        """The last recorded point. It is replaced, never changed, so another thread may keep it."""
        self.steps: Floats | None = None
        self.records: list[Record] = []
        self.checkpoints: list[Record] = []
        """The records that can end the run. The others are there to show an oscillation."""
        self.status: Status = "running"
        self.message = ""
        self.warning = ""
        """The part of the message that says how the problem's units or the start have spoiled the answer."""
        self.guarantee: Guarantee | None = None
        self.position = {"iteration": 0.0, "passes": 0.0, "time": 0.0}
        self._rates = {"iteration": 1.0, "passes": math.inf, "time": math.inf}
        self.next_record = 0
        self._unrecorded = False
        self._hindsight, self._tolerance = Hindsight(stopping), Tolerance(problem, stopping, self.x0)
        self.trail = Trail()
        self.changes = dict(changes_of(self.options.get("multiplier")))
        """Multipliers still to come, by iteration. Another thread may add one from `reach` on, under `steering`."""
        self.steering, self.reach = threading.Lock(), 0
        self._restart = {"iteration": 0.0, "passes": 0.0}
        self._bounded_until = math.inf

    @property
    def optimum(self) -> Optimum | None:
        return known_optimum(self.problem)

    @property
    def at_checkpoint(self) -> bool:
        return self.records[-1] is self.checkpoints[-1]

    def start(self) -> None:
        """Set the method up, compile it and record the start, all off the clock."""
        if self.records:
            return
        if self.stopping.has_tolerance and not self.problem.uses_data:
            self._reference()  # it is given or unknown, so this costs nothing
        self._meter = self._measuring()
        self.method = self._first = self._made(self.x0, np.random.default_rng(self.seed), self.options)
        self.guarantee = self.method.guarantee()
        with np.errstate(over="ignore"):
            self._record()

    def _measuring(self) -> Meter:
        return meter(self.problem)

    def _reference(self) -> Optimum:
        return optimum(self.problem)

    def _made(self, x0: Floats, rng: np.random.Generator, options: Mapping[str, Any]) -> Method:
        kind = self.kind.implementation(self.problem)
        method = kind(self.problem, x0, rng, options)
        if kind.wants_minimum(self.options):
            if (best := self._reference()).kind == "none":
                raise ValueError(f"With these options {self.kind.label} needs F*. {best.message}")
            vars(method)["minimum"] = best.value
        method.setup()
        method.advance(0)
        return method

    def _steered(self, count: int) -> int:
        """Take up a change that is due, and say how many of `count` iterations come before the next.

        A method's momentum and weights are built on its step, so it starts afresh from the point that it reports.
        """
        with self.steering:
            k = int(self.position["iteration"])
            multiplier = self.changes.pop(k, None)
            self.reach = min([k + count, *self.changes])
        if multiplier is not None:
            self.record_now()
            if self.status != "running":
                return 0
            rng = np.random.default_rng([self.seed, k, 2])
            self.method = self._made(self.x, rng, {**self.options, "multiplier": multiplier})
            self._restart, self._bounded_until = self.position, min(k, self._bounded_until)
        return self.reach - k

    def advance(self, seconds: float = math.inf, axis: str = "iteration", until: float = math.inf) -> None:
        """Work for about `seconds`, or until `axis` reaches `until`, or to the next checkpoint."""
        deadline, passed = time.perf_counter() + seconds, len(self.checkpoints)
        self.start()
        with np.errstate(all="ignore"):
            while self.status == "running" and self.position[axis] < until and len(self.checkpoints) == passed:
                if not (count := self._steered(self._batch(min(seconds, 0.1), axis, until))):
                    break
                self._iterate(count)
                if self.position["iteration"] >= self.next_record or self._budget_spent():
                    self._record()
                elif self.position["iteration"] == self._before_record():
                    self._read_without_recording()
                if time.perf_counter() >= deadline:
                    break

    def work(self, seconds: float, axis: str, until: float) -> None:
        """Advance, through as many recorded points as it takes, for about `seconds` or until `until`."""
        deadline = time.perf_counter() + seconds
        while self.status == "running" and self.position[axis] < until and (left := deadline - time.perf_counter()) > 0:
            self.advance(left, axis, until)

    def record_now(self) -> None:
        """Record the current point out of turn, as a single step needs."""
        if self._unrecorded and self.status == "running":
            with np.errstate(all="ignore"):
                self._record(scheduled=False)

    def stop(self) -> None:
        self.record_now()
        if self.status == "running":
            self.status, self.message = "stopped", "Stopped by hand."

    def _batch(self, seconds: float, axis: str, until: float) -> int:
        """How many iterations can go in one call without running past anything."""
        at, rates, limits = self.position, self._rates, self.stopping
        pause = before if at["iteration"] < (before := self._before_record()) else self.next_record
        exact = min(pause, limits.max_iter, until if axis == "iteration" else math.inf) - at["iteration"]
        ahead = [("passes", limits.max_passes), ("time", limits.max_time), ("time", at["time"] + 4 * seconds)]
        ahead += [(axis, until)] * (axis != "iteration")
        # Costs vary from one iteration to the next, so close in on a limit a quarter of the way at a time.
        rough = [(end - at[name]) / (4 * rates[name] + 1e-12) for name, end in ahead if end < math.inf]
        return max(1, int(min(exact, *rough)))

    def _before_record(self) -> int:
        """The iteration just before the next record, or -1 if the caller has chosen which to record."""
        return -1 if self._every else self.next_record - 1

    def _read_without_recording(self) -> None:
        """So that the next record's curvature is that of one step. Over several, a zigzag would read far too low."""
        x = self.method.solution()
        if x.shape == self.x0.shape and np.isfinite(x).all():
            self._meter.read(x)
            raise_any_failure()

    def _iterate(self, count: int) -> None:
        at, method = self.position, self.method
        began = solver_clock()
        method.advance(count)
        spent = max(0.0, solver_clock() - began)
        raise_any_failure()
        iteration, passes = at["iteration"] + count, self._restart["passes"] + method.passes
        method.iteration = int(iteration - self._restart["iteration"])
        if not method.passes > 0 and method.iteration > 1000:
            raise ValueError(f"{self.kind.label} counts no work. Add each iteration's cost to self.passes.")
        self._rates.update(passes=(passes - at["passes"]) / count, time=spent / count)
        self.position = {"iteration": iteration, "passes": passes, "time": at["time"] + spent}
        self._unrecorded = True

    def _record(self, scheduled: bool = True) -> None:
        method, x = self.method, self.method.solution()
        if x.shape != self.x0.shape:
            raise ValueError(f"{self.kind.label} changed the shape of x from {self.x0.shape} to {x.shape}.")
        finite = bool(np.isfinite(x).all())
        record = {**self.position, **(self._meter.read(x) if finite else {"objective": math.inf})}
        raise_any_failure()
        if self.records and not (self.problem.uses_data or record["objective"] < math.inf):
            self._end("diverged", advice.OUTSIDE, advice.on_searching(self.problem, self.kind))
            return
        record.update(self.problem.readings(x) if finite else {})
        record.update(self._held_out.read(x) if finite and self._held_out else {})
        best = self.optimum
        if finite and not self.problem.certifiable and (best is None or best.kind == "none"):
            record["stationarity"] = self.problem.stationarity(x)
        if finite and best and self._has_distance(best):
            record["distance"] = best.distance(x)
        record.update(_step_summary(method.step, method.steps), **method.readings())
        self.x = x if finite else self.x
        self.steps = None if method.steps is None else method.steps.copy()
        self.trail.offer(record["iteration"], self.x)
        self.records.append(record)
        k = int(self.position["iteration"])
        if not scheduled or self._every or not recording.is_extra(k) or k in self.changes or self._budget_spent():
            self.checkpoints.append(record)
            if best is None and self.stopping.has_tolerance:
                self._hindsight.note(Moment(len(self.records), record, self.x, self.steps))
        self._unrecorded = False
        if scheduled:
            self.next_record = k + self._every if self._every else recording.next_record(k)
        self.judge()

    def _has_distance(self, best: Optimum) -> bool:
        return best.x is not None and offers.VECTOR in self.problem.offers

    def _budget_spent(self) -> str | None:
        at, limits = self.position, self.stopping
        spent = (
            (at["passes"] >= limits.max_passes * (1 - 1e-12), f"{limits.max_passes:g} passes"),
            (at["iteration"] >= limits.max_iter, f"{limits.max_iter:g} iterations"),
            (at["time"] >= limits.max_time, f"{limits.max_time:g} seconds"),
        )
        return next((budget for reached, budget in spent if reached), None)

    def judge(self) -> None:
        """Decide from the last record whether the run is over. Worth repeating when the optimum arrives."""
        best = self.optimum
        if best and self._hindsight.moments:
            self._go_back(best)
        if not self.at_checkpoint:
            return
        first, last, scored = self.records[0], self.records[-1], best if self.stopping.has_tolerance else None
        budget = self._budget_spent()
        if last["objective"] < -1e30 * (abs(first["objective"]) + 1):
            self._end("diverged", advice.UNBOUNDED)
        elif self._diverged():
            grew = advice.on_divergence(self.kind, self.options)
            self._end("diverged", grew, advice.on_searching(self.problem, self.kind))
        elif scored and last["objective"] < scored.lowest:
            self._end("stopped", warning=advice.on_undershoot(scored))
        elif scored and (ending := self._tolerance.ending(first, last, self.x, scored, last_chance=bool(budget))):
            self._end(ending.status, ending.message, warning=ending.warning)
        elif budget and scored:
            about, causes = self._tolerance.missed(self.records, self.x, scored, self.kind)
            self._end("budget", f"The budget of {budget} is spent.", about, warning=causes)
        elif budget:
            self._end("budget", f"The budget of {budget} is spent.", best.message if best else "")

    def _end(self, status: Status, *sentences: str, warning: str = "") -> None:
        self.status, self.warning = status, warning
        self.message = " ".join(filter(None, [*sentences, warning, self.problem.caveat]))

    def _go_back(self, best: Optimum) -> None:
        """To the first point within the tolerance, if the run passed one before the optimum was known."""
        moments, self._hindsight.moments = self._hindsight.moments, []
        if first := next((each for each in moments if self._tolerance.met(self.records[0], each.record, best)), None):
            self.records, self.x, self.steps = self.records[: first.count], first.x, first.steps
            self.checkpoints = [each for each in self.checkpoints if each["iteration"] <= first.record["iteration"]]
            self.position, self._unrecorded = {name: first.record[name] for name in self.position}, False

    def _diverged(self) -> bool:
        proved = self.guarantee and not self.guarantee.caveat and self.method is self._first
        return has_diverged(self.problem, self.checkpoints, math.inf if proved else self.method._transient())

    def scores(self, trace: Mapping[str, Floats], best: Optimum) -> dict[str, Floats]:
        """The gap, and the theorem's bound on it, for some rows of this run's trace."""
        if best.kind == "none":
            return {"gap": np.full_like(trace["objective"], np.nan)}
        scores = {"gap": np.where(trace["objective"] < best.lowest, np.nan, trace["objective"] - best.value)}
        if self.kind.in_span and not self.x0.any() and (least := self.problem.lower_bound(trace["passes"])) is not None:
            scores["lower_bound"] = least
        if self._has_distance(best):  # for the rows from before it was known
            distance = scores["distance"] = trace.get("distance", np.nan * trace["objective"]).copy()
            if (early := np.isnan(distance)).any():
                distance[early] = self.trail.distances(trace["iteration"][early], best.distance)
        if self.guarantee and best.x is not None:
            offset = self.x0 - best.x
            if isinstance(self._first, CompiledMethod):
                offset = offset[self._first.problem.partition.order]
            with np.errstate(all="ignore"):
                bound = self._first.bound(trace, Start(offset, self.records[0]["objective"] - best.value, best.value))
            scores["bound"] = np.where(np.isfinite(bound) & (trace["iteration"] <= self._bounded_until), bound, np.nan)
        return scores

    def result(self) -> Result:
        trace = columns(self.records[:])

        def score() -> Scores:
            scores = self.scores(trace, best := self._reference())
            if np.any(trace["objective"] < best.lowest) and advice.on_undershoot(best) not in self.message:
                warnings.warn(advice.on_undershoot(best), stacklevel=5)
            guarantee = self.guarantee.label if self.guarantee and "bound" in scores else None
            return Scores(scores, guarantee, advice.on_other_minimisers(best))

        name, known = self.kind.name, self.optimum is not None
        return Result(self.problem, name, self.options, self.x.copy(), self.status, self.message, trace, score, known)


def _step_summary(step: float, steps: Floats | None) -> Record:
    taken = np.sort(steps[np.isfinite(steps)]) if steps is not None else np.empty(0)
    if not taken.size:
        return {"step": float(step)}
    median = (taken[(taken.size - 1) // 2] + taken[taken.size // 2]) / 2
    return {"step": float(median), "step_low": float(taken[0]), "step_high": float(taken[-1])}
