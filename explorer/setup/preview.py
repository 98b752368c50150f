"""The problem that the settings describe, worked out ahead of a race."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import solvers
from explorer.setup import recipe
from explorer.setup.settings import OWN_DATA
from solvers.problems.base import BaseProblem


@dataclass(eq=False)
class Preview:
    settings: dict[str, Any]
    problem: BaseProblem
    caption: str
    notes: tuple[str, ...]
    key: Hashable = field(default_factory=object)
    """Equal for the previews of one problem, in any tab."""


def preview(values: dict[str, Any], own_data: solvers.Dataset | None) -> Preview:
    problem = recipe.build(values, own_data)
    problem.data.nnz  # noqa: B018  (counted now, since the event loop will ask)
    key = object() if values["dataset"] == OWN_DATA else recipe.key(values)
    return Preview(values, problem, recipe.caption(values, problem), problem.notes, key=key)


def levels(problem: BaseProblem) -> dict[str, float]:
    """The smoothness constants that mean something for this problem. There may be none."""
    return problem.memo.get("levels", lambda: problem.levels)


def known_levels(problem: BaseProblem) -> dict[str, float] | None:
    """`levels`, or None while they are being computed."""
    return problem.memo.peek("levels")
