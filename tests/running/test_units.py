"""Units never decide an answer: a change that keeps the minimiser gives the same one, or a warning with the cause."""

import warnings

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import minimize, rosen, rosen_der
from sklearn.linear_model import Lasso, LinearRegression, LogisticRegression

import solvers
from solvers import Classifier, Dataset, Function, Problem, Regressor

SEEDS = range(3)
METHODS = ["prox-newton", "a-coder", "fista", "saga", "l-bfgs"]
SURE = ("prox-newton", "bfgs")
"""No change of units troubles these, so they may not get off with a warning."""


def regression(seed):
    rng = np.random.default_rng([seed, 11])
    X = rng.standard_normal((80, 4))
    y = X @ rng.uniform(0.5, 1, 4) + 0.05 * rng.standard_normal(80)
    return X, y / y.std(), rng


def classification(seed):
    X, y, rng = regression(seed)
    return X, np.sign(y + rng.standard_normal(len(y))), rng


def warned(call, *given, **named):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        return call(*given, **named), " ".join(str(each.message) for each in caught)


def solved(problem, method, **named):
    """With a budget given, a spent one is told in the message. Whatever else is wrong must be a warning."""
    result, warning = warned(solvers.solve, problem, method, max_passes=1500, **named)
    return result.x, (warning if result.status == "converged" else result.message)


def assert_same_or_warned(found, expected, warning, cause, method="", within=0.02):
    if np.abs(found - expected).max() > within:
        assert cause in warning and method not in SURE, (method, found, expected, warning)


def least_squares(X, y):
    model = LinearRegression().fit(X, y)
    return np.append(model.coef_, model.intercept_)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("loss", ["squared", "huber"])
@pytest.mark.parametrize("limits", [{}, {"rtol": 1e-6}, {"tol": 1e-6}], ids=str)
def test_solve_with_shifted_targets(seed, loss, limits):
    X, y, rng = regression(seed)  # no residual is large enough for Huber's loss to differ
    shift = rng.choice([-1, 1]) * 10 ** rng.uniform(2 + 2 * seed, 4 + 2 * seed)
    problem = Problem(Dataset(X, y + shift), loss, solvers.Ridge(1e-6) if seed % 2 else None, intercept=True)
    for method in METHODS:
        x, warning = solved(problem, method, **limits)
        sure = "" if "rtol" in limits else method
        assert_same_or_warned(x - [0, 0, 0, 0, shift], least_squares(X, y), warning, "The targets lie around", sure)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("power", [-9, -3, 6])
@pytest.mark.parametrize("limits", [{}, {"rtol": 1e-6}, {"tol": 1e-6}], ids=str)
def test_solve_with_scaled_targets(seed, power, limits):
    X, y, rng = regression(seed)
    unit = 10 ** (power + rng.random())
    for method in METHODS:
        x, warning = solved(Problem(Dataset(X, unit * y), "squared", intercept=True), method, **limits)
        assert_same_or_warned(
            x / unit, least_squares(X, y), warning if "tol" in limits else "", "The targets are about"
        )


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("power", [-12, -4, 3, 11])
def test_solve_and_the_estimators_with_a_rescaled_column(seed, power):
    X, y, rng = classification(seed)
    units = np.where(np.arange(5) == rng.integers(4), 10 ** (power + rng.random()), 1.0)
    theirs = LogisticRegression(C=np.inf, tol=1e-10).fit(X, y)
    expected, X = np.append(theirs.coef_, theirs.intercept_), X * units[:4]
    for method in METHODS:
        x, warning = solved(Problem(Dataset(X, y), intercept=True), method)
        assert_same_or_warned(x * units, expected, warning, "unequal in scale", method)
        for given, options in ((X, None), (sp.csr_array(X), None), (X, {"L": None} if method == "fista" else None)):
            model, warning = warned(Classifier(method, l1=0, options=options, max_passes=1500).fit, given, y)
            x = np.append(model.coef_, model.intercept_)
            assert_same_or_warned(x * units, expected, warning if options else "", "unequal in scale")


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("limits", [{}, {"rtol": 1e-6}], ids=str)
def test_solve_from_far_away(seed, limits):
    X, y, rng = classification(seed)
    for loss in ("logistic", "squared"):
        problem = Problem(Dataset(X, y), loss, solvers.Ridge(0.01))
        x0, expected = 10.0 ** (3 + 2 * seed) * rng.standard_normal(4), minimize(problem.objective, np.zeros(4)).x
        for method in METHODS:
            x, warning = solved(problem, method, x0=x0, **limits)
            assert_same_or_warned(x, expected, warning, "The start is far away", "" if limits else method)


