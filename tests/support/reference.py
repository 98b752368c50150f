"""A problem rebuilt in plain NumPy and CVXPY, sharing no arithmetic with the library."""

import functools
import io
import lzma
import warnings

import numpy as np
import scipy.sparse as sp
from scipy.optimize import brentq
from scipy.special import expit

import solvers

VALUES = {
    "logistic": lambda u, y, _: np.logaddexp(0, -y * u),
    "squared": lambda u, y, _: (u - y) ** 2 / 2,
    "squared-hinge": lambda u, y, _: np.maximum(0, 1 - y * u) ** 2,
    "hinge": lambda u, y, _: np.maximum(0, 1 - y * u),
    "huber": lambda u, y, c: np.where(abs(u - y) <= c, (u - y) ** 2 / 2, c * (abs(u - y) - c / 2)),
}
DERIVATIVES = {
    "logistic": lambda u, y, _: -y * expit(-y * u),
    "squared": lambda u, y, _: u - y,
    "squared-hinge": lambda u, y, _: -2 * y * np.maximum(0, 1 - y * u),
    "hinge": lambda u, y, _: -y * (y * u < 1),
    "huber": lambda u, y, c: np.clip(u - y, -c, c),
    "phase-retrieval": lambda u, y, _: 4 * u * (u**2 - y),
}
CURVATURES = {"logistic": 0.25, "squared": 1.0, "squared-hinge": 2.0, "huber": 1.0}


