"""A-BCPG and its rivals against their pseudocode."""

import itertools

import numpy as np
import pytest
from support import cases
from support.cases import each_case
from support.reference import Plain, iterates

import solvers

each_order = pytest.mark.parametrize("order", ["cyclic", "shuffled", "random", "reshuffled"])


def fresh_permutations(rng, m):
    blocks = list(range(m))
    while True:
        for k in range(m):
            other = k + int(rng.random() * (m - k))
            blocks[k], blocks[other] = blocks[other], blocks[k]
        yield blocks


def sweeps(P, order, seed=3):
    rng, m = np.random.default_rng(seed), len(P.blocks)
    if order == "random":
        return ([int(rng.random() * m) for _ in range(m)] for _ in itertools.count())
    if order == "reshuffled":
        return fresh_permutations(rng, m)
    return itertools.repeat(rng.permutation(m) if order == "shuffled" else range(m))


@each_case
@each_order
@pytest.mark.parametrize(("N", "own_ratio"), [(2, False), (3, True)])
def test_a_bcpg(case, order, N, own_ratio):
    problem = cases.problem(*case)
    P, a0 = Plain(problem), 0.05
    x_old, g_old = P.x0.copy(), P.grad(P.x0)
    x = P.prox(P.x0 - a0 * g_old, a0)
    a, theta, own = (np.full(len(P.blocks), value) for value in (a0, np.inf, np.nan))
    found = iterates(problem, "a-bcpg", 3, seed=3, order=order, N=N, own_ratio=own_ratio, alpha_0=a0)
    for got, sweep in zip(found, sweeps(P, order), strict=False):
        for j, n in itertools.product(sweep, range(N)):
            B, g = P.blocks[j], P.grad(x)
            dx, dg = np.linalg.norm((x - x_old)[B]), np.linalg.norm((g - g_old)[B])
            if dx > 0:
                own[j] = dx / (2 * dg) if n else own[j]
                new = min(a[j] * np.sqrt(1 + theta[j]), own[j] if own_ratio and own[j] > 0 else dx / (2 * dg))
                a[j], theta[j] = new, new / a[j]
            elif own[j] > 0:
                a[j], theta[j] = own[j], 1
            x_old[B], g_old[B] = x[B], g[B]
            x[B] = P.prox(x - a[j] * g, a[j])[B]
        np.testing.assert_allclose(got, x, atol=1e-9)


def test_without_the_guards_a_lasso_ends_in_nan():
    problem = solvers.Problem(cases.data("dense"), penalty=solvers.Lasso(0.5, relative=True))
    assert solvers.solve(problem, "a-bcpg", guards=False).status == "diverged"
    assert solvers.solve(problem, "a-bcpg").status == "converged"


def test_an_all_zero_block_is_not_left_away_from_zero():
    problem = cases.three_to_one(solvers.Lasso(0.1), rows=[[0.0, 1.0]] * 4)
    assert solvers.solve(problem, "a-bcpg", x0=[3.0, 0.0], max_passes=200).x[0] == 0


def test_a_bcpg_records_the_spread_of_its_steps():
    data = solvers.synthetic(200, 10, task="regression", conditioning=1e4)
    last = solvers.solve(solvers.Problem(data, "squared"), "a-bcpg", own_ratio=True).trace.iloc[-1]
    assert last["step_high"] / last["step_low"] == pytest.approx(1e4, rel=0.5)


@each_case
@each_order
@pytest.mark.parametrize("constant", ["global", "block"])
def test_bcpg(case, order, constant):
    problem = cases.problem(*case)
    P = Plain(problem)
    x, L = P.x0.copy(), P.block_constants() if constant == "block" else [P.M] * len(P.blocks)
    found = iterates(problem, "bcpg", 8, seed=3, order=order, constant=constant)
    for got, sweep in zip(found, sweeps(P, order), strict=False):
        for j in sweep:
            x[P.blocks[j]] = P.prox(x - P.grad(x) / L[j], 1 / L[j])[P.blocks[j]]
        np.testing.assert_allclose(got, x, atol=1e-11)


@pytest.mark.parametrize("rival", ["bcpg", "rcdm"])
def test_with_one_block_it_is_ista(rival):
    problem = solvers.Problem(cases.data("sparse"), penalty=solvers.Lasso(0.01), blocks=solvers.Blocks(count=1))
    np.testing.assert_allclose(iterates(problem, rival, 30), iterates(problem, "ista", 30), atol=1e-12)


