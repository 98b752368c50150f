"""What a method may need of a problem. Each check returns what is lacking, or None."""

from collections.abc import Callable

from solvers.problems.base import BaseProblem
from solvers.problems.penalties import ConvexPenalty
from solvers.problems.problem import Problem

Need = Callable[[BaseProblem], str | None]


def linear_model(problem: BaseProblem) -> str | None:
    """A loss summed over samples."""
    return None if isinstance(problem, Problem) else "a loss summed over samples, not an eigenvalue problem"


def convex(problem: BaseProblem) -> str | None:
    """A convex loss and regulariser."""
    return None if problem.convex else "a convex problem"


def separable(problem: BaseProblem) -> str | None:
    """A regulariser with a prox for each block."""
    simple = isinstance(problem, Problem) and problem.penalty.separable
    return None if simple else "a regulariser that is separable over the blocks"


def smooth(problem: BaseProblem) -> str | None:
    """Ridge or no regulariser."""
    g = getattr(problem, "penalty", None)
    return None if isinstance(g, ConvexPenalty) and g.smooth else "a smooth objective (ridge or no regulariser)"


COMPOSITE: tuple[Need, ...] = (linear_model, convex, separable)
"""A smooth convex loss plus a convex penalty with a cheap prox: what most methods here solve."""
