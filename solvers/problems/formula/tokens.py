"""From text to tokens, with the many ways to type or typeset one thing reduced to one."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple, NoReturn

_SIGNS = str.maketrans("−–—‐×·⋅∙∗÷∕⁄∣", "----*****///|")
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ˣʸᶻ"
_SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉"
_FRACTIONS = "½⅓⅔¼¾⅕⅙⅛"
_LETTERS = "A-Za-zΑ-Ωα-ορ-ω"
"""Latin and Greek, but for π."""

_TOKEN = re.compile(
    r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
    rf"|(?P<name>[{_LETTERS}_](?:_\{{[0-9]+\}}|[{_LETTERS}0-9_{_SUBSCRIPTS}])*)"
    rf"|(?P<exponent>[{_SUPERSCRIPTS}]+)"
    r"|\*\*|[<>:]=|\S"
)
SYNONYMS = {
    "**": "^",
    "≤": "<=",
    "≥": ">=",
    ":=": "=",
    "π": "pi",
    "√": "sqrt",
    "where": "if",
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
}


class Token(NamedTuple):
    word: str
    """What it means: x₁ and x_1 are both "x1". It is empty at the end of the text."""
    start: int
    end: int

    @property
    def is_name(self) -> bool:
        return bool(re.match(f"[{_LETTERS}]", self.word))

    @property
    def is_number(self) -> bool:
        return bool(re.match(r"\.?[0-9]", self.word))


def tokenize(text: str) -> list[Token]:
    """Return the tokens of a text, and an empty one after them. A raised exponent becomes ^{...}."""
    plain = "".join(map(_plain, text)).translate(_SIGNS)
    return [*_tokens(plain, 0), Token("", len(text), len(text))]


def refuse(text: str, token: Token, message: str) -> NoReturn:
    """Raise the error for a mistake at this token."""
    found = f"at {text[token.start : token.end][:20]!r}, character {token.start + 1}" if token.word else "at its end"
    raise ValueError(f"The formula has a mistake {found}: {message}")


def without_subscripts(name: str) -> str:
    return re.sub(r"_(?:\{([0-9]+)\}|(?=[0-9]))", r"\1", unicodedata.normalize("NFKC", name))


def _plain(character: str) -> str:
    """Return the ordinary form of an italic or a wide character, such as is pasted from a typeset page."""
    kind, _, code = unicodedata.decomposition(character).partition(" ")
    return chr(int(code, 16)) if kind in ("<font>", "<wide>") else character


def _tokens(text: str, offset: int) -> Iterator[Token]:
    for match in _TOKEN.finditer(text):
        word, start, end = match[0], offset + match.start(), offset + match.end()
        if match["exponent"]:
            yield from (Token("^", start, end), Token("{", start, end))
            yield from _tokens(unicodedata.normalize("NFKC", word).translate(_SIGNS), start)
            yield Token("}", start, end)
        elif word in _FRACTIONS:
            yield Token(repr(unicodedata.numeric(word)), start, end)
        else:
            subscripted = match["name"] and not word.startswith("_")
            yield Token(SYNONYMS.get(word, without_subscripts(word) if subscripted else word), start, end)
