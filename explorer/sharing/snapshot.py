"""Between a live state and an experiment, which stands still."""

import dataclasses

from explorer.race.state import State
from explorer.setup.settings import OWN_DATA
from explorer.sharing.experiment import Experiment
from explorer.sharing.link import DISPLAY


def capture(state: State) -> Experiment:
    """The race on show with the settings that it ran with, or the current settings if there is none."""
    values, outcome = state.settings.to_dict(), state.outcome
    if outcome is None:
        return Experiment(values, state.own_data if values["dataset"] == OWN_DATA else None, None, state.pinned)
    still = dataclasses.replace(outcome, curves=[dataclasses.replace(curve) for curve in outcome.curves])
    return Experiment(
        {**outcome.settings, **{name: values[name] for name in DISPLAY}}, outcome.own_data, still, state.pinned
    )


def restore(state: State, experiment: Experiment) -> None:
    state.param.update(own_data=experiment.own_data or state.own_data, pinned=experiment.pinned, lesson=None)
    state.load(experiment.settings)
    state.show(experiment.outcome)
