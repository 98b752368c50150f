"""The methods for kinks and constraints against their definitions, and their problems' optima against CVXPY."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog, minimize_scalar
from sklearn.svm import LinearSVC
from support import cases
from support.reference import VALUES, Plain, draws, iterates

import solvers

POLYTOPES = [("squared", "simplex", "sparse", 3), ("logistic", "l1-ball")]


def vertices(P):
    signs = [1, -1] if P.penalty.name == "l1-ball" else [1]
    return P.penalty.radius * np.vstack([sign * np.eye(P.d) for sign in signs])


@pytest.mark.parametrize(
    "case",
    [
        *(("hinge", penalty, "sparse", 3, intercept) for penalty in cases.PENALTIES for intercept in (False, True)),
        *itertools.product((*cases.LOSSES, "hinge"), cases.POLYTOPES, ["dense"], [1], (False, True)),
    ],
    ids=cases.label,
)
def test_the_optimum_is_certified_and_is_cvxpy_s(case):
    problem = cases.problem(*case)
    best = solvers.optimum(problem)
    assert best.value == pytest.approx(Plain(problem).minimum(), abs=1e-8)
    assert best.value == pytest.approx(Plain(problem).objective(best.x), abs=1e-13)
    assert best.gap < 1e-9 and (best.kind == "certified" or case[1] in ("none", "non-negative"))


@pytest.mark.parametrize("case", [*POLYTOPES, ("huber", "box")], ids=cases.label)
def test_frank_wolfe_and_its_own_gap(case):
    problem = cases.problem(*case)
    P = Plain(problem)

    def vertex(x):
        if case[1] == "box":
            return linprog(P.grad(x), bounds=(P.penalty.lower, P.penalty.upper)).x
        return min(vertices(P), key=lambda v: v @ P.grad(x))

    x, gaps = P.x0, []
    for k, got in enumerate(iterates(problem, "frank-wolfe", 12)):
        x = x + 2 / (k + 2) * (vertex(x) - x)
        np.testing.assert_allclose(got, x, atol=1e-11)
        gaps.append(P.grad(x) @ (x - vertex(x)))
    solvers.optimum(problem)
    trace = solvers.solve(problem, "frank-wolfe", tol=0, max_iter=12, record_every=1).trace[1:]
    np.testing.assert_allclose(trace["own_gap"], gaps, atol=1e-11)
    assert (trace["own_gap"] >= trace["gap"]).all()


def test_away_steps():
    problem = cases.problem(*POLYTOPES[0])
    P = Plain(problem)
    V, weights, away = vertices(P), np.full(P.d, 1 / P.d), 0
    for got in iterates(problem, "frank-wolfe", 15, away=True):
        slopes = V @ P.grad(weights @ V)
        worst = max(np.flatnonzero(weights > 1e-13), key=slopes.__getitem__)
        move, longest = np.eye(P.d)[slopes.argmin()] - weights, 1
        if slopes[worst] - slopes @ weights > -slopes @ move:
            move, longest, away = weights - np.eye(P.d)[worst], weights[worst] / (1 - weights[worst]), away + 1
        weights = weights + min(longest, -slopes @ move / (move @ V @ P.H @ V.T @ move)) * move
        np.testing.assert_allclose(got, weights @ V, atol=1e-10)
    assert away > 2


@pytest.mark.parametrize("case", [*POLYTOPES, ("huber", "box")], ids=cases.label)
def test_away_steps_reach_an_optimum_on_a_face(case):
    assert (
        solvers.solve(cases.problem(*case), "frank-wolfe", away=True, tol=1e-10, max_passes=3000).status == "converged"
    )


@pytest.mark.parametrize("case", [*POLYTOPES, ("hinge", "simplex")], ids=cases.label)
def test_mirror_descent(case):
    problem = cases.problem(*case)
    P = Plain(problem)
    V, kink = vertices(P), case[0] == "hinge"
    p, visited, steps = np.full(len(V), 1 / len(V)), [], []
    for k, got in enumerate(iterates(problem, "mirror-descent", 15, eta=0.7)):
        visited.append(p @ V)
        steps.append(0.7 / np.sqrt(k + 1) if kink else 0.7)
        p = p * np.exp(-steps[-1] * V @ P.grad(p @ V))
        p /= p.sum()
        np.testing.assert_allclose(got, np.average(visited, axis=0, weights=steps) if kink else p @ V, atol=1e-11)


@pytest.mark.parametrize("rule", ["sqrt", "harmonic", "length", "constant", "polyak"])
@pytest.mark.parametrize("case", [("hinge", "elastic-net"), ("hinge", "box"), ("squared", "l1-ball")], ids=cases.label)
def test_subgradient(case, rule):
    problem = cases.problem(*case)
    P = Plain(problem)
    x, least, l1, l2 = P.x0, solvers.optimum(problem).value, *(getattr(P.penalty, name, 0) for name in ("l1", "l2"))
    first, visited = 0.3 * np.linalg.norm(P.grad(x)), []
    for k, got in enumerate(iterates(problem, "subgradient", 12, rule=rule, eta=0.3, output="last"), 1):
        g = P.grad(x) + l1 * np.sign(x) + l2 * x
        size = np.linalg.norm(g)
        steps = {"sqrt": first / size / k**0.5, "harmonic": first / size / k, "length": first / size, "constant": 0.3}
        visited.append(x)
        x = P.prox(x - steps.get(rule, (P.objective(x) - least) / size**2) * g, 0.0)
        np.testing.assert_allclose(got, x, atol=1e-9)
    best = iterates(problem, "subgradient", 12, rule=rule, eta=0.3)[-1]
    np.testing.assert_allclose(best, min(visited, key=P.objective), atol=1e-9)


def sample_prox(P, t, z, q):
    """argmin_v q loss(v) + (v - z)^2 / 2, by a search along the line."""

    def value(v):
        return q * VALUES[P.loss](v, P.y[t], P.delta) + (v - z) ** 2 / 2

    return minimize_scalar(value, bracket=(z - 1, z + 1), tol=1e-12).x


def test_admm_is_boyd_s_on_a_lasso():
    problem = cases.problem("squared", "lasso", "sparse", 3, True)
    P = Plain(problem)
    z, u = P.x0, 0
    for got in iterates(problem, "admm", 15, rho=0.4):
        x = np.linalg.solve(P.H + 0.4 * np.eye(P.d), P.A.T @ P.y / P.n + 0.4 * (z - u))
        z = P.prox(x + u, 1 / 0.4)
        u = u + x - z
        np.testing.assert_allclose(got, z, atol=1e-11)


@pytest.mark.parametrize("loss", ["logistic", "hinge", "squared-hinge", "huber"])
def test_admm_with_a_copy_of_the_margins(loss):
    problem = cases.problem(loss, "elastic-net")
    P, sigma = Plain(problem), {"logistic": 1 / 16, "squared-hinge": 1 / 2}.get(loss, 1 / 4)
    z, u, v, w = P.x0, 0, P.A @ P.x0, np.zeros(P.n)
    for got in iterates(problem, "admm", 5, rho=0.4):
        x = np.linalg.solve(
            sigma * P.A.T @ P.A / P.n + 0.4 * np.eye(P.d), sigma * P.A.T @ (v - w) / P.n + 0.4 * (z - u)
        )
        z = P.prox(x + u, 1 / 0.4)
        v = np.array([sample_prox(P, t, ahead, 1 / sigma) for t, ahead in enumerate(P.A @ x + w)])
        u, w = u + x - z, w + P.A @ x - v
        np.testing.assert_allclose(got, z, atol=1e-6)


@pytest.mark.parametrize("loss", ["hinge", "squared"])
def test_sdca_takes_the_paper_s_closed_form_steps(loss):
    problem = cases.problem(loss, "ridge")
    P, draw = Plain(problem), draws(5)
    alpha, x, scale = np.zeros(P.n), np.zeros(P.d), 0.02 * P.n
    for got in iterates(problem, "sdca", 5, seed=5):
        for _ in range(P.n):
            t = draw(P.n)
            a, y, q = P.A[t], P.y[t], P.A[t] @ P.A[t] / scale
            if loss == "hinge":
                change = y * np.clip((1 - y * a @ x) / q + alpha[t] * y, 0, 1) - alpha[t]
            else:
                change = (y - a @ x - alpha[t]) / (1 + q)
            alpha[t], x = alpha[t] + change, x + change * a / scale
        np.testing.assert_allclose(got, x, atol=1e-11)


def test_sdca_finds_scikit_learn_s_support_vector_machine():
    problem = cases.problem("hinge", "ridge")
    P = Plain(problem)
    svm = LinearSVC(loss="hinge", C=1 / (0.02 * P.n), fit_intercept=False, tol=1e-10, max_iter=10**6).fit(P.A, P.y)
    np.testing.assert_allclose(solvers.solve(problem, "sdca", tol=1e-11).x, svm.coef_[0], atol=1e-5)
