"""The Race page, which shows a scene: its views, the controls on offer, and how each racer has done."""

from functools import partial
from typing import Any

from explorer.controls.scene import SceneControls, on_offer
from explorer.controls.transport import rewind, transport
from explorer.drawing import form
from explorer.race.state import State
from explorer.setup import playground
from explorer.setup.scene import LAYOUTS, PICTURES, STUDIES, Scene
from explorer.sharing import link
from explorer.teaching import lesson
from explorer.views.base import Page
from explorer.views.fields import field
from explorer.views.lab_study import LabView
from explorer.views.picture import PictureView, now_of, reports
from explorer.views.solution import kind_of, problem_of
from explorer.views.status import StatusLine
from explorer.views.still import PLOTS
from explorer.views.summary import SummaryView
from explorer.views.table import ResultsTable
from explorer.views.tune import TuneView

FEW = 5
"""With more racers than this, the table needs the room of the second row of plots."""
_MAKERS: dict[str, Any] = {
    **PLOTS,
    **{name: partial(PictureView, view=name) for name in PICTURES},
    **{"table": ResultsTable, "summary": SummaryView, "tune": TuneView, "lab": LabView},
}
_MENUS = {"gap": "measure", "steps": "step_view"}


def views_on_show(state: State, scene: Scene) -> tuple[str, ...]:
    """Beside the solution of a fused lasso, its graph takes the gap's place."""
    fused = scene.views == LAYOUTS["Solution"] and kind_of(problem_of(state)) == "fused"
    return tuple("graph" if fused and name == "gap" else name for name in scene.views)


def _raced_part(values: dict[str, Any]) -> str:
    return link.query({**values, **dict.fromkeys(link.DISPLAY, "")})


class RacePage(Page):
    """It shows the state's scene. A notebook's view has a `scene` of its own, and may do without the `buttons`."""

    def __init__(self, state: State, scene: Scene | None = None, buttons: bool = True) -> None:
        self._scene, self._buttons = scene, buttons
        self._views: dict[str, Any] = {}
        self._on_show: tuple[str, ...] = ()
        self._status, self._controls = StatusLine(state), SceneControls(state)
        self._raced: Any = None
        super().__init__(state)

    def _view(self, name: str) -> Any:
        if name not in self._views:
            self._views[name] = _MAKERS[name](self.state)
        return self._views[name]

    def _race_at_once(self, live: bool) -> None:
        """Where there are controls to play with, each change shows its whole race without Run being pressed."""
        state = self.state
        if not live:
            self._raced = None
        elif state.preview and not state.building:
            wanted = _raced_part(state.settings.to_dict())
            if self._raced != (raced := (state.preview, wanted, state.lesson)):
                self._raced = raced
                if state.phase != "starting" and not (state.outcome and _raced_part(state.outcome.settings) == wanted):
                    state.run_at_once()

    def _ways_in(self) -> form.Node:
        state = self.state

        def first_lesson() -> None:
            lesson.Place(next(iter(lesson.catalogue()[0].values()))).enter(state)

        play = partial(state.present, next(iter(playground.EXAMPLES.values())), Scene(LAYOUTS["Landscape"]))
        return form.box(
            "ways-in",
            form.text("<p>Press <b>Run</b> to race these methods. New to optimisation?</p>"),
            form.button("Start the first lesson", "", first_lesson, primary=True),
            form.button("Play with a landscape", "", play),
            form.button("Fit your own data", "", partial(setattr, state, "page", "Data")),
        )

    def _layouts(self, scene: Scene) -> form.Node:
        def show(name: str) -> None:
            self.state.scene = Scene(LAYOUTS[name])

        current = next((name for name, views in LAYOUTS.items() if views == scene.views), "")
        return form.choice(
            "View", "", current, {name: name for name in LAYOUTS}, show, kind="segments", look="segments layouts"
        )

    def _node(self, name: str, names: tuple[str, ...], sliders: Any, draggable: bool) -> form.Node:
        state, view, own = self.state, self._view(name), not (self._scene or self.state.lesson)
        if name in PICTURES:
            return view.node(sliders, draggable)  # type: ignore[no-any-return]
        if name not in PLOTS:
            return view.node()  # type: ignore[no-any-return]
        view.names_methods = name == names[0] == "gap" and ("table" in names or (len(names) == 1 and not state.lesson))
        menus = (
            [field(state.settings, _MENUS[name], look="unlabelled")]
            if own and name in _MENUS and not state.plain
            else []
        )
        opening = own and name == names[0] == "gap" and state.phase == "idle" and not state.pinned
        return view.node(*menus, over=opening and self._ways_in())  # type: ignore[no-any-return]

    def _single_out(self, label: object) -> None:
        self.state.singled = "" if label == self.state.singled else str(label)

    def content(self) -> form.Node:
        state, scene = self.state, self._scene or self.state.scene
        names, controls = views_on_show(state, scene), on_offer(state, scene)
        for name in set(self._on_show) - set(names):
            self._views[name].forget()
        self._on_show = names
        self._race_at_once(live=bool(controls))
        layouts = not (self._scene or state.lesson) and self._layouts(scene)
        if study := next((name for name in names if name in STUDIES), None):
            return form.box("page", layouts and form.box("toolbar", layouts), *self._view(study).nodes())

        pictures, sliders = (
            [self._view(name) for name in names if name in PICTURES],
            self._controls.as_sliders(controls),
        )
        for picture in pictures:
            picture.follow()
        nodes = [self._node(name, names, sliders, any(each.name == "start" for each in controls)) for name in names]
        count = len(state.curves) if state.outcome else len(state.settings.methods) + len(state.pinned)
        look = [
            f"arena of-{len(set(names) - {'table'})}",
            "crowded" if count > FEW else "",
            "large" if state.presenting else "",
        ]
        nodes.sort(key=lambda node: "table" in node["class"].split())
        arena = form.box(
            " ".join(filter(None, look)), *nodes, reveal=bool(state.lesson and state.watched) and id(state.outcome)
        )
        offered = self._controls.nodes(controls, sliders)
        offered += [rewind(state)] if state.lesson and state.phase == "finished" and not state.lesson.step.task else []
        said = (
            pictures[0].moving_parts(sliders)
            if pictures
            else {"racers": reports(state, state.curves), "now": now_of(state)}
        )
        # Before a race, a fit has no racers on it, and a lone racer's name may hold the answer to a lesson's question.
        premature = not state.outcome and ("summary" in names or (state.lesson and count == 1))
        reported = "table" not in names and (pictures or not self._scene) and not premature
        toolbar = self._buttons and not state.lesson and form.box("toolbar", transport(state), layouts)
        return form.box(
            "page scene",
            toolbar,
            self._buttons and self._status.node(of_the_race=not set(names) <= {*PICTURES, "summary"}),
            arena,
            (bool(offered) or bool(state.lesson)) and form.box("controls", *offered),
            {"kind": "report", **said} if reported else None,
            pick=form.Action("single out", self._single_out),
            busy=any(picture.busy for picture in pictures),
            racing=state.racing,
        )


page = RacePage
