"""The dashboard and its views as objects for notebooks and scripts."""

import os
import sys
from pathlib import Path
from typing import Any, Self

import panel as pn

import solvers
from explorer.dashboard import Dashboard
from explorer.drawing.event_loop import served_document
from explorer.pages.methods import MethodsPage
from explorer.pages.race import RacePage
from explorer.race.state import State
from explorer.setup import playground, presets
from explorer.setup.scene import LAYOUTS, PLOTS, VIEWS, Scene
from explorer.setup.settings import DATASETS, OWN_DATA, Settings, checked
from explorer.views.base import Page
from explorer.workers.resources import RESOURCES
from solvers import checks
from solvers.running.result import Result

_HEIGHTS = {"table": 260, **dict.fromkeys(PLOTS, 460)}
_GEOMETRY = Scene.read(
    ["landscape", "gap"],
    [
        "start",
        {"name": "correlation", "from": -0.98, "to": 0.98},
        {"name": "conditioning", "from": 1, "to": 100, "log": True},
        "multiplier",
        "penalty",
        "methods",
    ],
)


class Explorer(pn.viewable.Viewer):
    """The dashboard in a notebook cell. The keywords are its settings, as listed in docs/notebooks.md.

    `dataset` is a name, a path, a DataFrame or a `solvers.Dataset`. `methods` holds names or (name, options) pairs.
    Inside a Panel app of your own it has a server's limits, and its work ends with its tab.
    """

    def __init__(self, dataset: Any = "sonar", methods: Any = None, *, height: int = 720, **settings: Any) -> None:
        super().__init__()
        chosen, self._height = Settings(), checks.whole("height", height, at_least=300)
        own = _apply(chosen, {"dataset": dataset, **({} if methods is None else {"methods": methods}), **settings})
        self._state = State(chosen, own_data=own)
        self._state.keeps_results = True
        self._examples: list[State] = []
        self._tabs: set[str] = set()
        self._abandoned = False
        if (document := served_document()) is not None:
            self._serve(document)

    def _serve(self, document: Any) -> None:
        """In a server, take its limits, and end all work when the last tab that shows this has closed."""
        if not RESOURCES.shared and "ipykernel" not in sys.modules:  # a notebook that opens a server still has one user
            RESOURCES.share()
        if (tab := document.session_context.id) not in self._tabs:
            self._tabs.add(tab)
            document.on_session_destroyed(lambda _: self._leave(tab))
        if self._abandoned:
            self._abandoned = False
            for state in (self._state, *self._examples):
                state.reopen()

    def _leave(self, tab: str) -> None:
        self._tabs.discard(tab)
        if not self._tabs:
            self._abandoned = True
            self.close()

    def _watched(self, screen: Any) -> Any:
        screen.on_served = self._serve
        return screen

    def update(self, **settings: Any) -> Self:
        """Change settings. The next race uses them."""
        _apply(self._state.settings, settings, self._state)
        return self

    @property
    def settings(self) -> dict[str, Any]:
        return self._state.settings.to_dict()

    def run(self) -> Self:
        """Start or resume the race, and return at once: it streams while the kernel is idle."""
        self._state.run()
        return self

    def pause(self) -> None:
        self._state.pause()

    def step(self) -> None:
        self._state.step()

    def stop(self) -> None:
        self._state.stop()

    def reset(self) -> None:
        self._state.reset()

    def wait(self, timeout: float = 600) -> dict[str, Result]:
        """Block until the race ends or is paused, and return `results`. Raises if it could not start."""
        self._state.wait(timeout)
        if self._state.error:
            raise ValueError(self._state.error)
        return self.results

    @property
    def results(self) -> dict[str, Result]:
        """Each racer's result so far, by its label."""
        return self._state.results()

    def view(self, name: str, *, height: int | None = None, controls: bool = True) -> Any:
        """Return one view of the race by itself, with the buttons that run it unless `controls` is False.

        The plots are gap, steps, constants, solution, detail and graph. The pictures of the problem are landscape,
        function and fit. The others are table, summary, tune, lab and methods. "geometry" is the landscape or, if this
        problem has more than two variables, that of a small example with a race of its own.
        """
        page: Page
        if checks.one_of("view", name, (*VIEWS, "geometry", "methods")) == "methods":
            page = MethodsPage(self._state)
        elif name != "geometry":
            page = RacePage(self._state, Scene((name,)), controls)
        elif playground.count_of_variables(self.settings) in (1, 2):
            page = RacePage(self._state, Scene(LAYOUTS["Landscape"]), controls)
        else:
            example = Settings()
            example.assign(playground.from_geometry("", self.settings))
            self._examples.append(state := State(example, scene=_GEOMETRY))
            page = RacePage(state, _GEOMETRY, controls)
        return self._watched(page.alone(height or _HEIGHTS.get(name, 620)))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the settings, your own data and the curves to one file."""
        from explorer.sharing import experiment, snapshot  # with pandas, which showing the dashboard does not need

        Path(path).write_bytes(experiment.dump(snapshot.capture(self._state)))

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> Self:
        """An explorer that shows a saved experiment."""
        from explorer.sharing import experiment, snapshot

        try:
            saved = experiment.parse(Path(path).read_bytes())
        except OSError as error:
            raise ValueError(f"Cannot read {path}: {error.strerror}.") from None
        opened = cls()
        snapshot.restore(opened._state, saved)
        return opened

    def close(self) -> None:
        """End all work."""
        for state in (self._state, *self._examples):
            state.close()

    def __panel__(self) -> Any:
        return self._watched(Dashboard(self._state, height=self._height).__panel__())


def _apply(settings: Settings, given: dict[str, Any], state: State | None = None) -> solvers.Dataset | None:
    """Assign what was given, and what should follow from it as it would in the page. Returns any own data."""
    source, own = given.get("dataset", OWN_DATA), None
    if not (isinstance(source, str) and source in DATASETS.values()):
        own = source if isinstance(source, solvers.Dataset) else solvers.load_dataset(source)
        given = {**given, "dataset": OWN_DATA}
    values, given = settings.to_dict(), checked(given)
    for name in ("dataset", "loss", "penalty", "rtol"):
        if name in given and given[name] != values[name]:
            values |= presets.following(values, name, given[name])
    if own is not None:
        values |= presets.loss_for(own, values["loss"])
        if state:
            state.own_data = own
    settings.assign({**values, **given})
    return own