@pytest.mark.parametrize("shift", [1e5, 1e8, 1.7e9])
@pytest.mark.parametrize("form", [np.asarray, sp.csr_array])
def test_a_column_that_is_a_timestamp(shift, form):
    X, y, _ = regression(0)
    X = X + (shifts := np.array([shift, 0, 0, 0]))
    expected, problem = least_squares(X - shifts, y), Problem(Dataset(form(X), y), "squared", intercept=True)
    best = solvers.optimum(problem)
    assert best.value == pytest.approx(np.mean((np.c_[X - shifts, y * 0 + 1] @ expected - y) ** 2) / 2, rel=1e-9)
    x, warning = solved(problem, "prox-newton")
    assert_same_or_warned(x[:4], expected[:4], warning, "The columns are large")
    with warnings.catch_warnings(action="error"):
        models = [Regressor(method).fit(form(X), y) for method in ("prox-newton", "saga")]
        for x in (best.x, solvers.path(problem, [1e-4]).x[0], *(each.coef_ for each in models)):
            assert x[:4] == pytest.approx(expected[:4], abs=3e-3)
    assert models[0].score(X, y) > 0.99 and models[0].set_params(warm_start=True).fit(form(X), y).n_iter_ <= 1


@pytest.mark.parametrize("columns", ["powers", "powers and ones", "timestamp and ones"])
def test_columns_that_are_nearly_dependent_hide_no_part_of_the_fit(columns):
    years = np.linspace(1990, 2020, 60)
    z = (years - 2005) / 15
    y = z**3 - z + 0.05 * np.random.default_rng(0).standard_normal(60)
    X, plain = (np.vander(years, 4), np.vander(z, 4)) if "powers" in columns else 2 * [np.c_[z, z**3, z**0]]
    X, intercept = X + np.array([1.7e9, 0, 0]) if "timestamp" in columns else X, "ones" not in columns
    X, least = X[:, :-1] if intercept else X, np.linalg.lstsq(plain, y)[1][0] / 120
    problem = Problem(Dataset(X, y), "squared", intercept=intercept)
    assert solvers.optimum(problem).value == pytest.approx(least, rel=1e-5)
    x, warning = solved(problem, "prox-newton")
    assert_same_or_warned(problem.objective(x), least, warning, "The columns are large", within=2e-6)
    model = Regressor("l-bfgs", l1=0, fit_intercept=intercept, warm_start=True).fit(X, y)
    assert np.mean(((predicted := model.predict(X)) - y) ** 2) / 2 == pytest.approx(least, rel=1e-4)
    assert model.fit(X, y).predict(X) == pytest.approx(predicted, abs=1e-5)
    # Beside a timestamp, storing the coefficients rounds them by more than the tolerance, so a refit may have work.
    assert model.n_iter_ <= 1 or "timestamp" in columns


def test_a_dependence_that_only_rounding_breaks_is_not_exploited():
    _, y, rng = regression(0)
    born, age = 1990 + 3 * rng.random(len(y)), 30 + 3 * rng.random(len(y))
    problem = Problem(Dataset(np.c_[born, age, born + age], y).standardize(), "squared", intercept=True)
    result = solvers.solve(problem, "fista")
    assert result.status == "converged" and "not unique" in result.message
    assert np.abs(solvers.optimum(problem).x).max() < 1e6


def test_a_default_budget_that_the_units_have_eaten_is_a_warning():
    X, y, _ = regression(0)
    with pytest.warns(UserWarning, match="20000 passes is spent.*unequal in scale"):
        solvers.solve(Problem(Dataset(X * [1e6, 1, 1, 1], y), "squared"), "gd")


