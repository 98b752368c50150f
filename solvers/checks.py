"""Checks on numbers and names that come from a user, with messages fit to show a student."""

import difflib
import math
import numbers
from collections.abc import Iterable


def number(
    name: str,
    value: object,
    *,
    at_least: float | None = None,
    above: float | None = None,
    at_most: float | None = None,
    below: float | None = None,
    infinite: bool = False,
) -> float:
    """Return `value` as a float, or raise ValueError saying what `name` must be."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"{name} must be a number, not {value!r}.")
    try:
        result = float(value)
    except OverflowError:
        raise ValueError(f"{name} is too large.") from None
    if math.isnan(result) or (math.isinf(result) and not infinite):
        raise ValueError(f"{name} must be a finite number, not {result}.")
    if at_least is not None and result < at_least:
        raise ValueError(f"{name} must be at least {at_least:.12g}, not {result:.12g}.")
    if above is not None and result <= above:
        raise ValueError(f"{name} must be greater than {above:.12g}, not {result:.12g}.")
    if at_most is not None and result > at_most:
        raise ValueError(f"{name} must be at most {at_most:.12g}, not {result:.12g}.")
    if below is not None and result >= below:
        raise ValueError(f"{name} must be less than {below:.12g}, not {result:.12g}.")
    return result


def whole(name: str, value: object, *, at_least: int | None = None, at_most: int | None = None) -> int:
    """Return `value` as an int, or raise ValueError saying what `name` must be."""
    result = number(name, value, at_least=at_least, at_most=at_most)
    if not result.is_integer():
        raise ValueError(f"{name} must be a whole number, not {result:g}.")
    return int(value) if isinstance(value, numbers.Integral) else int(result)


def flag(name: str, value: object) -> bool:
    if isinstance(value, numbers.Number | bool) or type(value).__name__ == "bool":
        for truth in (True, False):
            if value == truth:
                return truth
    raise ValueError(f"{name} must be True or False, not {value!r}.")


def one_of(name: str, value: object, choices: Iterable[str]) -> str:
    """Return `value` if it is among `choices`, or raise ValueError with the nearest one."""
    known = list(choices)
    if isinstance(value, str) and value in known:
        return value
    nearest = difflib.get_close_matches(str(value), known, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    listed = f"Choose from: {', '.join(known)}." if known else "There are none."
    raise ValueError(f"Unknown {name} {value!r}.{hint} {listed}")
