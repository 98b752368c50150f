"""The operations that a formula may use, each with its derivatives."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Operation(NamedTuple):
    value: Callable[..., Any]
    slopes: Callable[..., tuple[Any, ...]]
    """The derivative in each argument, from the value and the arguments. At a kink it is a subgradient."""
    latex: str
    arity: int = 1


def _named(name: str, value: Callable[[Any], Any], slope: Callable[[Any, Any], Any]) -> tuple[str, Operation]:
    return name, Operation(value, lambda v, a: (slope(v, a),), rf"\operatorname{{{name}}}(#0)")


def _power(v: Any, a: Any, b: Any) -> tuple[Any, Any]:
    return b * np.power(a, b - 1) if b else 0.0, v * np.log(a) if v else 0.0


FUNCTIONS = {
    **dict(
        [
            _named("exp", np.exp, lambda v, a: v),
            _named("log", np.log, lambda v, a: 1 / a),
            _named("ln", np.log, lambda v, a: 1 / a),
            _named("log2", np.log2, lambda v, a: 1 / (a * np.log(2))),
            _named("log10", np.log10, lambda v, a: 1 / (a * np.log(10))),
            _named("log1p", np.log1p, lambda v, a: 1 / (1 + a)),
            _named("sin", np.sin, lambda v, a: np.cos(a)),
            _named("cos", np.cos, lambda v, a: -np.sin(a)),
            _named("tan", np.tan, lambda v, a: 1 + v * v),
            _named("asin", np.arcsin, lambda v, a: 1 / np.sqrt(1 - a * a)),
            _named("acos", np.arccos, lambda v, a: -1 / np.sqrt(1 - a * a)),
            _named("atan", np.arctan, lambda v, a: 1 / (1 + a * a)),
            _named("sinh", np.sinh, lambda v, a: np.cosh(a)),
            _named("cosh", np.cosh, lambda v, a: np.sinh(a)),
            _named("tanh", np.tanh, lambda v, a: 1 - v * v),
            _named("sign", np.sign, lambda v, a: 0.0),
        ]
    ),
    "sqrt": Operation(np.sqrt, lambda v, a: (0.5 / v,), r"\sqrt{#0}"),
    "abs": Operation(np.abs, lambda v, a: (np.sign(a),), r"\left|#0\right|"),
    "min": Operation(np.minimum, lambda v, a, b: (1.0 * (a <= b), 1.0 * (a > b)), r"\min(#0, #1)", 2),
    "max": Operation(np.maximum, lambda v, a, b: (1.0 * (a >= b), 1.0 * (a < b)), r"\max(#0, #1)", 2),
    "if": Operation(
        lambda c, a, b: np.asarray(np.where(c, a, b))[()],
        lambda v, c, a, b: (0.0, 1.0 * c, 1.0 - c),
        r"\begin{cases} #1 & #0 \\ #2 & \text{otherwise} \end{cases}",
        3,
    ),
}
COMPARISONS = {
    symbol: Operation(test, lambda v, a, b: (0.0, 0.0), f"#0 {latex} #1", 2)
    for symbol, test, latex in (
        ("<", np.less, r"\lt"),
        ("<=", np.less_equal, r"\le"),
        (">", np.greater, r"\gt"),
        (">=", np.greater_equal, r"\ge"),
    )
}
OPERATIONS = {
    **FUNCTIONS,
    **COMPARISONS,
    "+": Operation(np.add, lambda v, a, b: (1.0, 1.0), "#0 + #1", 2),
    "-": Operation(np.subtract, lambda v, a, b: (1.0, -1.0), "#0 - #1", 2),
    "*": Operation(np.multiply, lambda v, a, b: (b, a), r"#0 \cdot #1", 2),
    "/": Operation(np.divide, lambda v, a, b: (1 / b, -v / b), r"\frac{#0}{#1}", 2),
    "^": Operation(np.power, _power, "{#0}^{#1}", 2),
    "negated": Operation(np.negative, lambda v, a: (-1.0,), "-#0"),
    "bracketed": Operation(np.positive, lambda v, a: (1.0,), r"\left(#0\right)"),
}
