"""What a column is for: the target, a feature, or something to leave out."""

import re
from typing import Any

import numpy as np

from solvers.data.files import numbers
from solvers.data.files.lookalikes import MAX_RANGES
from solvers.data.files.reading import Reading, quoted, some
from solvers.data.files.table import Table

TARGET_NAMES = ("label", "labels", "target", "class", "outcome", "response", "y")
MAX_LEVELS = 1000


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_OUTCOMES = _words(
    "survived survival died death diagnosis disease species variety quality grade passed pass admit admitted default "
    "churn exited attrition purchased approved spam fraud result price saleprice medv mpg charges sales strength "
    "value label target class outcome response predicted"
)
_SPLITS = _words("train training test split fold set subset is_train istrain is_test")
_RECORDS = _words(
    "id ids case record serial code obs observation sample subject patient student participant respondent customer "
    "passenger person individual row rows rowname rownames unnamed"
)
_COORDINATES = _words("lat latitude lon long lng longitude easting northing")
_TIMES = _words("day month week time timestamp period when start end created tag zeit")
_NUMBER = _words("no nr num number name names")
_QUANTITIES = _words(
    "feature feat var year years yr month months week weeks day days hour hours minute minutes min second seconds sec "
    "time period quarter step epoch age dose dosage level rank size count amount length height width depth distance "
    "weight mass volume temp temperature speed concentration pressure experience score mg ml kg cm mm km price cost "
    "income of per total rate jahr monat woche tag zeit alter dosis"
)
_ID = re.compile(r"(?i:|unnamed: 0|uuid|(.*[\W_])?id|id[\W_].*)|.*[a-z]I[dD]")
_MAYBE_ID = re.compile(r"#|index|idx|no\.?|nr\.?|row|name|key", re.IGNORECASE)
_ANONYMOUS = re.compile(r"|0|[VXC]1|(?i:column[ _]?[01])|\.\.\.1")
_RANGE = re.compile(r"(?i)([<>≤≥]=?|under|over) ?[\d.]+|[\d.]+ ?(\+|and over|or more|(-|–|to) ?[\d.]+)")
_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[./-]\d\d?[./-]\d{2,4}( .*)?|\d\d?:\d\d(:\d\d)?")


def _parts(name: str) -> set[str]:
    """The words of a name such as "Sample code number", "row.names" or "PassengerId"."""
    return set(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200]).casefold()))


def default_target(table: Table, used: list[int], reading: Reading) -> int:
    """Choose the target by its name, or else the last column, and note any reason to doubt the choice."""
    names = reading.columns
    folded = {names[j].casefold(): j for j in reversed(used)}
    if obvious := [folded[wanted] for wanted in TARGET_NAMES if wanted in folded]:
        target, *rivals = obvious
        note, name = f"The target is {quoted(names[target])}, by its name.", names[target].casefold()
        rivals = [j for j in rivals if names[j].casefold() != "y" or "x" not in folded]
        if name in ("class", "y"):
            rivals += [j for j in used if names[j].casefold() in _OUTCOMES and j != target]
        if name == "y" and "x" in folded and (target != used[-1] or rivals or _is_point(folded, used)):
            note += f" Beside {quoted(names[folded['x']])} it may only be a coordinate."
            rivals += [j for j in used if j not in (target, folded["x"])][-1:]
    else:
        target, rivals = used[-1], _likelier(table, used, names)
        note = f"The target is {quoted(names[target])}, the last column."
        if len(used) > 1 and (flaw := _flaw_of_target(table, target)):
            note += f" It {flaw}."
            rivals = rivals or used[-2:-1]
    if likelier := [names[j] for j in dict.fromkeys(rivals)][:3]:
        reading.doubt(
            f"{note} If you meant {' or '.join(map(quoted, likelier))}, say so (target=...).",
            {f"Predict {quoted(name)}": {"target": name} for name in likelier},
        )
    else:
        reading.notes.append(note)
    return target


def _is_point(folded: dict[str, int], used: list[int]) -> bool:
    """Return True if x and y stand side by side after two or more other columns, as the place of a sample does."""
    return len(used) > 3 and used[-2:] == [folded["x"], folded["y"]]


def _flaw_of_target(table: Table, j: int) -> str:
    """Say why a column is unlikely to be what anyone predicts, or return the empty string."""
    column, name = table.columns[j], table.names[j] if table.names else ""
    if name and (_ID.fullmatch(name) or _is_record_name(name)):
        return "is named like an identifier"
    if j in table.dates or _parts(name) & {"date", "datum", "timestamp"} or name.casefold() in ("year", "jahr"):
        return "looks like a date"
    if name.casefold() in _COORDINATES:
        return "is named like a coordinate"
    if _textual(column):
        return "looks like an identifier or a date" if is_unfit_text(column) else ""
    values = _floats(column[:1000])
    if len(values) >= 5 and np.isfinite(values).all():
        steps = np.diff(values)
        if (steps == 1).all() or ((steps > 0).all() and _counts(values)):
            return "counts the rows, as an identifier does"
    return ""


