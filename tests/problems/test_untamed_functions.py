"""Functions that were not written to suit our methods. A run solves one, or says truthfully why not."""

import math
import warnings

import numpy as np
import pytest
from scipy.optimize import minimize
from support.mgh import PROBLEMS

import solvers
from solvers import Function, solve

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ABLE = [name for name, kind in solvers.METHODS.items() if not kind.refusal(Function("x^2 + y^2", [1, 1]))]
STARTS = [
    (problem, problem.start_times(factor))
    for problem in PROBLEMS.values()
    for factor in (1, 10, 100)
    if math.isfinite(problem.f(problem.start_times(factor)))
]
EXPONENTIALS = "exp(x+3*y-0.1) + exp(x-3*y-0.1) + exp(-x-0.1)"


def at_a_published_minimum(problem, x):
    return any(abs(problem.f(x) - least) <= 1e-5 * least + 1e-9 for least in problem.minima)


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_problems_are_written_out_rightly(name):
    """Levenberg and Marquardt's method, which is none of ours, finds a value that the paper gives."""
    from scipy.optimize import least_squares

    problem = PROBLEMS[name]
    found = least_squares(lambda x: problem.residuals(x[:, None]).ravel(), problem.start, method="lm", ftol=1e-14)
    assert at_a_published_minimum(problem, found.x)


def assert_truthful(problem, x0, result):
    slope, said = math.hypot(*problem.gradient(result.x)), f"{result} from {x0}: {result.message}"
    assert np.isfinite(result.x).all() and result.objective == pytest.approx(problem.f(result.x)), said
    if result.status == "converged":
        assert slope <= (1e-5 if "differences" in result.message else 1e-6), said
    elif result.status == "diverged":
        assert "domain" in result.message or result.objective > problem.f(x0), said
        assert "searches for its step" in result.message, said
    elif "out of reach" in result.message:
        rival = minimize(problem.f, result.x, jac=problem.gradient, method="BFGS", options={"maxiter": 1})
        assert rival.fun >= result.objective * (1 - 1e-9) - 1e-18, said
    else:
        assert "searches for its step" in result.message or "only accurate to" in result.message, said


@pytest.mark.parametrize("name", PROBLEMS)
def test_every_method_solves_it_or_says_why_not(name):
    for problem, x0 in (start for start in STARTS if start[0] is PROBLEMS[name]):
        function = Function(problem.f, x0, jac=problem.gradient)
        for method in ABLE:
            assert_truthful(problem, x0, solve(function, method, max_passes=120))
        assert_truthful(problem, x0, solve(Function(problem.f, x0), "bfgs", max_passes=300))


@pytest.mark.parametrize("method", ["bfgs", "prox-newton"])
def test_second_order_methods_solve_as_many_as_scipy(method):
    """By each of three standards: the published value, the gradient, and the solver's own word."""
    ours, theirs = np.zeros((2, 3), int)
    for problem, x0 in STARTS:
        result = solve(Function(problem.f, x0, jac=problem.gradient), method, max_passes=10_000)
        assert_truthful(problem, x0, result)
        with warnings.catch_warnings(action="ignore"):
            rival = minimize(problem.f, x0, jac=problem.gradient, method="BFGS", options={"gtol": 1e-6})
        for counts, x, claimed in ((ours, result.x, result.status == "converged"), (theirs, rival.x, rival.success)):
            counts += [at_a_published_minimum(problem, x), math.hypot(*problem.gradient(x)) <= 1e-5, claimed]
    assert len(PROBLEMS) >= 20 and theirs.min() > 50
    assert (ours >= theirs).all(), (ours, theirs)


@pytest.mark.parametrize("penalty", [None, solvers.Lasso(1e-9), solvers.Box(-50, 50), solvers.L1Ball(50)], ids=repr)
@pytest.mark.parametrize(("formula", "x0", "least"), [(EXPONENTIALS, [10, 10], 2.559267), ("cosh(x)", [40], 1.0)])
def test_a_huge_curvature_at_the_start_hides_no_gradient(formula, x0, least, penalty):
    function = Function(formula, x0, penalty=penalty)
    for method in (name for name, kind in solvers.METHODS.items() if not kind.refusal(function)):
        result = solve(function, method, max_passes=600)
        if result.status == "converged" or method in ("bfgs", "prox-newton"):
            assert (result.status, result.objective) == ("converged", pytest.approx(least, abs=1e-6)), method


def test_newton_is_not_held_back_by_the_units_of_a_variable():
    result = solve(Function("x^2 + 1e12*y^2", [1, 1]), "prox-newton")
    assert result.status == "converged" and result.iterations <= 2
    for name, most in (("powell_badly_scaled", 150), ("brown_badly_scaled", 15)):
        problem = PROBLEMS[name]
        result = solve(Function(problem.f, problem.start, jac=problem.gradient), "prox-newton")
        assert result.status == "converged" and result.objective < 1e-15 and result.iterations <= most


@pytest.mark.parametrize(
    ("formula", "x0", "words"),
    [
        ("x^2 - y^2 + y^4", [1, 0], "saddle point"),
        ("cos(x)", [0], "or a maximum"),
        ("-exp(-x^2 - y^2)", [40, 40], "plateau"),
        ("x^2 - exp(-y^2)", [1, 40], "plateau"),
    ],
)
def test_a_stationary_point_that_is_no_minimum_is_called_so(formula, x0, words):
    with pytest.warns(UserWarning, match=words):
        assert words in solve(Function(formula, x0), "bfgs").message


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("formula", ["(x + y - 1)^2", "x^4 + y^4", "(x - 2)^2 + 0*y", "(x*y - 1)^2 + 5", "x^2 + y^6"])
@pytest.mark.parametrize("method", ["bfgs", "prox-newton", "l-bfgs"])
def test_a_degenerate_minimum_raises_no_doubt(formula, method):
    assert solve(Function(formula, [1.5, 30]), method).status == "converged"
