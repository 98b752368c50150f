"""The controls that choose the problem. Only those that matter for the current choices are shown."""

from typing import Any

import panel as pn

from explorer.controls.fields import field
from explorer.model import recipe
from explorer.model.state import State

_ROWS = (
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


class ProblemControls(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._fields: dict[str, Any] = {}
        self._rows = [pn.Row(sizing_mode="stretch_width", margin=0) for _ in _ROWS]
        self._show()
        state.settings.param.watch(self._show, ["dataset", "loss", "penalty", "graph", "partition"])

    def _show(self, *_: Any) -> None:
        relevant = recipe.relevant(self._state.settings.to_dict())
        for row, names in zip(self._rows, _ROWS, strict=True):
            wanted = [name for name in names if name in relevant]
            for name in set(wanted) - self._fields.keys():
                self._fields[name] = field(self._state, name)
            if row.objects != (objects := [self._fields[name] for name in wanted]):
                row.objects = objects

    def __panel__(self) -> Any:
        return pn.Column(*self._rows, sizing_mode="stretch_width", margin=0)
