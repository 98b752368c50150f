"""Seeded random problems that are awkward in every way that data can be, and what must hold on all of them.

For a long search:  PYTHONPATH=.:tests python -m support.awkward FIRST_SEED LAST_SEED
"""

import collections
import sys
import warnings

import numpy as np
import scipy.sparse as sp

import solvers
from support.reference import Plain

PASSES = 400
DESCENDING = ("ista", "bcpg", "bcpg-armijo", "rcdm", "prox-newton", "gd", "cg", "bfgs", "l-bfgs")
KINKED = 10_000
"""From this seed on, the loss is the hinge, or the constraint is a ball or a simplex."""
GUARANTEED_FORMS = [
    ("a-coder", {"constant": "safe"}),
    ("coder", {"output": "average"}),
    *((name, {"strong": True}) for name, kind in solvers.METHODS.items() if "strong" in kind.options),
]


def _columns(rng, n, d):
    X = rng.standard_normal((n, d))
    changes = {
        "correlated": lambda X: X * rng.choice([0.3, 1e-3]) + rng.standard_normal((n, 1)),
        "shifted": lambda X: X + rng.choice([3.0, 100.0]),
        "binary": lambda X: 1.0 * (np.median(X) < X),
        "sparse": lambda X: X * (rng.random((n, d)) < 0.25),
        "duplicated": lambda X: X[:, rng.integers(d, size=d)],
        "zero": lambda X: X * (rng.random(d) < 0.7),
        "unequal": lambda X: X * 10.0 ** rng.uniform(-6, 6, d),
        "scaled": lambda X: X * 10.0 ** rng.uniform(-6, 6),
    }
    for change in changes.values():
        X = change(X) if rng.random() < 0.22 else X
    X[0, 0] = X[0, 0] if X.any() else 1.0
    return X


def _penalty(rng):
    l1, l2 = 10.0 ** rng.uniform(-10, 3, 2)
    lower = rng.normal()
    choices = [
        None,
        solvers.Ridge(l2),
        solvers.Lasso(l1),
        solvers.ElasticNet(l1, l2),
        solvers.GroupLasso(l1, l2 * (rng.random() < 0.3)),
        solvers.Box(lower, lower + 10 ** rng.uniform(-2, 2)),
        solvers.NonNegative(),
        solvers.GraphFusedLasso(l1, edges="chain"),
    ]
    return choices[rng.integers(len(choices))]


def case(seed):
    """A convex problem and a start."""
    rng = np.random.default_rng([seed, 7])
    loss = ["logistic", "squared", "squared-hinge", "huber"][rng.integers(4)]
    loss = "hinge" if seed >= KINKED and seed % 2 else loss
    classifies = loss in ("logistic", "squared-hinge", "hinge")
    n, d = int(rng.integers(1 + classifies, 61)), int(rng.integers(1, 31))
    X = _columns(rng, n, d)
    signal = X @ rng.standard_normal(d)
    y = signal / (np.abs(signal).max() or 1) * rng.choice([0, 2, 20]) + rng.standard_normal(n)
    if classifies:
        y = np.where(y > np.median(y), 1.0, -1.0)
    blocks = solvers.Blocks(count=min(d, int(rng.choice([1, 3, d]))))
    data = solvers.Dataset(sp.csr_matrix(X) if rng.random() < 0.5 else X, y)
    penalty = _penalty(rng)
    if seed >= KINKED and (seed % 4 != 1 or hasattr(penalty, "edges")):
        penalty = [solvers.L1Ball, solvers.Simplex][rng.integers(2)](10 ** rng.uniform(-3, 3))
    problem = solvers.Problem(data, loss, penalty, blocks, intercept=rng.random() < 0.4)
    size = rng.choice([0, 0, 1, 100])
    x0 = size * rng.standard_normal(problem.d)
    return problem, x0 if np.isfinite(problem.g(x0)) else problem.prox(x0, 0.0)


def certificate_faults(problem, counts):
    """CVXPY's point is valued here, so however inaccurate it is, F* cannot lie above it."""
    best, plain = solvers.optimum(problem), Plain(problem)
    counts[f"optimum {best.kind}"] += 1
    if best.kind == "none":
        return
    rounding = 1e-11 * max(plain.f(np.zeros(problem.d)), best.value) + plain.rounding(best.x)
    if abs(plain.objective(best.x) - best.value) > rounding:
        yield f"F* = {best.value} is not the objective at x*"
    if (rival := plain.minimiser()) is None:
        counts["CVXPY failed"] += 1
        return
    counts["optima checked against CVXPY"] += 1
    least = plain.objective(rival) + plain.rounding(rival) + rounding
    if least < (best.value - best.gap if best.kind == "certified" else best.lowest):
        yield f"F* = {best.value} ({best.kind}, gap {best.gap:.0e}), but CVXPY reaches {least}"


def run_faults(problem, x0, name, options, counts):
    result = solvers.solve(problem, name, rtol=1e-10, max_passes=PASSES, x0=x0, **options)
    trace, plain = result.trace, Plain(problem)
    counts["runs"] += 1
    counts[f"runs {result.status}"] += 1
    if result.status in ("diverged", "stopped"):
        yield f"{result.status}: {result.message}"
    F = trace["objective"].to_numpy()
    rounding = 1e-12 * F[0] + plain.rounding(x0) + plain.rounding(result.x)
    if name in DESCENDING:
        counts["descents checked"] += 1
        if np.any(np.diff(F) > rounding):
            yield f"F rose by {np.diff(F).max():.1e} from {F[0]:.1e}"
    if (result.guarantee or "").endswith(", guaranteed") and solvers.optimum(problem).kind == "certified":
        counts["bounds checked"] += 1
        crossed = trace["gap"] > trace["bound"] + rounding
        if crossed.any() and "in expectation" in result.guarantee:
            steps = {"tol": 0, "max_iter": int(trace["iteration"][crossed].iloc[0]), "x0": x0, **options}
            others = [solvers.solve(problem, name, seed=seed, **steps).trace.iloc[-1] for seed in range(1, 200)]
            crossed = np.mean([row["gap"] - row["bound"] for row in others]) > rounding
        if np.any(crossed):
            yield f"it crosses {result.guarantee}"


def faults(seed, counts=None):
    counts = collections.Counter() if counts is None else counts
    problem, x0 = case(seed)
    found = [f"optimum: {fault}" for fault in certificate_faults(problem, counts)]
    for name, options in [*((name, {}) for name in solvers.METHODS), *GUARANTEED_FORMS]:
        if not solvers.METHODS[name].refusal(problem, options):
            found += [f"{name} {options or ''}: {fault}" for fault in run_faults(problem, x0, name, options, counts)]
    return found


if __name__ == "__main__":
    warnings.simplefilter("error", RuntimeWarning)
    totals = collections.Counter()
    for seed in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
        try:
            found = faults(seed, totals)
        except Exception as error:
            found = [repr(error)]
        totals.update(problems=1, faults=len(found))
        for fault in found:
            print(seed, fault, flush=True)
    print(dict(totals))
