"""The families of methods in the order of a course, and which idea leads to which."""

from typing import NamedTuple


class Family(NamedTuple):
    name: str
    idea: str
    needs: str
    rate: str
    leads_to: tuple[str, ...] = ()
    """Other families."""
    papers: tuple[str, ...] = ()
    """Those of the five papers' methods that belong to it."""


FAMILIES = (
    Family(
        "Full gradient",
        "Step against the gradient, and add momentum.",
        "A gradient, and a prox for any penalty",
        "1/k, or 1/k² with momentum",
        ("Second order", "Kinks and constraints", "Stochastic", "Random coordinate", "Block gradient", "Nonconvex"),
    ),
    Family(
        "Second order",
        "Use the curvature, or learn it from gradients.",
        "A Hessian, or a smooth objective",
        "Superlinear near the optimum",
    ),
    Family(
        "Kinks and constraints",
        "Do without a prox: a subgradient, a vertex or the entropy.",
        "A subgradient, or a simple set",
        "1/√k with a kink, else 1/k",
        ("ADMM",),
    ),
    Family("Stochastic", "Step along a few samples' gradient.", "A mean over samples", "1/√k", ("Variance reduced",)),
    Family(
        "Variance reduced",
        "Cancel the samples' noise with stored gradients.",
        "A mean over samples, and a prox",
        "Linear with a ridge, else up to 1/k²",
        ("Cyclic", "ADMM", "Nonconvex"),
        ("VRADA", "DAVIS"),
    ),
    Family(
        "Random coordinate",
        "Move one drawn block, by its own step.",
        "A penalty that splits over the blocks",
        "1/k, or 1/k² accelerated",
        ("Cyclic",),
    ),
    Family(
        "Block gradient",
        "Visit the blocks in turn, and let each find its step.",
        "A penalty that splits over the blocks",
        "1/k",
        ("Cyclic",),
        ("A-BCGD-n", "A-BCPG-n"),
    ),
    Family(
        "Cyclic",
        "Accelerate a fixed order, by correcting each sweep's error in the next.",
        "A penalty that splits over the blocks",
        "1/k², or linear with a ridge",
        (),
        ("A-CODER", "VR-A-CODER"),
    ),
    Family("ADMM", "Give each hard part its own copy of x.", "A prox for each part", "1/k", (), ("DAVIS-ADMM",)),
    Family(
        "Nonconvex",
        "Keep the prox and the momentum, and settle for a stationary point.",
        "A gradient and a prox",
        "Stationarity falls as 1/√k",
        ("Eigenvalue",),
        ("AEPG", "AEPG-SPIDER"),
    ),
    Family(
        "Eigenvalue",
        "Step, and return to the orthonormal matrices.",
        "The eigenvalue problem",
        "Linear, set by the gap between eigenvalues",
    ),
)
