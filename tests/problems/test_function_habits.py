"""What users' functions really do: reuse arrays, work in float32, have a domain, and get interrupted."""

import math
import os
import pickle
import signal
import threading

import joblib
import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der

import solvers
from solvers import Function, solve

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

BARRIER = "5*x - log(1 - x^2 - y^2)"


def able(function):
    return [name for name, kind in solvers.METHODS.items() if not kind.refusal(function)]


@pytest.mark.parametrize("together", [False, True])
def test_a_jac_that_refills_one_array_is_as_one_that_does_not(together):
    kept = np.empty(2)

    def refilled(x):
        kept[:] = rosen_der(x)
        return kept

    fresh = Function(rosen, [-1.2, 1], jac=rosen_der)
    if together:
        reused = Function(lambda x: (rosen(x), refilled(x)), [-1.2, 1], jac=True)
    else:
        reused = Function(rosen, [-1.2, 1], jac=refilled)
    assert pytest.approx(1506, abs=1) == solvers.lipschitz(reused).M
    for method in able(fresh):
        np.testing.assert_array_equal(solve(reused, method, max_iter=5).x, solve(fresh, method, max_iter=5).x, method)


def single_precision_logistic(seed):
    rng = np.random.default_rng(seed)
    d = int(rng.integers(2, 40))
    A = (rng.standard_normal((200, d)) * rng.choice([-1, 1], (200, 1))).astype(np.float32)

    def fun(x):
        return np.logaddexp(np.float32(0), -A @ x.astype(np.float32)).mean()

    def jac(x):
        return -A.T @ (1 / (1 + np.exp(A @ x.astype(np.float32)))) / np.float32(200)

    return fun, jac, rng.standard_normal(d) * (seed % 2)


@pytest.mark.parametrize("seed", range(20))
def test_a_right_float32_gradient_is_accepted_and_a_wrong_one_is_not(seed):
    fun, jac, x0 = single_precision_logistic(seed)
    Function(lambda x: float(fun(x)) / 3 + 0.1, x0, jac=lambda x: jac(x).astype(float) / 3)  # no type gives it away
    assert np.linalg.norm(jac(solve(Function(fun, x0, jac=jac), "bfgs", max_passes=300).x)) < 1e-3
    with pytest.raises(ValueError, match=r"not the gradient of fun.*check=False"):
        Function(fun, x0, jac=lambda x: 1.2 * jac(x))
    assert np.array_equal(Function(fun, x0, jac=lambda x: 2 * jac(x), check=False).gradient(x0), 2 * jac(x0))


@pytest.mark.parametrize("method", ["a-coder", "bfgs", "gd", "prox-newton"])
@pytest.mark.parametrize(
    "coarse",
    [
        lambda bowl: np.float32(bowl) + np.float32(1000),
        lambda bowl: float(np.float32(bowl + 1000)) - 1000,
        lambda bowl: bowl + 1e11,
        lambda bowl: round(bowl, 4),
    ],
    ids=["float32", "float32 less its constant", "a huge constant", "rounded"],
)
def test_coarse_values_give_no_false_zero_gradient(coarse, method):
    result = solve(Function(lambda x: coarse(((x - [1, 2]) ** 2).sum()), [0.0, 0.0]), method, max_passes=500)
    assert result.x == pytest.approx([1, 2], abs=0.02)
    if result.status == "converged":
        assert result.x == pytest.approx([1, 2], abs=1e-5)
    else:
        assert "too coarsely rounded" in result.message or "low precision" in result.message


def test_values_that_hide_the_function_altogether_are_not_a_minimum():
    result = solve(Function(lambda x: np.float32(x @ x + 1e9), [3.0, -2.0]))
    assert result.status == "stopped" and "too coarsely rounded" in result.message


def test_differences_suit_a_variable_in_tiny_units():
    result = solve(Function(lambda x: math.cosh(1e6 * x[0] - 3) + (x[1] - 1) ** 2, [1e-6, 0]), "bfgs", max_passes=500)
    assert result.x == pytest.approx([3e-6, 1], rel=1e-5)


