"""The estimators against scikit-learn's checks and its own models."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
from sklearn.datasets import load_iris
from sklearn.exceptions import ConvergenceWarning
from sklearn.feature_selection import SelectFromModel
from sklearn.linear_model import ElasticNet, LogisticRegression
from sklearn.model_selection import GridSearchCV, cross_validate
from sklearn.multiclass import OneVsRestClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks
from support import cases
from support.browser import ROOT
from support.reference import Plain

import solvers
from solvers.methods import registry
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


def test_a_grid_varies_the_penalty_s_own_weights():
    data, penalty = cases.data("dense", False), solvers.Lasso(10.0, relative=True)
    pipeline = make_pipeline(StandardScaler(), solvers.Regressor(penalty=penalty))
    search = GridSearchCV(pipeline, {"regressor__penalty__l1": [10, 0.01]}).fit(data.X, data.y)
    assert search.best_estimator_[-1].penalty == solvers.Lasso(0.01, relative=True) and penalty.l1 == 10
    with pytest.raises(ValueError, match="Unknown parameter of Lasso 'l2'"):
        pipeline.set_params(regressor__penalty__l2=1)
    with pytest.raises(ValueError, match="no penalty to set l1 of"):
        solvers.Regressor().set_params(penalty__l1=1)


@pytest.mark.parametrize(
    "penalty",
    [*filter(None, cases.PENALTIES.values()), solvers.Simplex(2), solvers.GraphFusedLasso(0.1, edges=[(0, 1)])],
    ids=repr,
)
def test_setting_every_parameter_to_itself_changes_nothing(penalty):
    model = solvers.Regressor(penalty=penalty)
    assert model.set_params(**model.get_params()).penalty == penalty


@pytest.mark.parametrize("weight", [{"l1": 0.1}, {"l2": 0.1}])
def test_a_weight_beside_a_penalty_is_not_ignored_in_silence(weight):
    with pytest.warns(UserWarning, match="ignored, since a penalty is given.*penalty__l1"):
        solvers.Classifier(penalty=solvers.Ridge(0.1), **weight).fit(RIDGE.data.X, RIDGE.y)


@pytest.mark.parametrize("name", ["my-descent", "adam"])
def test_a_registered_method_goes_with_the_estimator_to_other_processes(name, monkeypatch):
    """Also one that took a built-in's name, and when the process has met an earlier version of it."""
    for multiple in (1.0, 0.5):

        class Mine(solvers.Method):
            label, share = "Mine", multiple

            def iterate(self):
                step = self.share / solvers.lipschitz(self.problem).M
                self.x = self.problem.prox(self.x - step * self.problem.gradient(self.x), step)
                self.passes += 1

        Mine.name = name
        monkeypatch.setitem(registry._methods, name, Mine)
        model = OneVsRestClassifier(solvers.Classifier(name, l2=0.1))  # which clones it in the other process
        runs = [
            cross_validate(model, RIDGE.data.X, RIDGE.y, cv=2, n_jobs=jobs, return_estimator=True) for jobs in (1, 2)
        ]
        here, there = ([each.estimators_[0].n_iter_[0] for each in run["estimator"]] for run in runs)
        assert here == there and min(here) > 5
        assert pickle.loads(pickle.dumps(runs[0]["estimator"][0])).score(RIDGE.data.X, RIDGE.y) > 0.6


@pytest.mark.parametrize("given", [{"l1": 0.05}, {"penalty": solvers.Lasso(0.05)}])
def test_select_from_model_keeps_the_nonzero_coefficients(given):
    rng = np.random.default_rng(0)
    X = rng.standard_normal((300, 12))
    y = X[:, :9] @ [9, 8, 7, 6, 5, 4, 3, 0.3, 0.2]
    selector = SelectFromModel(solvers.Regressor(**given)).fit(X, y)
    assert selector.get_support().tolist() == (selector.estimator_.coef_ != 0).tolist() == [True] * 9 + [False] * 3
    assert selector.estimator_.penalty == given.get("penalty")
    assert SelectFromModel(solvers.Regressor(l1=0, l2=0.1)).fit(X, y).get_support().sum() < 9  # those above the mean


def test_n_iter_counts_the_method_s_iterations():
    X, y = load_iris(return_X_y=True)
    with pytest.warns(ConvergenceWarning):
        assert solvers.Classifier("a-coder", max_passes=10).fit(X, y).n_iter_.tolist() == [5, 5, 5]
        assert solvers.Regressor("ista", max_passes=10).fit(X, y).n_iter_ == 10


def test_separable_classes_with_no_penalty_get_a_warning():
    with pytest.warns(ConvergenceWarning, match="separable"):
        solvers.Classifier(l1=0).fit([[-2.0], [-1], [1], [2]], [0, 0, 1, 1])


def test_importing_the_library_does_not_load_scikit_learn():
    subprocess.run(
        [sys.executable, "-c", "import solvers, sys; assert 'sklearn' not in sys.modules"], cwd=ROOT, check=True
    )