@pytest.mark.parametrize("unit", [1e-6, 1e5])
def test_eigenvectors_and_phase_retrieval_in_any_unit(unit):
    X, _, _ = regression(0)
    V = solvers.solve(solvers.EigenProblem(Dataset(unit * X * [3, 1, 1, 1], X[:, 0]), 1), "optm", max_passes=300).x
    assert abs(V[:, 0] @ np.linalg.svd(X * [3, 1, 1, 1])[2][0]) == pytest.approx(1, abs=1e-4)
    signal = np.array([1.0, -2, 0.5, 1])
    problem = Problem(Dataset(X, (unit * X @ signal) ** 2), "phase-retrieval")
    x, warning = solved(problem, "spiderboost")
    assert_same_or_warned(np.abs(x / unit), np.abs(signal), warning, "units")


def bowl(seed):
    """A smooth convex function that is no quadratic, its gradient, its start and its minimiser."""
    rng = np.random.default_rng([seed, 12])
    A, centre = np.eye(3) + 0.3 * rng.standard_normal((3, 3)), rng.uniform(-2, 2, 3)

    def fun(x):
        return np.sum(np.sqrt(1 + (A @ (x - centre)) ** 2) - 1) + (x - centre) @ (x - centre) / 10

    def jac(x):
        return A.T @ ((z := A @ (x - centre)) / np.sqrt(1 + z**2)) + (x - centre) / 5

    return fun, jac, rng.uniform(-3, 3, 3), centre


FUNCTIONS = [bowl(0), bowl(1), (rosen, rosen_der, np.array([-1.2, 1]), np.ones(2))]
CHANGES = {
    "tiny": (1e-12, 0, 1),
    "small": (1e-5, 0, 1),
    "huge": (1e12, 0, 1),
    "raised": (1, 1e8, 1),
    "lowered": (1, -1e4, 1),
    "far": (1, 0, 100),
    "small and far": (1e-9, 0, 100),
}


@pytest.mark.parametrize("told", ["jac", "jac and minimum", "jac and rtol", "jac and tol", "jac and a box", "nothing"])
@pytest.mark.parametrize("change", CHANGES)
def test_a_function_that_is_scaled_raised_or_started_far_away(change, told):
    scale, constant, far = CHANGES[change]
    limits = {"rtol": 1e-8} if "rtol" in told else {"tol": 1e-6} if "tol" in told else {}
    for fun, jac, x0, expected in FUNCTIONS:
        function = Function(
            lambda x, fun=fun: scale * fun(x) + constant,
            far * x0,
            jac=(lambda x, jac=jac: scale * jac(x)) if "jac" in told else None,
            minimum=constant if "minimum" in told else None,
            penalty=solvers.Box(-300, 300) if "box" in told else None,
        )
        for method in ["prox-newton", "fista" if "box" in told else "bfgs", *["a-coder"] * (fun is not rosen)]:
            result, _ = warned(solvers.solve, function, method, max_passes=2500 if method in SURE else 300, **limits)
            warning = "" if result.status == "converged" else result.message
            assert_same_or_warned(result.x, expected, warning, "units", method)


@pytest.mark.parametrize("with_jac", [False, True])
def test_a_small_function_of_many_variables(with_jac):
    scales = 1e-10 * np.linspace(1, 10, 150 if with_jac else 25)
    jac = (lambda x: 2 * scales * (x - 1)) if with_jac else None
    result = solvers.solve(Function(lambda x: scales @ (x - 1) ** 2, 0 * scales, jac=jac), "l-bfgs")
    assert result.status == "converged" and result.x == pytest.approx(1, abs=1e-3)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("unit", "shift"), [(1, 2000), (1, -1e9), (1e-9, 0), (1e9, 0), (1e-6, 1e-2)])
