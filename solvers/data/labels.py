"""From class labels to -1 and +1."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from solvers.arrays import Floats

_POSITIVE = {"yes", "y", "true", "t", "positive", "pos", "+", "good", "spam", "ja", "oui", "success", "pass"}
MAX_CLASSES = 50
"""More distinct targets than this are not offered as classes."""


def class_names(targets: Any) -> list[str]:
    """The distinct targets as text, or none if there are too many to be classes."""
    if len(np.unique(targets[:1000])) > MAX_CLASSES:
        return []
    distinct = np.unique(targets)
    return [_name(value) for value in distinct.tolist()] if len(distinct) <= MAX_CLASSES else []


def _name(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:.12g}"


def _listed(names: Sequence[str]) -> str:
    listed = ", ".join(repr(name[:30]) for name in names[:8])
    return f"{listed}, ..." if len(names) > 8 else listed


def read_targets(targets: Any, positive: object = None, task: str | None = None) -> tuple[Floats, list[str]]:
    """Numeric targets, and a note on any mapping.

    Two text labels, 0/1 and 1/2 become -1 and +1, and so do any labels once `positive` names a class, or
    several. Other numbers stay as they are, as do all numbers if `task` is "regression".
    """
    textual = targets.dtype.kind not in "fiub"
    if not textual and positive is None and task != "classification":
        ends = (targets.min(), targets.max())
        if task == "regression" or ends not in ((0, 1), (1, 2)) or not np.isin(targets, ends).all():
            return targets, []
    distinct, codes = np.unique(targets, return_inverse=True)
    names = [_name(value) for value in distinct.tolist()]
    if task == "regression":
        problem = f"the target holds text: {_listed(names)}" if textual else "a positive class was given"
        raise ValueError(f"Regression needs numbers to fit, but {problem}.")
    if len(names) == 1:
        raise ValueError(f"Every target is {_listed(names)}, and classification needs two classes.")
    if positive is not None:
        chosen = {_find(each, names, textual) for each in (positive if isinstance(positive, tuple) else [positive])}
        if not 0 < len(chosen) < len(names):
            raise ValueError(f"Some classes must be positive, and some not. The classes are {_listed(names)}.")
    elif len(names) == 2:
        chosen = {0 if names[0].casefold() in _POSITIVE and names[1].casefold() not in _POSITIVE else 1}
    else:
        rarest = int(np.bincount(codes).argmin())
        raise ValueError(
            f"The target has {len(names):,} classes: {_listed(names)}; the rarest is first met in data row "
            f"{np.argmax(codes == rarest) + 1}. Pick the positive class (positive=...), or another target (target=...)."
        )
    plus, minus = (_listed([name for i, name in enumerate(names) if (i in chosen) == side]) for side in (True, False))
    return np.where(np.isin(codes, list(chosen)), 1.0, -1.0), [f"Labels: {plus} is +1; {minus} is -1."]


def _find(positive: Any, names: list[str], textual: bool) -> int:
    try:
        wanted = str(positive).strip() if textual else _name(float({"true": 1, "false": 0}.get(positive, positive)))
    except (TypeError, ValueError, OverflowError):
        wanted = str(positive)
    if (found := position(wanted, names)) is None:
        raise ValueError(f"No target is {wanted[:30]!r}. The classes are {_listed(names)}.")
    return found


def position(wanted: str, names: Sequence[str]) -> int | None:
    """Where a name is in a list: as it is spelt, or else whatever its case and the single quotes around it."""
    for same in (str, str.casefold, lambda name: name.casefold().strip("'")):
        if same(wanted) in (known := [same(name) for name in names]):
            return known.index(same(wanted))
    return None
