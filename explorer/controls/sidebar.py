"""All the settings of a race. Only those that matter for the current choices are shown."""

from explorer.controls.fields import field
from explorer.controls.lineup import Lineup
from explorer.drawing import form
from explorer.race.state import State
from explorer.setup import recipe

_RACE = [["tol", "rtol"], ["max_passes", "start"], ["seed", "seeds"]]
_MENUS = (("dataset", "scaling"), ("loss", "penalty"), ("partition", "order"))
"""The pairs that share a line. The settings that follow from each pair come under it."""


class Sidebar:
    def __init__(self, state: State) -> None:
        self._state, self._lineup = state, Lineup(state.settings, state.refusal, state.steer)

    def _problem(self) -> list[list[str]]:
        values, lines = self._state.settings.to_dict(), list[list[str]]()
        relevant = [name for name in recipe.relevant(values) if name != "seed"]
        for name in relevant:
            if pair := next((pair for pair in _MENUS if name == pair[0]), None):
                lines += [[each for each in pair if each in relevant], [], []]
            elif not any(name in pair for pair in _MENUS):
                lines[-1 if isinstance(values[name], bool) else -2].append(name)
        return lines

    def sections(self) -> list[form.Node]:
        def lines(rows: list[list[str]]) -> list[form.Node]:
            settings, filled = self._state.settings, filter(None, rows)
            return [form.box("line-of", *(field(settings, name) for name in row), name=row[0]) for row in filled]

        def section(title: str, parts: list[form.Node], hint: str = "") -> form.Node:
            return form.box("stack", form.text(f'<h2 class="section">{title}<span>{hint}</span></h2>'), *parts)

        return [
            section("Problem", lines(self._problem())),
            section("Methods", self._lineup.nodes(), "× scales the default step"),
            section("Race", lines(_RACE)),
        ]
