"""The nonconvex penalties, phase retrieval, and AEPG with its rivals."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from support import cases
from support.reference import Plain, draws, iterates

import solvers
from solvers import L0, MCP, CappedL1, LogSum

PROFILES = {
    "min": (lambda *a: CappedL1(*a), lambda p, c: np.minimum(p, c)),
    "max": (lambda *a: CappedL1(*a, form="max"), lambda p, c: np.maximum(p, c)),
    "mcp": (MCP, lambda p, c: np.where(p < c, p - p * p / (2 * c), c / 2)),
    "log-sum": (LogSum, lambda p, c: c * np.log(1 + p / c)),
    "l0": (lambda l1, _, radius: L0(l1, radius), lambda p, c: p != 0),
    "elastic-box": (lambda l1, c, r: solvers.ElasticNet(l1, l1 * c, lower=-r, upper=r), lambda p, c: p + c * p * p / 2),
}
sizes = st.floats(0.01, 4)


def compiled_prox(penalty, a, v):
    """From zero, AEPG's first step on |sqrt(v) (x - a)|^2 / 2 with v0 = v is the prox of a."""
    scale = np.sqrt(v * len(a))
    problem = solvers.Problem(solvers.Dataset(scale * np.eye(len(a)), scale * a), "squared", penalty)
    return iterates(problem, "aepg", 1, v0=v)[0]


@pytest.mark.parametrize("name", PROFILES)
@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(sizes, sizes, sizes, sizes)
def test_every_prox_is_as_good_as_a_fine_grid(name, l1, cap, radius, v):
    make, profile = PROFILES[name]
    penalty, a, grid = make(l1, cap, radius), np.linspace(-5, 4.3, 25), radius * np.arange(-2000, 2001)[:, None] / 2000

    def cost(x):
        return l1 * profile(abs(x), cap) + v * (x - a) ** 2 / 2

    for x in (penalty.prox(a, 1 / v, None), compiled_prox(penalty, a, v)):
        assert np.all(abs(x) <= radius) and np.all(cost(x) <= cost(grid).min(axis=0) + 1e-12)
        assert penalty.value(x, None) == pytest.approx(l1 * profile(abs(x), cap).sum())


def test_the_group_prox_with_unequal_steps():
    problem = solvers.Problem(cases.data("dense"), penalty=solvers.GroupLasso(0.03, 0.1), blocks=solvers.Blocks(size=4))
    P, (x, got) = Plain(problem), iterates(problem, "aepg", 2, theta=0, v0=0.5, alpha=0.1, beta=30)
    v = np.sqrt(0.25 + 0.1 * (0.5 * x) @ (0.5 * x) + 30 * (0.5 * x) ** 2)
    best = minimize(lambda z: P.objective(z) - P.f(z) + P.grad(x) @ z + v @ (z - x) ** 2 / 2, x, tol=1e-12)
    np.testing.assert_allclose(got, best.x, atol=1e-6)


def retrieval(penalty=CappedL1(2e-4, 0.1, 10), n=1000, d=100, **options):  # noqa: B008
    return solvers.Problem(solvers.phase_retrieval(n, d, **options), "phase-retrieval", penalty)


def spider(P, seed=0):
    draw, size, state = draws(seed), math.ceil(math.sqrt(P.n)), {}

    def estimate(k, y):
        if k % size == 0:
            g = P.grad(y)
        else:
            batch = [draw(P.n) for _ in range(size)]
            g = state["g"] + np.mean([P.sample_grad(t, y) - P.sample_grad(t, state["y"]) for t in batch], axis=0)
        state.update(g=g, y=y)
        return g

    return estimate, size


def aepg(P, prox, exact, v0):
    x, y, v, sigma, (estimate, _) = P.x0, P.x0, np.full(P.d, v0), 0.9, spider(P)
    for k in itertools.count():
        a = y - (P.grad(y) if exact else estimate(k, y)) / v
        new = np.array([prox(a, 1 / v[j])[j] for j in range(P.d)])
        r = v * (new - x)
        grown = np.sqrt(v**2 + 0.01 * r @ r + r**2)
        sigma = 0.9 * (1 - sigma) * (v / grown).min()
        x, y, v = new, new + sigma * (new - x), grown
        yield x


