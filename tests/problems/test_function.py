"""A user's own function: from Python, and as a formula."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize, rosen, rosen_der
from support import cases
from support.reference import Plain, iterates

import solvers
from solvers import Function, solve
from solvers.kernels.jit import compilations
from solvers.methods.options import variants
from solvers.problems.formula.formula import Formula
from solvers.problems.formula.operations import FUNCTIONS

ROSENBROCK = "100*(y - x^2)^2 + (1 - x)^2"
BOWL = Function("x^2 + y^2", [1, 1])
ABLE = [name for name, kind in solvers.METHODS.items() if not kind.refusal(BOWL)]
seeded = settings(max_examples=300, derandomize=True, deadline=None, database=None)


def test_the_papers_deterministic_methods_all_take_a_function():
    assert {"a-coder", "ada-a-coder", "coder", "a-bcpg", "aepg", "ista", "fista", "bcpg", "abcgd"} <= set(ABLE)
    with pytest.raises(ValueError, match="SVRG needs a loss summed over samples"):
        solve(BOWL, "svrg")


@pytest.mark.parametrize("name", [name for name in ABLE if name != "prox-newton"])
@pytest.mark.parametrize(
    "case",
    [
        ("logistic", "elastic-net", "dense", 1),
        ("squared", "group-lasso", "dense", 3),
        ("huber", "ridge", "dense", 3),
        ("squared-hinge", "box", "dense", 1),
    ],
    ids=cases.label,
)
def test_on_a_function_that_equals_a_linear_model_the_iterates_are_the_models(name, case):
    model, kind = cases.problem(*case), solvers.METHODS[name]
    plain = Plain(model)
    least = solvers.optimum(model).value
    twin = Function(plain.f, plain.x0, jac=plain.grad, penalty=model.penalty, blocks=model.blocks, minimum=least)
    twin.memo.get("lipschitz", lambda: model.lipschitz)  # the same steps, which would otherwise be estimated
    first = {"v0": 1.0} if name == "aepg" else {"alpha_0": 0.05} if name == "a-bcpg" else {}
    first |= {"eta": 0.5} if name == "subgradient" else {}  # by default a function's is set from its minimum
    first |= {"eta": 0.05, "b": model.n} if "b" in kind.options else {}
    for options in variants(kind.options):
        if not (kind.refusal(model, options) or kind.refusal(twin, options)):
            expected, compiled = iterates(model, name, 6, **first, **options), compilations.finished
            np.testing.assert_allclose(iterates(twin, name, 6, **first, **options), expected, rtol=0, atol=1e-10)
            assert compilations.finished == compiled


def test_the_estimated_constants_of_a_quadratic_are_the_true_ones_and_are_labelled():
    model = cases.problem("squared", "ridge", "dense", 3)
    twin = Function(model.f, np.ones(8), jac=model.gradient, blocks=model.blocks, minimum=0.0)
    for name in ("M", "L", "L_hat", "blocks"):
        assert getattr(solvers.lipschitz(twin), name) == pytest.approx(getattr(model.lipschitz, name), rel=1e-7)
    result = solve(twin, "fista", max_iter=5)
    assert "estimated" in repr(solvers.lipschitz(twin)) and "constants are estimates" in result.message
    assert result.guarantee is None and "bound" not in result.trace


def test_many_variables_need_no_hessian():
    scales = np.linspace(1, 5, 3000) ** 4
    problem = Function(lambda x: scales @ x**2 / 2, np.ones(3000), jac=lambda x: scales * x, minimum=0)
    assert pytest.approx(625, rel=0.02) == solvers.lipschitz(problem).M
    assert solve(problem, "fista", restart=True).status == "converged"


def test_a_given_m_is_used_as_it_is():
    problem = Function("2*x^2 + y^2", [1, 1], M=4.0)
    assert solve(problem, "ista", max_iter=1).x.tolist() == [0, 0.5]
    assert solve(problem, "a-coder").status == "converged" and "estimates" not in solve(problem, "ista").message


def test_scipys_conventions():
    def both(x, scale):
        return scale * rosen(x), scale * rosen_der(x)

    best = minimize(rosen, [-1.2, 1], jac=rosen_der, tol=1e-12).x
    for problem in (Function(rosen, [-1.2, 1], jac=rosen_der), Function(both, [-1.2, 1], jac=True, args=(2.0,))):
        result = solve(problem, "fista", restart=True)
        assert result.x == pytest.approx(best, abs=1e-4) and "differences" not in result.message
        assert math.isnan(result.gap) and "stationarity" in result.trace
    result = solve(Function(lambda x: (x - 3) ** 2, 0), "ista")
    assert result.x == pytest.approx([3], abs=1e-5) and "taken by finite differences" in result.message


def test_a_penalty_goes_with_a_formula():
    result = solve(Function("(x - 3)^2/2 + (y - 0.5)^2/2", [0, 1], penalty=solvers.Lasso(1.0)), "a-bcpg")
    assert result.x == pytest.approx([2, 0], abs=1e-5) and result.x[1] == 0


def test_the_gap_is_measured_from_a_given_minimum_and_a_wrong_one_is_caught():
    problem = Function(ROSENBROCK, [-1.2, 1], minimum=0)
    result = solve(problem, "ada-a-coder")
    assert result.status == "converged" and 0 <= result.gap <= 1e-6 and solvers.optimum(problem).kind == "given"
    assert "given, not certified" in result.message
    wrong = solve(Function("x^2", [2], minimum=1), "ista")
    assert wrong.status == "stopped" and "not the minimum" in wrong.message and math.isnan(wrong.gap)


def test_a_saddle_falls_without_limit():
    result = solve(Function("x^2 - y^2", [1, 1e-3]), "ista")
    assert result.status == "diverged" and "without limit" in result.message


@pytest.mark.parametrize(("d", "wrong"), [(1, 0), (5, 3), (1000, 777)])
@pytest.mark.parametrize("start", [0.0, 1.5])
def test_a_wrong_gradient_is_refused_with_its_coordinate(d, wrong, start):
    def jac(x):
        return np.where(np.arange(d) == wrong, 1.0, 2.0) * x

    with pytest.raises(ValueError, match=rf"not the gradient of fun.* for x\[{wrong}\]"):
        Function(lambda x: x @ x, np.full(d, start), jac=jac)


@pytest.mark.parametrize(
    ("fun", "jac", "x0"),
    [
        (lambda x: abs(x).sum(), np.sign, [0, 1]),
        (lambda x: (x**3).sum(), lambda x: 3 * x**2, [0, 0]),
        (lambda x: 1e9 + x @ x, lambda x: 2 * x, [1e-3, 5]),
        (lambda x: np.exp(40 * x).sum(), lambda x: 40 * np.exp(40 * x), [1, -1]),
        (lambda x: -np.log(x).sum(), lambda x: -1 / x, [1e-7, 1e6]),
        (rosen, rosen_der, np.ones(500)),
    ],
)
def test_a_right_gradient_is_accepted_at_kinks_and_extremes(fun, jac, x0):
    assert np.array_equal(Function(fun, x0, jac=jac).gradient(x0), jac(np.array(x0, dtype=float)))


def test_an_exception_in_the_function_reaches_the_caller():
    def jac(x):
        if x[0] < 0.5:
            raise KeyError("mine")
        return 2 * x

    with pytest.raises(KeyError, match="mine"):
        solve(Function(lambda x: x @ x, [1.0], jac=jac, M=8), "a-coder")
    assert solve(BOWL, "a-coder").status == "converged"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-x^2", -4),
        ("2^3**2", 512),
        ("x^-1 / 2 * 4", 1),
        ("1 - 2 - 3", -4),
        ("x2 − x1 × 1e-1", 2.8),
        ("min(x, y, 1) + max(x, -y)", 3),
        ("if(x < y, 1, 2) + (5 if x >= y else 7)", 8),
        ("where(x > 0, x, log(-x))", 2),
        ("cos(pi) * log(e) + .5", -0.5),
    ],
)
def test_what_a_formula_means(text, expected):
    assert Function(text, [2, 3]).objective([2, 3]) == pytest.approx(expected)


@pytest.mark.parametrize(
    "name", [name for name, each in FUNCTIONS.items() if each.arity == 1 and name not in ("abs", "sign")]
)
def test_each_functions_gradient_is_exact(name):
    """Against the complex step, which has no rounding error to speak of."""
    formula, x = Formula(f"{name}(x*y/4)^2 * x^y - y/x", 2), np.array([0.7, 1.9])
    exact = [formula(x + 1e-30j * unit).imag / 1e-30 for unit in np.eye(2)]
    assert formula.gradient(x) == pytest.approx(exact, rel=1e-13)


def test_gradients_at_kinks_and_in_branches():
    assert list(Formula("abs(x) + max(x, y) + min(x, 2*y)", 2).gradient(np.array([-1.0, 3.0]))) == [0, 1]
    assert list(Formula("if(x > 0, sqrt(x), x^2) + y^2", 2).gradient(np.array([-2.0, 0.0]))) == [-4, 0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x 2", "'2', character 3: expected an operator"),
        ("(x + y", "at its end: expected \\)"),
        ("x + * y", "'\\*', character 5"),
        ("sine(x)", "did you mean sin"),
        ("x + z", "character 5: the variables of this start are x, y"),
        ("x < y", "belongs in a conditional"),
        ("", "at its end"),
        ("__import__('os')", "character 1"),
        ("1e999", "too large"),
        ("(" * 100 + "x" + ")" * 100, "nested only"),
        ("x+" * 1000 + "x", "2,000 characters"),
        ("y + 3*log(x - 2)", r"not finite at the start: log\(x - 2\), from character 7, is nan"),
        ("y + sqrt(x - 1)", "derivative in x is not finite"),
    ],
)
def test_a_mistake_is_refused_at_once_saying_where(text, message):
    with pytest.raises(ValueError, match=message):
        Function(text, [1, 2])


WORDS = [*"xyez()+-*/^<>,. 019", "**", "<=", "if", "else", "x1", "pi", "1e400", "²", "\\", "\n", "#0", *FUNCTIONS]


@seeded
@given(st.lists(st.sampled_from(WORDS), max_size=14).map("".join) | st.text(max_size=30))
def test_any_text_gives_a_function_or_a_value_error(text):
    try:
        problem = Function(text, [0.5, -2])
    except ValueError:
        return
    assert math.isfinite(problem.objective(problem.x0)) and problem.formula


FORMULAS = st.recursive(
    st.sampled_from(["x", "y", "2.0", "0.5"]),
    lambda inner: st.builds(
        str.format,
        st.sampled_from(["{} + {}", "{} - {}", "{} * {}", "({})/{}", "-{}", "({})**2", "sin({})", "max({}, {})"]),
        inner,
        inner,
    ),
)


@seeded
@given(FORMULAS)
def test_a_formula_means_what_python_would_make_of_it(text):
    x = np.array([0.3, -1.7])
    with np.errstate(all="ignore"):
        expected = eval(text, {"x": x[0], "y": x[1], "sin": np.sin, "max": np.maximum})
    assert Formula(text, 2)(x) == pytest.approx(expected, nan_ok=True)


def test_the_longest_formula_is_no_trouble_and_a_formula_travels():
    problem = pickle.loads(pickle.dumps(Function("x+" * 997 + "x^2", [1])))
    assert problem.gradient([1.0]) == [999] and problem.formula
