"""From text to a list of terms, in which each comes after its arguments and the last is the whole formula.

A formula is read as it would be on paper. Where people would disagree, as over 1/2x, it is refused with both readings.
"""

import difflib
import math
from typing import NamedTuple, NoReturn

from solvers.problems.formula.names import CONSTANTS, read_variables, split_products
from solvers.problems.formula.operations import COMPARISONS, FUNCTIONS
from solvers.problems.formula.tokens import Token, refuse, tokenize

MAX_LENGTH = 2000
MAX_DEPTH = 40

_BRACKETS = {"(": ")", "[": "]", "{": "}"}


class Term(NamedTuple):
    operation: str
    """A key of `OPERATIONS`, or "number" or "variable"."""
    arguments: tuple[int, ...]
    """Where they are in the list."""
    number: float
    """A number's value, or a variable's index."""
    start: int
    end: int
    word: str = ""
    """A number's digits, or the name of a constant or a variable."""


def parse(text: str, count: int) -> tuple[list[str], list[Term]]:
    """Return the names of a formula's `count` variables, and its terms. A ValueError says where any mistake is."""
    if len(text) > MAX_LENGTH:
        raise ValueError(f"A formula may have {MAX_LENGTH:,} characters, and this has {len(text):,}.")
    names, tokens = read_variables(text, tokenize(text), count)
    parser = _Parser(text, list(split_products(text, tokens, names)), names)
    parser.value(0)
    if parser.word:
        parser.expected("an operator such as * or +" if parser.word != ")" else "a ( before it")
    return names, parser.terms


