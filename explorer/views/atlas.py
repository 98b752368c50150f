"""The map of the methods: each family under the idea that it grew from."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import solvers
from explorer.drawing import form
from explorer.drawing.formatting import escape
from solvers.methods.atlas import FAMILIES, Family


def families() -> dict[str, list[type[solvers.Method]]]:
    """The registered methods, by family, in the order of a course."""
    grouped: dict[str, list[type[solvers.Method]]] = {family.name: [] for family in FAMILIES}
    for kind in sorted(solvers.METHODS.values(), key=lambda kind: kind.name):
        grouped.setdefault(kind.family, []).append(kind)
    return {family: kinds for family, kinds in grouped.items() if kinds}


def _sources(family: Family) -> list[str]:
    return [other.name for other in FAMILIES if family.name in other.leads_to]


def _branch(
    family: Family, members: Mapping[str, Sequence[type[solvers.Method]]], show: Callable[[str], object]
) -> form.Node:
    """A family with several sources hangs under the last, and names the others."""
    others = _sources(family)[:-1]
    facts = (
        f"<div><h3>{escape(family.name)}</h3>{escape(family.idea)}"
        + f' <span class="muted">It also builds on: {escape(", ".join(others).lower())}.</span>' * bool(others)
        + f' <b class="paper">From the papers: {escape(", ".join(family.papers))}</b>' * bool(family.papers)
        + f'</div><div><span class="muted">Needs</span> {escape(family.needs)}<br>'
        + f'<span class="muted">Rate</span> {escape(family.rate)}</div>'
    )
    methods = [
        form.button(kind.label, kind.purpose, partial(show, kind.name), name=f"card {kind.name}", look="chip")
        for kind in members.get(family.name, ())
    ]
    below = [_branch(other, members, show) for other in FAMILIES if _sources(other)[-1:] == [family.name]]
    own = form.box("family", form.text(facts, "facts"), form.box("row", *methods))
    return form.box("branch", own, form.box("branches", *below) if below else None)


def atlas(show: Callable[[str], object]) -> form.Node:
    """`show` is called with the name of a method that is pressed."""
    members = families()
    heading = '<h2>A map of the methods</h2><span class="muted">A line leads from an idea to those built on it. A rate '
    heading += "is the gap after k iterations. Press a method for its card.</span>"
    roots = [_branch(family, members, show) for family in FAMILIES if not _sources(family)]
    return form.box("card atlas", form.text(heading), *roots)