@each_case
@pytest.mark.parametrize("restart", [True, False])
def test_bcpg_nesterov(case, restart):
    problem = cases.problem(*case)
    P = Plain(problem)
    x, y, k = P.x0.copy(), P.x0.copy(), 0
    found = iterates(problem, "bcpg-nesterov", 12, seed=3, restart=restart)
    for got, sweep in zip(found, sweeps(P, "shuffled"), strict=False):
        before = P.objective(x)
        for B in (P.blocks[j] for j in sweep):
            u = P.prox(y - P.grad(y) / P.M, 1 / P.M)[B]
            y[B], x[B], k = u + max(0, (k - 1) / (k + 2)) * (u - x[B]), u, k + 1
        if restart and P.objective(x) > before:
            y, k = x.copy(), 0
        np.testing.assert_allclose(got, x, atol=1e-10)


@each_case
def test_bcpg_armijo_and_its_count_of_rejected_trials(case):
    problem = cases.problem(*case)
    P = Plain(problem)
    x, a, passes = P.x0.copy(), 500 / P.M, 0
    for got, sweep in zip(iterates(problem, "bcpg-armijo", 4, seed=3), sweeps(P, "shuffled"), strict=False):
        for B in (P.blocks[j] for j in sweep):
            while True:
                passes += np.count_nonzero(P.A[:, B]) / np.count_nonzero(P.A)
                d = np.isin(range(P.d), B) * (P.prox(x - a * P.grad(x), a) - x)
                if not d.any() or P.f(x + d) <= P.f(x) * (1 + 1e-14) + P.grad(x) @ d + d @ d / (2 * a):
                    break
                a *= 0.8
            x, a = x + d, a * (1.2 if d.any() else 1)
        np.testing.assert_allclose(got, x, atol=1e-10)
    assert solvers.solve(problem, "bcpg-armijo", tol=0, max_iter=4, seed=3).passes == pytest.approx(passes)


@pytest.mark.parametrize("case", cases.SAMPLER[:1] + cases.SAMPLER[-2:], ids=cases.label)
def test_the_average_and_the_bound_are_those_of_the_theorem(case):
    problem = cases.problem(*case)
    P, a0, best = Plain(problem), 0.05, solvers.optimum(problem)
    x_old, g_old = P.x0.copy(), P.grad(P.x0)
    x = first = P.prox(P.x0 - a0 * g_old, a0)
    a, theta, taken, x = np.full(len(P.blocks), a0), np.full(len(P.blocks), np.inf), [], x.copy()
    for j, _ in itertools.product([*range(len(P.blocks))] * 2, range(2)):
        B, g = P.blocks[j], P.grad(x)
        if dx := np.linalg.norm((x - x_old)[B]):
            new = min(a[j] * np.sqrt(1 + theta[j]), dx / (2 * np.linalg.norm((g - g_old)[B])))
            a[j], theta[j] = new, new / a[j]
        taken += [(a[j], theta[j], x.copy())] * (j == 0)
        x_old[B], g_old[B] = x[B], g[B]
        x[B] = P.prox(x - a[j] * g, a[j])[B]
    alphas, thetas, points = map(np.array, zip(*taken, strict=True))
    weights = alphas * (1 + thetas) - np.append(alphas[1:] * thetas[1:], 0)
    result = solvers.solve(problem, "a-bcpg", output="average", alpha_0=a0, tol=0, max_iter=2)
    np.testing.assert_allclose(result.x, np.average(points, axis=0, weights=weights), atol=1e-9)
    distances = np.sum((first - best.x) ** 2) / 2 + np.sum((first - P.x0) ** 2) / 4
    top = distances / len(P.blocks) + alphas[0] * thetas[0] * (P.objective(P.x0) - best.value)
    assert result.trace["bound"].iloc[-1] == pytest.approx(top / weights.sum())
    assert "not guaranteed" in result.guarantee


def test_with_one_block_the_theorem_holds():
    problem = solvers.Problem(cases.data("dense"), blocks=solvers.Blocks(count=1))
    trace = solvers.solve(problem, "a-bcpg", output="average", alpha_0=0.3, max_iter=200).trace[1:]
    assert np.all(trace["gap"] <= trace["bound"])


def test_with_more_blocks_the_mean_crosses_it():
    options = {"output": "average", "order": "random", "max_iter": 3}
    traces = [solvers.solve(cases.problem(), "a-bcpg", seed=seed, **options).trace[1:] for seed in range(100)]
    gap, top, C = (sum(map(part, traces)) / 100 for part in (lambda t: t.gap, lambda t: t.bound * t.C, lambda t: t.C))
    assert np.any(gap > top / C)


def test_convexity_does_not_hold_a_block_at_a_time():
    """Inequality (9) of the proof, for |x|^2 / 2 at (0, 1) and the first block."""
    problem, x = cases.tiny(np.sqrt(2) * np.eye(2), [0, 0], "squared"), np.array([0.0, 1.0])
    assert problem.gradient(x)[0] * (0 - x[0]) > 0 - problem.objective(x) == pytest.approx(-0.5)
