"""A lasso path of 100 weights on least squares, beside scikit-learn and, if it is installed, skglm.

python -m benchmarks.path [DATA ...]

Each peer is timed at its loosest tolerance at which every objective is within 1e-6 of ours, which is certified.
"""

import importlib.util
import math
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp
from sklearn.linear_model import lasso_path

import solvers
from benchmarks.common import begin, cpu_time, dataset, table
from benchmarks.peers import GAP, shown


def peers(X: Any, y: Any, weights: Any) -> Iterator[tuple[str, Callable[[float], Any]]]:
    def columns() -> Any:
        return X.tocsc() if sp.issparse(X) else np.asfortranarray(X)

    yield "scikit-learn", lambda tol: lasso_path(columns(), y, alphas=weights, tol=tol, max_iter=10**5)[1]
    if importlib.util.find_spec("skglm"):
        from skglm import Lasso

        yield "skglm", lambda tol: Lasso(tol=tol, fit_intercept=False).path(columns(), y, weights)[1]


def ours(X: Any, y: Any) -> Any:
    return solvers.path(solvers.Problem(solvers.Dataset(X, y), "squared"), tol=GAP)


def rows(names: Sequence[str]) -> Iterator[list[object]]:
    for name in names:
        X, y = dataset(name).X.copy(), dataset(name).y.copy()
        found, seconds = ours(X, y), cpu_time(partial(ours, X, y))
        least = np.mean((X @ found.x.T - y[:, None]) ** 2, axis=0) / 2 + found.l1 * abs(found.x).sum(axis=1)
        for peer, fit in peers(X, y, found.l1):
            theirs = math.inf
            for tol in 10.0 ** -np.arange(2, 9):
                x = fit(tol)
                if max(np.mean((X @ x - y[:, None]) ** 2, axis=0) / 2 + found.l1 * abs(x).sum(axis=0) - least) <= GAP:
                    theirs = cpu_time(partial(fit, tol))
                    break
            yield [name, peer, shown(theirs), shown(seconds), f"**{seconds / theirs:.2f}**"]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    begin()
    table(["Data", "Peer", "Its time", "Ours", "ratio"], rows(sys.argv[1:] or ["a9a"]))