def fixed_step(P, prox, name, eta, momentum=False):
    x, y, (estimate, q) = P.x0, P.x0, spider(P)
    for k in itertools.count():
        if name == "prox-sarah":
            x = prox(y - eta * estimate(k, y), eta)
            y = 0.01 * y + 0.99 * x
        elif name == "sgp-spider":
            x = np.clip(x - eta * (estimate(k, x) + P.penalty.l1 * np.sign(x) * (abs(x) < 0.1)), -1, 1)
        elif momentum:
            c = 2 / (math.ceil((k + 1) / q) + 1)
            z, step = (1 - c) * y + c * x, (1 + c) * eta
            new = prox(x - step * estimate(k, z), step)
            x, y = new, z + eta / step * (new - x)
        else:
            x = prox(x - eta * estimate(k, x), eta)
        yield x


SMALL = retrieval(CappedL1(2e-3, 0.1, 1), n=80, d=10, seed=1)


@pytest.mark.parametrize(
    "problem", [SMALL, cases.problem(layout="sparse", size=3, intercept=True)], ids=["retrieval", "convex"]
)
@pytest.mark.parametrize("name", ["aepg", "aepg-spider"])
def test_aepg(problem, name):
    expected = itertools.islice(aepg(Plain(problem), problem.prox, name == "aepg", 2.0), 30)
    np.testing.assert_allclose(iterates(problem, name, 30, v0=2), [*expected], atol=1e-10)


@pytest.mark.parametrize(
    ("name", "options"),
    [("spiderboost", {}), ("spiderboost", {"momentum": True}), ("prox-sarah", {}), ("sgp-spider", {})],
)
def test_the_rivals(name, options):
    expected = itertools.islice(fixed_step(Plain(SMALL), SMALL.prox, name, 0.2, **options), 30)
    np.testing.assert_allclose(iterates(SMALL, name, 30, eta=0.2, **options), [*expected], atol=1e-10)


def test_methods_that_should_coincide():
    assert np.array_equal(iterates(SMALL, "aepg-spider", 30, q=1), iterates(SMALL, "aepg", 30))
    boost = iterates(SMALL, "spiderboost", 30, eta=0.25)
    np.testing.assert_allclose(iterates(SMALL, "prox-sarah", 30, eta=0.25, gamma=1), boost, atol=1e-13)
    still = iterates(SMALL, "aepg-spider", 30, v0=4, theta=0, alpha=1e-100, beta=0)
    np.testing.assert_allclose(still, boost, atol=1e-13)


@pytest.mark.parametrize("name", ["aepg", "aepg-spider"])
def test_the_classroom_signal_is_recovered_for_most_seeds(name):
    recovered = 0
    for seed in range(20):
        problem = retrieval(seed=seed)
        result, signal = solvers.solve(problem, name, seed=seed, max_passes=300), problem.data.signal
        error = min(np.linalg.norm(result.x - signal), np.linalg.norm(result.x + signal)) / np.linalg.norm(signal)
        assert result.trace["error"].iloc[-1] == pytest.approx(error)
        recovered += error < 0.05
    assert recovered >= 16


def test_the_papers_scaling_ends_stationary_but_far_from_the_signal():
    result = solvers.solve(retrieval(CappedL1(0.01, 0.1, 10), setting="paper"), "aepg", tol=1e-4, max_passes=500)
    assert result.status == "converged" and "not convex" in result.message and math.isnan(result.gap)
    assert result.trace["error"].iloc[-1] > 0.7


@pytest.mark.parametrize("name", PROFILES)
def test_converged_means_that_no_coordinate_can_descend(name):
    problem = retrieval(PROFILES[name][0](1e-4, 0.1, 1.0), n=300, d=20)
    result = solvers.solve(problem, "aepg", tol=1e-9, v0=1)
    assert result.status == "converged"
    nudges = 1e-5 * np.vstack([np.eye(20), -np.eye(20)])
    assert min(problem.objective(result.x + nudge) for nudge in nudges) > result.objective - 1e-13


def test_refusals():
    with pytest.raises(ValueError, match="start is stationary"):
        solvers.solve(SMALL, "aepg", x0=np.zeros(10))
    with pytest.raises(ValueError, match="needs a convex problem"):
        solvers.solve(SMALL, "a-coder")
    with pytest.raises(ValueError, match="no global Lipschitz"):
        solvers.lipschitz(SMALL)
    with pytest.raises(ValueError, match="squared magnitudes"):
        solvers.Problem(cases.data("dense"), "phase-retrieval")


@pytest.mark.parametrize("name", ["aepg", "aepg-spider"])
def test_the_default_first_step_suits_large_features(name):
    data = solvers.load_dataset("german")
    problem = solvers.Problem(solvers.Dataset(1000 * data.X, data.y), penalty=solvers.Lasso(0.01, relative=True))
    assert solvers.solve(problem, name).status == "converged"
