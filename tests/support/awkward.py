"""Seeded random problems that are awkward in every way that data can be, and what must hold on all of them.

For a long search:  PYTHONPATH=.:tests python -m support.awkward FIRST_SEED LAST_SEED
"""

import collections
import itertools
import sys
import warnings

import numpy as np
import scipy.sparse as sp

import solvers
from solvers.methods.options import Choice, Flag
from support.reference import Plain

PASSES = 400
DESCENDING = ("ista", "bcpg", "bcpg-armijo", "rcdm", "prox-newton", "gd", "cg", "bfgs", "l-bfgs")
KINKED = 10_000
"""From this seed on, the loss is the hinge, or the constraint is a ball or a simplex."""
QUADRATIC = 20_000
"""From this seed on, it is least squares with a condition number of up to 1e10."""
BOUNDED = [name for name, kind in solvers.METHODS.items() if kind.guarantee is not solvers.Method.guarantee]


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


def _quadratic(rng):
    """A bound is tightest from a start along the direction of most curvature, or of least."""
    d, condition = int(rng.integers(2, 13)), 10 ** rng.uniform(1, 10)
    n = d * int(rng.choice([1, 4]))
    left, right = (np.linalg.qr(rng.standard_normal((rows, d)))[0] for rows in (n, d))
    curvatures = condition ** -np.sort([0, 1, *rng.random(d - 2)]) * 10 ** rng.uniform(-3, 3)
    X, solution = left * np.sqrt(n * curvatures) @ right.T, rng.standard_normal(d)
    penalty = [None, solvers.Ridge(curvatures[-1]), solvers.Ridge(curvatures[0] / 100)][rng.integers(3)]
    blocks = solvers.Blocks(count=int(rng.choice([1, 2, d])))
    problem = solvers.Problem(solvers.Dataset(X, X @ solution), "squared", penalty, blocks)
    return problem, solution + [right[:, 0], right[:, -1], rng.standard_normal(d)][rng.integers(3)]


def option_sets(kind, problem, rng):
    """Every combination of the choices and flags: alone, and twice with numbers drawn for the other options."""
    M, n = problem.scales.M, problem.n
    numbers = {
        "multiplier": [0.03, 0.5, 1.9, 30],
        "eta": np.array([0.03, 1, 1.9, 30]) / M,
        **dict.fromkeys(("L", "L0"), np.array([1e-4, 0.5, 1, 3, 100, 1e4]) * M),
        **dict.fromkeys(("K", "m", "b", "N"), (1, 2, 1 + n // 3, 5 * n)),
        "decay": [0.1, 0.5, 0.99, 1],
        "momentum": [0, 0.99],
        "beta": [0.01, 1],
        "alpha_0": [1e-3 / M, 0.5 / M],
    }
    listed = {
        name: getattr(option, "choices", (False, True))
        for name, option in kind.options.items()
        if isinstance(option, Choice | Flag)
    }
    for values in itertools.product(*listed.values()):
        yield (chosen := dict(zip(listed, values, strict=True)))
        for _ in range(2 if len(listed) < len(kind.options) else 0):
            drawn = {name: rng.choice(numbers[name]).item() for name in kind.options if name not in listed}
            yield chosen | {name: value for name, value in drawn.items() if rng.random() < 0.5}


def claims_a_guarantee(problem, x0, name, options):
    if solvers.METHODS[name].refusal(problem, options):
        return False
    try:
        guarantee = solvers.solve(problem, name, tol=0, max_iter=0, x0=x0, **options).guarantee
    except ValueError as error:
        assert "needs" in str(error)
        return False
    return (guarantee or "").endswith(", guaranteed")


def case(seed):
    """A convex problem and a start."""
    rng = np.random.default_rng([seed, 7])
    if seed >= QUADRATIC:
        return _quadratic(rng)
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
    trace, plain, best = result.trace, Plain(problem), solvers.optimum(problem)
    counts["runs"] += 1
    counts[f"runs {result.status}"] += 1
    if result.status in ("diverged", "stopped"):
        yield f"{result.status}: {result.message}"
    F = trace["objective"].to_numpy()
    rounding = 1e-12 * F[0] + plain.rounding(x0) + plain.rounding(result.x)
    if name in DESCENDING and not options:
        counts["descents checked"] += 1
        if np.any(np.diff(F) > rounding):
            yield f"F rose by {np.diff(F).max():.1e} from {F[0]:.1e}"
    if (result.guarantee or "").endswith(", guaranteed") and (best.kind == "certified" or best.gap < 1e-9 * F[0]):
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
    rng = np.random.default_rng([seed, 8])
    runs = [(name, {}) for name, kind in solvers.METHODS.items() if not kind.refusal(problem)]
    forms = [(name, each) for name in BOUNDED for each in option_sets(solvers.METHODS[name], problem, rng)]
    runs += [form for form in forms if claims_a_guarantee(problem, x0, *form)]
    for name, options in runs:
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
