"""The dashboard as an object for notebooks and scripts."""

from typing import Any

import panel as pn

from explorer.dashboard import Dashboard
from explorer.model.settings import Settings
from explorer.model.state import State


class Explorer(pn.viewable.Viewer):
    """The dashboard in a notebook cell."""

    def __init__(self, **settings: Any) -> None:
        super().__init__()
        chosen = Settings()
        chosen.assign(settings)
        self._state = State(chosen)

    def __panel__(self) -> Any:
        return Dashboard(self._state, height=720).__panel__()
