"""The library's front door: run a method to the end."""

import functools
import math
import warnings
from collections.abc import Callable, Mapping
from typing import Any

from solvers.arrays import Floats
from solvers.data.dataset import Dataset
from solvers.kernels.cache_folders import cache_notice
from solvers.kernels.interrupts import interruptible
from solvers.methods.registry import find
from solvers.problems import offers
from solvers.problems.base import BaseProblem
from solvers.problems.lipschitz import Lipschitz
from solvers.problems.problem import Problem
from solvers.running.frugal import FrugalRun
from solvers.running.result import Result
from solvers.running.stopping import DEFAULT_TOL, Stopping

DEFAULT_PASSES = 20_000


class PoorAnswerWarning(UserWarning):
    """The answer may be poor, although nothing that the caller asked for would lead them to expect that."""


@functools.cache
def _warn_once_about_the_cache() -> None:
    if notice := cache_notice():
        warnings.warn(notice, stacklevel=3)


def solve(
    problem: BaseProblem,
    method: str = "a-coder",
    *,
    tol: float = DEFAULT_TOL,
    rtol: float | None = None,
    max_passes: float | None = None,
    max_iter: int | None = None,
    max_time: float | None = None,
    seed: int = 0,
    x0: object = None,
    record_every: int | None = None,
    callback: Callable[[Floats, Mapping[str, float]], object] | None = None,
    held_out: Dataset | None = None,
    **options: Any,
) -> Result:
    """Run a method until its gap is certified to be at most `tol`, or a budget is spent.

    `rtol` stops it at that fraction of the starting gap F(x0) - F*. Alone, it replaces the default `tol`.
    The default `tol` is 1e-6, or less for a problem in small units. If the units or a far start spoil the answer,
    a warning says so.

    With no budget given, it is 20,000 passes. `tol=0` runs the budget out and computes no optimum.
    `record_every=1` records every iterate; by default, recording thins out as the run goes on.
    `callback(x, row)` sees each recorded point, and stops the run by returning True. So does Ctrl-C.
    With `held_out` data, the trace has their loss and error at each point.
    Any other keyword is an option of the method: see `METHODS[method].options`.
    """
    kind, no_budget_given = find(method), max_passes is None and max_iter is None and max_time is None
    if no_budget_given:
        max_passes = DEFAULT_PASSES
    if rtol is not None and "rtol" in kind.options:  # a user's method may have an option of that name
        options, rtol = {**options, "rtol": rtol}, None
    if held_out is not None and "held_out" in kind.options:
        options, held_out = {**options, "held_out": held_out}, None
    passes, iterations, seconds = (math.inf if limit is None else limit for limit in (max_passes, max_iter, max_time))
    stopping = Stopping(tol, passes, iterations, seconds, 0.0 if rtol is None else rtol)
    run = FrugalRun(problem, kind, options, stopping, seed=seed, x0=x0, record_every=record_every, held_out=held_out)
    _warn_once_about_the_cache()
    run.prepare()
    try:
        with interruptible():
            while run.status == "running":
                run.advance(until=run.next_record)
                if callback and _is_true(callback(run.x.copy(), dict(run.records[-1]))):
                    run.stop()
    except KeyboardInterrupt:
        if not run.records:
            raise
        run.status, run.message = "stopped", "Interrupted."
    # One who sets a budget may expect it to run out, and one who sets a step may mean it to diverge.
    expected = {"budget": not no_budget_given, "diverged": bool(options)}.get(run.status, False)
    if (run.warning or run.status == "diverged") and not expected:
        warnings.warn(f"{kind.label}: {run.message}", PoorAnswerWarning, stacklevel=2)
    return run.result()


def _is_true(answer: Any) -> bool:
    """Python's True or an array library's, but not whatever a callback's last call happened to return."""
    is_scalar = hasattr(answer, "item") and math.prod(getattr(answer, "shape", (0,))) == 1
    return (answer.item() if is_scalar else answer) is True


def lipschitz(problem: Problem) -> Lipschitz:
    """The problem's constants: `M`, `L`, `L_safe`, `worst_case` and each block's, in `blocks`."""
    if offers.VECTOR not in getattr(problem, "offers", ()):
        raise ValueError("lipschitz needs a solvers.Problem or a solvers.Function.")
    return problem.lipschitz
