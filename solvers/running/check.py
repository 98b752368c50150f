"""Marking a student's method: what every method promises, and then agreement with one of ours."""

import html
import traceback
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.data.synthetic import synthetic
from solvers.methods.base import Method
from solvers.methods.registry import find
from solvers.problems.penalties.elastic import Box, ElasticNet, Lasso
from solvers.problems.penalties.polytopes import L1Ball
from solvers.problems.problem import Problem

ITERATIONS, SEEDS = 6, 9
AGREEMENT = 1e-7


@dataclass(frozen=True)
class Report:
    ok: bool
    message: str

    def __str__(self) -> str:
        return self.message

    def _repr_html_(self) -> str:
        return f"<p><b>{'Passed' if self.ok else 'Not yet'}.</b> {html.escape(self.message)}</p>"


class Case(NamedTuple):
    about: str
    problem: Problem
    hint: str = ""
    """What is new in this problem, and so to be suspected by one who passed those before it."""


class Trail(NamedTuple):
    x: Floats
    """From the start on."""
    passes: Floats


class Slip(Exception):
    """The first thing found wrong."""


class Draws(np.random.Generator):
    """Draws whole numbers as the kernels do, so that a natural transcription meets the same samples."""

    def integers(self, low: Any, high: Any = None, size: Any = None, *more: Any, **named: Any) -> Any:  # type: ignore[override]
        if more or named or np.ndim(low) or np.ndim(high):
            return super().integers(low, high, size, *more, **named)
        low, high = (0, low) if high is None else (low, high)
        return low + np.int64(self.random(size) * (high - low))


def check(method: type[Method] | str, like: str | None = None, **options: Any) -> Report:
    """Run a method on a few small problems, and say what first goes wrong. It need not be registered.

    With `like`, its iterates and passes must also be those of that method, to which any `options` go.
    """
    kind = find(method) if isinstance(method, str) else method
    if not (isinstance(kind, type) and issubclass(kind, Method)):
        raise ValueError("check needs a subclass of solvers.Method, or the name of one.")
    model = None if like is None else find(like)
    if options and not model:
        raise ValueError("Options go to the method named by like, and none is named.")
    options = model.checked(options) if model else {}
    if not hasattr(kind, "label"):
        kind = type(kind.__name__, (kind,), {"label": kind.__name__})
    cases = [
        each
        for each in _cases()
        if not (kind.refusal(each.problem) or (model and model.refusal(each.problem, options)))
    ]
    if not cases:
        return Report(False, f"{kind.label} accepts none of the problems that it could be tried on.")
    for case in cases:
        try:
            with np.errstate(all="ignore"):
                _mark(kind, model, options, case)
        except Slip as slip:
            return Report(False, f"On {case.about}: {slip}")
    agrees = f" and agrees with {model.label}" if model else ""
    return Report(True, f"{kind.label} keeps the contract{agrees} on {len(cases)} problem{'s' * (len(cases) > 1)}.")


def _cases() -> Iterator[Case]:
    """Each adds one thing to those before it."""
    fitted, labelled = (synthetic(16, 4, seed=1, task=task) for task in ("regression", "classification"))
    prox = "It agrees where there is no penalty, so look at the prox's step, and at whether the prox is applied."
    yield Case("least squares", Problem(fitted, "squared"))
    yield Case("a lasso", Problem(fitted, "squared", Lasso(0.1, relative=True)), prox)
    ridge = "It agrees on a lasso, so look at the ridge term, which the prox handles and problem.gamma measures."
    yield Case("a logistic elastic net", Problem(labelled, "logistic", ElasticNet(0.01, 0.05)), ridge)
    for about, constraint in (("a box", Box(-0.1, 0.2)), ("an l1 ball", L1Ball(0.5))):
        yield Case(about, Problem(labelled, "logistic", constraint), "Look at how it keeps to the constraint.")


def _run(kind: type[Method], options: Mapping[str, Any], problem: Problem, seed: int = 0) -> Trail:
    x0 = problem.prox(0.1 * np.random.default_rng(0).uniform(-1, 1, problem.d), 0.0)
    points, passes, where = [x0], [0.0], "setup"
    try:
        method = kind.implementation(problem)(problem, x0, Draws(np.random.PCG64(seed)), options)
        method.setup()
        for k in range(ITERATIONS):
            where, method.iteration = f"iteration {k + 1}", k
            method.advance(1)
            points.append(method.solution())
            passes.append(float(method.passes))
            if points[-1].shape != x0.shape:
                raise Slip(f"{where} changes the shape of x from {x0.shape} to {points[-1].shape}.")
    except Slip:
        raise
    except Exception as error:
        own = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.name in ("setup", "iterate")]
        line = f", at `{own[-1].line}`" if own and own[-1].line else ""
        raise Slip(f"{where} raises {type(error).__name__}{line}: {error}") from None
    return Trail(np.array(points), np.array(passes))


