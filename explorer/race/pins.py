"""Curves kept from earlier races."""

import dataclasses

from explorer.race.outcome import Curve, Outcome

MAX_PINNED = 16


def with_outcome(pinned: list[Curve], outcome: Outcome) -> list[Curve]:
    """The pinned curves, and a copy of each of the outcome's that is not among them."""
    held = {(curve.label, curve.pinned_from, curve.last("time")) for curve in pinned}
    copies = [dataclasses.replace(curve, pinned_from=outcome.caption) for curve in outcome.curves if len(curve)]
    new = [curve for curve in copies if (curve.label, curve.pinned_from, curve.last("time")) not in held]
    if len(pinned) + len(new) > MAX_PINNED:
        raise ValueError(f"At most {MAX_PINNED} curves can be pinned. Unpin the earlier ones first.")
    return [*pinned, *new]
