"""From text to a list of terms, in which each comes after its arguments and the last is the whole formula."""

import difflib
import math
import re
from typing import NamedTuple, NoReturn

from solvers.problems.formula.operations import COMPARISONS, FUNCTIONS

MAX_LENGTH = 2000
MAX_DEPTH = 40

_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[A-Za-z_][A-Za-z0-9_]*|\*\*|[<>]=|\S")
_TYPOGRAPHY = str.maketrans("−–×·÷", "--**/")
_SYNONYMS = {
    "**": "^",
    "≤": "<=",
    "≥": ">=",
    "π": "pi",
    "where": "if",
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
}
_CONSTANTS = {"pi": math.pi, "e": math.e}


class Term(NamedTuple):
    operation: str
    """A key of `OPERATIONS`, or "number" or "variable"."""
    arguments: tuple[int, ...]
    """Where they are in the list."""
    number: float
    """A number's value, or a variable's index."""
    start: int
    end: int


def variable_names(text: str, count: int) -> list[str]:
    """x, y and z, unless there are more variables or the text numbers them."""
    numbered = count > 3 or any(re.fullmatch("x[0-9]+", word) for word in _TOKEN.findall(text))
    return [f"x{i + 1}" for i in range(count)] if numbered else list("xyz"[:count])


def parse(text: str, count: int) -> list[Term]:
    """Of a formula in `count` variables. A mistake raises a ValueError that says where it is."""
    if len(text) > MAX_LENGTH:
        raise ValueError(f"A formula may have {MAX_LENGTH:,} characters, and this has {len(text):,}.")
    parser = _Parser(text, variable_names(text, count))
    parser.value(0)
    if parser.word:
        parser.expected("an operator such as * or +" if parser.word != ")" else "a ( before it")
    return parser.terms


class _Parser:
    """Recursive descent. Each rule appends its term, and returns where that is."""

    def __init__(self, text: str, names: list[str]) -> None:
        self.text, self.names = text, names
        self.terms: list[Term] = []
        self._tokens = _TOKEN.finditer(text.translate(_TYPOGRAPHY))
        self.word, self.at, self.until = "", 0, 0
        self.take()

    def take(self) -> str:
        taken, self.end, match = self.word, self.until, next(self._tokens, None)
        self.word = _SYNONYMS.get(match[0], match[0]) if match else ""
        self.at, self.until = match.span() if match else (len(self.text), len(self.text))
        return taken

    def fail(self, message: str) -> NoReturn:
        found = f"at {self.text[self.at : self.until][:20]!r}, character {self.at + 1}" if self.word else "at its end"
        raise ValueError(f"The formula has a mistake {found}: {message}")

    def expected(self, what: str) -> NoReturn:
        self.fail(f"expected {what}.")

    def require(self, word: str) -> None:
        if self.word != word:
            self.expected(word if word != "," else "a comma")
        self.take()

    def add(self, operation: str, start: int, *arguments: int, number: float = 0.0) -> int:
        self.terms.append(Term(operation, arguments, number, start, self.end))
        return len(self.terms) - 1

    def value(self, depth: int) -> int:
        start, result = self.at, self.sum(depth)
        if self.word == "if":  # Python's way: a if condition else b
            self.take()
            condition = self.condition(depth)
            self.require("else")
            return self.add("if", start, condition, result, self.value(depth + 1))
        if self.word in COMPARISONS:
            self.fail("a comparison belongs in a conditional, such as if(x < 0, -x, x).")
        return result

    def condition(self, depth: int) -> int:
        start, left = self.at, self.sum(depth)
        if self.word not in COMPARISONS:
            self.expected("a comparison: <, <=, > or >=")
        return self.add(self.take(), start, left, self.sum(depth))

    def sum(self, depth: int) -> int:
        start, result = self.at, self.product(depth)
        while self.word in ("+", "-"):
            result = self.add(self.take(), start, result, self.product(depth))
        return result

    def product(self, depth: int) -> int:
        start, result = self.at, self.factor(depth)
        while self.word in ("*", "/"):
            result = self.add(self.take(), start, result, self.factor(depth))
        return result

    def factor(self, depth: int) -> int:
        """-x^2 is -(x^2), and a^b^c is a^(b^c)."""
        if depth > MAX_DEPTH:
            self.fail(f"it may be nested only {MAX_DEPTH} deep.")
        start = self.at
        if self.word in ("+", "-"):
            sign, operand = self.take(), self.factor(depth + 1)
            return self.add("negated", start, operand) if sign == "-" else operand
        base = self.atom(depth)
        return self.add(self.take(), start, base, self.factor(depth + 1)) if self.word == "^" else base

    def atom(self, depth: int) -> int:
        start, word = self.at, self.word
        if word in FUNCTIONS:
            return self.call(depth + 1)
        if word == "(":
            self.take()
            inside = self.value(depth + 1)
            self.require(")")
            return self.add("bracketed", start, inside)
        if word in self.names:
            return self.leaf("variable", self.names.index(word))
        if word in _CONSTANTS or re.match(r"\.?[0-9]", word):
            number = _CONSTANTS.get(word) or float(word)
            if math.isinf(number):
                self.fail("that number is too large.")
            return self.leaf("number", number)
        if not (word.isascii() and word.isidentifier()):
            self.expected("a number, a variable or a bracket")
        nearest = difflib.get_close_matches(word[:20].lower(), FUNCTIONS, n=1)
        names = ", ".join(self.names) if len(self.names) < 5 else f"x1 to {self.names[-1]}"
        self.fail(f"did you mean {nearest[0]}?" if nearest else f"the variables of this start are {names}.")

    def leaf(self, operation: str, number: float) -> int:
        start = self.at
        self.take()
        return self.add(operation, start, number=number)

    def call(self, depth: int) -> int:
        start, name = self.at, self.take()
        self.require("(")
        arguments = [self.condition(depth) if name == "if" else self.value(depth)]
        while len(arguments) < FUNCTIONS[name].arity or (name in ("min", "max") and self.word == ","):
            if len(arguments) == FUNCTIONS[name].arity:
                arguments = [self.add(name, start, *arguments)]
            self.require(",")
            arguments.append(self.value(depth))
        self.require(")")
        return self.add(name, start, *arguments)
