"""Run, Pause, Step, Stop and Reset, and how the race is shown."""

from functools import partial

from explorer.controls.fields import field
from explorer.drawing import form
from explorer.race.state import State

_MOMENTS = [i / 200 for i in range(201)]


def _rewind(state: State) -> form.Node:
    """It takes the place of Pause and Stop."""
    help, move = "Move along the race: the table and the Solution page follow", partial(setattr, state, "moment")
    return form.slider(
        "Moment", help, state.moment, _MOMENTS, move, shown=f"{state.moment:.0%}", look="rewind unlabelled"
    )


def transport(state: State) -> form.Node:
    phase, settings = state.phase, state.settings
    going = phase in ("starting", "running")

    def button(name: str, help: str, enabled: bool, label: str = "") -> form.Node:
        act = getattr(state, name)
        return form.button(label or name.title(), help, act, name=name, primary=name == "run", disabled=not enabled)

    buttons = form.box(
        "row",
        button("run", "Start or resume the race (R)", not going, "Resume" * (phase == "paused")),
        phase == "finished" and _rewind(state),
        phase != "finished" and button("pause", "Hold the race where it is (P)", going),
        button("step", "One iteration of every method (S)", phase != "starting"),
        phase != "finished" and button("stop", "End the race and keep its curves", state.racing),
        button("reset", "Clear the race. Pinned curves stay", phase != "idle"),
        button("pin", "Keep these curves, to compare with the next race", state.outcome is not None),
        button("unpin", "Drop the pinned curves", True) if state.pinned else None,
    )
    display = [field(settings, name, look="inline") for name in ("pace", "axis", "log_axis", "bounds")]
    return form.box("transport row spread", buttons, form.box("row", *display))
