"""What a method may need of a problem. Each check returns what is lacking, or None."""

from collections.abc import Callable

from solvers.problems.base import BaseProblem
from solvers.problems.eigen import EigenProblem
from solvers.problems.fused import GraphFusedLasso
from solvers.problems.nonconvex import L0
from solvers.problems.penalties import ConvexPenalty, GroupLasso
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


def with_prox(problem: BaseProblem) -> str | None:
    """A separable regulariser, or the eigenvalue problem's constraint."""
    return None if isinstance(problem, EigenProblem) else separable(problem)


def with_subgradient(problem: BaseProblem) -> str | None:
    """A continuous penalty on each coordinate."""
    g = getattr(problem, "penalty", None)
    return "a continuous penalty on each coordinate" if isinstance(g, L0 | GroupLasso) else None


def fused(problem: BaseProblem) -> str | None:
    """The graph-guided fused lasso."""
    return None if isinstance(getattr(problem, "penalty", None), GraphFusedLasso) else "the fused lasso regulariser"


def eigenvalues(problem: BaseProblem) -> str | None:
    """The eigenvalue problem."""
    return None if isinstance(problem, EigenProblem) else "the eigenvalue problem"


COMPOSITE: tuple[Need, ...] = (linear_model, convex, separable)
"""A smooth convex loss plus a convex penalty with a cheap prox: what most methods here solve."""
