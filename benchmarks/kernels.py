"""What a data pass costs, how that grows, and whether the inner loops are vectorised.

python -m benchmarks.kernels
"""

import math
import os
import re
import subprocess
import sys
import tempfile
import tracemalloc
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.special import expit

import solvers
from benchmarks.common import begin, cpu_time, table, wide

PENALTY = solvers.ElasticNet(1e-4, 1e-4)
CYCLIC = ("a-coder", "ada-a-coder", "coder", "abcgd", "bcpg", "a-bcpg", "rcdm", "vr-a-coder")

VECTORISATION = """
import importlib, re, solvers
problem = solvers.Problem(solvers.synthetic(50, 8))
for name, family in (("a-coder", "cyclic"), ("vrada", "variance_reduced"), ("saga", "variance_reduced")):
    solvers.solve(problem, name, tol=0, max_iter=1)
    function = name.replace("-", "_")
    kernel = getattr(importlib.import_module(f"solvers.methods.{family}.{function}"), function)
    code = kernel.inspect_llvm(kernel.signatures[0])
    packed = re.findall(r"= (fdiv|fmul|select)[^\\n]*?<(?:vscale x )?(\\d+) x double>", code)
    counts = [sum(op == kind for op, _ in packed) for kind in ("fmul", "fdiv", "select")]
    print(name, max(int(width) for _, width in packed), *counts)
"""


def per_pass(data: solvers.Dataset, method: str, passes: float = 30, repeats: int = 5, **options: Any) -> float:
    problem = solvers.Problem(data, penalty=solvers.Ridge(1e-4) if method == "abcgd" else PENALTY)
    runs = [
        solvers.solve(problem, method, tol=0, max_passes=passes, record_every=10**6, **options) for _ in range(repeats)
    ]
    return min(run.time / run.passes for run in runs)


def scipy_gradient(data: solvers.Dataset) -> float:
    X, y, x = sp.csr_matrix(data.X), data.y, np.random.default_rng(0).standard_normal(data.n_features) / 10
    return cpu_time(lambda: X.T @ (-y * expit(-y * (X @ x))) / len(y), repeats=100)


def against_scipy() -> Iterator[list[object]]:
    a9a = solvers.load_dataset("a9a")
    real = a9a.X.copy()
    real.data = np.random.default_rng(0).uniform(0.5, 1.5, real.nnz)
    sets = (a9a, solvers.Dataset(real, a9a.y))
    yield ["one SciPy gradient", *(f"{1000 * scipy_gradient(data):.2f} ms" for data in sets)]

    def ratio(data: solvers.Dataset, method: str) -> float:
        """The two take turns, so that a slow spell of the machine falls on both."""
        ours, unit = np.min([(per_pass(data, method, 30, 1), scipy_gradient(data)) for _ in range(6)], axis=0)
        return float(ours / unit)

    for method in (*CYCLIC, "fista", "saga", "vrada"):
        yield [method, *(ratio(data, method) for data in sets)]


def saga_against_scikit_learn() -> float:
    from sklearn.linear_model import LogisticRegression

    data = solvers.load_dataset("a9a")
    model = LogisticRegression(
        C=1 / (2e-4 * data.n_samples), l1_ratio=0.5, solver="saga", tol=0, max_iter=30, fit_intercept=False
    )
    with warnings.catch_warnings(action="ignore"):
        return per_pass(data, "saga") / (cpu_time(lambda: model.fit(data.X.copy(), data.y)) / 30)


def lazy_updates() -> Iterator[list[object]]:
    sets = (wide(d=5000), wide(), wide(d=500_000), wide(per_row=750))
    for method in ("saga", "svrg", "vrada"):
        plain = per_pass(sets[1], method, 2, updates="plain")
        yield [
            method,
            *(1e9 * per_pass(data, method, 7, updates="lazy") / data.nnz for data in sets),
            1e9 * plain / sets[1].nnz,
        ]


def peak_memory(data: solvers.Dataset, method: str) -> int:
    tracemalloc.start()
    solvers.solve(solvers.Problem(solvers.Dataset(data.X, data.y), penalty=PENALTY), method, tol=0, max_iter=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def tenfold() -> Iterator[list[object]]:
    """The second tenfold step starts from data that have left the processor's cache already."""
    a9a = solvers.load_dataset("a9a")
    sets = [solvers.Dataset(sp.vstack([a9a.X] * copies), np.tile(a9a.y, copies)) for copies in (1, 10, 100)]
    for method in ("a-coder", "vr-a-coder", "coder", "rcdm", "a-bcpg", "fista", "saga", "svrg", "vrada", "prox-newton"):
        rounds = [[per_pass(data, method, 6, repeats) for data, repeats in zip(sets, (9, 2, 1), strict=True)]]
        rounds.append([per_pass(sets[0], method, 6, 9), per_pass(sets[1], method, 6, 2), math.inf])
        one, ten, hundred = np.min(rounds, axis=0)
        yield [method, ten / one, peak_memory(sets[1], method) / peak_memory(sets[0], method), hundred / ten]


def vectorisation() -> list[list[str]]:
    """Compiled afresh, since cached code cannot be inspected."""
    with tempfile.TemporaryDirectory() as cache:
        environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
        printed = subprocess.check_output([sys.executable, "-c", VECTORISATION], env=environment, text=True)
    return [line.split() for line in re.findall(".+", printed)]


if __name__ == "__main__":
    begin()
    table(["A pass, in SciPy gradients", "a9a", "a9a with real values"], against_scipy())
    print(f"A pass of saga on a9a takes {saga_against_scikit_learn():.2f} of scikit-learn's epoch.\n")
    table(
        ["ns a nonzero a pass", "d = 5,000", "d = 50,000", "d = 500,000", "750 a row", "Plain, d = 50,000"],
        lazy_updates(),
    )
    table(["Ten times a9a", "Time a pass", "Peak memory", "Time, ten times again"], tenfold())
    table(["Kernel", "Doubles a vector", "Packed multiplications", "divisions", "selections"], vectorisation())
