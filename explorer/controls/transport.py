"""Run, Pause, Step, Stop and Reset, and how the race is shown."""

from explorer import form
from explorer.controls.fields import field
from explorer.model.state import State


def transport(state: State) -> form.Node:
    phase, settings = state.phase, state.settings
    going = phase in ("starting", "running")

    def button(name: str, help: str, enabled: bool, label: str = "") -> form.Node:
        act = getattr(state, name)
        return form.button(label or name.title(), help, act, name=name, primary=name == "run", disabled=not enabled)

    buttons = form.box(
        "row",
        button("run", "Start or resume the race (R)", not going, "Resume" * (phase == "paused")),
        button("pause", "Hold the race where it is (P)", going),
        button("step", "One iteration of every method (S)", phase != "starting"),
        button("stop", "End the race and keep its curves", state.racing),
        button("reset", "Clear the race. Pinned curves stay", phase != "idle"),
        button("pin", "Keep these curves, to compare with the next race", state.outcome is not None),
        button("unpin", "Drop the pinned curves", True) if state.pinned else None,
    )
    display = [field(settings, name, look="inline") for name in ("pace", "axis", "log_axis", "bounds")]
    return form.box("transport row spread", buttons, form.box("row", *display))
