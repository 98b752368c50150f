"""Many runs on one problem: methods by options by seeds."""

from __future__ import annotations

import itertools
import math
import os
import threading
import uuid
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing, suppress
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from solvers import checks
from solvers.methods.base import Method
from solvers.methods.registry import METHODS, find, is_built_in, register
from solvers.problems.base import BaseProblem, Optimum
from solvers.running.optimum import adopt, optimum
from solvers.running.run import Run
from solvers.running.stopping import DEFAULT_TOL, Stopping

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]
_MEASURES = ("passes", "iterations", "time", "objective", "gap")


class Cell(NamedTuple):
    kind: type[Method]
    options: dict[str, Any]
    seed: int
    x0: object


def sweep(
    problem: BaseProblem,
    methods: str | Sequence[str | tuple[str, Mapping[str, Any]]] | Mapping[str, Mapping[str, Any]],
    options: Mapping[str, Any] | None = None,
    *,
    seeds: int | Iterable[int] = 1,
    tol: float = DEFAULT_TOL,
    rtol: float = 0.0,
    max_passes: float = 20_000,
    max_time: float = math.inf,
    x0: object = None,
    workers: int | None = None,
    client: Any = None,
    progress: Callable[[Row, int, int], object] | None = None,
    cancel: threading.Event | None = None,
) -> pd.DataFrame:
    """Solve with every combination, and return a table with a row for each.

    `options` maps names to lists of values, such as {"multiplier": [1, 2, 4]}, and each applies to the methods
    that have it. A method given as (name, options) has options of its own. `seeds` is a count or a list.
    The runs share `workers` threads, or go to a Dask `distributed` client. A run that raises gets the status
    "failed". `progress(row, done, total)` sees each row as it arrives. Setting `cancel`, or Ctrl-C, keeps the
    rows so far and marks the rest "stopped".
    """
    import pandas as pd

    stopping, cancel = Stopping(tol, max_passes, max_time=max_time, rtol=rtol), cancel or threading.Event()
    cells = _cells(methods, options or {}, seeds, x0)
    threads = checks.whole("workers", (os.cpu_count() or 1) if workers is None else workers, at_least=1)
    best = optimum(problem)
    rows = [
        {"method": kind.name, **given, "seed": seed, **_blank("stopped", "Cancelled.")}
        for kind, given, seed, _ in cells
    ]
    if client is None:
        arrivals = _locally(problem, cells, stopping, threads, cancel)
    else:
        arrivals = _on_cluster(client, problem, best, cells, stopping, cancel)
    with closing(arrivals):
        try:
            for done, (i, outcome) in enumerate(arrivals, 1):
                rows[i].update(outcome)
                if progress:
                    progress(dict(rows[i]), done, len(cells))
        except KeyboardInterrupt:
            pass
    varied = dict.fromkeys(name for cell in cells for name in cell.options)
    return pd.DataFrame(rows, columns=["method", *varied, "seed", "status", *_MEASURES, "message"])


def _cells(methods: Any, shared: Mapping[str, Any], seeds: Any, x0: object) -> list[Cell]:
    entries = [methods] if isinstance(methods, str) else methods.items() if isinstance(methods, Mapping) else methods
    lineup: list[tuple[type[Method], Mapping[str, Any]]] = [
        (find(entry[0]), entry[1]) if isinstance(entry, tuple) else (find(entry), {}) for entry in entries
    ]
    seeds = [*seeds] if np.iterable(seeds) else range(checks.whole("seeds", seeds, at_least=1))
    seeds = [checks.whole("A seed", seed, at_least=0) for seed in seeds]
    for name in shared:
        checks.one_of("option", name, dict.fromkeys(option for kind, _ in lineup for option in kind.options))
    cells = []
    for kind, own in lineup:
        grid = {**{name: values for name, values in shared.items() if name in kind.options}, **own}
        axes = [values if np.iterable(values) and not isinstance(values, str) else [values] for values in grid.values()]
        for *values, seed in itertools.product(*axes, seeds):
            cells.append(Cell(kind, dict(zip(grid, values, strict=True)), seed, x0))
    if not cells:
        raise ValueError("A sweep needs at least one method, one seed, and one value of each option.")
    return cells


def _blank(status: str, message: str) -> Row:
    return {"status": status, **dict.fromkeys(_MEASURES, math.nan), "message": message}


def _failure(error: BaseException) -> Row:
    return _blank("failed", str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}")


def _run(problem: BaseProblem, cell: Cell, stopping: Stopping, stops: Sequence[threading.Event] = ()) -> Row:
    try:
        run = Run(problem, cell.kind.name, cell.options, stopping, seed=cell.seed, x0=cell.x0)
        while run.status == "running":
            if any(stop.is_set() for stop in stops):
                return {}
            run.advance(0.05)
        result = run.result()
    except Exception as error:
        return _failure(error)
    return {"status": result.status, **{name: getattr(result, name) for name in _MEASURES}, "message": result.message}


def _locally(
    problem: BaseProblem, cells: list[Cell], stopping: Stopping, threads: int, cancel: threading.Event
) -> Generator[tuple[int, Row], None, None]:
    abandoned = threading.Event()
    with ThreadPoolExecutor(threads, thread_name_prefix="sweep") as pool:
        try:
            places = {
                pool.submit(_run, problem, cell, stopping, (cancel, abandoned)): i for i, cell in enumerate(cells)
            }
            yield from ((places[future], row) for future in as_completed(places) if (row := future.result()))
        finally:
            abandoned.set()


def _run_remotely(cell: Cell, stopping: Stopping, problem: BaseProblem, best: Optimum, over: threading.Event) -> Row:
    adopt(problem, best)
    if not is_built_in(cell.kind) and METHODS.get(cell.kind.name) is not cell.kind:
        register(cell.kind)
    return _run(problem, cell, stopping, [over])


def _on_cluster(
    client: Any, problem: BaseProblem, best: Optimum, cells: list[Cell], stopping: Stopping, cancel: threading.Event
) -> Generator[tuple[int, Row], None, None]:
    import distributed

    # A plugin reaches each worker once, also one that joins late or restarts. Scattered data would have its spare
    # copies dropped, and sent again.
    class Shared(distributed.WorkerPlugin):
        def __init__(self, *contents: Any) -> None:
            self.contents = contents

        def setup(self, worker: Any) -> None:
            self.contents = (*self.contents[:2], threading.Event())

        def teardown(self, worker: Any) -> None:
            self.contents[2].set()  # Dask cannot stop a task that has begun, so the runs look at this

    name, plugin = f"sweep-{uuid.uuid4()}", Shared(problem, best)

    def task(cell: Cell) -> Callable[[], Row]:
        return lambda: _run_remotely(cell, stopping, *vars(distributed.get_worker().plugins[name])["contents"])

    client.register_plugin(plugin, name=name)
    waiting = {client.submit(task(cell), key=f"{name}-{i}"): i for i, cell in enumerate(cells)}
    try:
        while waiting and not cancel.is_set():
            with suppress(TimeoutError, distributed.CancelledError):
                distributed.wait(list(waiting), timeout=0.2, return_when="FIRST_COMPLETED")
            for future in [future for future in waiting if future.done()]:
                try:
                    row = future.result()
                except Exception as error:  # its worker died, say
                    row = _failure(error)
                yield waiting.pop(future), row
    finally:
        client.cancel(list(waiting))
        client.unregister_worker_plugin(name)
