"""What a lesson's text says about its race, in a form that can be checked against the race.

A claim is parsed into a tree and walked. It is never executed. docs/lessons.md describes the language.
"""

import ast
import itertools
import operator
import re
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from explorer.race.outcome import Curve, Outcome
from explorer.setup.preview import known_levels
from solvers.arrays import Floats

MAX_LENGTH = 400

Value = Callable[[Outcome], Any]

_UNREADABLE = (SyntaxError, ValueError, OverflowError, RecursionError, MemoryError)
_STATUS = re.compile(r"status\[([1-8])\] = (converged|diverged|budget)")
_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
}
_COMPARISONS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Lt: operator.lt,
    ast.Gt: operator.gt,
    ast.Eq: lambda a, b: abs(a - b) <= 1e-6 * abs(b),
}
_SUMMARIES: dict[str, Callable[[Floats], Any]] = {
    "first": lambda values: values[0],
    "least": np.nanmin,
    "most": np.nanmax,
    "rises": lambda values: np.sum(np.diff(values) > 1e-12 * np.abs(values[1:])),
    "falls": lambda values: np.sum(np.diff(values) < -1e-12 * np.abs(values[1:])),
}
_CONSTANTS: dict[str, Value] = {
    **{
        name: lambda outcome, name=name: (known_levels(outcome.problem) or {})[name.replace("_", " ")]  # type: ignore[misc]
        for name in ("L", "M", "worst_case")
    },
    **{name: operator.attrgetter(f"problem.{name}") for name in ("n", "d", "m", "gamma", "lambda_max")},
    "l1": operator.attrgetter("problem.penalty.l1"),
    "optimum": operator.attrgetter("optimum.value"),
}
_COORDINATES = ("x", "y")
_OF_THE_POINT: dict[str, Callable[[Floats, Any], Any]] = {
    "nonzero_blocks": lambda x, problem: len(np.unique(problem.partition.block_of[x != 0])),
    "runs": lambda x, _: 1 + np.sum(np.abs(np.diff(x)) > 1e-3 * np.abs(x).max()),
}


class Claim:
    """Such as "status[2] = diverged" or "passes[1] < 0.5 * passes[2]". Racers are numbered from 1.

    Before a colon it may quote the first words of the sentence that it backs, which are kept in `backs`.
    """

    def __init__(self, text: object) -> None:
        self.text = " ".join(str(text).split())
        self.backs, _, rest = self.text.rpartition(":")
        try:
            if len(rest) > MAX_LENGTH:
                raise SyntaxError
            self._parts = [_condition(part) for part in rest.strip().split(" and ")]
        except _UNREADABLE:
            example = '"status[1] = converged" or "gap[1] < 2 * gap[2]"'
            raise ValueError(f"The claim {self.text[:MAX_LENGTH]!r} is not like {example}.") from None

    def holds(self, outcome: Outcome) -> bool:
        return all(_evaluated(part, outcome, False) for part in self._parts)


class Term:
    """One side of a claim, such as "passes[1] / passes[2]"."""

    def __init__(self, text: str) -> None:
        self.text = text
        try:
            self._value = _value(_tree(text.strip()), whole=False)
        except _UNREADABLE:
            raise ValueError(f'The number {text[:MAX_LENGTH]!r} is not like "passes[1] / passes[2]".') from None

    def of(self, outcome: Outcome) -> float:
        return float(_evaluated(self._value, outcome, np.nan))


def _evaluated(value: Value, outcome: Outcome, lacking: Any) -> Any:
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            return value(outcome)
    except (IndexError, KeyError, AttributeError, TypeError, ValueError):  # the race lacks what it speaks of
        return lacking


def _tree(text: str) -> ast.expr:
    if len(text) > MAX_LENGTH:
        raise SyntaxError
    # Python reads neither a single = nor a number such as 05.
    with warnings.catch_warnings(action="ignore"):
        return ast.parse(re.sub(r"(?<![\w.])0+(?=\d)", "", text).replace(" = ", " == "), mode="eval").body


def _condition(text: str) -> Value:
    if match := _STATUS.fullmatch(text):
        return lambda outcome: outcome.curves[int(match[1]) - 1].status == match[2]
    tree = _tree(text)
    if not isinstance(tree, ast.Compare) or not all(type(op) in _COMPARISONS for op in tree.ops):
        raise SyntaxError
    sides = [_value(side, whole=False) for side in (tree.left, *tree.comparators)]
    links = list(zip(tree.ops, itertools.pairwise(sides), strict=True))
    return lambda outcome: all(_COMPARISONS[type(op)](a(outcome), b(outcome)) for op, (a, b) in links)


def _value(node: ast.expr, whole: bool) -> Value:
    """Inside a summary a column stands for the `whole` trace, and elsewhere for its last value."""
    match node:
        case ast.Constant(int() | float() as given):
            number = float(given)
            return lambda _: number
        case ast.Name(name) if name in _CONSTANTS:
            return _CONSTANTS[name]
        case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
            a, b = _value(left, whole), _value(right, whole)
            return lambda outcome: _OPERATORS[type(op)](a(outcome), b(outcome))
        case ast.UnaryOp(ast.USub(), inner):
            negated = _value(inner, whole)
            return lambda outcome: -negated(outcome)
        case ast.Call(ast.Name("abs"), [inner], []):
            signed = _value(inner, whole)
            return lambda outcome: np.abs(signed(outcome))
        case ast.Subscript(ast.Name(name), ast.Constant(int() as racer)) if 1 <= racer <= 8:
            return lambda outcome: _column(outcome, outcome.curves[racer - 1], name, whole)
        case ast.Call(ast.Name(name), [inner], []) if name in _SUMMARIES:
            series = _value(inner, whole=True)
            return lambda outcome: _SUMMARIES[name](series(outcome))
        case ast.Call(ast.Name("at"), [ast.Subscript(slice=ast.Constant(int() as racer)) as inner, when], []):
            series, passes = _value(inner, whole=True), _value(when, whole=False)
            return lambda o: series(o)[np.searchsorted(o.curves[racer - 1].column("passes"), passes(o), "right") - 1]
    raise SyntaxError


def _column(outcome: Outcome, curve: Curve, name: str, whole: bool) -> Any:
    if name in _OF_THE_POINT and curve.x is not None:
        return _OF_THE_POINT[name](curve.x, outcome.problem)
    if name in _COORDINATES:
        kept, index = dict(curve.points()), _COORDINATES.index(name)
        values = np.array([kept[k][index] if k in kept else np.nan for k in curve.column("iteration").tolist()])
        return values if whole else values[-1]
    return curve.column(name) if whole else curve.last(name)
