"""The settings of a race. Only those that matter for the current choices are offered, and most are folded away."""

from explorer.controls.lineup import Lineup
from explorer.controls.scene import on_offer
from explorer.drawing import form
from explorer.race.state import State
from explorer.setup import recipe
from explorer.views.fields import field

_FOLDED = ("scaling", "held_out", "intercept", "relative", "grouping", "order", "minimum", "data_seed", "density")
_RACE = [["tol", "rtol"], ["max_passes", "start"], ["seed", "seeds"], ["axis"], ["log_axis", "bounds"]]
_MENUS = (("dataset",), ("loss", "penalty"), ("partition",))
"""The menus that share a line. The settings that follow from them come under it."""


class Sidebar:
    def __init__(self, state: State) -> None:
        self._state, self._lineup = state, Lineup(state.settings, state.refusal, state.steer, self._on_sliders)

    def _on_sliders(self, racer: int) -> set[str]:
        """Return the options that the scene's sliders set, so that one control alone changes a racer's step."""
        state = self._state
        controls = on_offer(state, state.scene) if state.page == "Race" else ()
        names = {control.name for control in controls if control.is_option and control.racer in (None, racer)}
        return names | ({"multiplier", "L"} if "eta" in names else set())

    def _lines(self) -> tuple[list[list[str]], list[list[str]]]:
        values, shown = self._state.settings.to_dict(), list[list[str]]()
        relevant = [name for name in recipe.relevant(values) if name != "seed"]
        for name in (name for name in relevant if name not in _FOLDED):
            if menus := next((menus for menus in _MENUS if name == menus[0]), None):
                shown += [[each for each in menus if each in relevant], []]
            elif not any(name in menus for menus in _MENUS):
                shown[-1].append(name)
        folded = [name for name in relevant if name in _FOLDED]
        flags = [name for name in folded if isinstance(values[name], bool)]
        point = ["x0"] if values["start"] == "point" and "x0" not in relevant else []
        pace = ["pace"] if self._state.lesson else []
        return shown, [[name for name in folded if name not in flags], flags, *_RACE[:2], point, *_RACE[2:], pace]

    def sections(self) -> list[form.Node]:
        def lines(rows: list[list[str]]) -> list[form.Node]:
            settings, filled = self._state.settings, filter(None, rows)
            return [form.box("line-of", *(field(settings, name) for name in row), name=row[0]) for row in filled]

        def section(title: str, parts: list[form.Node], hint: str = "") -> form.Node:
            return form.box("stack", form.text(f'<h2 class="section">{title}<span>{hint}</span></h2>'), *parts)

        shown, folded = self._lines()
        more = form.fold("More settings", "Scaling, test rows, when to stop, seeds and axes", "more", look="more")
        return [
            section("Problem", lines(shown)),
            section("Methods", self._lineup.nodes(), "" if self._on_sliders(0) else "× scales the default step"),
            form.box("stack", more, form.box("stack", *lines(folded), name="more", open="no")),
        ]
