"""Whether a table's first row holds column names or data, judged by the rows below it."""

import itertools
import math
from enum import Enum, auto

from solvers.data.files.numbers import MISSING, either_way, is_number
from solvers.data.files.roles import TARGET_NAMES


class Verdict(Enum):
    NAMES = auto()
    DATA = auto()
    LIKELY_DATA = auto()
    UNKNOWN = auto()


def judge(first: list[str], below: list[list[str]]) -> Verdict:
    if not below:
        return Verdict.DATA if any(map(is_number, first)) else Verdict.NAMES
    columns = [[cell for cell in column if cell.casefold() not in MISSING] for column in zip(*below, strict=True)]
    present = [
        (top, cells) for top, cells in zip(first, columns, strict=False) if cells and top.casefold() not in MISSING
    ]
    if any(top.casefold() in TARGET_NAMES and top not in cells for top, cells in present):
        return Verdict.NAMES
    numeric = [(top, cells) for top, cells in present if 2 * sum(map(is_number, cells[:20])) > len(cells[:20])]
    if not numeric:
        return Verdict.DATA if any(top in cells for top, cells in present) else Verdict.NAMES
    numbered = [(top, cells) for top, cells in numeric if is_number(top)]
    if not numbered:
        return Verdict.NAMES
    counted = first[1:] if first[0] == "" else first
    if len(first) > 2 and counted == [str(j) for j in range(len(counted))]:  # what pandas calls unnamed columns
        fractions = any("." in cell for cells in columns for cell in cells)
        return Verdict.NAMES if first[0] == "" or fractions else Verdict.UNKNOWN
    words = [(top, cells) for top, cells in present if not is_number(top)]
    if any(top in cells for top, cells in words):
        verdict = Verdict.DATA
    else:
        verdict = _judge_numbers(numbered[:100], titled=bool(words) or (first[0] == "" and len(columns[0]) > 0))
    return Verdict.UNKNOWN if len(numbered) < len(numeric) and verdict is not Verdict.NAMES else verdict


def _judge_numbers(columns: list[tuple[str, list[str]]], titled: bool) -> Verdict:
    """Judge numbers above numbers. Years, wavelengths or doses have an order or a size that the rows below lack.

    `titled` says that the row also has a word of its own, or an empty corner, as a header would.
    """
    tops = [either_way(top) for top, _ in columns]
    if len(set(tops)) < len(tops):
        return Verdict.DATA
    values = [[either_way(cell) for cell in cells if is_number(cell)] for _, cells in columns]
    rows = list(itertools.islice(zip(*values, strict=False), 20))
    far = [_is_far(top, column) for top, column in zip(tops, values, strict=True)]
    whole = [top.isdigit() and not any(cell.lstrip("-").isdigit() for cell in cells) for top, cells in columns]
    apart = sum(map(max, far, whole)) / len(tops) if len(rows) > 1 else 0.0
    ordered = len(tops) > 1 and tops in (sorted(tops), sorted(tops, reverse=True))
    even = len(rows) > 1 and _is_even(tops) and 2 * sum(_is_even(list(row)) for row in rows) < len(rows)
    if all(top.isdigit() and 1800 <= value <= 2100 for (top, _), value in zip(columns, tops, strict=True)):
        yearlike = sum(1800 <= value <= 2100 for column in values for value in column) / sum(map(len, values))
        if yearlike < 0.5 and ordered and (titled or len(tops) > 2):
            return Verdict.NAMES
        if (yearlike < 0.5 and apart == 1) or (ordered and even):
            return Verdict.UNKNOWN
    if even and (titled or len(tops) > 4 or apart > 0.5):
        return Verdict.UNKNOWN
    if (ordered and apart == 1 and (titled or len(tops) > 2)) or (all(far) and len(tops) + titled > 2):
        return Verdict.UNKNOWN
    unlike = 2 * sum(list(row) in (sorted(row), sorted(row, reverse=True)) for row in rows) < len(rows)
    suspect = apart > 0.5 or even or (unlike and (titled or len(tops) > 4))
    return Verdict.LIKELY_DATA if (ordered and suspect) or (titled and all(far)) else Verdict.DATA


def _is_far(top: float, column: list[float]) -> bool:
    """Return True if a number lies well outside the range of its column. A short column shows little of its range."""
    low, high = min(column), max(column)
    return len(column) > 2 and max(low - top, top - high) > (high - low) * (1 if len(column) > 9 else 3)


def _is_even(values: list[float]) -> bool:
    """Return True for three or more numbers with equal steps, or equal ratios."""
    pairs = list(itertools.pairwise(values))
    steps, ratios = [b - a for a, b in pairs], [b / a if a else math.nan for a, b in pairs]
    return len(pairs) > 1 and any(all(math.isclose(x, each[0]) for x in each) for each in (steps, ratios))
