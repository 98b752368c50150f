"""The variance-reduced methods against their pseudocode, given the same draws.

Each transcription yields the reported point after every iteration.
"""

import itertools
import math

import numpy as np
import pytest
from support import cases
from support.cases import each_case
from support.reference import Plain, draws, iterates

import solvers
from solvers.methods.variance_reduced import base


def vrada(P, draw, form="auto"):
    m, sigma, A = 2 * P.n, P.gamma * (form != "ns"), 1 / P.L
    v, W = P.x0 - A * P.grad(P.x0), A
    x = z = P.prox(v, W)
    while True:
        yield x
        a = np.sqrt(m * A * (1 + sigma * A) / (2 * P.L))
        theta, zs = a / (A + a), []
        for _ in range(m):
            v, W = v - a / m * P.estimate(draw(), theta * z + (1 - theta) * x, x), W + a / m
            zs.append(z := P.prox(v, W))
        x, A = theta * np.mean(zs, axis=0) + (1 - theta) * x, A + a


def svrg(P, draw, snapshot="average"):
    x, t = P.x0, 0.1 / P.L
    while True:
        z = x
        zs = [z := P.prox(z - t * P.estimate(draw(), z, x), t) for _ in range(2 * P.n)]
        yield (x := np.mean(zs, axis=0) if snapshot == "average" else z)