class Plain:
    """Dense, in the natural coordinate order. `blocks` is a list of index arrays."""

    def __init__(self, problem):
        X = problem.data.X
        self.A = X.toarray() if sp.issparse(X) else np.array(X)
        self.features = self.A.shape[1]
        if problem.intercept:
            self.A = np.c_[self.A, np.ones(len(self.A))]
        self.n, self.d = self.A.shape
        self.y, self.loss, self.delta = problem.y, problem.loss.name, getattr(problem.loss, "delta", None)
        self.blocks = problem.partition.groups
        self.penalty = problem.penalty
        self.gamma = 0.0 if problem.intercept else getattr(self.penalty, "l2", 0.0)
        self.c = CURVATURES.get(self.loss, np.nan)
        self.H = self.c * self.A.T @ self.A / self.n
        self.x0 = problem.start()
        self.M = np.linalg.norm(self.H, 2) if self.loss in CURVATURES else None
        self.L = self.c * (self.A**2).sum(axis=1).max()

    def f(self, x):
        return VALUES[self.loss](self.A @ x, self.y, self.delta).mean()

    def grad(self, x):
        return self.A.T @ DERIVATIVES[self.loss](self.A @ x, self.y, self.delta) / self.n

    def sample_grad(self, t, x):
        return self.A[t] * DERIVATIVES[self.loss](self.A[t] @ x, self.y[t], self.delta)

    def estimate(self, t, y, snapshot):
        return self.sample_grad(t, y) - self.sample_grad(t, snapshot) + self.grad(snapshot)

    def block_constants(self):
        return np.array([np.linalg.norm(self.H[np.ix_(b, b)], 2) for b in self.blocks])

    def ridge_grad(self, x):
        """Of f plus the ridge term."""
        return self.grad(x) + self.penalty.l2 * x * (np.arange(self.d) < self.features)

    def groups(self):
        return [b[b < self.features] for b in self.blocks if b[0] < self.features]

    def objective(self, x):
        g, w = self.penalty, x[: self.features]
        if hasattr(g, "edges"):
            return self.f(x) + g.l1 * abs(self.fusion() @ x).sum()
        if hasattr(g, "radius"):
            assert abs(self.prox(x, 0.0) - x).max() <= 1e-9 * g.radius
            return self.f(x)
        assert np.all(w >= g.lower - 1e-12) and np.all(w <= g.upper + 1e-12)
        norm = sum(np.linalg.norm(x[b]) for b in self.groups()) if g.grouped else abs(w).sum()
        return self.f(x) + g.l1 * norm + g.l2 / 2 * w @ w

    def rounding(self, x):
        """How far the rounding of the margins can move f(x)."""
        error = 1e-15 * abs(self.A) @ abs(x)
        return np.mean(error * (abs(DERIVATIVES[self.loss](self.A @ x, self.y, self.delta)) + error))

    def prox(self, u, t):
        """Of the whole vector. The penalty is separable, so index the result to get one block's."""
        g, x = self.penalty, u.copy()
        if hasattr(g, "radius"):
            w, ball = u[: self.features], g.name == "l1-ball"
            if not ball or abs(w).sum() > g.radius:
                v = (abs(w) if ball else w) - (abs(w) if ball else w).max()
                level = brentq(lambda s: np.maximum(v - s, 0).sum() - g.radius, -2 * g.radius, 0, xtol=1e-300)
                x[: self.features] = np.maximum(v - level, 0) * (np.sign(w) if ball else 1)
        elif g.grouped:
            for b in self.groups():
                x[b] = u[b] * max(0, 1 - t * g.l1 / max(np.linalg.norm(u[b]), 1e-100)) / (1 + t * g.l2)
        else:
            w = u[: self.features]
            x[: self.features] = np.clip(
                np.sign(w) * np.maximum(abs(w) - t * g.l1, 0) / (1 + t * g.l2), g.lower, g.upper
            )
        return x

    def fusion(self):
        """The fused lasso's [G; I]."""
        identity = np.eye(self.features, self.d)
        return np.vstack([*(identity[i] - identity[j] for i, j in self.penalty.edges), identity])

    def minimum(self):
        """F*, from CVXPY's interior-point solver."""
        return self._solved(np.ones(self.d))[0]

    def minimiser(self):
        """CVXPY's point, made feasible, or None if it fails. It is given columns of equal length."""
        import cvxpy as cp

        lengths = np.linalg.norm(self.A, axis=0)
        try:
            with warnings.catch_warnings(action="ignore"):
                x = self._solved(1 / np.where(lengths > 0, lengths, 1))[1]
        except cp.SolverError:
            return None
        return x if x is None or hasattr(self.penalty, "edges") else self.prox(x, 0.0)

    def _solved(self, units):
        import cvxpy as cp

        g, x = self.penalty, cp.multiply(units, cp.Variable(self.d))
        u, w = self.A @ x, x[: self.features]
        losses = {
            "logistic": lambda: cp.logistic(-cp.multiply(self.y, u)),
            "squared": lambda: cp.square(u - self.y) / 2,
            "squared-hinge": lambda: cp.square(cp.pos(1 - cp.multiply(self.y, u))),
            "hinge": lambda: cp.pos(1 - cp.multiply(self.y, u)),
            "huber": lambda: cp.huber(u - self.y, self.delta) / 2,
        }
        total, box = cp.sum(losses[self.loss]()) / self.n, []
        if hasattr(g, "edges"):
            total += g.l1 * cp.norm1(self.fusion() @ x)
        elif hasattr(g, "radius"):
            box = [cp.norm1(w) <= g.radius] if g.name == "l1-ball" else [w >= 0, cp.sum(w) == g.radius]
        else:
            norm = sum(cp.norm(x[b]) for b in self.groups()) if g.grouped else cp.norm1(w)
            total += g.l2 / 2 * cp.sum_squares(w) + (g.l1 * norm if g.l1 else 0)
            box = [w >= g.lower] * (g.lower > -np.inf) + [w <= g.upper] * (g.upper < np.inf)
        accuracy = dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), 1e-9)
        return cp.Problem(cp.Minimize(total), box).solve("CLARABEL", **accuracy), x.value


def iterates(problem, method, count, **options):
    """The reported points after 1, ..., count iterations."""
    seen = []
    solvers.solve(
        problem, method, tol=0, max_iter=count, record_every=1, callback=lambda x, _: seen.append(x), **options
    )
    return np.array(seen[1:])


def draws(seed):
    """The kernels' uniform draws: call the result with the number of choices."""
    rng = np.random.default_rng(seed)
    return lambda count: int(rng.random() * count)


@functools.cache
def libsvm_set(folder, name):
    """A reference data set, read by scikit-learn. The larger of two labels is +1."""
    from sklearn.datasets import load_svmlight_file

    X, y = load_svmlight_file(io.BytesIO(lzma.decompress((folder / "libsvm" / f"{name}.xz").read_bytes())))
    return solvers.Dataset(X, np.where(y == y.max(), 1, -1) if len(set(y)) == 2 else y, name=name)
