"""Run, Pause, Step, Stop and Reset, and how the race is shown."""

from typing import Any

import panel as pn

from explorer.controls.fields import field, menu
from explorer.model.state import State
from explorer.widgets import button


class Transport(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._buttons = {
            "run": button("Run", "Start or resume the race (R)", state.run, color="primary", width=84),
            "pause": button("Pause", "Hold the race where it is (P)", state.pause),
            "step": button("Step", "One iteration of every method (S)", state.step),
            "stop": button("Stop", "End the race and keep its curves", state.stop),
            "reset": button("Reset", "Clear the race. Pinned curves stay", state.reset),
            "pin": button("Pin", "Keep these curves, to compare with the next race", state.pin, margin=(3, 3, 3, 12)),
            "unpin": button("Unpin", "Drop the pinned curves", state.unpin),
        }
        for name, control in self._buttons.items():
            control.css_classes = [f"do-{name}"]
        self._show()
        state.param.watch(self._show, ["phase", "outcome", "pinned"])

    def _show(self, *_: Any) -> None:
        state, phase = self._state, self._state.phase
        going = phase in ("starting", "running")
        enabled = {"run": not going, "pause": going, "stop": state.racing, "reset": phase != "idle"}
        enabled |= {"pin": state.outcome is not None, "step": phase != "starting"}
        for name, on in enabled.items():
            self._buttons[name].disabled = not on
        self._buttons["run"].label = "Resume" if phase == "paused" else "Run"
        self._buttons["unpin"].visible = bool(state.pinned)

    def __panel__(self) -> Any:
        display = pn.Row(
            menu(self._state, "pace", 7.9),
            menu(self._state, "axis", 7.3),
            field(self._state, "log_axis"),
            field(self._state, "bounds"),
            margin=0,
        )
        return pn.FlexBox(
            pn.Row(*self._buttons.values(), margin=0),
            display,
            justify_content="space-between",
            align_items="center",
            sizing_mode="stretch_width",
            margin=(2, 2, 0, 1),
            styles={"flex": "none"},
        )
