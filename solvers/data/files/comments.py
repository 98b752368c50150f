"""The comments at the top of a text file. The last of them may name the columns, or may be prose."""

import csv
import re

from solvers.data.files.header import COMMENT_MARK, Comment
from solvers.data.files.numbers import MISSING, is_number
from solvers.data.files.roles import TARGET_NAMES
from solvers.data.limits import Limits

_PLAIN = re.compile(rf"(?:[ \t]*+(?:(?:{COMMENT_MARK.pattern})(?:[ \t].*+)?+)?+\n)*+")
"""Blank lines, and comments with a space or nothing after their mark."""
_UNSPACED = re.compile(rf"[ \t]*+(?:{COMMENT_MARK.pattern}).*+\n")
_BRACKETS = re.compile(r"\([^()]*+\)|\[[^\[\]]*+\]")
_SMALL_WORDS = frozenset({"and", "are", "by", "for", "from", "in", "is", "of", "on", "the", "this", "to", "with"})


def end(text: str, start: int, limits: Limits) -> int:
    """Return the offset at which the comments and blank lines that begin at `start` are over."""
    at = plain = next(_PLAIN.finditer(text, start)).end()
    limits.check(rows=text.count("\n", 0, at))
    for _ in range(10_000):
        if not (line := _UNSPACED.match(text, at)) or _is_data(line[0]):
            break
        at = next(_PLAIN.finditer(text, line.end())).end()
    limits.check(rows=text.count("\n", 0, at))
    # If every line starts with a mark, the mark is part of the data, as in "#ff0000".
    return plain if at == len(text) or COMMENT_MARK.match(text, at) else at


def _is_data(line: str) -> bool:
    """Return True for a line such as "#1,5,7" or "#N/A,5,7", which only starts like a comment."""
    first, *rest = re.split(r"\s*+[,;\t|]\s*+|\s++", line[:1000].strip())
    filled = [cell for cell in rest if cell]
    return first.casefold() in MISSING - {""} or (bool(filled) and 2 * sum(map(is_number, filled)) >= len(filled))


def last(text: str, start: int, stop: int, delimiter: str) -> list[Comment]:
    """Return the last two comments between the offsets that have any words. They may be the names and the units."""
    lines = text[start:stop].rsplit("\n", 20)[-20:-1]
    first = text.count("\n", 0, stop) + 1 - len(lines)
    worded = [(number, line.strip()) for number, line in enumerate(lines, first) if any(map(str.isalnum, line))]
    found = []
    for number, line in worded[-2:]:
        try:
            cells = line.split() if delimiter == " " else next(csv.reader([line], delimiter=delimiter))
        except csv.Error:
            continue
        cells = [cell.strip().strip('"') for cell in cells]
        prose = _is_prose(line, cells, delimiter)
        if delimiter == " " and COMMENT_MARK.fullmatch(cells[0]):
            # The words after a lone mark are only offered as names, unless the mark itself heads the row numbers.
            numbered = re.match(r"\s*+1\s.*+\n\s*+2\s", text[stop : stop + 2**16])
            prose = prose or not numbered or len(cells) != len(numbered[0].partition("\n")[0].split())
        attached = delimiter != " " and not _PLAIN.fullmatch(line + "\n")
        found.append(Comment(number, cells, prose, attached))
    return found


def _is_prose(line: str, cells: list[str], delimiter: str) -> bool:
    if any(cell.casefold() in TARGET_NAMES for cell in cells):
        return False
    if delimiter == " ":
        words = " ".join(cells).lstrip("#%/! ").split() or [""]
        sentence = words[0][:1].isupper() and len(words[0]) > 1 and all(word.islower() for word in words[1:])
        return sentence or any(word in _SMALL_WORDS or word.endswith((".", ",", ":")) for word in words)
    # Prose has a space after each comma, and phrases between them.
    phrases = [_BRACKETS.sub("", cell).lstrip("#%/!").split() for cell in cells]
    spaced = line.count(delimiter + " ") == len(cells) - 1
    return spaced and (any(len(words) > 1 for words in phrases) or any(map(is_number, cells)))