@pytest.mark.parametrize("with_jac", [False, True])
@pytest.mark.parametrize("x0", [[1, 0], [0, 0]])
@pytest.mark.parametrize("penalty", [solvers.NonNegative(), solvers.Box(0, 2)], ids=repr)
def test_a_function_that_exists_only_within_its_constraints(penalty, x0, with_jac):
    asked = []

    def fun(x):
        asked.append(x.min())
        return x[0] ** 1.5 + x[0] + (x[1] - 1) ** 2

    jac = (lambda x: [1.5 * x[0] ** 0.5 + 1, 2 * (x[1] - 1)]) if with_jac else None
    function = Function(fun, x0, jac=jac, penalty=penalty)
    for method in ("a-coder", "ista", "prox-newton", "ada-a-coder"):
        result = solve(function, method, max_passes=4000)
        assert result.x == pytest.approx([0, 1], abs=1e-4) and result.status != "diverged", method
    assert min(asked) >= 0
    assert [name for name in able(function) if solve(function, name, max_passes=100).status == "diverged"] == []


@pytest.mark.parametrize(
    "fun",
    [
        BARRIER,
        lambda x: 5 * x[0] - np.log(1 - x @ x),
        lambda x: 5 * x[0] - math.log(1 - x @ x),
        lambda x: 5 * x[0] - math.log(1 - x @ x) if x @ x < 1 else math.inf,
    ],
    ids=["formula", "numpy", "math", "inf"],
)
def test_leaving_the_domain_is_called_so_and_the_last_good_point_is_kept(fun):
    function, left = Function(fun, [0, 0.5]), []
    for method in able(function):
        result = solve(function, method, max_passes=300)
        assert result.x @ result.x < 1 and result.objective == function.objective(result.x), method
        assert np.isfinite(result.trace["objective"]).all()
        if result.status == "diverged":
            left.append(method)
            assert "left the function's domain" in result.message and "bfgs" in result.message
    assert "gd" in left
    for method in ("a-bcpg", "bfgs", "prox-newton"):
        assert solve(function, method).x == pytest.approx([(1 - 26**0.5) / 5, 0], abs=1e-5), method


@pytest.mark.parametrize("seed", range(10))
def test_a_failure_on_a_likelihood_names_a_method_that_succeeds(seed):
    sample = np.random.default_rng(seed).normal(0.3, 0.05, 50)
    function = Function(lambda x: np.log(x[1]) + np.mean((sample - x[0]) ** 2) / (2 * x[1] ** 2), [0, 1])
    for method in ("a-coder", "gd", "bfgs", "prox-newton"):
        result = solve(function, method, max_passes=1000)
        if result.status == "converged" or method in ("bfgs", "prox-newton"):
            assert result.status == "converged" and result.x == pytest.approx([sample.mean(), sample.std()], rel=1e-5)
        else:
            assert "searches for its step: bfgs or prox-newton" in result.message


@pytest.mark.parametrize("rule", ["sqrt", "harmonic", "length", "constant"])
def test_a_constant_changes_nothing_for_the_subgradient_method(rule):
    ends = [
        solve(Function(f"abs(x) + abs(y) + {c}", [0.1, 0.2]), "subgradient", rule=rule, max_iter=500, output="last").x
        for c in (0, -0.3, 1e6)
    ]
    assert np.abs(ends[0]).sum() < 0.07 and np.array_equal(ends[0], ends[1]) and np.array_equal(ends[0], ends[2])


@pytest.mark.skipif(os.name == "nt", reason="It sends a POSIX signal.")
def test_ctrl_c_is_never_lost_between_a_kernel_and_the_function():
    if threading.current_thread() is not threading.main_thread():
        pytest.skip("Only the main thread gets signals.")
    function, before = Function(lambda x: x @ x, np.ones(50), jac=lambda x: 2 * x), signal.getsignal(signal.SIGINT)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        for delay in np.linspace(0.001, 0.02, 40):
            timer = threading.Timer(delay, os.kill, (os.getpid(), signal.SIGINT))
            result = solve(
                function, tol=0, max_time=5, record_every=200, callback=lambda *_, t=timer: t.ident or t.start()
            )
            timer.join()
            assert (result.status, result.message) == ("stopped", "Interrupted.")
            assert np.isfinite(result.trace["objective"]).all()
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert solve(function).status == "converged"


