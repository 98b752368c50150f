"""Held-out scores against a direct computation, and the regularisation path against scikit-learn."""

import numpy as np
import pytest
from sklearn.linear_model import lars_path
from sklearn.metrics import log_loss, mean_squared_error
from sklearn.preprocessing import StandardScaler
from support import cases
from support.reference import Plain

import solvers


def test_a_split_is_seeded_stratified_and_loses_no_row():
    data = solvers.Dataset(np.arange(200.0)[:, None], np.repeat([-1, 1], [180, 20]))
    train, test = data.split(0.25, seed=3)
    assert sorted([*train.X[:, 0], *test.X[:, 0]]) == list(range(200))
    assert (test.n_samples, np.sum(test.y == 1)) == (50, 5)
    assert test.fingerprint == data.split(0.25, seed=3)[1].fingerprint != data.split(0.25)[1].fingerprint
    for fraction in (0, 1, 1e-4, "a"):
        with pytest.raises(ValueError, match=r"fraction|leaves none"):
            data.split(fraction)


@pytest.mark.parametrize(("name", "loss"), [("sonar", "logistic"), ("airfoil", "squared")])
def test_held_out_scores_use_the_training_rows_scaling(name, loss):
    train, test = solvers.load_dataset(name).split(0.25)
    problem, seen = solvers.Problem(train.standardize(), loss, solvers.Ridge(0.1), intercept=True), []
    trace = solvers.solve(problem, "saga", max_iter=5, held_out=test, callback=lambda x, _: seen.append(x)).trace
    X = StandardScaler().fit(train.X).transform(test.X)
    for x, (_, row) in zip(seen, trace.iterrows(), strict=True):
        u = X @ x[:-1] + x[-1]
        if loss == "logistic":
            expected = log_loss(test.y, 1 / (1 + np.exp(-u))), np.mean(np.where(u > 0, 1, -1) != test.y)
        else:
            expected = mean_squared_error(test.y, u) / 2, mean_squared_error(test.y, u)
        assert (row["held_out_loss"], row["held_out_error"]) == pytest.approx(expected, rel=1e-10)
        assert row["distance"] == pytest.approx(np.linalg.norm(x - solvers.optimum(problem).x))
    with pytest.raises(ValueError, match="scaling of their own"):
        solvers.solve(problem, held_out=test.standardize())


def test_a_test_file_gets_the_training_file_s_columns_and_categories(tmp_path):
    def score(train, test, x):
        (tmp_path / "a").write_text(train), (tmp_path / "b").write_text(test)
        data, held = (solvers.load_dataset(tmp_path / name) for name in "ab")
        result = solvers.solve(solvers.Problem(data, "squared"), x0=x, tol=0, max_iter=0, held_out=held)
        return result.trace["held_out_error"][0]

    train = "size,colour,y\n1,blue,3\n2,red,4\n3,red,9\n"
    assert score(train, "colour,size,y\nred,1,101\nteal,2,2\nred,5,105\n", [1, 10, 100]) == 0
    assert score("3 1:1 3:1\n4 2:1\n5 1:2\n", "7 1:7\n20 2:2\n3 1:3\n", [1, 10, 100]) == 0
    with pytest.raises(ValueError, match="no column 'size'"):
        score(train, "colour,y\nred,1\nteal,2\nred,5\n", [1, 10, 100])


def test_held_out_data_that_do_not_fit_are_refused():
    problem = cases.problem()
    for held, said in [(problem.data.X, "must be a Dataset"), (cases.data("dense", False), "have the label")]:
        with pytest.raises(ValueError, match=said):
            solvers.solve(problem, held_out=held)
    with pytest.raises(ValueError, match="a problem that predicts"):
        solvers.solve(solvers.Function("x^2", [1]), held_out=problem.data)


def test_the_lasso_path_is_that_of_least_angle_regression():
    data = solvers.load_dataset("sonar").standardize()
    knots, _, coefficients = lars_path(data.X.copy(), data.y.copy(), method="lasso")
    found = solvers.path(solvers.Problem(data, "squared"))
    assert found.l1[0] == pytest.approx(knots[0]) and not found.x[0].any() and found.gap.max() <= 5e-10
    expected = np.array([np.interp(found.l1, knots[::-1], each[::-1]) for each in coefficients]).T
    np.testing.assert_allclose(found.x, expected, atol=1e-6)


@pytest.mark.parametrize("case", [*cases.SAMPLER[:4], cases.SAMPLER[5]], ids=cases.label)
def test_a_path_keeps_the_ridge_the_groups_and_the_order_of_its_weights(case):
    problem = cases.problem(*case)
    found = solvers.path(problem, l1=[0.01, 0.1, 0.03], held_out=problem.data)
    kind = solvers.GroupLasso if problem.penalty.grouped else solvers.ElasticNet
    for l1, x, gap, loss in zip([0.01, 0.1, 0.03], found.x, found.gap, found.held_out_loss, strict=True):
        P = Plain(
            solvers.Problem(problem.data, case[0], kind(l1, problem.penalty.l2), problem.blocks, intercept=case[4])
        )
        assert P.objective(x) == pytest.approx(P.minimum(), abs=1e-8) and gap < 2e-9
        assert loss == pytest.approx(P.f(x))


@pytest.mark.parametrize(
    ("case", "l1"), [(("logistic", "box"), None), (("hinge", "lasso"), None), ((), []), ((), [0.1, -1]), ((), 0.1)]
)
def test_what_has_no_path_is_refused(case, l1):
    with pytest.raises(ValueError, match=r"path|l1"):
        solvers.path(cases.problem(*case), l1)
