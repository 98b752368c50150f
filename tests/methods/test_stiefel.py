"""The eigenvalue problem and its methods."""

import itertools

import numpy as np
import pytest
import scipy.linalg
from support import cases
from support.reference import iterates

import solvers
from solvers.arrays import dense
from solvers.problems import eigen

VARIANTS = [
    ("aepg", {}),
    ("apg", {}),
    *(("optm", {"retraction": name}) for name in ("cayley", "qr")),
    *(("foforth", {"retraction": name}) for name in ("gr", "p", "qr")),
]
each_variant = pytest.mark.parametrize(("name", "options"), VARIANTS)


@each_variant
@pytest.mark.parametrize(("data", "rank"), [("german", 5), ("adult-small", 1), ("airfoil", 5)])
def test_the_sum_agrees_with_lapack(name, options, data, rank):
    X = dense(solvers.load_dataset(data).X)
    result = solvers.solve(solvers.EigenProblem(solvers.load_dataset(data), rank), name, tol=5e-9, **options)
    assert result.status == "converged"
    assert -np.sum((X @ result.x) ** 2) == pytest.approx(-np.sum(scipy.linalg.svdvals(X)[:rank] ** 2), abs=1e-8, rel=0)
    np.testing.assert_allclose(result.x.T @ result.x, np.eye(rank), atol=1e-12)


def test_the_curvature_met_is_the_gradients_rate_of_change():
    problem, points = solvers.EigenProblem(cases.data("dense"), 3), []
    result = solvers.solve(problem, "aepg", tol=0, max_iter=5, callback=lambda V, _: points.append(V))
    X, moves = dense(problem.data.X), np.diff(points, axis=0)
    expected = [np.linalg.norm(2 * X.T @ X @ move) / np.linalg.norm(move) for move in moves]
    np.testing.assert_allclose(result.trace["curvature"][-len(moves) :], expected, rtol=1e-9)
    assert max(expected) <= problem.smoothness


@each_variant
def test_a_run_left_going_stays_on_the_manifold(name, options):
    result = solvers.solve(solvers.EigenProblem(cases.data("dense"), 3), name, tol=0, max_passes=3000, **options)
    assert result.status == "budget" and result.trace["residual"].max() < 1e-11
    assert abs(result.gap) < 1e-8


def test_without_forming_the_matrix(monkeypatch):
    expected = solvers.EigenProblem(cases.data("sparse"), 2).exact_optimum().value
    monkeypatch.setattr(eigen, "EXPLICIT_UP_TO", 0)
    assert solvers.EigenProblem(cases.data("sparse"), 2).exact_optimum().value == pytest.approx(expected, abs=1e-11)


def qf(M):
    return M @ np.linalg.inv(np.linalg.cholesky(M.T @ M)).T


def polar(M):
    return scipy.linalg.polar(M)[0]


def transcription(C, X, name, retraction=None):
    def F(X):
        return np.trace(X.T @ C @ X)

    def Res(X):
        return 2 * (C @ X - X @ X.T @ C @ X)

    def moved(t):
        W, identity = 2 * (C @ X @ X.T - X @ X.T @ C), np.eye(len(C))
        if retraction == "cayley":
            return np.linalg.solve(identity + t / 2 * W, (identity - t / 2 * W) @ X)
        Z = qf(X - 2 * t * C @ X)
        return {"gr": 2 * Z @ Z.T @ X - X, "p": polar(X - 2 * t * C @ X), "qr": qf(X - t * Res(X))}[retraction]

    Y = Z = old = X
    v, sigma, t_old, mean, Q, a = 0.001, 0.9, 0, F(X), 1, 0.99 / (2 * np.linalg.norm(C, 2))
    t = {"optm": 1e-3, "foforth": 0.1}.get(name, 1)
    for k in itertools.count(1):
        if name == "aepg":
            new = polar(Y - 2 * C @ Y / v)
            grown = np.sqrt(v**2 + 0.001 * np.sum((v * (new - X)) ** 2))
            sigma, v = 0.9 * (1 - sigma) * v / grown, grown
            Y = new + sigma * (new - X)
        elif name == "apg":
            Y = X + t_old / t * (Z - X) + (t_old - 1) / t * (X - old)
            Z = polar(Y - 2 * a * C @ Y)
            new, t_old, t = min(Z, polar(X - 2 * a * C @ X), key=F), t, (1 + np.sqrt(1 + 4 * t * t)) / 2
        else:
            for _ in range(4 * (name == "optm")):
                t *= 1 if F(moved(t)) <= mean - 1e-4 * t * np.sum(Res(X) ** 2) else 0.1
            new = moved(t)
            mean, Q = (0.85 * Q * mean + F(new)) / (0.85 * Q + 1), 0.85 * Q + 1
            S, D = new - X, Res(new) - Res(X)
            t = abs(np.sum(S * D)) / np.sum(D * D) if k % 2 else np.sum(S * S) / abs(np.sum(S * D))
        old, X = X, new
        yield X


@each_variant
def test_the_method_follows_its_pseudocode(name, options):
    problem, X = solvers.EigenProblem(cases.data("dense"), 3), cases.data("dense").X
    expected = itertools.islice(transcription(-X.T @ X / np.sum(X * X), problem.start(), name, **options), 8)
    np.testing.assert_allclose(iterates(problem, name, 8, **options), [*expected], atol=1e-8)


def test_refusals():
    data = cases.data("dense")
    with pytest.raises(ValueError, match="rank is 9, but it can be at most the number of features, 8"):
        solvers.EigenProblem(data, rank=9)
    problem = solvers.EigenProblem(data, rank=2)
    with pytest.raises(ValueError, match="start is stationary"):
        solvers.solve(problem, "optm", x0=np.linalg.eigh(data.X.T @ data.X)[1][:, :2])
    with pytest.raises(ValueError, match="orthonormal"):
        solvers.solve(problem, "optm", x0=np.ones((8, 2)))
    able = {name for name, kind in solvers.METHODS.items() if not kind.refusal(problem)}
    assert able == {"aepg", "apg", "optm", "foforth"}
