"""Turning the records of a racer's runs into its curve."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from explorer.race.outcome import Curve, floor_of
from explorer.race.traced import TracedRun
from solvers.arrays import Floats
from solvers.problems.base import Optimum
from solvers.running.run import Run, columns

BANDED = ("objective", "gap", "stationarity", "distance", "held_out_loss", "held_out_error")


class Collector:
    """Keeps one curve up to date with one run for each seed."""

    def __init__(self, curve: Curve, runs: Sequence[Run]) -> None:
        self.curve, self.runs = curve, list(runs)
        self._traces: list[dict[str, Floats]] = [{} for _ in runs]
        self._optimum: Optimum | None = None

    def collect(self, best: Optimum | None, failures: Mapping[Run, str]) -> None:
        curve, first = self.curve, self.runs[0]
        for run in self.runs:
            if best and run.status == "budget":
                run.judge()  # it may have ended before the optimum arrived
        # Statuses are read before records, so that a run seen to be over is seen whole.
        statuses = ["failed" if run in failures else run.status for run in self.runs]
        before, rescored, self._optimum = self._traces, best is not self._optimum, best
        rescored |= any(len(run.records) < _rows(trace) for run, trace in zip(self.runs, before, strict=True))
        self._traces = [
            self._extend(run, {} if rescored else trace) for run, trace in zip(self.runs, before, strict=True)
        ]
        if all(self._traces):
            curve.columns = self._traces[0] if len(self.runs) == 1 else median(self._traces, statuses)
            curve.revision += rescored
            curve.x, curve.steps, curve.floor = first.x, first.steps, floor_of(best)
            if isinstance(first, TracedRun) and len(first.route) != len(curve.route):
                curve.route = first.route[:]
                curve.sequences = {name: points[:] for name, points in list(first.sequences.items())}
            if isinstance(first, TracedRun):
                curve.trail = first.trail.points[:]
            if first.guarantee and "bound" in curve.columns:
                curve.guarantee, curve.guaranteed = first.guarantee.label, not first.guarantee.caveat
        commonest, count = Counter(statuses).most_common(1)[0]
        if "running" in statuses:
            curve.status = "running" if len(curve) else "waiting"
        elif "budget" in statuses and first.stopping.has_tolerance and not best:
            curve.status, curve.message = "waiting", "Whether it converged is known once F* is."
        else:
            run = self.runs[statuses.index(commonest)]
            share = f"{count} of {len(statuses)} seeds. " if len(statuses) > 1 else ""
            curve.status, curve.message = commonest, share + failures.get(run, run.message)
            curve.warning = "" if commonest == "budget" else run.warning
            curve.trail = first.trail.points

    def _extend(self, run: Run, trace: dict[str, Floats]) -> dict[str, Floats]:
        held = _rows(trace)
        if not (records := run.records[held:]):
            return trace
        new = columns(records)
        if self._optimum:
            new.update(run.scores(new, self._optimum))
        blank = np.full(held + len(records), np.nan)
        return {
            name: np.concatenate([trace.get(name, blank[:held]), new.get(name, blank[held:])]) for name in trace | new
        }


def _rows(trace: Mapping[str, Floats]) -> int:
    return len(trace.get("iteration", ()))


def median(traces: Sequence[Mapping[str, Floats]], statuses: Sequence[str]) -> dict[str, Floats]:
    """The median over seeds at each iteration, with the smallest and largest values of the metrics.

    A run that has ended keeps its last value. The curve ends where the median run does.
    """
    ends = np.array([trace["iteration"][-1] for trace in traces])
    running = np.array(statuses) == "running"
    limit = min(ends[running].min(initial=np.inf), np.sort(np.where(running, np.inf, ends))[len(ends) // 2])
    grid = np.unique(np.concatenate([trace["iteration"] for trace in traces]))
    # Keep the iterations that every run still going has recorded, so that like is compared with like.
    shared = [np.isin(grid, trace["iteration"]) | (grid > end) for trace, end in zip(traces, ends, strict=True)]
    grid = grid[(np.all(shared, axis=0) & (grid <= limit)) | (grid == limit) & ~running.any()]
    rows = [np.searchsorted(trace["iteration"], grid, "right") - 1 for trace in traces]
    result = {}
    for name in set.intersection(*map(set, traces)):
        values = np.array([trace[name][row] for trace, row in zip(traces, rows, strict=True)])
        if name in BANDED:
            values[np.isnan(values) & (np.array(statuses) == "diverged")[:, None]] = np.inf
            result[f"{name}_min"], result[f"{name}_max"] = values.min(axis=0), values.max(axis=0)
        # The upper median is a value that some run had, also when the number of seeds is even.
        result[name] = np.sort(values, axis=0)[len(traces) // 2]
    return result