def _is_record_name(name: str) -> bool:
    """Return True for a name such as "rownames" or "Case no"."""
    words = _parts(name)
    return bool(words & _RECORDS and words <= _RECORDS | _NUMBER) or bool(_MAYBE_ID.fullmatch(name))


def _likelier(table: Table, used: list[int], names: list[str]) -> list[int]:
    """The columns that look more like a target than the last one does."""
    *others, last = used
    if not others or _parts(names[last]) & _OUTCOMES:
        return []
    if named := [j for j in others[:1000] if _parts(names[j]) & _OUTCOMES]:
        return sorted(named, key=lambda j: len(_parts(names[j])))
    if names[last].casefold() in _SPLITS:
        return others[-1:]
    levels = {j: len(set(table.columns[j][:1000].tolist())) for j in (*others[:2], last)}
    if is_unfit_text(table.columns[last]):
        measured = [j for j in others if table.columns[j].dtype.kind == "f"]
        return list(dict.fromkeys(measured[:1] + measured[-1:]))
    if levels[last] > 10:  # classes in front, perhaps after an identifier, and then measurements
        front = others[:2] if levels[others[0]] > 0.9 * min(len(table.lines), 1000) else others[:1]
        few = [j for j in front if 1 < levels[j] <= (26 if _textual(table.columns[j]) else 3)]
        return few if table.names is None or _textual(table.columns[front[-1]]) else []
    return others[:1] if _textual(table.columns[last]) and levels[last] > 2 and levels[others[0]] == 2 else []


def unfit(table: Table, features: list[int], reading: Reading, target: int) -> dict[int, str]:
    """Those of the columns that are no features, each with the reason."""
    reasons, suspects = {}, []
    others = len(features) > 1 or bool(
        reading.options.keep or reading.options.categorical or table.categories - {target}
    )
    first = next(j for j, column in enumerate(table.columns) if column.dtype.kind == "f" or (column != "").any())
    for j in features:
        column, name, shown = table.columns[j], table.names[j] if table.names else "", reading.columns[j]
        named = table.names is not None and bool(_ID.fullmatch(name)) and (bool(name) or j == 0)
        if j in table.dates:
            reasons[j] = "dates"
        elif _textual(column):
            reasons[j] = _unfit_text(column, named or bool(_MAYBE_ID.fullmatch(name)))
        elif j == first or named or _MAYBE_ID.fullmatch(name) or _parts(name) & (_RECORDS | {"date", "datum"}):
            values = _floats(column)
            if _serial_dates(values, name):
                reasons[j] = "dates, as serial numbers"
            elif _plainly_identifier(column, values, name, named):
                reasons[j] = "an identifier"
            elif sign := _sign(values, "x" if name == "X" and "Y" in reading.columns else name, named, j == first):
                evidence, sure = sign
                if sure and others and not table.vetted and not (evidence == _CODES and _tracks(values, table, target)):
                    reasons[j] = "an identifier"
                    reading.doubt(
                        f"{quoted(shown)} {evidence}, so it is taken for an identifier. If it is a measurement, "
                        "keep it (keep=...).",
                        {f"Keep {quoted(shown)}": {"keep": [shown]}},
                    )
                elif others:
                    suspects.append((shown, evidence))
                else:
                    suspects.append((shown, f"{evidence}, and is the only feature"))
            elif len(values) > 2 and _is_record_name(name) and _counts(values):
                suspects.append((shown, "counts the rows"))
        if _parts(name) & _TIMES and not reasons.get(j) and column.dtype.kind == "f" and _recent_days(column):
            suspects.append((shown, "may hold dates, as serial numbers"))
        if name.casefold() in _SPLITS and not reasons.get(j) and len(set(column[:1000].tolist())) <= 10:
            suspects.append((shown, "may only mark the training rows"))
    if suspects:
        reading.doubt(
            f"Kept as a feature, in doubt: {some([f'{quoted(name)} {why}' for name, why in suspects], 5)}. "
            "What is no measurement should be left out (drop=...).",
            {f"Leave out {quoted(name)}": {"drop": [name]} for name, _ in suspects[:5]},
        )
    return {j: why for j, why in reasons.items() if why}


def _present(column: Any) -> list[str]:
    return [cell for cell in column[:200].tolist() if cell.casefold() not in numbers.MISSING]


def _textual(column: Any) -> bool:
    return column.dtype.kind != "f" and bool(sample := _present(column)) and not any(map(numbers.is_number, sample))


def is_unfit_text(column: Any) -> bool:
    """Return True for a column of names, dates or free text."""
    return _textual(column) and bool(_unfit_text(column, named=False))


