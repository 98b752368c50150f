import json
import math

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import linprog
from support import cases
from support.reference import Plain, libsvm_set

import solvers
from solvers.problems.duality import duality_gap


def test_independently_computed_optima(reference_data):
    for row in json.loads((reference_data / "expected.json").read_text())["optimum"]:
        penalty = solvers.ElasticNet(row["l1"], row["l2"])
        best = solvers.optimum(solvers.Problem(libsvm_set(reference_data, row["data"]), "logistic", penalty))
        assert best.value == pytest.approx(row["value"], abs=1e-10), row
        assert best.kind == "certified" and best.gap <= 1e-11, row


@pytest.mark.parametrize("intercept", [False, True])
@pytest.mark.parametrize("penalty", cases.PENALTIES)
@pytest.mark.parametrize("loss", cases.LOSSES)
def test_agrees_with_cvxpy(loss, penalty, intercept):
    problem = cases.problem(loss, penalty, "sparse", 3, intercept)
    best = solvers.optimum(problem)
    assert best.value == pytest.approx(Plain(problem).minimum(), abs=1e-8)
    assert best.gap <= 1e-11
    assert best.kind == ("estimate" if penalty == "none" else "certified")
    for scale in (1e-4, 1e-2, 1.0):
        x = problem.prox(best.x + scale * np.random.default_rng(0).standard_normal(problem.d), 0.0)
        assert duality_gap(problem, x) >= problem.objective(x) - best.value - 1e-14


@pytest.mark.parametrize("penalty", [solvers.Lasso(0.05, relative=True), solvers.Ridge(1e-3), solvers.GroupLasso(2e-3)])
@pytest.mark.parametrize("density", [0.02, 1.0])
def test_many_more_features_than_samples(penalty, density):
    rng = np.random.default_rng(1)
    X = sp.random(120, 1500, density, random_state=1, data_rvs=rng.standard_normal)
    problem = solvers.Problem(solvers.Dataset(X, rng.choice([-1, 1], 120)), "logistic", penalty, solvers.Blocks(size=5))
    best, P = solvers.optimum(problem), Plain(problem)
    assert best.kind == "certified" and best.gap <= 1e-11
    np.testing.assert_allclose(P.prox(best.x - P.grad(best.x), 1.0), best.x, atol=1e-7)


@pytest.mark.parametrize("penalty", [solvers.Lasso(1e-5), solvers.Ridge(1e-6), solvers.Box(-0.3, 0.3)])
@pytest.mark.parametrize("loss", cases.LOSSES)
@pytest.mark.parametrize("density", [0.3, 1.0])
def test_many_more_samples_than_features_with_a_rare_and_a_repeated_column(penalty, loss, density):
    data = solvers.synthetic(8000, 8, density=density)
    X = sp.csr_matrix(data.X).toarray()
    problem = cases.tiny(np.column_stack([X, X[:, 0], 1.0 * (np.arange(8000) % 3000 == 7)]), data.y, loss, penalty)
    best, P = solvers.optimum(problem), Plain(problem)
    assert best.kind == "certified" and best.gap <= 1e-11
    np.testing.assert_allclose(P.prox(best.x - P.grad(best.x), 1.0), best.x, atol=1e-8)


@pytest.mark.parametrize("seed", range(24))
def test_finds_no_minimiser_exactly_when_a_linear_programme_finds_a_separating_direction(seed):
    rng = np.random.default_rng(seed)
    X, y = 1.0 * (rng.random((30, 6)) < 0.15 + 0.02 * seed), rng.choice([-1, 1], 30)
    signed = X * y[:, None]
    separable = linprog(-signed.sum(axis=0), -signed, np.zeros(30), bounds=(-1, 1)).fun < -1e-6
    best = solvers.optimum(cases.tiny(X, y))
    assert (best.kind == "none") == separable == ("No finite minimiser" in best.message)


def test_three_to_one():
    best = solvers.optimum(cases.three_to_one())
    assert (best.x[0], best.value) == pytest.approx((math.log(3), 0.562335), abs=1e-6)
    problem = cases.three_to_one(solvers.Lasso(0.25))
    assert problem.lambda_max == 0.25 and "lambda_max = 0.25" in problem.notes[0]
    assert (solvers.optimum(problem).x[0], solvers.optimum(problem).gap) == (0, 0)


@pytest.mark.parametrize("kind", [solvers.ElasticNet, solvers.GroupLasso])
@pytest.mark.parametrize("loss", cases.LOSSES)
@pytest.mark.parametrize("intercept", [False, True])
def test_lambda_max_is_where_the_last_coefficient_vanishes(kind, loss, intercept):
    def support(fraction):
        penalty, blocks = kind(fraction, relative=True), solvers.Blocks(size=3)
        problem = solvers.Problem(cases.data("binary"), loss, penalty, blocks, intercept=intercept)
        return np.count_nonzero(solvers.optimum(problem).x[:8])

    assert support(1.001) == 0 < support(0.999)


def test_is_computed_once_and_only_when_needed():
    data = solvers.Dataset(cases.data("dense").X, cases.data("dense").y)
    problem = solvers.Problem(data, penalty=solvers.Lasso(0.01))
    result = solvers.solve(problem, "fista", tol=0, max_iter=5)
    assert "gap" not in result.trace
    assert result.gap > 0 and "gap" in result.trace
    other_blocks = solvers.Problem(data, penalty=solvers.Lasso(0.01), blocks=solvers.Blocks(count=2))
    assert solvers.optimum(other_blocks) is solvers.optimum(problem)
