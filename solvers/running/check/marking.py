"""The checks of a student's method, in order."""

from typing import Any

import numpy as np

from solvers.methods.base import Method
from solvers.methods.registry import find
from solvers.running.check import contract
from solvers.running.check.agreement import Comparison
from solvers.running.check.cases import SAMPLES, Case, common_cases, nonconvex_cases, special_cases
from solvers.running.check.convergence import check_convergence
from solvers.running.check.counting import Work
from solvers.running.check.report import Mistake, Report, on_problem
from solvers.running.check.runs import Runner
from solvers.running.optimum import optimum

LARGEST_BATCH = 128
"""A larger batch is taken to ask for the full gradient."""


def check(method: type[Method] | str, like: str | None = None, **options: Any) -> Report:
    """Run a method on a few small problems, and say what first goes wrong. It need not be registered.

    Every method must obey the seed, stay feasible and count its passes. With `like`, its iterates and passes must be
    those of that method, to which any `options` go. Without it, the method must approach each problem's minimiser.

    The report has `ok` and a `message`, which also says what could not be verified.
    """
    kind = find(method) if isinstance(method, str) else method
    if not (isinstance(kind, type) and issubclass(kind, Method)):
        raise ValueError("check needs a subclass of solvers.Method, or the name of one.")
    model = None if like is None else find(like)
    if options and not model:
        raise ValueError("Options go to the method named by like, and none is named.")
    if not hasattr(kind, "label"):
        kind = type(kind.__name__, (kind,), {"label": kind.__name__})
    student, ours = Runner(kind), Runner(model, model.checked(options)) if model else None

    if not (cases := _cases_for(student, ours)):
        advice = f' To take those of {model.label}, set needs = solvers.METHODS["{like}"].needs.' if model else ""
        return Report(False, f"{kind.label} accepts none of the problems that it could be tried on.{advice}")
    try:
        with np.errstate(all="ignore"):
            remarks = _mark(student, ours, cases)
    except Mistake as mistake:
        return Report(False, f"On {mistake.problem}: {mistake}")
    verdict = f"agrees with {model.label}" if model else "approaches the minimum"
    problems = cases[0].name if len(cases) == 1 else f"{len(cases)} problems"
    return Report(True, " ".join([f"{kind.label} keeps the contract and {verdict} on {problems}.", *remarks]))


def _cases_for(student: Runner, ours: Runner | None) -> list[Case]:
    """Return the problems that both methods accept, with enough samples for a batch to be only some of them."""
    batch = ours.batch if ours and student.kind.is_random({}) else 1
    n = 2 * batch if SAMPLES <= batch <= LARGEST_BATCH else SAMPLES
    runners = [ours, student] if ours else [student]

    def accepted(cases: list[Case]) -> list[Case]:
        return [case for case in cases if not any(each.kind.refusal(case.problem, each.options) for each in runners)]

    convex = accepted(common_cases(n)) or accepted(special_cases(n))
    return convex + accepted(nonconvex_cases(n)) if ours or not convex else convex


def _mark(student: Runner, ours: Runner | None, cases: list[Case]) -> list[str]:
    """Raise the first mistake. If there is none, return the remarks that belong in the report."""
    first = cases[0]
    with on_problem(first.name):
        random = contract.check_seed(student, first)
        work = Work(student, first)
    remarks = Comparison(student, ours, work).check(cases, random) if ours else []
    for case in cases:
        with on_problem(case.name):
            contract.check_first_iterations(student, case)
    with on_problem(first.name):
        work.check(charges_as_ours=ours is not None)
    if ours:
        if ours.batch >= first.n:
            remarks.append(f"A batch of {ours.batch} holds all {first.n} samples, so no mini-batch was tried.")
        return remarks

    for case in cases:
        with on_problem(case.name):
            left = check_convergence(student, case, noise_free=work.whole_gradients and not random)
        if optimum(case.problem).kind == "none":
            remarks.append(f"The minimum of {case.name} is not known, so there it was only seen to go downhill.")
        elif left > 0.5 and not remarks:
            remarks.append(f"It is slow: on {case.name} it closed only {1 - left:.1%} of the gap.")
    if not work.complete:
        remarks.append("Its count of passes could not be verified, since it reads the data itself.")
    return remarks
