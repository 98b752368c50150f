"""L versus M: the constants that the theory uses, against the curvature that the methods really meet."""

from collections.abc import Sequence
from typing import Any

from bokeh.models import Label, Node, Span

from explorer.drawing.theme import theme
from explorer.race.outcome import Curve
from explorer.setup.preview import known_levels
from explorer.views.live import LivePlot, Mark, span

_MARKS = (Mark(("curvature",), "curvature met", width=1, alpha=0.8), Mark(("L_estimate",), "estimate of L", width=2.2))


class ConstantsPlot(LivePlot):
    """During a race it shows that race's problem. Otherwise it follows the settings, the partition above all."""

    advice = "Curvature far below L and M means room for a longer step."

    @property
    def problem(self) -> Any:
        state = self.state
        source = state.outcome if state.outcome and (state.racing or not state.preview) else state.preview
        return source.problem if source else None

    @property
    def levels(self) -> dict[str, float] | None:
        place = self.state.lesson
        unasked = place and place.step.question and not self.state.outcome  # they may be what a lesson asks for
        return known_levels(self.problem) if self.problem and not unasked else None

    def shown(self) -> list[Curve]:
        outcome, problem = self.state.outcome, self.problem
        if outcome is None:
            return []
        same = outcome.problem.data is problem.data and outcome.problem.identity == problem.identity
        return outcome.curves if same and self._partition(outcome.problem) == self._partition(problem) else []

    @staticmethod
    def _partition(problem: Any) -> Any:
        return problem.blocks if problem.composite else None

    def labels(self) -> tuple[str, str]:
        levels = self.levels
        if levels is None:
            return "L versus M", "curvature"
        if "L" in levels:
            estimated = "" if self.problem.uses_data else " (estimated)"
            blocks = f"{self.problem.m:,} block{'s' * (self.problem.m > 1)}"
            return f"L versus M: L/M = {levels['L'] / levels['M']:.3f} with {blocks}{estimated}", "curvature"
        return ("Smoothness M (no blocks, so no L)" if levels else "Curvature (no global L or M exists)"), "curvature"

    def marks(self) -> Sequence[Mark]:
        return _MARKS

    def limits(self) -> tuple[float, float]:
        met = self.series()
        levels = list((self.levels or {}).values())
        if not levels:
            return span(met)
        low, high = span([[min(levels) / 4, max(levels)], *met])
        # Leave room for the top label, and do not let a flat direction or a runaway estimate squash the levels.
        low = max(low, min(levels) * 1e-6)
        top = max(levels) * (max(levels) / low) ** 0.2
        return low, min(max(high, top), 1e4 * top)

    def decorate(self, figure: Any) -> None:
        colours, right = theme(self.state.dark), {"x": Node(target="frame", symbol="right", offset=-4)}
        backed = {"y": 1, "background_fill_color": colours.surface, "background_fill_alpha": 0.7, "visible": False}
        self._levels = {
            "worst case": (
                Span(line_color=colours.muted, line_dash="dashed"),
                Label(x=6, x_units="screen", y_offset=2, **backed),
            ),
            "L": (Span(line_color=colours.text), Label(text_align="right", y_offset=2, **right, **backed)),
            "M": (
                Span(line_color=colours.muted),
                Label(text_align="right", text_baseline="top", y_offset=-2, **right, **backed),
            ),
        }
        figure.center += [part for pair in self._levels.values() for part in pair]

    def update(self) -> None:
        super().update()
        levels = self.levels or {}
        sign = "=" if levels and self.problem.uses_data else "≈"
        texts = {name: f"{name}{' 2√m M' * (name == 'worst case')} {sign} {at:.3g}" for name, at in levels.items()}
        if "L" in levels and levels["M"] <= levels["L"] < 3 * levels["M"]:  # the curves run just under M
            texts["L"] += f", just above {texts.pop('M')}"
        for name, (line, label) in self._levels.items():
            line.visible, label.visible = name in levels, name in texts
            if name in levels:
                line.location, label.y, label.text = levels[name], levels[name], texts.get(name, "")
