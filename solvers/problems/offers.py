"""What a problem can offer and a method can need. Nothing else asks what sort of problem it has."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Offer:
    about: str
    """It follows "needs", in a refusal and in the manual."""

    def __call__(self, problem: Any) -> str | None:
        """What the problem lacks, or None if it offers this."""
        return None if self in problem.offers else self.about


DATA = Offer("a data set")
VECTOR = Offer("a function of a vector")
GRADIENT = Offer("a loss with no kink")
SAMPLES = Offer("a loss summed over samples")
CONVEX = Offer("a convex problem")
CONSTANTS = Offer("a gradient with a global Lipschitz constant")
HESSIAN = Offer("a second derivative")
LOSS_PROX = Offer("a loss with a compiled prox")
SMOOTH = Offer("a smooth objective (ridge or no regulariser)")
PROX = Offer("a regulariser with a cheap prox")
BLOCK_PROX = Offer("a regulariser that is separable over the blocks")
WEIGHTED_PROX = Offer("a prox that takes a step for each coordinate")
LAZY_PROX = Offer("a prox that can take many steps at once")
ELASTIC = Offer("a lasso, a ridge, a group lasso or a box")
SUBGRADIENT = Offer("a continuous penalty on each coordinate")
SLOPE = Offer("a regulariser with a subgradient, or a set to project on")
VERTICES = Offer("a bounded box, an l1 ball or a simplex, and no intercept")
ENTROPY = Offer("an l1 ball or a simplex, and no intercept")
STRONG = Offer("strong convexity: a ridge term, and no intercept")
SPLITTING = Offer("the fused lasso regulariser")
ORTHONORMAL = Offer("the eigenvalue problem")

COMPOSITE = (VECTOR, GRADIENT, CONVEX, BLOCK_PROX)
"""A smooth convex function plus a convex penalty with a prox for each block: what most methods here solve."""
