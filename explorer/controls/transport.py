"""The buttons that run a race, and the slider that goes back through it."""

import math
from functools import partial

from explorer.drawing import form
from explorer.race.state import State
from explorer.views.fields import field

MOST_MOMENTS = 240
_UNITS = {"iteration": "step {:,.4g}", "passes": "pass {:,.4g}", "time": "{:.3g} s"}


def rewind(state: State) -> form.Node:
    """A short race is gone through step by step, or block by block where its paths have corners."""
    axis, curves = state.settings.axis, [curve for curve in state.curves if len(curve)]
    end = max((curve.last(axis) for curve in curves), default=0.0)
    count = end * (6 if any(len(curve.route) > 1 and curve.route[1][0] < 1 for curve in curves) else 1)
    count = int(count) if 0 < count <= MOST_MOMENTS and end % 1 == 0 and not state.settings.log_axis else 200
    at = end if math.isinf(state.position) else state.position
    shown = _UNITS[axis].format(at) if at < 1000 or axis == "time" else f"{_UNITS[axis][:4]} {at:,.0f}"
    moments, move = [i / count for i in range(count + 1)], partial(setattr, state, "moment")
    return form.slider("Rewind", "", state.moment, moments, move, shown=shown, look="rewind")


def _button(state: State, name: str, help: str, enabled: bool, label: str = "") -> form.Node:
    act = getattr(state, name)
    return form.button(label or name.title(), help, act, name=name, primary=name == "run", disabled=not enabled)


def transport(state: State) -> form.Node:
    phase, button = state.phase, partial(_button, state)
    going = phase in ("starting", "running")
    buttons = form.box(
        "row",
        button("run", "Start or resume the race (R)", not going, "Resume" if phase == "paused" else ""),
        phase != "finished" and button("pause", "Hold the race where it is (P)", going),
        button("step", "One iteration of every method (S)", phase != "starting"),
        phase != "finished" and button("stop", "End the race and keep its curves", state.racing),
        button("reset", "Clear the race. Pinned curves stay", phase != "idle"),
        button("pin", "Keep these curves, to compare with the next race", state.outcome is not None),
        button("unpin", "Drop the pinned curves", True) if state.pinned else None,
        phase == "finished" and rewind(state),
    )
    return form.box("transport row", buttons, form.box("row", field(state.settings, "pace", look="inline")))