def svrg_plus_plus(P, draw):
    x, z, t, quarter = P.x0, P.x0, 1 / (7 * P.L), math.ceil(P.n / 4)
    for s in itertools.count(1):
        zs = [z := P.prox(z - t * P.estimate(draw(), z, x), t) for _ in range(2**s * quarter)]
        yield from [x] * (2**s // 8 - 1)  # a long epoch is several iterations
        yield (x := np.mean(zs, axis=0))


def saga(P, draw):
    x, t = P.x0, 1 / (3 * P.L)
    table = np.array([P.sample_grad(i, x) for i in range(P.n)])
    while True:
        for i in (draw() for _ in range(P.n)):
            g = P.sample_grad(i, x)
            x, table[i] = P.prox(x - t * (g - table[i] + table.mean(axis=0)), t), g
        yield x


def sgd(P, draw, schedule="decreasing"):
    x = P.x0
    for epoch in itertools.count(1):
        t = 0.1 / (P.L * (np.sqrt(epoch) if schedule == "decreasing" else 1))
        for _ in range(P.n):
            x = P.prox(x - t * P.sample_grad(draw(), x), t)
        yield x


def katyusha(P, draw, form="auto"):
    x, y, z, m, sigma, e = P.x0, P.x0, P.x0, 2 * P.n, P.gamma * (form != "ns"), 1 / (3 * P.L)
    for s in itertools.count(1):
        tau = min(np.sqrt(m * sigma * e), 0.5) if sigma else 2 / (s + 3)
        ys = []
        for _ in range(m):
            point = tau * z + x / 2 + (0.5 - tau) * y
            G = P.estimate(draw(), point, x)
            z = P.prox(z - e / tau * G, e / tau)
            ys.append(y := P.prox(point - e * G, e))
        yield (x := np.average(ys, axis=0, weights=(1 + e / tau * sigma) ** np.arange(m)))


def mig(P, draw, form="auto"):
    x, z, m, sigma = P.x0, P.x0, 2 * P.n, P.gamma * (form != "ns")
    for s in itertools.count(1):
        theta = min(np.sqrt(m * sigma / (3 * P.L)), 0.5) if sigma else 2 / (s + 4)
        t = 1 / ((3 if sigma else 4) * P.L * theta)
        zs = [z := P.prox(z - t * P.estimate(draw(), theta * z + (1 - theta) * x, x), t) for _ in range(m)]
        yield (x := theta * np.average(zs, axis=0, weights=(1 + t * sigma) ** np.arange(m)) + (1 - theta) * x)


def strong_varag(P, draw):
    """As its paper has it, with the ridge in f."""
    x, z, s0, mu, L, p = P.x0, P.x0, int(np.log2(P.n)) + 1, P.gamma, P.L + P.gamma, 0.5
    for s in itertools.count(1):
        K = 2 ** (min(s, s0) - 1)
        a = 0.5 if s <= s0 else max(2 / (s - s0 + 4), min(np.sqrt(P.n * mu / (3 * L)), 0.5))
        t, q, qs = 1 / (3 * L * a), x, []
        for _ in range(K):
            y = ((1 + mu * t) * ((1 - a - p) * q + p * x) + a * z) / (1 + mu * t * (1 - a))
            G = P.estimate(draw(), y, x) + mu * y
            z = P.prox(z + mu * t * y - t * G, t)
            qs.append(q := (1 - a - p) * q + a * z + p * x)
        if s <= s0 or (s <= s0 + np.sqrt(12 * L / (P.n * mu)) - 4 and 4 * mu * P.n < 3 * L):
            weights = [a + p] * (K - 1) + [1]
        else:
            Gamma = (1 + mu * t) ** np.arange(K)
            weights = [*(Gamma[:-1] - (1 - a - p) * Gamma[1:]), Gamma[-1]]
        yield (x := np.average(qs, axis=0, weights=weights))


def varag(P, draw, strong=False):
    if strong and P.gamma:
        yield from strong_varag(P, draw)
    x, z, s0 = P.x0, P.x0, int(np.log2(P.n)) + 1
    for s in itertools.count(1):
        K, a = 2 ** (min(s, s0) - 1), 0.5 if s <= s0 else 2 / (s - s0 + 4)
        t, q, qs = 1 / (3 * P.L * a), x, []
        for _ in range(K):
            z = P.prox(z - t * P.estimate(draw(), (0.5 - a) * q + a * z + x / 2, x), t)
            qs.append(q := (0.5 - a) * q + a * z + x / 2)
        yield (x := np.average(qs, axis=0, weights=[a + 0.5] * (K - 1) + [1]))


def davis(P, draw, variant="repaired", restart=True, multiplier=1):
    """With the compensation terms written out, which the kernel cancels."""
    printed, m = variant == "printed", 2 * P.n
    x, z, s, r0, M, eta = P.x0, P.x0, 0, np.inf, m if printed else 1, multiplier * (1 if printed else 0.5) / P.L
    while True:
        r = np.linalg.norm(x - P.prox(x - eta * P.grad(x), eta))
        if restart and not printed and r <= 0.2 * r0:
            r0, s, z = r, 0, x
        s += 1
        theta = 2 / (s + 1)
        T, t = M * eta / theta, eta / (M * theta)
        D = P.prox(x - T * P.grad(x), T) - x
        second, xs = x + theta * D, []
        for _ in range(m):
            p = z - D
            y = theta / M * p + (1 - theta / M) * second
            z = P.prox(p + 2 * D - t * (P.estimate(draw(), y, second) + M * theta / eta * D), t)
            xs.append(y + theta / M * (z - p))
        yield (x := np.mean(xs, axis=0))


FORMS = [{}, {"form": "ns"}]
TRANSCRIPTIONS = {
    "vrada": (vrada, FORMS),
    "svrg": (svrg, [{}, {"snapshot": "last"}]),
    "svrg++": (svrg_plus_plus, [{}]),
    "saga": (saga, [{}]),
    "sgd": (sgd, [{}, {"schedule": "constant"}]),
    "katyusha": (katyusha, FORMS),
    "mig": (mig, FORMS),
    "varag": (varag, [{}, {"strong": True}]),
    "davis": (davis, [{}, {"restart": False}, {"variant": "printed", "multiplier": 1 / 32}]),
}


@each_case
@pytest.mark.parametrize("name", TRANSCRIPTIONS)
def test_the_kernel_follows_its_pseudocode(name, case):
    problem, (transcription, variants) = cases.problem(*case), TRANSCRIPTIONS[name]
    P = Plain(problem)
    for options in variants:
        draw, count = draws(1), 9 if name in ("varag", "svrg++") else 4
        expected = itertools.islice(transcription(P, lambda draw=draw: draw(P.n), **options), count)
        np.testing.assert_allclose(iterates(problem, name, count, seed=1, **options), [*expected], atol=1e-10)


@pytest.mark.parametrize("name", ["saga", "svrg", "vrada", "davis", "mig", "svrg++", "sgd"])
@pytest.mark.parametrize(
    "penalty",
    [
        None,
        solvers.Ridge(1e-2),
        solvers.Lasso(1e-3),
        solvers.ElasticNet(1e-3, 1e-2),
        solvers.NonNegative(),
        solvers.ElasticNet(1e-3, 1e-2, lower=-0.05, upper=0.1),
        solvers.ElasticNet(1e-3, lower=0.02),
        solvers.ElasticNet(1e-3, 1e-3, lower=-1, upper=-0.02),
    ],
    ids=repr,
)
@pytest.mark.parametrize("intercept", [False, True])
def test_lazy_updates_match_plain_ones(monkeypatch, name, penalty, intercept):
    problem = solvers.Problem(solvers.synthetic(150, 400, density=0.01), penalty=penalty, intercept=intercept)
    start = problem.random_start(0)
    lazy = iterates(problem, name, 8, x0=start)
    monkeypatch.setattr(base, "LAZY_BELOW", 0)
    plain = iterates(problem, name, 8, x0=start)
    np.testing.assert_allclose(lazy, plain, rtol=0, atol=1e-10)
    assert not np.array_equal(lazy, plain) or name in ("mig", "sgd")  # so two paths were really compared


def test_printed_davis_breaks_its_own_bound_and_the_repair_converges():
    problem = solvers.Problem(solvers.load_dataset("adult-small").normalize_rows(), penalty=solvers.Lasso(1e-4))
    printed = solvers.solve(problem, "davis", variant="printed", max_passes=200)
    assert "not guaranteed" in printed.guarantee
    assert np.all(printed.trace["gap"][1:] > 100 * printed.trace["bound"][1:])
    assert solvers.solve(problem, "davis", max_passes=400).status == "converged"


def test_the_strongly_convex_form_needs_a_ridge():
    with pytest.raises(ValueError, match="needs strong convexity"):
        solvers.solve(cases.problem(penalty="lasso"), "katyusha", form="sc")


def test_sgd_falls_but_stalls():
    gaps = solvers.solve(cases.problem(), "sgd", schedule="constant", max_passes=300).trace["gap"]
    assert 1e-4 < gaps[100:].median() < gaps[0] / 2