def test_the_path_and_the_regressor_with_shifted_and_scaled_targets(seed, unit, shift):
    X, y, _ = regression(seed)
    fits = [Lasso(weight, tol=1e-12).fit(X, y) for weight in (0.3, 1e-3)]
    expected = np.array([np.append(each.coef_, each.intercept_) for each in fits])
    problem, plain = (Problem(Dataset(X, each), "squared", intercept=True) for each in (unit * y + shift, y))
    assert problem.lambda_max / unit == pytest.approx(plain.lambda_max, rel=1e-6)
    found = solvers.path(problem, unit * np.array([0.3, 1e-3]))
    np.testing.assert_allclose((found.x - [0, 0, 0, 0, shift]) / unit, expected, atol=1e-4)
    for method in METHODS[:4]:
        model = Regressor(method, l1=unit * 1e-3).fit(X, unit * y + shift)
        np.testing.assert_allclose(np.append(model.coef_, model.intercept_ - shift) / unit, expected[1], atol=3e-3)
        assert model.set_params(warm_start=True).fit(X, unit * y + shift).n_iter_ == 0


@pytest.mark.parametrize("method", METHODS[:4])
def test_the_regressor_with_a_constant_column_or_an_outlier(method):
    X, y, _ = regression(0)
    regressor = Regressor(method, l1=0, fit_intercept=False)
    model, warning = warned(regressor.fit, np.c_[X, np.ones(len(y))], y + 2000)
    assert_same_or_warned(model.coef_ - [0, 0, 0, 0, 2000], least_squares(X, y), warning, "duality gap", method)
    near = Regressor(loss="huber").fit(X, np.append(y[:-1], 100))
    far, _ = warned(Regressor(method, loss="huber").fit, X, np.append(y[:-1], 1e9))
    np.testing.assert_allclose(far.coef_, near.coef_, atol=0.02)


@pytest.mark.filterwarnings("error", "ignore:'C' was deprecated:FutureWarning")  # scikit-learn 1.10's, about its own
@pytest.mark.parametrize("method", ["l-bfgs", "saga", "fista"])
def test_the_classifier_on_a_price_a_count_and_a_fraction(method):
    rng = np.random.default_rng(0)
    X = np.c_[rng.normal(3e5, 5e4, 400), rng.poisson(3, 400), rng.random(400)]
    standard = (X - X.mean(axis=0)) / X.std(axis=0)
    y = standard @ [0.3, 1.5, -2] + rng.logistic(size=400) > 0
    model, theirs = Classifier(method, l1=0, warm_start=True).fit(X, y), LogisticRegression(C=np.inf).fit(standard, y)
    np.testing.assert_allclose(model.predict_proba(X), theirs.predict_proba(standard), atol=1e-3)
    assert model.score(X, y) > 0.8 and model.fit(X, y).n_iter_ == 0


def test_columns_that_are_nearly_alike_do_not_pass_for_converged():
    X, y, rng = regression(0)
    X = np.c_[X, X[:, 0] + 1e-7 * (hidden := rng.standard_normal(len(y)))]
    assert Regressor("fista", l1=0).fit(X, y + hidden).score(X, y + hidden) > 0.99
    with pytest.warns(UserWarning, match="duality gap"):  # a step that is given keeps the columns as they are
        Regressor("fista", l1=0, max_passes=2000, options={"eta": 0.3}).fit(X, y + hidden)


@pytest.mark.parametrize("seed", [*range(40)])
def test_a_path_on_awkward_data_meets_its_tolerance_or_warns(seed):
    from support import awkward

    problem, _ = awkward.case(seed)
    problem = Problem(problem.data, problem.loss.name, intercept=problem.intercept)
    if problem.lambda_max > 1e-12:
        tol = 1e-13 * problem.f(np.zeros(problem.d))
        found, warning = warned(solvers.path, problem, problem.lambda_max * np.geomspace(1, 1e-6, 4), tol=tol)
        assert ("stays above the tolerance" in warning) == (found.gap.max() > tol)


def test_a_path_warns_of_a_tolerance_that_is_out_of_reach_or_says_nothing():
    X, y, _ = regression(0)
    with pytest.warns(UserWarning, match=r"At \d+ of the 100 weights .* above the tolerance 1.0e-30"):
        solvers.path(Problem(Dataset(X, y), "squared"), tol=1e-30)
    with pytest.warns(UserWarning, match="small units"):
        solvers.path(Problem(Dataset(X, 1e-6 * y), "squared"), tol=1e-6)
