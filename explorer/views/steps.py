"""Step sizes, in units that can be compared from one method to another."""

from collections.abc import Sequence

import numpy as np

from explorer.race.labels import STEP_LABELS
from explorer.views.live import LivePlot, Mark, span

_MARKS = {
    "step": (Mark(("step",), width=2), Mark(("step_low", "step_high"), "all blocks")),
    "weights": (Mark(("A",), "Aₖ"), Mark(("a",), "aₖ", "dashed", 1.5)),
    "momentum": (Mark(("momentum",)),),
}


class StepPlot(LivePlot):
    @property
    def logarithmic(self) -> bool:
        return self.state.settings.step_view != "momentum"

    def labels(self) -> tuple[str, str]:
        (title, axis, _), marks = STEP_LABELS[self.state.settings.step_view], self.marks()
        started = [curve for curve in self.shown() if len(curve)]
        lacking = started and not any(self.applies(marks[0], curve) for curve in started)
        return title + ": none in this race" * bool(lacking), axis

    def limits(self) -> tuple[float, float]:
        low, high = super().limits()
        if self.state.settings.step_view != "step":
            return low, high
        # One block whose step has collapsed leaves through the bottom, and does not squash the rest.
        lines = (self.values(curve, "step", 0) for curve in self.shown() if "step" in curve.columns)
        usual = [float(np.nanquantile(line, 0.05)) for line in lines if np.isfinite(line).any()]
        return max(low, span([usual])[0] / 1e3) if usual else low, high

    def marks(self) -> Sequence[Mark]:
        return _MARKS[self.state.settings.step_view]
