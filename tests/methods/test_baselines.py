"""The full-gradient and coordinate rivals against their pseudocode."""

import numpy as np
import pytest
from support import cases
from support.cases import each_case, each_smooth_case
from support.reference import Plain, draws, iterates

import solvers


@each_case
def test_ista(case):
    problem = cases.problem(*case)
    P = Plain(problem)
    x, step = P.x0, 1 / np.linalg.norm(P.H, 2)
    for got in iterates(problem, "ista", 20):
        x = P.prox(x - step * P.grad(x), step)
        np.testing.assert_allclose(got, x, atol=1e-11)


@each_case
@pytest.mark.parametrize("restart", [False, True])
def test_fista(case, restart):
    problem = cases.problem(*case)
    P = Plain(problem)
    x, y, t, step = P.x0, P.x0, 1.0, 1 / np.linalg.norm(P.H, 2)
    for got in iterates(problem, "fista", 30, restart=restart):
        x_old, x = x, P.prox(y - step * P.grad(y), step)
        if restart and (y - x) @ (x - x_old) > 0:
            t = 1.0
        t_old, t = t, (1 + np.sqrt(1 + 4 * t * t)) / 2
        y = x + (t_old - 1) / t * (x - x_old)
        np.testing.assert_allclose(got, x, atol=1e-11)


@each_case
def test_strong_fista(case):
    problem = cases.problem(*case)
    P = Plain(problem)
    x, y, t, step = P.x0, P.x0, 1.0, 1 / P.M
    q = step * P.gamma / (1 + step * P.gamma)
    for got in iterates(problem, "fista", 30, strong=True):
        x_old, x = x, P.prox(y - step * P.grad(y), step)
        t_old, t = t, np.roots([1, q * t * t - 1, -t * t]).max()
        y = x + (t_old - 1) / t * (1 + step * P.gamma - t * step * P.gamma) * (x - x_old)
        np.testing.assert_allclose(got, x, atol=1e-11)


def test_strong_fista_tends_to_the_textbook_momentum():
    problem = cases.problem(penalty="ridge")
    root = np.sqrt(0.02 / (Plain(problem).M + 0.02))
    trace = solvers.solve(problem, "fista", strong=True, tol=0, max_iter=500).trace
    assert trace["momentum"].iloc[-1] == pytest.approx((1 - root) / (1 + root))


@each_case
@pytest.mark.parametrize("sampling", ["uniform", "importance"])
def test_rcdm(case, sampling):
    problem = cases.problem(*case)
    P = Plain(problem)
    x, rng = P.x0.copy(), np.random.default_rng(5)
    L = P.block_constants()
    cumulative = np.cumsum(L if sampling == "importance" else np.ones_like(L))
    for got in iterates(problem, "rcdm", 10, sampling=sampling, seed=5):
        for _ in P.blocks:
            j = np.searchsorted(cumulative, rng.random() * cumulative[-1], "right")
            x[P.blocks[j]] = P.prox(x - P.grad(x) / L[j], 1 / L[j])[P.blocks[j]]
        np.testing.assert_allclose(got, x, atol=1e-11)


@each_case
def test_apcg(case):
    problem = cases.problem(*case)
    P, draw = Plain(problem), draws(2)
    rest = Plain(solvers.Problem(problem.data, case[0], problem.penalty, problem.blocks, intercept=case[4]))
    rest.penalty = type("WithoutRidge", (), {**vars(P.penalty), "l2": 0.0, "grouped": P.penalty.grouped})
    L, m = P.block_constants() + P.penalty.l2, len(P.blocks)
    x, z, G, mu = P.x0, P.x0, 1.0, P.gamma / L.max()
    for got in iterates(problem, "apcg", 25, seed=2):
        for _ in range(m):
            t = np.roots([m * m, G - mu, -G]).max()
            G_next = (1 - t) * G + t * mu
            y = (t * G * z + G_next * x) / (t * G + G_next)
            new, j = z + t * mu / G_next * (y - z), draw(m)
            step = 1 / (m * t * L[j])
            new[P.blocks[j]] = rest.prox(new - step * P.ridge_grad(y), step)[P.blocks[j]]
            x, z, G = y + m * t * (new - z) + mu / m * (z - y), new, G_next
        np.testing.assert_allclose(got, x, atol=1e-10)


@each_smooth_case
def test_acdm(case):
    problem = cases.problem(*case)
    P, draw = Plain(problem), draws(2)
    L, m = P.block_constants() + P.penalty.l2, len(P.blocks)
    x, v, G, s = P.x0, P.x0, 0.0, P.gamma / L.max()
    for got in iterates(problem, "acdm", 25, seed=2):
        for _ in range(m):
            G = np.roots([1, (s * G * G - 1) / m, -G * G]).max()
            t, b = (m - G * s) / (G * (m * m - s)), 1 - G * s / m
            y, j = t * v + (1 - t) * x, draw(m)
            step = np.isin(range(P.d), P.blocks[j]) * P.ridge_grad(y) / L[j]
            x, v = y - step, b * v + (1 - b) * y - G * step
        np.testing.assert_allclose(got, x, atol=1e-10)


@each_smooth_case
@pytest.mark.parametrize("constant", ["practical", "theory"])
def test_abcgd(case, constant):
    problem = cases.problem(*case)
    P = Plain(problem)
    L, M = P.block_constants() + P.penalty.l2, P.M + P.penalty.l2
    C = 2 * M if constant == "practical" else 4 * L.max() * (1 + len(L) * M**2 / L.min() ** 2)
    x, v, G = P.x0, P.x0, C / 2
    for got in iterates(problem, "abcgd", 15, constant=constant):
        t = np.roots([C, 2 * G, -2 * G]).max()
        y = t * v + (1 - t) * x
        x, G = y.copy(), (1 - t) * G
        for block, L_j in zip(P.blocks, L, strict=True):
            x[block] -= P.ridge_grad(x)[block] / L_j
        v = v - t / G * P.ridge_grad(y)
        np.testing.assert_allclose(got, x, atol=1e-10)


@each_smooth_case
def test_strong_abcgd(case):
    problem = cases.problem(*case)
    P = Plain(problem)
    L, M, mu = P.block_constants() + P.penalty.l2, P.M + P.penalty.l2, P.gamma
    x, v, G = P.x0, P.x0, M
    for got in iterates(problem, "abcgd", 15, strong=True):
        t = np.roots([M, G - mu, -G]).max()
        G_next = (1 - t) * G + t * mu
        y = (t * G * v + G_next * x) / (G + t * mu)
        x = y.copy()
        for block, L_j in zip(P.blocks, L, strict=True):
            x[block] -= P.ridge_grad(x)[block] / L_j
        v, G = ((1 - t) * G * v + t * mu * y - t * P.ridge_grad(y)) / G_next, G_next
        np.testing.assert_allclose(got, x, atol=1e-10)
