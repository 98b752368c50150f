"""All the settings of a race. Only those that matter for the current choices are shown."""

from collections.abc import Collection, Iterable

from explorer import form
from explorer.controls.fields import field
from explorer.controls.lineup import lineup
from explorer.model import recipe
from explorer.model.state import State

_PROBLEM = (
    ("dataset", "scaling"),
    ("n", "d", "data_seed"),
    ("correlation", "conditioning", "density"),
    ("loss", "penalty", "rank"),
    ("l1", "l2", "lower", "upper", "cap", "radius"),
    ("graph", "edges", "huber_delta"),
    ("intercept", "relative"),
    ("partition", "order"),
    ("block_size", "block_count", "grouping", "groups"),
)
"""Which settings share a line. One that is relevant and not named here gets a place after the data set."""
_RACE = (("tol", "rtol"), ("max_passes", "start"), ("seed", "seeds"))


def sections(state: State) -> list[form.Node]:
    settings = state.settings

    def lines(rows: Iterable[Iterable[str]], wanted: Collection[str]) -> list[form.Node]:
        fields = [[field(settings, name) for name in row if name in wanted] for row in rows]
        return [form.box("line-of", *row, name=f"line {number}") for number, row in enumerate(fields) if row]

    def section(title: str, parts: list[form.Node], hint: str = "") -> form.Node:
        return form.box("stack", form.text(f'<h2 class="section">{title}<span>{hint}</span></h2>'), *parts)

    relevant = recipe.relevant(settings.to_dict())
    others = [name for name in relevant if not any(name in row for row in (*_PROBLEM, *_RACE))]
    return [
        section("Problem", lines([_PROBLEM[0], others, *_PROBLEM[1:]], relevant)),
        section("Methods", lineup(state), "× scales the default step"),
        section("Race", lines(_RACE, list(settings.param))),
    ]
