"""A racer's step, changed during the race. The change joins its options, so whatever holds those replays it."""

import contextlib
from collections.abc import Sequence

from explorer.race.outcome import Curve, Outcome
from explorer.setup.lineup import entrants, label
from explorer.setup.settings import Settings, racer
from solvers.methods.options import changes_of
from solvers.running.run import Run


def change_step(curve: Curve, runs: Sequence[Run], multiplier: float, rivals: Sequence[Curve]) -> None:
    """Every seed takes the new step after the same iteration: the first that none has gone beyond."""
    option = runs[0].kind.options["multiplier"]
    before = option.check(curve.options.get("multiplier", 1.0))
    with contextlib.ExitStack() as held:
        for run in runs:
            held.enter_context(run.steering)
        now = max(run.reach for run in runs)
        changes = {**changes_of(before), now: option.check(multiplier)}
        text = ";".join([repr(float(before)), *(f"{factor!r}@{k}" for k, factor in sorted(changes.items()))])
        for run in runs:
            run.changes[now], run.options["multiplier"] = changes[now], option.check(text)
    curve.options = {**curve.options, "multiplier": text}
    name = label(curve.method, curve.options)
    twins = sum(label(each.method, each.options) == name for each in rivals if each is not curve)
    curve.label = name + f" #{twins + 1}" * bool(twins)


def write_down(outcome: Outcome, settings: Settings) -> None:
    """Copy the racers' changes into the race's settings, and into the page's unless those have moved on."""
    raced = outcome.settings["methods"]
    if all(racer(curve.method, **curve.options) in raced for curve in outcome.curves):  # as on nearly every frame
        return
    current = list(settings.methods)
    by_colour = {curve.colour: curve for curve in outcome.curves}
    for index, entrant in enumerate(entrants(raced)):
        if (curve := by_colour.get(entrant.colour)) is not None and curve.options != entrant.options:
            new = racer(curve.method, **curve.options)
            if raced[index] in current:
                current[index if current[index : index + 1] == [raced[index]] else current.index(raced[index])] = new
            raced[index] = new
    if current != settings.methods:
        settings.assign({"methods": current})
