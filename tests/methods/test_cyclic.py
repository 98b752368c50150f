"""The A-CODER family against its pseudocode, written out line by line."""

import json

import numpy as np
import pytest
from support import cases
from support.reference import Plain, draws, iterates, libsvm_set

import solvers

each_case = pytest.mark.parametrize("case", cases.SAMPLER, ids=cases.label)


def mix(first, second, blocks, j):
    """Blocks up to j from `first`, the later ones from `second`."""
    w = second.copy()
    for block in blocks[: j + 1]:
        w[block] = first[block]
    return w


def bregman(P, y, x):
    return P.f(y) - P.f(x) - P.grad(x) @ (y - x)


def a_coder(P, count, L, decay=None):
    x_old, v_old, y_old = P.x0, P.x0, P.x0
    p_old, z_old, a_old, A_old = P.grad(P.x0), np.zeros(P.d), 0.0, 0.0
    for k in range(count):
        L *= decay if decay and k else 1
        while True:
            r = 2 * (1 + A_old * P.gamma) / (5 * L)
            a = max(np.roots([1, -r, -r * A_old]))
            A = A_old + a
            x = (A_old * y_old + a * v_old) / A
            p, z, v, y = np.zeros((4, P.d))
            for j, b in reversed(list(enumerate(P.blocks))):
                p[b] = P.grad(mix(x, y, P.blocks, j))[b]
                z[b] = z_old[b] + a * (p[b] + a_old / a * (P.grad(x_old)[b] - p_old[b]))
                v[b] = P.prox(P.x0 - z, A)[b]
                y[b] = (A_old * y_old[b] + a * v[b]) / A
            covered = decay == 1 or np.sum((P.grad(x) - p) ** 2) <= L**2 / 2 * np.sum((y - x) ** 2)
            if not decay or (covered and bregman(P, y, x) <= L / 2 * np.sum((y - x) ** 2)):
                break
            L *= 2
        x_old, v_old, y_old, p_old, z_old, a_old, A_old = x, v, y, p, z, a, A
        yield y


def vr_a_coder(P, count, L, K, draw, decay=None):
    while True:
        a = A = 1 / (4 * L)
        z = K * a * P.grad(P.x0)
        v = P.prox(P.x0 - z / K, a)
        if not decay or bregman(P, v, P.x0) <= L / 2 * np.sum((v - P.x0) ** 2):
            break
        L *= 2
    snapshot, state = v, (P.x0, v, v, z, a, A)
    yield snapshot
    for s in range(2, count + 1):
        mu = P.grad(snapshot)
        L *= decay if decay and s > 2 else 1
        while True:
            x, v, y, z, a_old, A_old = (np.copy(part) for part in state)
            a = np.sqrt(K * A_old * (1 + A_old * P.gamma) / (8 * L))
            A, ys = A_old + a, []
            for k in range(1, K + 1):
                x_old, y_old = x, y.copy()
                x = (A_old * snapshot + a * v) / A
                for j, b in reversed(list(enumerate(P.blocks))):
                    t = draw(P.n)
                    q = P.sample_grad(t, mix(x, y, P.blocks, j)) - P.sample_grad(t, snapshot) + mu
                    missed = P.sample_grad(t, x_old) - P.sample_grad(t, mix(x_old, y_old, P.blocks, j))
                    z[b] += a * (q + (a_old if k == 1 else a) / a * missed)[b]
                    v[b] = P.prox(P.x0 - z / K, A_old + a * k / K)[b]
                    y[b] = (A_old * snapshot[b] + a * v[b]) / A
                ys.append(y.copy())
            spread = np.mean([np.sum((P.sample_grad(t, x) - P.sample_grad(t, snapshot)) ** 2) for t in range(P.n)])
            smooth = bregman(P, y, x) <= L / 2 * np.sum((y - x) ** 2)
            if not decay or (smooth and spread <= 2 * L * bregman(P, snapshot, x)):
                break
            L *= 2
        snapshot, state = np.mean(ys, axis=0), (x, v, y, z, a, A)
        yield snapshot


def coder(P, count, L, averaged):
    x, (z, c, total), a, A = P.x0.copy(), np.zeros((3, P.d)), 0.0, 0.0
    for _ in range(count):
        a_old, a = a, (1 + P.gamma * A) / (2 * L)
        A, p = A + a, np.zeros(P.d)
        for b in P.blocks:
            p[b] = P.grad(x)[b]
            z[b] += a * p[b] + a_old * c[b]
            x[b] = P.prox(P.x0 - z, A)[b]
        c, total = P.grad(x) - p, total + a * x
        yield total / A if averaged else x.copy()


def agree(got, expected):
    np.testing.assert_allclose(got, list(expected), rtol=0, atol=1e-11)


@each_case
def test_a_coder(case):
    problem = cases.problem(*case)
    agree(iterates(problem, "a-coder", 20, L=3.0, multiplier=2), a_coder(Plain(problem), 20, 1.5))


