"""The fused lasso and its methods."""

import functools
import itertools
import math

import numpy as np
import pytest
from support import cases
from support.reference import Plain, draws, iterates, libsvm_set

import solvers
from solvers import GraphFusedLasso
from solvers.running import fused_optimum

ADMM = ["davis-admm", "asvrg-admm", "svrg-admm"]
EDGES = [(0, 1), (1, 2), (2, 0), (7, 4)]
CASES = [(loss, layout, layout == "sparse") for loss in cases.LOSSES for layout in ("dense", "sparse")]


@functools.cache
def fused(loss="logistic", layout="dense", intercept=False):
    data = cases.data(layout, loss in ("logistic", "squared-hinge"))
    blocks = solvers.Blocks(size=3, grouping="random")
    return solvers.Problem(data, loss, GraphFusedLasso(0.01, EDGES), blocks, intercept=intercept)


@pytest.mark.parametrize("case", CASES, ids=cases.label)
def test_the_optimum_and_every_method_agree_with_cvxpy(case):
    problem = fused(*case)
    P, best = Plain(problem), solvers.optimum(problem)
    assert best.gap < 1e-11 and best.value == pytest.approx(P.minimum(), abs=1e-8)
    for name in ADMM:
        result = solvers.solve(problem, name, tol=9e-7, max_passes=100_000)
        assert result.status == "converged"
        assert P.f(result.x) + 0.01 * abs(P.fusion() @ result.x).sum() == pytest.approx(P.minimum(), abs=1e-6)
        assert result.trace["residual"].iloc[-1] < result.trace["residual"].max() / 10


def test_the_optimum_without_a_dense_hessian(monkeypatch):
    monkeypatch.setattr(fused_optimum, "EXPLICIT_UP_TO", 0)
    best = fused_optimum.fused_optimum(fused())
    assert best.gap < 1e-11 and best.value == pytest.approx(solvers.optimum(fused()).value, abs=1e-11)


def test_with_no_edges_it_is_the_lasso():
    values = [
        solvers.optimum(solvers.Problem(cases.data("dense"), penalty=g)).value
        for g in (GraphFusedLasso(0.01, []), solvers.Lasso(0.01))
    ]
    assert values[0] == pytest.approx(values[1], abs=1e-12)


def transcription(P, name, variant="repaired", restart=True, b=7, eta=0.02, beta=0.3):
    A, lam, draw = P.fusion(), P.penalty.l1, draws(4)
    m, N, davis = math.ceil(2 * P.n / b), np.linalg.norm(A, 2) ** 2, name == "davis-admm"
    M = m if variant == "printed" else 1
    rho, theta, r0 = beta / M, 1.0, np.inf
    x = z = z_bar = P.x0
    u = u_bar = np.zeros(len(A))

    def soft(v):
        return np.sign(v) * np.maximum(abs(v) - lam / rho, 0)

    while True:
        D = 0
        if davis:
            anchor, dual = (z_bar, u_bar) if variant == "printed" else (x, u)
            p = soft(A @ anchor + dual)
            v = P.grad(x) + rho * A.T @ (A @ x - p + dual)
            if restart and variant == "repaired" and np.linalg.norm(v) <= 0.2 * r0:
                r0, theta, z = np.linalg.norm(v), 1.0, x
            D = -M * eta / (theta + eta * beta * N) * v
            z_bar = x + D
            x, u_bar = x + theta * D, u_bar + A @ z_bar - p
        Q = (1 + eta * beta * N / theta) * np.eye(P.d) - eta * beta / theta * A.T @ A
        H, zs = M * theta / eta * Q + (rho if variant == "printed" else beta) * A.T @ A, []
        for _ in range(m):
            w, y = soft(A @ z + u), theta / M * (z - D) + (1 - theta / M) * x
            G = np.mean([P.estimate(draw(P.n), y, x) for _ in range(b)], axis=0)
            zs.append(z := z - np.linalg.solve(H, G + rho * A.T @ (A @ z - w + u)))
            u = u + A @ z - w
        yield (x := theta / M * np.mean(zs, axis=0) + (1 - theta / M) * x)
        theta = 1.0 if name == "svrg-admm" else (np.sqrt(theta**4 + 4 * theta**2) - theta**2) / 2


@pytest.mark.parametrize("case", CASES[:2], ids=cases.label)
@pytest.mark.parametrize(
    ("name", "options"),
    [*((name, {}) for name in ADMM), ("davis-admm", {"restart": False}), ("davis-admm", {"variant": "printed"})],
)
def test_the_kernel_follows_its_pseudocode(case, name, options):
    found = iterates(fused(*case), name, 25, seed=4, b=7, eta=0.02, beta=0.3, **options)
    expected = itertools.islice(transcription(Plain(fused(*case)), name, **options), 25)
    np.testing.assert_allclose(found, [*expected], atol=1e-10)


def test_as_printed_it_does_not_converge_on_real_data():
    problem = solvers.Problem(
        solvers.load_dataset("adult-small").normalize_rows(), penalty=GraphFusedLasso(1e-4, "chain")
    )
    assert solvers.solve(problem, "davis-admm", variant="printed", max_passes=400).gap > 0.1
    assert solvers.solve(problem, "davis-admm", max_passes=400).gap < 1e-3


def test_the_learned_graph_finds_a_chain():
    problem = solvers.Problem(solvers.synthetic(3000, 12, correlation=0.5), penalty=GraphFusedLasso(1e-3))
    assert problem.penalty.edges == tuple((j, j + 1) for j in range(11))


def test_the_learned_graph_and_optimum_on_a1a(reference_data):
    problem = solvers.Problem(libsvm_set(reference_data, "a1a").normalize_rows(), penalty=GraphFusedLasso(1e-4))
    assert len(problem.penalty.edges) == 110
    assert solvers.optimum(problem).value == pytest.approx(0.347061461, abs=1e-9)


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        ([(0, 8)], "names column 8, but the columns go from 0 to 7"),
        ([(2, 2)], "itself"),
        ([1, 2], "pairs"),
        ([(-1, 2)], "at least 0"),
    ],
)
def test_bad_edges(edges, message):
    with pytest.raises(ValueError, match=message):
        solvers.Problem(cases.data("dense"), penalty=GraphFusedLasso(0.1, edges))


def test_only_the_admm_methods_take_it():
    assert {name for name, kind in solvers.METHODS.items() if not kind.refusal(fused())} == set(ADMM)
    with pytest.raises(ValueError, match="needs the fused lasso"):
        solvers.solve(cases.problem(), "davis-admm")
