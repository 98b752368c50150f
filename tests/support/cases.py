"""Small problems that between them reach every branch of the kernels."""

import dataclasses
import functools
import itertools

import numpy as np
import pytest
import scipy.sparse as sp

import solvers
from solvers import Blocks, Box, ElasticNet, GroupLasso, Lasso, NonNegative, Problem, Ridge
from solvers.problems.declared import Setting
from solvers.problems.penalties import Penalty

LOSSES = ("logistic", "squared", "squared-hinge", "huber")
PENALTIES = {
    "none": None,
    "ridge": Ridge(0.02),
    "lasso": Lasso(0.01),
    "elastic-net": ElasticNet(0.01, 0.02),
    "group-lasso": GroupLasso(0.02),
    "box": Box(-0.2, 0.3),
    "non-negative": NonNegative(),
}
POLYTOPES = {"l1-ball": solvers.L1Ball(0.8), "simplex": solvers.Simplex(1.5)}


@functools.cache
def data(layout, classify=True, n=60, d=8):
    """`layout` is "dense", "sparse" (real values) or "binary". The classes overlap."""
    rng = np.random.default_rng(7)
    X = rng.standard_normal((n, d)) + 0.5 * rng.standard_normal((n, 1))
    if layout != "dense":
        X = (X if layout == "sparse" else 1.0) * (rng.random((n, d)) < 0.35)
    y = X @ rng.standard_normal(d) * 0.4 + rng.standard_normal(n)
    return solvers.Dataset(X if layout == "dense" else sp.csr_matrix(X), np.sign(y) if classify else y)


@functools.cache
def problem(loss="logistic", penalty="elastic-net", layout="dense", size=1, intercept=False):
    blocks = Blocks(size=size, grouping="random" if size > 1 else "contiguous")
    classify = loss in ("logistic", "squared-hinge", "hinge")
    return Problem(data(layout, classify), loss, (PENALTIES | POLYTOPES)[penalty], blocks, intercept=intercept)


GRID = list(itertools.product(LOSSES, PENALTIES, ("dense", "sparse"), (1, 3)))
"""Every loss and penalty, dense and sparse, with single coordinates and with blocks."""

SAMPLER = [
    ("logistic", "elastic-net", "dense", 1, False),
    ("logistic", "lasso", "binary", 1, False),
    ("logistic", "ridge", "binary", 3, True),
    ("squared", "group-lasso", "sparse", 3, True),
    ("squared-hinge", "box", "sparse", 1, False),
    ("huber", "ridge", "dense", 3, False),
    ("logistic", "none", "sparse", 2, False),
]
"""Arguments of `problem` for comparing a kernel with its pseudocode."""

KINKED = [
    ("logistic", "l1-ball", "dense", 1, False),
    ("squared", "simplex", "sparse", 3, False),
    ("huber", "l1-ball", "binary", 1, True),
    ("hinge", "ridge", "sparse", 1, False),
    ("hinge", "elastic-net", "dense", 1, False),
    ("hinge", "group-lasso", "dense", 3, True),
    ("hinge", "simplex", "binary", 1, False),
    ("logistic", "box", "dense", 1, False),
]
"""The same, for the loss with a kink and for the constraints with vertices."""


@dataclasses.dataclass(frozen=True)
class Pull(Penalty):
    """A ridge that pulls towards a value other than zero."""

    name, label, formula = "pull", "Pull", r"\tfrac12 \|x - c\|^2"
    settings = (Setting("centre", "Centre", 0.25, "Where the coefficients are pulled to.", symbol="towards"),)
    centre: float

    def value(self, x, block_of):
        return 0.05 * np.sum((x - self.centre) ** 2)

    def prox(self, u, t, block_of):
        return (u + 0.1 * t * self.centre) / (1 + 0.1 * t)

    def conjugate(self, s, block_of):
        return self.centre * s.sum() + 5 * s @ s


def label(case):
    return "-".join(map(str, case))


each_case = pytest.mark.parametrize("case", SAMPLER, ids=label)
each_smooth_case = pytest.mark.parametrize(
    "case", [case for case in SAMPLER if case[1] in ("none", "ridge")], ids=label
)


def tiny(rows, targets, loss="logistic", penalty=None):
    return Problem(solvers.Dataset(rows, targets), loss, penalty)


def three_to_one(penalty=None, rows=((1.0,),) * 4):
    """Three positives and a negative on one constant feature: x* = ln 3 with no penalty."""
    return tiny(rows, [1, 1, 1, -1], penalty=penalty)
