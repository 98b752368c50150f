"""What every method promises: it obeys the seed, moves, stays feasible and counts its work."""

import numpy as np

from solvers.arrays import Floats
from solvers.problems import offers
from solvers.problems.eigen import infeasibility
from solvers.running.check.cases import Case
from solvers.running.check.report import Mistake
from solvers.running.check.runs import History, Runner

ITERATIONS = 6


def check_seed(student: Runner, case: Case) -> bool:
    """Check that the seed alone decides a run, and return True if different seeds give different runs."""
    first, again, other = (student.run(case.problem, case.start, 40, seed=seed, passes=6).x for seed in (0, 0, 1))
    if not np.array_equal(first, again, equal_nan=True):
        raise Mistake(
            "two runs with one seed differ, so it ignores the seed. Draw from self.rng alone, make all its state in "
            "setup, and leave the problem's arrays as they are."
        )
    if not (first - first[0]).any():
        raise Mistake("it never moves. iterate must leave the new point in self.x.")
    random = not np.array_equal(first, other, equal_nan=True)
    if random and not student.kind.is_random({}):
        raise Mistake("the seed changes its iterates, so the class needs randomised = True.")
    return random


def check_first_iterations(student: Runner, case: Case) -> None:
    points = [case.start]

    def has_arrived(x: Floats) -> bool:
        """A right method may divide zero by zero after this, where `solve` would have stopped it."""
        points.append(x)
        return len(points) > 2 and np.array_equal(x, points[-2])

    history = student.run(case.problem, case.start, ITERATIONS, until=has_arrived)
    check_feasible(history, case)
    if not np.all(np.diff(history.passes) > 0):
        raise Mistake("the count of passes does not grow. Add each iteration's cost to self.passes.")


def check_feasible(history: History, case: Case) -> None:
    problem = case.problem
    for k, x in enumerate(history.x):
        if not np.abs(x).max() < 1e100:
            raise Mistake(f"iterate {k} is not finite. Look for a division by zero, or a step that is too long.")
        if offers.ORTHONORMAL in problem.offers:
            if infeasibility(x) > 1e-6:
                raise Mistake(f"iterate {k} breaks the constraint: its columns are not orthonormal.")
        # An average of feasible points may round to just outside the set.
        elif np.isinf(problem.g(x)) and not np.allclose(problem.prox(x, 0.0), x, rtol=0, atol=1e-12):
            raise Mistake(f"iterate {k} breaks the constraint. Apply the prox last.")