def _mark(kind: type[Method], model: type[Method] | None, options: Mapping[str, Any], case: Case) -> None:
    problem = case.problem
    mine, again, other = (_run(kind, {}, problem, seed) for seed in (0, 0, 1))
    if not np.array_equal(mine.x, again.x, equal_nan=True):
        raise Slip("two runs with one seed differ, so its randomness ignores the seed. Draw from self.rng alone.")
    if not (mine.x - mine.x[0]).any():
        raise Slip("it never moves. iterate must leave the new point in self.x.")
    random = not np.array_equal(mine.x, other.x, equal_nan=True)
    if random and not kind.is_random({}):
        raise Slip("the seed changes its iterates, so the class needs randomised = True.")
    if model:
        ours = _run(model, options, problem)
        noisy = _departure(ours, _run(model, options, problem, 1)) is not None
        if noisy and not random:
            raise Slip("every seed gives the same run, so its randomness ignores the seed. Draw from self.rng.")
        if (k := _departure(mine, ours)) is not None and not (noisy and _alike_in_law(kind, model, options, problem)):
            raise Slip(_diagnosis(mine, ours, k, model.label, case.hint))
        if (wrong := np.flatnonzero(~np.isclose(mine.passes, ours.passes))).size and k is None:
            raise Slip(
                f"its iterates are right, but not its count of passes: {mine.passes[wrong[0]]:.4g} after iteration "
                f"{wrong[0]}, where {model.label} has {ours.passes[wrong[0]]:.4g}. {model.card.cost}"
            )
    values = [problem.objective(x) for x in mine.x]
    if (lost := np.flatnonzero(~np.isfinite(values))).size:
        cause = "breaks the constraint. Apply the prox last" if np.isfinite(mine.x[lost[0]]).all() else "is not finite"
        raise Slip(f"iterate {lost[0]} {cause}.")
    if not np.all(np.diff(mine.passes) > 0):
        raise Slip("the count of passes does not grow. Add each iteration's cost to self.passes.")
    if not model and min(values[1:]) >= values[0]:
        raise Slip(f"F goes from {values[0]:.4g} to {values[-1]:.4g}. Is the step too long, or of the wrong sign?")


def _departure(mine: Trail, ours: Trail) -> int | None:
    apart = ~(np.abs(mine.x - ours.x).max(axis=1) <= AGREEMENT * np.abs(ours.x).max())
    return int(apart.argmax()) if apart.any() else None


def _alike_in_law(kind: type[Method], model: type[Method], options: Mapping[str, Any], problem: Problem) -> bool:
    """For a method that draws in a way of its own: whether its last points fall among ours, and scatter as much."""
    mine, ours = (
        np.array([_run(each, given, problem, seed).x[-1] for seed in range(SEEDS)])
        for each, given in ((kind, {}), (model, options))
    )
    scatters = [np.sqrt(points.var(axis=0).sum()) for points in (mine, ours)]
    near = np.linalg.norm(mine.mean(axis=0) - ours.mean(axis=0)) <= 1.5 * scatters[1]
    return bool(near and scatters[0] < 3 * scatters[1] < 9 * scatters[0])


def _diagnosis(mine: Trail, ours: Trail, k: int, label: str, hint: str) -> str:
    move, right = (trail.x[k] - trail.x[k - 1] for trail in (mine, ours))
    said = f"it first departs from {label} at iteration {k}, by {np.linalg.norm(move - right):.1e}."
    ratio = move @ right / (right @ right)
    if k == 1 and not hint and np.allclose(move, ratio * right):
        hint = f"Its step is {ratio:.4g} times ours." if ratio > 0 else "It moves the opposite way: look at a sign."
    if k > 1 and not hint:
        hint = "Until then it agrees, so look at what is carried over: the momentum, or an array that needs a copy."
    return f"{said} {hint or 'Compare one iteration with the card, line by line.'}"
