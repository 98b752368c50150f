"""Studies of the cyclic constant L against the classical M."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.sparse as sp

import solvers
from solvers.arrays import Floats, cross_product
from solvers.problems.lipschitz import EXPLICIT_UP_TO, Spectrum
from solvers.problems.triangles import DenseTriangles

TABLE_1 = {
    "sonar": (12.5, 15.8),
    "a9a": (6.1, 7.7),
    "phishing": (0.60, 0.76),
    "colon-cancer": (310.6, 394.7),
    "madelon": (1.2, 1.5),
}
"""M and L as Lin, Song and Diakonikolas print them."""
SIZES = (10, 20, 50, 100, 200, 500, 1000)
FIXED = 100
MAX_DRAWN = 200
SECONDS_A_SERIES = 20.0
"""After this long, a series is drawn as far as it has got."""
SECONDS = 100.0
"""The budget of a whole study."""

Row = dict[str, Any]


def _constants(data: solvers.Dataset) -> Row:
    constants = solvers.lipschitz(solvers.Problem(data, "squared"))
    return {"M": constants.M, "L": constants.L, "worst case": constants.worst_case}


def figure_1(growing: str) -> Iterator[Row]:
    """Least squares on Gaussian data, with "n" or "d" growing and the other fixed."""
    for size in SIZES:
        n, d = (size, FIXED) if growing == "n" else (FIXED, size)
        yield {growing: size, **_constants(solvers.synthetic(n, d, task="regression"))}


def table_1() -> Iterator[Row]:
    for name, (M, L) in TABLE_1.items():
        try:
            found = _constants(solvers.load_dataset(name))
        except ValueError as error:
            found = {"error": str(error)}
        yield {"data": name, "printed M": M, "printed L": L, **found}


def _ratio(problem: solvers.Problem, order: Any, ptr: Any) -> float:
    """L/M with the columns of `problem.ordered` in another order and other blocks."""
    X = problem.memo.get("lab matrix", lambda: _same_gram(problem))[:, order]
    spectrum = Spectrum(X.sorted_indices() if sp.issparse(X) else X, ptr)
    return spectrum.L / problem.memo.get("lab M", lambda: spectrum.M)


def _same_gram(problem: solvers.Problem) -> Any:
    """A matrix that gives the same L/M, with only d rows where that is fewer."""
    if problem.d > min(problem.n, EXPLICIT_UP_TO):
        return problem.ordered
    values, vectors = np.linalg.eigh(cross_product(problem.ordered, problem.ordered))
    return np.sqrt(np.maximum(values, 0.0))[:, None] * vectors.T


def by_block_count(problem: solvers.Problem) -> Iterator[Row]:
    d = problem.d
    for m in np.unique(np.geomspace(1, d, 12).round().astype(int)).tolist():
        ratio = _ratio(problem, np.arange(d), np.linspace(0, d, m + 1).round().astype(int))
        yield {"blocks": m, "L/M": ratio, "worst case": 2 * m**0.5}


def by_block_order(problem: solvers.Problem, count: int = 100) -> Iterator[Row]:
    """The problem's own order first, then random ones."""
    rng, ptr, m = np.random.default_rng(0), problem.partition.ptr, problem.m
    blocks = np.split(np.arange(problem.d), ptr[1:-1])
    for k in range(count + 1):
        order = rng.permutation(m) if k else np.arange(m)
        new_ptr = np.append(0, np.cumsum(np.diff(ptr)[order]))
        yield {"L/M": _ratio(problem, np.concatenate([blocks[j] for j in order]), new_ptr)}


def matrices(problem: solvers.Problem) -> tuple[Floats, Floats]:
    """H and its block upper triangle, on at most the first `MAX_DRAWN` columns in block order."""
    size, ptr = min(problem.d, MAX_DRAWN), problem.partition.ptr
    triangles = DenseTriangles(problem.ordered[:, :size], np.append(ptr[ptr < size], size))
    return problem.loss.curvature * triangles.H, problem.loss.curvature * triangles.upper(np.eye(size))


def _series(rows: Iterator[Row]) -> list[Row]:
    deadline, kept = time.monotonic() + SECONDS_A_SERIES, []
    for row in rows:
        kept.append(row)
        if time.monotonic() > deadline:
            break
    return kept


def study(problem: solvers.Problem) -> tuple[list[Row], list[Row], Floats, Floats]:
    """L/M by the number of blocks and by their order, H, and its block triangle."""
    return _series(by_block_count(problem)), _series(by_block_order(problem)), *matrices(problem)


def paper() -> tuple[list[Row], list[Row], list[Row]]:
    """Figure 1 with n growing and with d growing, and Table 1."""
    return _series(figure_1("n")), _series(figure_1("d")), list(table_1())
