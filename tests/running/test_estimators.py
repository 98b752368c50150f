"""The estimators against scikit-learn's checks and its own models."""

import subprocess
import sys

import numpy as np
import pytest
from sklearn.datasets import load_iris
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import ElasticNet, LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.multiclass import OneVsRestClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks
from support import cases
from support.browser import ROOT
from support.reference import Plain

import solvers
from solvers.running import optimum


@parametrize_with_checks([solvers.Classifier(), solvers.Regressor()])
def test_scikit_learn_s_checks(estimator, check):
    check(estimator)


def test_several_classes_are_one_against_the_rest():
    X, y = load_iris(return_X_y=True)
    names = np.array(["c", "a", "b"])[y]
    ours = solvers.Classifier(l1=0, l2=0.1, tol=1e-13).fit(X, names)
    theirs = OneVsRestClassifier(LogisticRegression(C=1 / 15, solver="newton-cholesky", tol=1e-12)).fit(X, names)
    np.testing.assert_allclose(ours.predict_proba(X), theirs.predict_proba(X), atol=1e-6)
    assert not hasattr(solvers.Classifier(loss="squared-hinge"), "predict_proba")


def test_the_regressor_is_scikit_learn_s_elastic_net_and_searches_a_grid():
    data = cases.data("sparse", False)
    ours, theirs = solvers.Regressor(l1=0.01, l2=0.03, tol=1e-13), ElasticNet(0.04, l1_ratio=0.25, tol=1e-13)
    np.testing.assert_allclose(ours.fit(data.X, data.y).coef_, theirs.fit(data.X.copy(), data.y).coef_, atol=1e-7)
    pipeline = make_pipeline(StandardScaler(with_mean=False), solvers.Regressor())
    assert (
        GridSearchCV(pipeline, {"regressor__l1": [10, 0.01]}).fit(data.X, data.y).best_params_["regressor__l1"] == 0.01
    )


RIDGE = cases.problem(penalty="ridge")


@pytest.mark.parametrize(
    "name", [n for n, kind in solvers.METHODS.items() if kind.converges and not kind.refusal(RIDGE)]
)
def test_every_method_certifies_itself_with_no_reference_solve(name, monkeypatch):
    monkeypatch.setattr(optimum, "_find", pytest.fail)
    fitted = solvers.Classifier(name, 0, 0.02, False).fit(RIDGE.data.X, RIDGE.y)
    assert Plain(RIDGE).objective(fitted.coef_[0]) - Plain(RIDGE).minimum() - 1e-9 <= fitted.dual_gap_[0] <= 1e-6


@pytest.mark.parametrize(
    ("name", "loss", "penalty", "intercept"),
    [
        ("sdca", "hinge", solvers.Ridge(0.02), False),
        ("admm", "hinge", solvers.ElasticNet(0.01, 0.02), True),
        *(
            (name, "logistic", solvers.GraphFusedLasso(0.01, edges="chain"), name == "davis-admm")
            for name in ("svrg-admm", "asvrg-admm", "davis-admm")
        ),
    ],
)
def test_a_dual_method_certifies_a_kink_by_its_own_multipliers(name, loss, penalty, intercept, monkeypatch):
    problem = solvers.Problem(RIDGE.data, loss, penalty, intercept=intercept)
    best = solvers.optimum(problem)
    monkeypatch.setattr(optimum, "_find", pytest.fail)
    model = solvers.Classifier(name, fit_intercept=intercept, loss=loss, penalty=penalty, tol=1e-4)
    fitted = model.fit(RIDGE.data.X, RIDGE.y)
    gap = problem.objective(np.r_[fitted.coef_[0], fitted.intercept_[: int(intercept)]]) - best.value
    assert gap - 1e-9 <= fitted.dual_gap_[0] <= 1e-4


def test_a_spent_budget_warns_and_a_warm_start_goes_on():
    model = solvers.Classifier("ista", l2=0.02, max_passes=3, warm_start=True)
    with pytest.warns(ConvergenceWarning, match="3 passes"):
        first = model.fit(RIDGE.data.X, RIDGE.y).dual_gap_
    with pytest.warns(ConvergenceWarning):
        assert model.fit(RIDGE.data.X, RIDGE.y).dual_gap_ < first
    model.set_params(max_passes=10_000).fit(RIDGE.data.X, RIDGE.y)
    assert model.fit(RIDGE.data.X, RIDGE.y).n_passes_ == 0


@pytest.mark.parametrize("given", [{"loss": "hinge"}, {"loss": "squared"}, {"method": "gd"}, {"l1": -1}, {"tol": "a"}])
def test_bad_parameters_are_refused(given):
    with pytest.raises(ValueError):
        solvers.Classifier(**given).fit(RIDGE.data.X, RIDGE.y)


def test_importing_the_library_does_not_load_scikit_learn():
    subprocess.run(
        [sys.executable, "-c", "import solvers, sys; assert 'sklearn' not in sys.modules"], cwd=ROOT, check=True
    )
