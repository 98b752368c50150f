"""Between a live state and an experiment, which stands still."""

import dataclasses

import param

from explorer.race.state import State
from explorer.setup.scene import Scene
from explorer.setup.settings import OWN_DATA
from explorer.sharing.experiment import Experiment
from explorer.sharing.link import DISPLAY


def capture(state: State) -> Experiment:
    """The race on show with the settings that it ran with, or the current settings if there is none."""
    values, outcome = state.settings.to_dict(), state.outcome
    if outcome is None:
        own_data = state.own_data if values["dataset"] == OWN_DATA else None
        return Experiment(values, own_data, None, state.pinned, state.scene.views)
    still = dataclasses.replace(outcome, curves=[dataclasses.replace(curve) for curve in outcome.curves])
    return Experiment(
        {**outcome.settings, **{name: values[name] for name in DISPLAY}},
        outcome.own_data,
        still,
        state.pinned,
        state.scene.views,
    )


def restore(state: State, experiment: Experiment) -> None:
    state.param.update(own_data=experiment.own_data or state.own_data, pinned=experiment.pinned)
    with param.parameterized.batch_call_watchers(state):
        state.present(experiment.settings, Scene(experiment.views))
        state.show(experiment.outcome)