@each_case
@pytest.mark.parametrize("decay", [1.0, 0.7])
def test_ada_a_coder(case, decay):
    problem = cases.problem(*case)
    agree(iterates(problem, "ada-a-coder", 10, L0=0.01, decay=decay), a_coder(Plain(problem), 10, 0.01, decay))


@each_case
def test_vr_a_coder(case):
    problem = cases.problem(*case)
    agree(iterates(problem, "vr-a-coder", 6, L=4.0, K=5, seed=3), vr_a_coder(Plain(problem), 6, 4.0, 5, draws(3)))


@pytest.mark.parametrize("density", [0.003, 0.2])  # in the sparser, several blocks share each bit of the pattern
def test_vr_a_coder_skips_only_the_samples_that_miss_their_block(density):
    problem = solvers.Problem(solvers.synthetic(40, 300, density=density), penalty=solvers.Ridge(0.01))
    agree(iterates(problem, "vr-a-coder", 3, L=4.0, K=4, seed=3), vr_a_coder(Plain(problem), 3, 4.0, 4, draws(3)))


@each_case
def test_ada_vr_a_coder(case):
    problem = cases.problem(*case)
    got = iterates(problem, "ada-vr-a-coder", 6, L0=0.01, K=5, decay=0.7, seed=3)
    agree(got, vr_a_coder(Plain(problem), 6, 0.01, 5, draws(3), 0.7))


@each_case
@pytest.mark.parametrize("output", ["last", "average"])
def test_coder(case, output):
    problem = cases.problem(*case)
    agree(iterates(problem, "coder", 20, L=2.0, output=output), coder(Plain(problem), 20, 2.0, output == "average"))


def test_margins_too_large_for_the_stored_exponentials():
    problem = cases.problem("logistic", "lasso", "binary")
    P = Plain(problem)
    P.x0 = np.linspace(-250, 250, P.d)
    np.testing.assert_allclose(
        iterates(problem, "a-coder", 30, L=1e-3, x0=P.x0)[:8], list(a_coder(P, 8, 1e-3)), atol=1e-7
    )


def test_rejected_cycles_are_charged():
    result = solvers.solve(cases.problem(), "ada-a-coder", L0=1e-3, decay=1, max_iter=10, tol=0)
    doublings = np.log2(result.trace["L_estimate"].iloc[-1] / 1e-3)
    assert doublings >= 5
    assert result.passes == pytest.approx(2 * (10 + doublings))


def test_independently_computed_objectives(reference_data):
    for row in json.loads((reference_data / "expected.json").read_text())["a_coder"]:
        penalty, blocks = solvers.ElasticNet(row["l1"], row["l2"]), solvers.Blocks(size=row["block_size"])
        problem = solvers.Problem(libsvm_set(reference_data, row["data"]), "logistic", penalty, blocks)
        trace = solvers.solve(problem, "a-coder", L=row["L"], max_iter=100, tol=0).trace.set_index("iteration")
        for k, objective in row["objective_after"].items():
            assert trace["objective"][int(k)] == pytest.approx(objective, abs=1e-10)
        assert trace["A"][100] == pytest.approx(row["A_100"], rel=1e-12)


@pytest.mark.parametrize("case", cases.SAMPLER, ids=cases.label)
def test_theorem_1_at_every_iterate(case):
    problem = cases.problem(*case)
    result = solvers.solve(problem, "a-coder", constant="safe", max_iter=400, tol=0, record_every=1)
    best, P = solvers.optimum(problem), Plain(problem)
    trace = result.trace[1:]
    assert result.guarantee == "Theorem 1, guaranteed"
    assert np.all(trace["objective"] - best.value <= np.sum((best.x - P.x0) ** 2) / (2 * trace["A"]) + 1e-14)
    assert np.all(trace["A"] >= trace["iteration"] ** 2 / (10 * solvers.lipschitz(problem).L_safe))


@pytest.mark.parametrize("constant", ["mean", "safe"])
def test_theorem_2_in_the_mean(constant):
    problem = cases.problem("logistic", "lasso")
    best = solvers.optimum(problem)
    traces = [
        solvers.solve(problem, "vr-a-coder", constant=constant, max_iter=60, tol=0, seed=s).trace for s in range(20)
    ]
    mean = np.mean([trace["objective"] for trace in traces], axis=0) - best.value
    assert np.all(mean[2:] <= 5 * best.x @ best.x / (8 * traces[0]["A"][2:]))


def test_a_bound_is_called_guaranteed_only_with_a_proved_constant():
    def standing(loss, **options):
        return solvers.solve(cases.problem(loss), "a-coder", max_iter=1, **options).guarantee

    assert standing("squared") == standing("logistic", constant="safe") == "Theorem 1, guaranteed"
    assert "not guaranteed" in standing("logistic")
    assert "not guaranteed" in standing("squared", multiplier=2)
