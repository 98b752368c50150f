"""Filling the compile cache before anyone has to wait for it."""

import contextlib
import functools
import hashlib
import itertools
import sys
import threading
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import filelock
import numba
from llvmlite import binding

import solvers
from explorer.setup.lineup import Entrant
from explorer.workers import compiling, worker
from explorer.workers.job import Job
from explorer.workers.pool import POOL
from explorer.workers.resources import CORES
from solvers.kernels.cache_folders import cache_root, readable_roots
from solvers.kernels.jit import bulk
from solvers.methods.options import variants
from solvers.methods.registry import is_built_in
from solvers.problems.base import BaseProblem
from solvers.running.meter import meter
from solvers.running.run import Run
from solvers.running.stopping import Stopping

OWNER = "background"

_tried: set[str] = set()
_left: list[str] = []
_rehearsing: list[object] = []


@functools.cache
def _samples() -> list[BaseProblem]:
    """Small problems that between them reach every kernel."""
    dense, wide = solvers.synthetic(40, 6), solvers.synthetic(60, 4000, density=0.001)
    penalties = (
        solvers.Ridge(0.1),
        solvers.GroupLasso(0.01),
        solvers.GraphFusedLasso(0.01, edges="chain"),
        solvers.L1Ball(),
    )
    return [
        *(solvers.Problem(dense, penalty=penalty) for penalty in penalties),
        *(solvers.Problem(wide, penalty=each) for each in (solvers.Lasso(0.1, relative=True), solvers.Ridge(0.1))),
        solvers.Problem(solvers.phase_retrieval(60, 10), "phase-retrieval", solvers.CappedL1(1e-3, 0.1, 10)),
        solvers.EigenProblem(dense, rank=2),
    ]


@functools.cache
def _marks_name() -> str:
    """A folder with a file for each method that this code has compiled on this kind of machine. It is only a hint."""
    files = sorted(Path(solvers.__file__).parent.rglob("*.py"))
    about = [sys.version, numba.__version__, binding.get_host_cpu_name(), [file.read_bytes() for file in files]]
    return f"ready-{hashlib.sha256(repr(about).encode()).hexdigest()[:16]}"


def _marks() -> Path | None:
    root = cache_root()
    return root and root / _marks_name()


def _is_ready(name: str) -> bool:
    return any((root / _marks_name() / name).exists() for root in readable_roots())


def compile_method(name: str) -> None:
    """Everything that the method can need, in this process."""
    kind = solvers.METHODS[name]
    for problem, options in itertools.product(_samples(), variants(kind.options)):
        if not kind.refusal(problem, options):
            solvers.solve(problem, name, max_iter=3, **options)
    if marks := _marks():
        marks.mkdir(exist_ok=True)
        (marks / name).touch()


def rehearse(problem: BaseProblem, lineup: Sequence[Entrant]) -> threading.Event:
    """Have these racers' kernels loaded, or else compiled, by the time that Run is pressed.

    Returns at once, with an event that is set when the first of them is ready.
    """
    ready = threading.Event()
    new = [entrant for entrant in lineup if is_built_in(entrant.kind) and entrant.method not in _tried]
    _tried.update(entrant.method for entrant in new)

    def start(entrant: Entrant) -> None:
        Run(problem, entrant.method, entrant.options, Stopping()).start()
        ready.set()

    if new:
        tasks: list[Callable[[], object]] = [lambda: meter(problem).read(problem.start())]  # every racer needs it
        tasks += [partial(start, entrant) for entrant in sorted(new, key=lambda each: bulk(each.kind.__module__))]
        _rehearsing.append(tasks)
        threading.Thread(target=_see_through, args=(tasks, ready), name="rehearsal", daemon=True).start()
    return ready


def _see_through(tasks: list[Callable[[], object]], ready: threading.Event) -> None:
    (first := contextlib.ExitStack()).enter_context(worker.right_of_way())
    awaited: dict[Callable[[], object], Job | None] = dict.fromkeys(tasks)
    while awaited and not POOL.closed:
        for task in [task for task, job in awaited.items() if job is None or job.done]:
            try:
                with contextlib.suppress(Exception), compiling.delegated(restartable=True):  # a race reports a failure
                    task()
                del awaited[task]
            except compiling.Compiling as wait:
                awaited[task] = wait.job
        if ready.wait(0.05):
            first.close()
            time.sleep(0.05)
    first.close()
    _rehearsing.remove(tasks)


def by_demand(races: Iterable[Mapping[str, Any]]) -> list[str]:
    """The built-in methods, in the order in which these settings first race them, and then the others."""
    names = [*(entry["method"] for values in races for entry in values["methods"]), *solvers.METHODS]
    return [name for name in dict.fromkeys(names) if is_built_in(solvers.METHODS[name])]


def compile_in_background(names: Sequence[str]) -> None:
    """One process of a server does it, and the others only watch."""
    if marks := _marks():
        _left[:] = [name for name in names if not _is_ready(name)]
        threading.Thread(target=_work_through, args=(marks,), name="warming", daemon=True).start()


def _work_through(marks: Path) -> None:
    turn, jobs, most = filelock.FileLock(marks.with_suffix(".lock")), dict[str, Job](), max(1, CORES // 2)
    while _left and not POOL.closed:
        time.sleep(0.25)
        _left[:] = [name for name in _left if not (_is_ready(name) or (name in jobs and jobs[name].done))]
        with contextlib.suppress(filelock.Timeout):
            turn.acquire(blocking=False)
            for name in _left[:most]:
                if name not in jobs and not (compiling.wanted() or _rehearsing):
                    jobs[name] = POOL.submit("Compiling", partial(compile_method, name), 120, OWNER, at_once=most)
    turn.release(force=True)


def progress() -> str:
    """How far the background compilation is, while it lasts."""
    total = sum(map(is_built_in, list(solvers.METHODS.values()))) if _left else 0
    return f"Compiling the solvers, once: {total - len(_left)} of {total} are ready." if total else ""
