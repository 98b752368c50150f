"""ISTA, FISTA and RCDM against their pseudocode."""

import numpy as np
import pytest
from support import cases
from support.reference import Plain, iterates

each_case = pytest.mark.parametrize("case", cases.SAMPLER, ids=cases.label)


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
@pytest.mark.parametrize("sampling", ["uniform", "importance"])
def test_rcdm(case, sampling):
    problem = cases.problem(*case)
    P = Plain(problem)
    x, rng = P.x0.copy(), np.random.default_rng(5)
    L = np.array([np.linalg.norm(P.H[np.ix_(b, b)], 2) for b in P.blocks])
    cumulative = np.cumsum(L if sampling == "importance" else np.ones_like(L))
    for got in iterates(problem, "rcdm", 10, sampling=sampling, seed=5):
        for _ in P.blocks:
            j = np.searchsorted(cumulative, rng.random() * cumulative[-1], "right")
            x[P.blocks[j]] = P.prox(x - P.grad(x) / L[j], 1 / L[j])[P.blocks[j]]
        np.testing.assert_allclose(got, x, atol=1e-11)