@pytest.mark.parametrize(
    ("answer", "status"),
    [(np.True_, "stopped"), (np.array([True]), "stopped"), (np.False_, "converged"), (7, "converged")]
    + [(each, "converged") for each in ([1], np.ones(3), np.float64(1), "done")],
)
def test_a_callback_stops_the_run_with_any_true_and_with_nothing_else(answer, status):
    assert solve(Function("x^2 + 3*y^2", [1, 1]), "gd", callback=lambda x, row: answer).status == status


@pytest.mark.parametrize("tol", [1e-6, 0])
@pytest.mark.parametrize(
    "make",
    [
        lambda: Function(lambda x: x @ x + x[0], [1, 2], minimum=-0.25),
        lambda: Function("x^2 + y^4", [1, 2]),
        lambda: solvers.Problem(solvers.load_dataset("sonar"), penalty=solvers.Lasso(0.01)),
        lambda: solvers.EigenProblem(solvers.load_dataset("sonar")),
    ],
    ids=["lambda", "formula", "data", "eigenvalues"],
)
def test_a_result_can_be_pickled(make, tol):
    problem = make()
    result = solve(problem, "aepg" if isinstance(problem, solvers.EigenProblem) else "fista", tol=tol, max_iter=30)
    twin = pickle.loads(pickle.dumps(result))
    assert twin.trace.equals(result.trace) and (repr(twin), twin.message) == (repr(result), result.message)
    np.testing.assert_array_equal([twin.gap, *twin.x.ravel()], [result.gap, *result.x.ravel()])
    assert twin.guarantee == result.guarantee and twin.problem.objective(twin.x) == problem.objective(result.x)


def test_a_result_comes_back_through_joblib():
    problem = Function(lambda x: (x[0] - 3) ** 2, [0.0])
    results = joblib.Parallel(n_jobs=2)(joblib.delayed(solve)(problem, method) for method in ("gd", "ista"))
    assert [result.x[0] for result in results] == pytest.approx([3, 3], abs=1e-5)


@pytest.mark.parametrize(
    ("typed", "meant"), [("nesterov", "fista"), ("NAG", "fista"), ("Gradient descent", "gd"), ("lbfgs", "l-bfgs")]
)
def test_an_unknown_name_is_looked_up_among_labels_and_aliases(typed, meant):
    with pytest.raises(ValueError, match=f"Did you mean '{meant}'"):
        solve(Function("x^2", [1]), typed)


@pytest.mark.parametrize("offset", [2460000.0, 1e8, 1.7e9])
@pytest.mark.parametrize("given", ["formula", "fun", "jac"])
def test_a_variable_that_is_a_date(offset, given):
    fun = f"log(1 + (x - {offset} - 5)^2)" if given == "formula" else lambda x: np.log1p((x[0] - offset - 5) ** 2)
    jac = (lambda x: 2 * (x - offset - 5) / (1 + (x - offset - 5) ** 2)) if given == "jac" else None
    for method in ("a-coder", "bfgs", "prox-newton"):
        result = solve(Function(fun, [offset], jac=jac), method, max_passes=600)
        assert result.x[0] - offset == pytest.approx(5, abs=1e-3), result.message


@pytest.mark.parametrize("method", ["bfgs", "prox-newton"])
def test_variables_that_are_tiny_are_not_left_at_the_start(method):
    substrate = np.geomspace(1e-6, 1e-4, 8)
    rates = 2e-8 * substrate / (8e-6 + substrate)
    fit = Function(lambda p: np.sum((p[0] * substrate / (p[1] + substrate) - rates) ** 2), [1e-8, 1e-5])
    for function, expected in ((fit, [2e-8, 8e-6]), (Function("(x - 2e-7)^2", [1e-7]), [2e-7])):
        result = solve(function, method)
        assert result.status == "converged" and result.x == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("method", ["a-coder", "bfgs"])
def test_a_jac_that_is_only_right_near_the_start_is_found_out_at_the_end(method):
    function = Function(lambda x: np.sum((x - 1) ** 2 + x**4), [0, 0], jac=lambda x: 2 * (x - 1))
    result = solve(function, method, max_passes=500)
    assert result.status != "converged" and "jac is not the gradient of fun: at the last point" in result.message


@pytest.mark.filterwarnings("error")
def test_divergence_is_a_warning_unless_the_caller_chose_the_step():
    with pytest.warns(UserWarning, match="left the function's domain"):
        solve(Function(BARRIER, [0, 0.5]))
    assert solve(Function("x^2", [1]), "gd", multiplier=3).status == "diverged"
