"""The names in a formula: what its variables are called, and which letters in a row are a product of several."""

import math
import re
from collections.abc import Iterator

from solvers.problems.formula.operations import FUNCTIONS
from solvers.problems.formula.tokens import SYNONYMS, Token, refuse, without_subscripts

CONSTANTS = {"pi": math.pi, "e": math.e}
_RESERVED = {*FUNCTIONS, *CONSTANTS, "else"}


def read_variables(text: str, tokens: list[Token], count: int) -> tuple[list[str], list[Token]]:
    """Return the names of the variables in the order of the start's entries, and the tokens after any "f(x, y) =".

    An argument list gives the names and their order. Without one they are x, y and z, unless there are more variables
    or the text numbers them.
    """
    words = [token.word for token in tokens]
    equals = words.index("=") if "=" in words else -1
    heading, body = tokens[: equals + 1], tokens[equals + 1 :]
    shape = "".join("n" if token.is_name else token.word for token in heading)
    numbered = count > 3 or _is_numbered("x", body)
    names = _numbered("x", count) if numbered else list("xyz"[:count])
    if not heading:
        return names, body
    if not re.fullmatch(r"n(\(n(,n)*\))?=", shape) or words[0] in _RESERVED or (shape == "n=" and words[0] in names):
        refuse(text, heading[-1], 'it is an equation. Give the function alone, or after a name such as "f(x, y) =".')
    if not (arguments := heading[2:-1:2]):
        return names, body
    names = [token.word for token in arguments]
    for place, token in enumerate(arguments):
        if token.word in _RESERVED or token.word in names[:place]:
            refuse(text, token, "that name already has a meaning, so it cannot be given to this variable.")
    if len(names) == 1 and _is_numbered(names[0], body):  # The argument is a vector, as in f(w) = w1 + w2.
        return _numbered(names[0], count), body
    if len(names) != count:
        refuse(text, heading[0], f"the number of its arguments is {len(names)}, but the start has length {count}.")
    return names, body


def split_products(text: str, tokens: list[Token], names: list[str]) -> Iterator[Token]:
    """Yield the tokens, with a word such as xy or xsin split into the known names that it is made of."""
    known = {*names, *CONSTANTS, *FUNCTIONS, *filter(str.isalpha, SYNONYMS)} - {"if", "where"}
    longest = max(map(len, known))
    for token in tokens:
        typed = text[token.start : token.end]
        if typed in FUNCTIONS and typed[0] in names and typed[1:] in FUNCTIONS:
            refuse(text, token, f"it can be read in two ways. Write arc{typed[1:]} or {typed[0]}*{typed[1:]}.")
        whole = not token.is_name or token.word in known
        if whole or not (pieces := _pieces(token.word, known, longest)):
            yield token
            continue
        start = token.start
        for piece in pieces:
            end = start + 1
            while end < token.end and without_subscripts(text[start:end]) != piece:  # x1 may be typed x_{1}.
                end += 1
            yield Token(SYNONYMS.get(piece, piece), start, end)
            start = end


def _pieces(word: str, known: set[str], longest: int) -> list[str]:
    """Return the known names that make up a word, taking the longest each time. It is empty if there are none."""
    pieces: list[str] = []
    while word:
        piece = next((word[:size] for size in range(min(longest, len(word)), 0, -1) if word[:size] in known), None)
        last = SYNONYMS.get(pieces[-1], pieces[-1]) if pieces else ""
        # "sine" is a misspelling and not sin(e), and "log2x" may as well be log(2x).
        if piece is None or (last in FUNCTIONS and (piece == "e" or last[-1].isdigit())):
            return []
        pieces.append(piece)
        word = word[len(piece) :]
    return pieces


def _is_numbered(name: str, tokens: list[Token]) -> bool:
    words = (token.word for token in tokens if token.is_name and token.word not in FUNCTIONS)
    return any(re.search(f"{re.escape(name)}[0-9]", word) for word in words)


def _numbered(name: str, count: int) -> list[str]:
    return [f"{name}{i + 1}" for i in range(count)]
