"""Line searches, momentum, conjugate gradients and quasi-Newton, against their definitions and SciPy."""

import itertools

import numpy as np
import pytest
from scipy import optimize
from scipy.sparse.linalg import cg
from support import cases
from support.cases import each_case, each_smooth_case
from support.reference import Plain, iterates

import solvers

LEAST_SQUARES = ("squared", "ridge", "sparse", 3, True)


def walked(case, method, count, **options):
    """The plain problem, and the points from the start on."""
    P = Plain(cases.problem(*case))
    return P, [P.x0, *iterates(cases.problem(*case), method, count, **options)]


def assert_wolfe_step(P, x, new, direction, flatten):
    """`new` lies along the direction, where SciPy's own test of the strong Wolfe conditions would accept it."""
    move = new - x
    assert move @ direction / np.linalg.norm(move) / np.linalg.norm(direction) == pytest.approx(1, abs=1e-9)
    assert P.objective(new) <= P.objective(x) + 1e-4 * P.ridge_grad(x) @ move
    assert abs(P.ridge_grad(new) @ move) <= -flatten * (1 + 1e-6) * P.ridge_grad(x) @ move


@each_smooth_case
def test_fixed_steps(case):
    P, points = walked(case, "gd", 15)
    for x, new in itertools.pairwise(points):
        np.testing.assert_allclose(new, x - P.ridge_grad(x) / (P.M + P.penalty.l2), atol=1e-11)


@each_smooth_case
@pytest.mark.parametrize("search", ["backtracking", "bb"])
def test_steps_that_are_halved_and_what_they_cost(case, search):
    P, points = walked(case, "gd", 12, search=search)
    t, trials = 1 / (P.M + P.penalty.l2), 1
    for k, (x, new) in enumerate(itertools.pairwise(points)):
        g, level = P.ridge_grad(x), P.objective(x)
        if k and search == "bb":
            s = x - points[k - 1]
            t, level = s @ s / (s @ (g - P.ridge_grad(points[k - 1]))), max(map(P.objective, points[: k + 1][-10:]))
        elif k:
            t *= 2
        while trials := trials + 1:
            if P.objective(x - t * g) <= level - 1e-4 * t * g @ g:
                break
            t /= 2
        np.testing.assert_allclose(new, x - t * g, atol=1e-9)
    assert solvers.solve(cases.problem(*case), "gd", search=search, tol=0, max_iter=12).passes == trials


@pytest.mark.parametrize("case", [LEAST_SQUARES, cases.SAMPLER[2], cases.SAMPLER[5]], ids=cases.label)
def test_exact_and_wolfe_searches(case):
    P, points = walked(case, "gd", 6, search="exact")
    for x, new in itertools.pairwise(points):
        g = P.ridge_grad(x)
        best = optimize.brentq(lambda t, x=x, g=g: P.ridge_grad(x - t * g) @ g, 0, 1e4)
        np.testing.assert_allclose(new, x - best * g, atol=1e-6)
    for x, new in itertools.pairwise(walked(case, "gd", 6, search="wolfe", multiplier=1e-3)[1]):
        assert_wolfe_step(P, x, new, -P.ridge_grad(x), 0.9)


@each_case
@pytest.mark.parametrize("method", ["ista", "fista"])
def test_beck_and_teboulle_s_backtracking(case, method):
    P, points = walked(case, method, 12, backtracking=True, eta=100)
    y, t, step = P.x0, 1.0, 100.0
    for x, got in itertools.pairwise(points):
        g = P.grad(y)
        while P.f(new := P.prox(y - step * g, step)) > P.f(y) + g @ (new - y) + (new - y) @ (new - y) / (2 * step):
            step /= 2
        np.testing.assert_allclose(got, new, atol=1e-10)
        t_old, t = t, (1 + np.sqrt(1 + 4 * t * t)) / 2
        y = new + (method == "fista") * (t_old - 1) / t * (new - x)


@pytest.mark.parametrize("tuning", ["safe", "polyak"])
def test_heavy_ball(tuning):
    P, points = walked(("squared", "ridge"), "heavy-ball", 20, tuning=tuning)
    low, high = np.sqrt(np.linalg.eigvalsh(P.H)[[0, -1]] + 0.02)
    beta, eta = (
        (0.5, 0.95 / high**2) if tuning == "safe" else (((high - low) / (high + low)) ** 2, 4 / (high + low) ** 2)
    )
    for old, x, new in zip([P.x0, *points], points, points[1:], strict=False):
        np.testing.assert_allclose(new, x - eta * P.ridge_grad(x) + beta * (x - old), atol=1e-10)


@pytest.mark.parametrize("rule", ["polak-ribiere", "fletcher-reeves"])
def test_conjugate_gradients(rule):
    P, points = walked(LEAST_SQUARES, "cg", 7, rule=rule)
    H, seen = P.H + 0.02 * np.diag(np.arange(P.d) < P.features), []
    cg(H, P.A.T @ P.y / P.n, rtol=0, maxiter=7, callback=lambda x: seen.append(x.copy()))
    np.testing.assert_allclose(points[1:], seen, atol=1e-10)

    P, points = walked(cases.SAMPLER[2], "cg", 7, rule=rule)
    direction, old = 0, None
    for x, new in itertools.pairwise(points):
        g = P.ridge_grad(x)
        beta = 0 if old is None else max(0, g @ (g - old * (rule == "polak-ribiere"))) / (old @ old)
        direction, old = beta * direction - g, g
        assert_wolfe_step(P, x, new, direction, 0.1)


@each_smooth_case
def test_bfgs_learns_scipy_s_matrix(case):
    P, points = walked(case, "bfgs", 7)
    H = optimize.BFGS()
    H.initialize(P.d, "inv_hess")
    for x, new in itertools.pairwise(points):
        assert_wolfe_step(P, x, new, -H.dot(P.ridge_grad(x)), 0.9)
        H.update(new - x, P.ridge_grad(new) - P.ridge_grad(x))


@each_smooth_case
def test_l_bfgs_takes_the_direction_of_the_matrix_that_it_never_forms(case):
    P, points = walked(case, "l-bfgs", 8, memory=3)
    pairs = []
    for x, new in itertools.pairwise(points):
        H = np.eye(P.d) * (pairs[-1][0] @ pairs[-1][1] / (pairs[-1][1] @ pairs[-1][1]) if pairs else 1)
        for s, y in pairs[-3:]:
            V = np.eye(P.d) - np.outer(y, s) / (s @ y)
            H = V.T @ H @ V + np.outer(s, s) / (s @ y)
        assert_wolfe_step(P, x, new, -H @ P.ridge_grad(x), 0.9)
        pairs.append((new - x, P.ridge_grad(new) - P.ridge_grad(x)))


def test_newton_on_a_formula_takes_newton_s_step_and_leaves_a_saddle():
    x = np.array([1.1, 1.2])
    got = iterates(solvers.Function("100*(y - x^2)^2 + (1 - x)^2", x), "prox-newton", 1)[0]
    np.testing.assert_allclose(got, x - np.linalg.solve(optimize.rosen_hess(x), optimize.rosen_der(x)), atol=1e-6)
    saddle = solvers.Function("x^2 - y^2 + y^4", [1, 0.01], minimum=-0.25)
    assert solvers.solve(saddle, "prox-newton", tol=1e-12, max_iter=30).status == "converged"
