"""A formula is read as a student means it, and refused with both readings where people would disagree."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers import Function, solve
from solvers.problems.formula.formula import Formula

POINT = np.array([0.7, 1.9])
seeded = settings(max_examples=300, derandomize=True, deadline=None, database=None)


def python_value(text):
    x, y = POINT
    return eval(text, {**vars(np), "x": x, "y": y, "max": max})


def assert_means(text, python):
    assert Formula(text, 2)(POINT) == pytest.approx(python_value(python), rel=1e-12), text


@pytest.mark.parametrize(
    ("text", "python"),
    [
        ("x^2 + 3y^2", "x**2 + 3*y**2"),
        ("-2(x+1)^2", "-2*(x+1)**2"),
        ("(x+1)(y-1)", "(x+1)*(y-1)"),
        ("x y - xy^2 + yxx", "x*y - x*y**2 + y*x*x"),
        ("2pi x + 2πy + pix", "3*pi*x + 2*pi*y"),
        ("x(x+1)", "x*(x+1)"),
        ("3sin(x)cos(y) + xsin(y)", "3*sin(x)*cos(y) + x*sin(y)"),
        ("3x^2y^3 + x^2(y+1) + (x+1)^2y", "3*x**2*y**3 + x**2*(y+1) + (x+1)**2*y"),
        ("2x/y + (1/2)x + 1/2*x y", "2*x/y + x/2 + x*y/2"),
        ("xe^x + 2e^(-x)y + e^x sin(y) + 10^3 y", "x*e**x + 2*e**-x*y + e**x*sin(y) + 1000*y"),
        ("2e3 + 2e-1x + 2e + 2exp(x) + 2e-x", "2000 + 0.2*x + 4*e + 2*exp(x) - x"),
        ("x² + y⁻¹ + y¹⁰ + x²y³ + 2⁻¹²", "x**2 + 1/y + y**10 + x**2*y**3 + 2.0**-12"),
        ("-x² + (x+1)² + eˣ⁺ʸ + e^-x²", "-x**2 + (x+1)**2 + e**(x+y) + e**-x**2"),
        ("x^{10} + e^{2x}y + [x + 1]{y - 1}", "x**10 + e**(2*x)*y + (x+1)*(y-1)"),
        ("x₁² + x_2 + 3x_{1}x_{2} + x1x2 + x₁x₂²", "x**2 + y + 4*x*y + x*y**2"),
        ("x − 2×y · x ÷ 4 ⋅ 3 + ½x²", "x - 2*y*x/4*3 + x**2/2"),
        ("𝑥² ＋ 𝑥𝑦", "x**2 + x*y"),
        ("√x + 2√(x² + y²) + √2/2 + 1/√y", "sqrt(x) + 2*hypot(x, y) + sqrt(2)/2 + 1/sqrt(y)"),
        ("|x - y| + 2|x||y| + ||x| - 3|^2 + |x|y", "abs(x-y) + 3*x*y + (x-3)**2"),
        ("|x(1 - 2|y|)| + |max(x, 2|y|)|", "abs(x*(1 - 2*y)) + 2*y"),
        ("ln x + ln|x - y| + log_2(y) + log₁₀(y)", "log(x) + log(y-x) + log2(y) + log10(y)"),
        ("sin x cos y + sinx + sin x / cos x", "sin(x)*cos(y) + sin(x) + tan(x)"),
        ("sin^2(x) + cos²y + sin(x)^2", "2*sin(x)**2 + cos(y)**2"),
        ("2if(x < y, x, y) + (2x if (x) > y else 3y)", "2*x + 3*y"),
        ("f(x, y) = x - 2y", "x - 2*y"),
        ("f = x - 2y", "x - 2*y"),
        ("z = x - 2y", "x - 2*y"),
        ("g(y, x) := x - 2y", "y - 2*x"),
        ("L(w, b) = (wb - 1)² + b", "(x*y - 1)**2 + y"),
        ("f(α, rate) = 2α rate^2", "2*x*y**2"),
        ("f(w) = w₁ - 2w₂", "x - 2*y"),
        ("f(x_0, x_1) = x_0 - 2x_1", "x - 2*y"),
    ],
)
def test_a_formula_is_read_as_on_paper(text, python):
    assert_means(text, python)


@pytest.mark.parametrize(
    ("text", "one", "other"),
    [
        ("1/2x", "x/2", "1/(2*x)"),
        ("1/2 x²y", "x*x*y/2", "1/(2*x*x*y)"),
        ("3x/(x+1)(y+1)", "3*x/(x+1)*(y+1)", "3*x/(x+1)/(y+1)"),
        ("e^2x", "e**(2*x)", "e**2*x"),
        ("e^-0.5 x^2", "e**(-x*x/2)", "e**-0.5*x*x"),
        ("2^xy", "2**(x*y)", "2**x*y"),
        ("x^2x", "x**(2*x)", "x**3"),
        ("e^x²y", "e**(x*x*y)", "e**(x*x)*y"),
        ("sin x^2", "sin(x*x)", "sin(x)**2"),
        ("ln x²", "log(x*x)", "log(x)**2"),
        ("sin 2x", "sin(2*x)", "sin(2)*x"),
        ("cos x/2", "cos(x/2)", "cos(x)/2"),
        ("√2x", "sqrt(2*x)", "sqrt(2)*x"),
        ("sin⁻¹(x)", "arcsin(x)", "1/sin(x)"),
    ],
)
def test_an_ambiguous_formula_is_refused_with_a_way_to_write_each_reading(text, one, other):
    with pytest.raises(ValueError, match="two ways") as refusal:
        Formula(text, 2)
    written = re.search(r"Write (.*) or (.*)\.$", str(refusal.value))
    assert_means(written[1], one)
    assert_means(written[2], other)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x 2", "'2', character 3: expected an operator"),
        ("(x + 1)2", "expected an operator"),
        ("1 000", "expected an operator"),
        ("x + y2", "'y2', character 5: the variables of this start are x, y"),
        ("x_1x_3", "the variables of this start are x1, x2"),
        ("xz", "the variables of this start are x, y"),
        ("x(1)^2 + x(2)^2", r"x\*1 for a product, or x1, x2"),
        ("x[0]", "entries of a vector"),
        ("|2|x| - 1|", r"abs\(a\)\*b\*abs\(c\) or as abs\(a\*abs\(b\)\*c\)"),
        ("|x + y", r"at its end: expected \|"),
        ("x²^3", "a second exponent needs brackets"),
        ("x⁻", "expected a number"),
        ("log2x", "did you mean log2"),
        ("f(x, y)", "'f', character 1: the variables"),
        ("f(x, y, z) = x", "arguments is 3, but the start has length 2"),
        ("f(x) = x²", "arguments is 1, but the start has length 2"),
        ("f(a, b) = a + x", "'x', character 15: the variables of this start are a, b"),
        ("f(x, x) = x", "character 6: that name already has a meaning"),
        ("f(x, e) = x", "already has a meaning"),
        ("f(a, x) = asin(x)", r"Write arcsin or a\*sin"),
        ("y = x²", "it is an equation"),
        ("x² + y² = 1", "it is an equation"),
        ("f(x, y) =", "at its end"),
        ("|" * 100 + "x" + "|" * 100, "nested only"),
        ("√" * 100 + "x", "nested only"),
        ("x^{" * 100 + "2" + "}" * 100, "nested only"),
        ("1/2x" + "(1/2x" * 300, "nested only"),
        ("x²" * 1001, "2,000 characters"),
    ],
    ids=lambda each: each[:20],
)
def test_a_mistake_is_refused_saying_where(text, message):
    with pytest.raises(ValueError, match=message):
        Formula(text, 2)


def test_the_argument_list_names_and_orders_the_variables():
    problem = Function("f(y, x) = (x − 1)² + 3(y − 2)²", [0, 0])
    assert list(problem.data.feature_names) == ["y", "x"]
    assert solve(problem, "bfgs").x == pytest.approx([2, 1], abs=1e-5)


def test_the_typeset_formula_shows_how_it_was_read():
    assert Formula("f(x) = 2πx₁x_2²", 2).latex == r"2 \cdot \pi  \cdot x_{1} \cdot {x_{2}}^{2}"
    assert Formula("f(my_rate) = |my_rate|", 1).latex == r"\left|\mathit{my\_rate}\right|"


def test_the_part_that_is_not_finite_is_quoted_as_it_was_typed():
    with pytest.raises(ValueError, match=r"x_\{2\}⁻¹, from character 14, is inf"):
        Function("f(x) = 3x_{1}x_{2}⁻¹", [1, 0])


def test_the_longest_product_is_no_trouble():
    assert Formula("x" * 2000, 1).gradient(np.ones(1)) == [2000]


def _both(on_paper, python):
    return lambda *parts: (on_paper.format(*(p[0] for p in parts)), python.format(*(p[1] for p in parts)))


FORMS = [
    _both("{} + {}", "{} + {}"),
    _both("{} − ({})", "{} - ({})"),
    _both("({})({})", "({})*({})"),
    _both("3({})²y", "3*({})**2*y"),
    _both("|{}|", "abs({})"),
    _both("x sin({})", "x*sin({})"),
    _both("√(1 + ({})²)", "sqrt(1 + ({})**2)"),
]
LEAVES = st.sampled_from([("x", "x"), ("2y", "2*y"), ("xy³", "x*y**3"), ("πx^2", "pi*x**2"), ("2e-1", "0.2")])


@seeded
@given(
    st.recursive(
        LEAVES,
        lambda inner: st.builds(lambda form, *parts: form(*parts), st.sampled_from(FORMS), inner, inner),
        max_leaves=8,
    )
)
def test_the_forms_combine(pair):
    assert_means(*pair)


WORDS = [*"xye()[]{}|+-*/^=, 12²⁻ˣ₁_√π½", "sin", "max", "if", "else", "f(x, y) =", "f(a)="]


@seeded
@given(st.lists(st.sampled_from(WORDS), max_size=10).map("".join))
def test_any_text_gives_a_formula_or_says_where_its_mistake_is(text):
    try:
        formula = Formula(text, 2)
    except ValueError as error:
        assert str(error).startswith("The formula has a mistake at")
    else:
        assert formula.latex and formula.gradient(POINT).shape == (2,)
