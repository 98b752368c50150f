"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable

_MARKS = "? - – — . na n/a n.a. nan nat null <na> \\n inf +inf -inf infinity -infinity ∞"
_SPREADSHEET_ERRORS = "#n/a #na #div/0! #value! #num! #ref! #name? #null!"
UNSAVED = "(formula)"
"""Stands for a spreadsheet's formula whose value was not saved."""
MISSING = frozenset(["", UNSAVED, *_MARKS.split(), *_SPREADSHEET_ERRORS.split()])
"""In lower case."""

_SPACES = "'’ \u00a0\u202f\u2009"
_DRESSED = re.compile(
    r"(\()?([-+]?)[$€£¥]?\s?([-+]?)([\d.,][\d.," + _SPACES + r"]*?)([eE][-+]?\d+)?\s?[$€£¥]?(%?)(-?)(\))?"
)
_DIGITS = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}(?:[{other}{_SPACES}]\d{{2,3}})*[{other}{_SPACES}]\d{{3}})(?:[{mark}]\d*)?"
    )
    for mark, other in (".,", ",.")
}
PLAIN = {
    mark: re.compile(rf"[-+]?+(?:[0-9]++[{mark}]?+[0-9]*+|[{mark}][0-9]++)(?:[eE][-+]?+[0-9]++)?+") for mark in ".,"
}
"""A number with no separator, currency or other dressing, by its decimal mark."""
_TRUTH = {"true": 1.0, "false": 0.0}


def parse(cell: str, decimal: str) -> float | None:
    """The number in a cell, NaN if the cell marks a missing one, or None if it is text."""
    if PLAIN[decimal].fullmatch(cell):
        return float(cell.replace(",", "."))
    if (folded := cell.casefold()) in MISSING:
        return math.nan
    if folded in _TRUTH:
        return _TRUTH[folded]
    cell = unicodedata.normalize("NFKC", cell) if re.search("[０-９]", cell) else cell
    bare = cell.removeprefix("=").strip("\"'").replace("−", "-").replace("–", "-") if len(cell) < 400 else ""
    if not (match := _DRESSED.fullmatch(bare)):
        return None
    opens, sign, inner_sign, digits, exponent, percent, late_sign, closes = match.groups("")
    signs = sign + inner_sign + late_sign + opens
    if len(opens) != len(closes) or len(signs) > 1 or digits == decimal or not _DIGITS[decimal].fullmatch(digits):
        return None
    value = float(re.sub(rf"[^\d{decimal}]", "", digits).replace(",", ".") + exponent) / (100 if percent else 1)
    return -value if signs in ("-", "(") else value


def evidence(cells: Iterable[str]) -> dict[str, str]:
    """The first cell that needs a decimal "." or ",", and under "?" the first that reads differently with each."""
    found: dict[str, str] = {}
    for cell in cells:
        if ("." in cell or "," in cell) and not any(PLAIN[mark].fullmatch(cell) for mark in ".," if mark in found):
            point, comma = parse(cell, "."), parse(cell, ",")
            if point is None and comma is not None:
                found.setdefault(",", cell)
            elif comma is None and point is not None:
                found.setdefault(".", cell)
            elif point is not None and point != comma and not math.isnan(point):
                found.setdefault("?", cell)
    return found


def either_way(cell: str) -> float:
    """The number in a cell, with a decimal point or else a decimal comma. NaN if there is none."""
    return next((value for mark in ".," if (value := parse(cell, mark)) is not None), math.nan)


def is_number(cell: str) -> bool:
    """Whether it is one under either convention."""
    return bool(PLAIN["."].fullmatch(cell)) or not math.isnan(either_way(cell))
