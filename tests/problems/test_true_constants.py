"""lambda_max, the distance to x* and the certificates, where each was once wrong without a word."""

import cvxpy as cp
import numpy as np
import pytest
import scipy.sparse as sp

import solvers
from solvers import Blocks, Dataset, GroupLasso, Lasso, Problem, Ridge, solve
from solvers.problems import codes
from solvers.problems.hinge_lambda_max import at_least
from solvers.problems.losses import LOSSES
from solvers.problems.losses import base as losses


def test_lambda_max_of_the_hinge_loss_on_german():
    problem = Problem(solvers.load_dataset("german").standardize(), "hinge", Lasso(0.032), intercept=True)
    assert problem.lambda_max == pytest.approx(0.0319, abs=5e-5) and "every coefficient is 0" in problem.notes[-1]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("loss", ["hinge", "huber"])
def test_lambda_max_is_where_the_first_coefficient_enters(seed, loss):
    """By CVXPY, on the problem itself: just above it nothing beats a constant, and just below it something does."""
    rng = np.random.default_rng(seed)
    X, grouped = rng.standard_normal((40, 6)) * (rng.random((40, 6)) < 0.4), seed % 2
    score = X[:, 0] + 0.3 * rng.standard_normal(40)
    y = np.where(score > np.quantile(score, [0.5, 0.35, 0.6, 0.7][seed // 2]), 1.0, -1.0)
    penalty = GroupLasso(1.0) if grouped else Lasso(1.0)
    found = Problem(Dataset(sp.csr_array(X), y), loss, penalty, Blocks(size=3), intercept=True).lambda_max
    w, b = cp.Variable(6), cp.Variable()
    f = cp.sum(cp.pos(1 - cp.multiply(y, X @ w + b)) if loss == "hinge" else cp.huber(X @ w + b - y) / 2) / 40
    g = cp.norm(w[:3]) + cp.norm(w[3:]) if grouped else cp.norm1(w)
    constant, above, below = (cp.Problem(cp.Minimize(f + k * found * g)).solve("CLARABEL") for k in (9, 1.001, 0.98))
    assert above == pytest.approx(constant, abs=1e-7) and below < constant - 1e-6
    assert loss != "hinge" or at_least(X, y) <= found * (1 + 1e-9)


@pytest.mark.parametrize("intercept", [False, True])
@pytest.mark.parametrize("shape", ["wide", "repeated"])
def test_the_distance_is_to_the_nearest_of_many_minimisers(shape, intercept):
    rng = np.random.default_rng(0)
    X = (
        rng.standard_normal((20, 50))
        if shape == "wide"
        else rng.standard_normal((20, 4))[:, [0, 1, 2, 3, 0]] * [1, 1, 1, 1, 2]
    )
    problem = Problem(Dataset(X, y := rng.standard_normal(20)), "squared", intercept=intercept)
    x0, A = rng.standard_normal(problem.d), problem.A
    result = solve(problem, "gd", x0=x0, tol=1e-12)
    assert result.trace["distance"].iloc[0] == pytest.approx(np.linalg.norm(np.linalg.pinv(A) @ (A @ x0 - y)))
    assert result.trace["distance"].iloc[-1] < 1e-5
    assert "not unique" in result.message and not solvers.optimum(problem).unique


@pytest.mark.parametrize(
    ("loss", "penalty", "repeated", "unique"),
    [
        ("squared", Lasso(0.01), True, False),
        ("logistic", solvers.Box(-2, 2), True, False),
        ("squared", solvers.L1Ball(0.3), True, False),
        ("squared-hinge", GroupLasso(0.01), True, False),
        ("squared", Ridge(0.01), True, True),
        ("squared", Lasso(0.01), False, True),
        ("huber", None, False, True),
    ],
)
def test_a_result_says_when_there_may_be_other_minimisers(loss, penalty, repeated, unique):
    data = solvers.synthetic(60, 4, seed=1)
    problem = Problem(Dataset(np.c_[data.X, data.X] if repeated else data.X, data.y), loss, penalty)
    assert ("unique" not in solve(problem, "fista").message) == solvers.optimum(problem).unique == unique


@pytest.mark.parametrize("wrong", [lambda theta, y: np.nan * theta, lambda theta, y: theta * y - 1], ids=["nan", "low"])
@pytest.mark.parametrize(
    "penalty", [Lasso(0.1), Ridge(0.1), solvers.L1Ball(1), solvers.GraphFusedLasso(0.1, edges="chain")], ids=repr
)
def test_a_wrong_conjugate_certifies_nothing(wrong, penalty, monkeypatch):
    monkeypatch.setattr(LOSSES["squared"], "conjugate", staticmethod(wrong))
    data = solvers.synthetic(30, 4)
    with pytest.raises(ValueError, match="conjugate of the squared loss"):
        solvers.optimum(Problem(data, "squared", penalty))
    method = "svrg-admm" if hasattr(penalty, "edges") else "fista"
    with pytest.raises(ValueError, match="conjugate of the squared loss"):
        solvers.Regressor(method, penalty=penalty).fit(data.X, data.y)


def test_a_loss_with_no_compiled_branch_is_not_taken_for_least_squares(monkeypatch):
    data = solvers.synthetic(30, 4)
    monkeypatch.setattr(LOSSES["huber"], "code", 77)
    with pytest.raises(ValueError, match="no formulas are compiled"):
        solve(Problem(data, "huber", Ridge(0.1)), "fista")
    monkeypatch.setattr(losses, "WITH_A_DERIVATIVE", (77,))
    for method in ("sdca", "admm"):
        with pytest.raises(ValueError, match="needs a loss with a compiled prox"):
            solve(Problem(data, "huber", Ridge(0.1)), method)


@pytest.mark.parametrize("name", [name for name, kind in LOSSES.items() if kind.code in losses.WITH_A_PROX])
def test_each_compiled_prox_is_that_of_its_own_loss(name):
    from scipy.optimize import minimize_scalar

    from solvers.kernels.implicit import implicit_slope
    from solvers.kernels.losses import Loss

    loss = LOSSES[name]()
    assert loss.code != codes.CALLED
    for z, y, q in [(-3.0, 1.0, 0.5), (0.4, 1.0, 2.0), (0.2, -1.0, 0.1), (5.0, 1.0, 1.0)]:
        prox = minimize_scalar(lambda u, z=z, y=y, q=q: q * loss.value(np.array(u), y) + (u - z) ** 2 / 2, tol=1e-12).x
        assert z - q * implicit_slope.py_func(Loss(loss.code, loss.parameter, 0), z, y, q) == pytest.approx(
            prox, abs=1e-6
        )