class _Parser:
    """Recursive descent. Each rule appends its term, and returns where that is."""

    def __init__(self, text: str, tokens: list[Token], names: list[str]) -> None:
        self.text, self.tokens, self.names = text, tokens, names
        self.terms: list[Term] = []
        self.place = 0
        self.closers = [""]
        """What will close each bracket or bar that is open."""

    @property
    def token(self) -> Token:
        return self.tokens[self.place]

    @property
    def word(self) -> str:
        return self.token.word

    @property
    def at(self) -> int:
        return self.token.start

    @property
    def end(self) -> int:
        """Where the last token that was taken ends."""
        return self.tokens[self.place - 1].end

    def words_ahead(self, count: int | None = None) -> list[str]:
        return [token.word for token in self.tokens[self.place :][:count]]

    def take(self) -> str:
        self.place += 1
        return self.tokens[self.place - 1].word

    def fail(self, message: str) -> NoReturn:
        refuse(self.text, self.token, message)

    def expected(self, what: str) -> NoReturn:
        self.fail(f"expected {what}.")

    def ambiguous(self, token: Token, one: str, other: str) -> NoReturn:
        refuse(self.text, token, f"it can be read in two ways. Write {one} or {other}.")

    def require(self, word: str) -> None:
        if self.word != word:
            self.expected(word if word != "," else "a comma")
        self.take()

    def add(self, operation: str, start: int, *arguments: int) -> int:
        self.terms.append(Term(operation, arguments, 0.0, start, self.end))
        return len(self.terms) - 1

    def since(self, start: int) -> str:
        """Return the text from `start` to the last token that was taken."""
        return self.text[start : self.end]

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
        while self.word in ("*", "/") or self.factor_follows():
            left, operation = self.since(start), self.take() if self.word in ("*", "/") else "*"
            right_start, right = self.at, self.factor(depth)
            if operation == "/" and self.factor_follows():
                token, divisor, rest = self.token, self.since(right_start), self.further_factors(depth)
                self.ambiguous(token, f"({left}/{divisor})*{rest}", f"{left}/({divisor}*{rest})")
            result = self.add(operation, start, result, right)
        return result

    def factor_follows(self) -> bool:
        """Return True if a factor comes next with no sign before it. A number does not count: x 2 may mean x^2."""
        if self.word == "|":
            return self.closers[-1] != "|"
        if self.word == "if":
            return self.if_is_called()
        return self.word in _BRACKETS or (self.token.is_name and self.word != "else")

    def if_is_called(self) -> bool:
        """Return True if this "if" is followed by a list of arguments, and so is not Python's."""
        level = 0
        for word in self.words_ahead()[1:]:
            level += (word in _BRACKETS) - (word in _BRACKETS.values())
            if level == 0 or (level == 1 and word == ","):
                return level == 1
        return False

    def further_factors(self, depth: int) -> str:
        """Take the factors that come next with no sign before them, and return their text."""
        start = self.at
        while self.factor_follows():
            self.factor(depth + 1)
        return self.since(start)

    def factor(self, depth: int) -> int:
        """-x^2 is -(x^2), and a^b^c is a^(b^c)."""
        start = self.at
        if self.word in ("+", "-"):
            self.limit(depth)
            sign, operand = self.take(), self.factor(depth + 1)
            return self.add("negated", start, operand) if sign == "-" else operand
        first, base = len(self.terms), self.atom(depth)
        if self.word != "^":
            return base
        base_text, base_terms = self.since(start), self.terms[first:]
        self.take()
        opener, exponent = self.token, self.exponent(depth + 1)
        if opener.word != "{" and self.factor_follows() and not self.exponent_has_ended(base_terms, exponent):
            token, raised, rest = self.token, self.since(opener.start), self.further_factors(depth)
            self.ambiguous(token, f"{base_text}^({raised}*{rest})", f"({base_text}^{raised})*{rest}")
        return self.add("^", start, base, exponent)

    def exponent(self, depth: int) -> int:
        if self.word != "{":
            return self.factor(depth)
        exponent = self.enclosed("}", depth)
        if self.word == "^":
            self.fail("a second exponent needs brackets. Write (a^b)^c or a^(b^c).")
        return exponent

    def exponent_has_ended(self, base: list[Term], exponent: int) -> bool:
        """Return True if the factor that comes next is plainly no part of the exponent, as in x^2y but not e^2x."""
        term = self.terms[exponent]
        term = self.terms[term.arguments[0]] if term.operation == "negated" else term
        words = [each.word for each in base]
        if term.operation == "number" and words in (["e"], [self.word]):
            return False
        monomial = term.operation == "number" and any(each.operation == "variable" for each in base)
        return monomial or term.operation == "bracketed" or self.end < self.at

    def limit(self, depth: int) -> None:
        if depth > MAX_DEPTH:
            self.fail(f"it may be nested only {MAX_DEPTH} deep.")

    def atom(self, depth: int) -> int:
        self.limit(depth)
        start, word = self.at, self.word
        if word in FUNCTIONS:
            return self.call(depth + 1)
        if word in _BRACKETS:
            return self.add("bracketed", start, self.enclosed(_BRACKETS[word], depth + 1))
        if word == "|":
            return self.absolute_value(depth + 1)
        if word in self.names:
            return self.variable()
        if word in CONSTANTS or self.token.is_number:
            number = CONSTANTS.get(word) or float(word)
            if math.isinf(number):
                self.fail("that number is too large.")
            return self.leaf("number", number)
        if not word.isidentifier():
            self.expected("a number, a variable or a bracket")
        self.unknown_name()

    def unknown_name(self) -> NoReturn:
        word, names = self.word[:20].lower(), self.names
        nearest = difflib.get_close_matches(word, FUNCTIONS.keys() - {"if"}, n=1)
        if nearest and len(word) > 1 and not set(word) <= {*"xyz0123456789", *names}:
            self.fail(f"did you mean {nearest[0]}(...)?")
        listed = ", ".join(names) if len(names) < 5 else f"{names[0]} to {names[-1]}"
        self.fail(f"the variables of this start are {listed}.")

    def enclosed(self, closer: str, depth: int) -> int:
        self.take()
        self.closers.append(closer)
        inside = self.value(depth)
        self.require(self.closers.pop())
        return inside

    def absolute_value(self, depth: int) -> int:
        start, inside = self.at, self.enclosed("|", depth)
        ahead = self.words_ahead()
        # In |2|x| - 1|, the bar that was taken to close this one may as well open another, and the next close that.
        if self.word != "|" and self.factor_follows() and ahead.count("|") > 1:
            before_next = self.tokens[self.place + ahead.index("|") - 1]
            if before_next.is_name or before_next.is_number or before_next.word in _BRACKETS.values():
                self.ambiguous(self.tokens[self.place - 1], "|a|b|c| as abs(a)*b*abs(c)", "as abs(a*abs(b)*c)")
        return self.add("abs", start, inside)

    def variable(self) -> int:
        name, *after = self.words_ahead(4)
        if len(after) == 3 and after[1].isdigit() and _BRACKETS.get(after[0]) == after[2]:
            index = after[1]
            self.ambiguous(self.token, f"{name}*{index} for a product,", "x1, x2, ... for the entries of a vector")
        return self.leaf("variable", self.names.index(name))

    def leaf(self, operation: str, number: float) -> int:
        token = self.token
        self.take()
        self.terms.append(Term(operation, (), number, token.start, token.end, token.word))
        return len(self.terms) - 1

    def call(self, depth: int) -> int:
        start, name = self.at, self.take()
        if FUNCTIONS[name].arity > 1:
            return self.call_with_several_arguments(name, start, depth)
        power = self.power_of_function(name, depth) if self.word == "^" else None
        if self.word in _BRACKETS:
            result = self.add(name, start, self.enclosed(_BRACKETS[self.word], depth))
        else:
            result = self.call_without_brackets(name, start, depth)
        return result if power is None else self.add("^", start, result, power)

    def power_of_function(self, name: str, depth: int) -> int:
        """Take the exponent of sin^2(x), which is sin(x)^2."""
        self.take()
        if "-" in self.words_ahead(2) and f"a{name}" in FUNCTIONS:
            self.ambiguous(self.token, f"a{name}(x)", f"1/{name}(x)")
        if self.words_ahead(3)[::2] == ["{", "}"] and self.words_ahead(2)[1].isdigit():
            return self.enclosed("}", depth)
        if not self.word.isdigit():
            self.fail(f"the exponent goes after the argument, as in {name}(x)^2.")
        return self.atom(depth)

    def call_without_brackets(self, name: str, start: int, depth: int) -> int:
        """Take the argument of sin x or √x. It must be plain where it ends."""
        if not (self.token.is_name or self.token.is_number or self.word == "|"):
            self.expected("(")
        function, argument_start, argument = self.since(start), self.at, self.atom(depth)
        signs = ("^",) if function == "√" else ("^", "*", "/")
        another_function = self.words_ahead(2)[-1 if self.word in ("*", "/") else 0] in FUNCTIONS
        if (self.word in signs or self.factor_follows()) and not another_function:
            token, first, rest_start = self.token, self.since(argument_start), self.end
            if self.word in signs:
                self.take()
            self.exponent(depth)
            rest = self.since(rest_start)
            self.ambiguous(token, f"{function}({first}{rest})", f"{function}({first}){rest}")
        return self.add(name, start, argument)

    def call_with_several_arguments(self, name: str, start: int, depth: int) -> int:
        closer = "}" if self.word == "{" else ")"
        self.require("{" if closer == "}" else "(")
        self.closers.append(closer)
        arguments = [self.condition(depth) if name == "if" else self.value(depth)]
        while len(arguments) < FUNCTIONS[name].arity or (name in ("min", "max") and self.word == ","):
            if len(arguments) == FUNCTIONS[name].arity:
                arguments = [self.add(name, start, *arguments)]
            self.require(",")
            arguments.append(self.value(depth))
        self.require(self.closers.pop())
        return self.add(name, start, *arguments)