def _unfit_text(column: Any, named: bool) -> str:
    n, levels = len(column), len(set(column.tolist()))
    if all(map(_DATE.fullmatch, _present(column))):
        return "dates"
    if not named and levels <= MAX_RANGES and all(map(_RANGE.fullmatch, _present(column))):
        return ""
    if n > 1 and levels == n and (named or n >= 5):
        return "an identifier"
    return f"{levels:,} different texts" if levels > min(MAX_LEVELS, max(20, n / 2)) else ""


def _floats(column: Any) -> Any:
    """A column's numbers, with NaN for anything else."""
    if column.dtype.kind == "f":
        return column
    parsed = {cell: numbers.either_way(cell) for cell in set(column.tolist())}
    return np.array([parsed[cell] for cell in column.tolist()], dtype=np.float64)


def _serial_dates(values: Any, name: str) -> bool:
    """Days since 1900 as spreadsheets count them, or dates like 20240131, in a column that is called a date."""
    if not _parts(name) & {"date", "datum"} or _parts(name) & {"to", "since"}:
        return False
    known = values[np.isfinite(values)]
    spans = ((15_000, 75_000), (19_000_101, 21_001_231))
    return known.size > 0 and any(low <= known.min() and known.max() <= high for low, high in spans)


def _recent_days(values: Any) -> bool:
    """Return True if these could be days from 1980 to 2050, as spreadsheets count them."""
    return bool(np.fmin.reduce(values) >= 29_221 and np.fmax.reduce(values) <= 54_789)


def _plainly_identifier(column: Any, values: Any, name: str, named: bool) -> bool:
    """Called one, and different in every row. "NO" is also a gas, and an "index" may be measured."""
    if not (named or _MAYBE_ID.fullmatch(name)) or len(column) < 2:
        return False
    known = values[np.isfinite(values)]
    if not named and ((known != known.round()).any() or (name == "NO" and not _counts(known))):
        return False
    return len(np.unique(values) if column.dtype.kind == "f" else set(column.tolist())) == len(column)


_CODES = "holds long whole numbers that seldom repeat"


def _sign(values: Any, name: str, named: bool, first: bool) -> tuple[str, bool] | None:
    """What makes a column of numbers look like an identifier, and whether that is enough to leave it out."""
    if (np.modf(values[:100])[0] > 0).any():
        return None
    known = values[np.isfinite(values)]
    n, words = len(known), _parts(name)
    if n < max(5, 0.9 * len(values)) or (known != known.round()).any() or not 0 <= known.min() <= known.max() < 1e18:
        return None
    anonymous = bool(_ANONYMOUS.fullmatch(name))
    symbol = re.fullmatch(r"[^\W\d_]_?\d*", name) and name not in ("X", "i")  # R calls its row names X
    quantity = not anonymous and bool(words & _QUANTITIES or symbol)
    called = named or (not quantity and _is_record_name(name))
    distinct = len(np.unique(known))
    if _counts(known) or (n >= 20 and distinct == n and known.min() <= 1 and np.ptp(known) == n - 1):
        restarts = distinct < n
        if restarts and not called:  # the hours of a day, or the months of a year
            return None
        enough = called or name == "X" or (n >= (10 if anonymous else 20) and not quantity)
        return "counts the rows", enough and (not restarts or not name or bool(words & {"unnamed", "index"}))
    if named:
        return "is named like an identifier", distinct >= 0.9 * n
    if distinct < 0.85 * n or quantity or n < 10:
        return None
    if called and name != "NO" and (first or np.median(known) >= 1e4):
        return "is named like an identifier, and seldom repeats", True
    if first and np.median(known) >= 1e5 and np.mean(known % 10 == 0) < 0.5:
        return _CODES, anonymous and n >= 20
    if first and (np.diff(known) == 1).all() and not 1500 <= known[0] <= 2100:
        return "goes up by one in every row", n >= 20 and known[0] > 100 and known[0] % 100 == 1
    return None


def _counts(values: Any) -> bool:
    """Whether these go 0, 1, 2 or 1, 2, 3, with a few gaps, or a few fresh starts where tables were joined."""
    steps = np.diff(values)
    orderly = ((steps > 0) | (values[1:] == values[:1])).all()
    return bool(steps.size and values[0] in (0, 1) and orderly and np.mean(steps == 1) >= 0.8)


def _tracks(values: Any, table: Table, target: int) -> bool:
    """Whether the target follows these values, as it may a population or a price, and would not a case number."""
    y = table.columns[target]
    y = np.unique(y, return_inverse=True)[1] if _textual(y) else _floats(y)
    known = np.isfinite(values) & np.isfinite(y)
    if known.sum() < 3 or y[known].min() == y[known].max() or values[known].min() == values[known].max():
        return False
    ranks = [np.searchsorted(np.sort(each[known]), each[known]) for each in (values, y)]
    return bool(abs(np.corrcoef(*ranks)[0, 1]) > max(0.3, 3 / np.sqrt(known.sum())))
