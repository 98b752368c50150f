"""How each racer's run went, in words that a newcomer can read."""

from typing import Any

import numpy as np

from explorer.race.outcome import Curve

_PLAINER = {"eta=": "learning rate ", "momentum=": "momentum ", "(b=": "(batch of ", " b=": " batch of "}
_UNITS = {"iteration": ("step", "steps"), "passes": ("pass", "passes"), "time": ("second", "seconds")}


def plain_label(label: str) -> str:
    for short, words in _PLAINER.items():
        label = label.replace(short, words) if "b" + short not in label else label
    return label


def is_diverging(curve: Curve) -> bool:
    """Return True if it has diverged, or if its budget ran out while it was above its start and still climbing."""
    heights = curve.column("objective")
    if curve.status != "budget" or len(heights) < 6:
        return curve.status == "diverged"
    margin = 1e-6 * (abs(heights[0]) + abs(heights[-1]))
    return bool(heights[-1] > heights[0] + margin and (np.diff(heights[-6:]) > 0).all())


def _ending(curve: Curve, axis: str) -> str:
    amount = curve.last(axis)
    work = f"{amount:,.0f}" if amount >= 100 or amount % 1 == 0 else f"{amount:.3g}"
    work += f" {_UNITS[axis][amount != 1]}"
    if curve.status == "converged":
        return f"arrived after {work}"
    if curve.status == "diverged":
        return f"diverged, and was stopped after {work}"
    if is_diverging(curve):
        return f"is diverging: after {work} it is above its start, and climbing"
    if curve.status == "budget":
        gap = curve.last("gap")
        return f"stopped after {work}" + (f", {gap:.2g} above the lowest value" if gap > curve.floor else "")
    return {"failed": f"failed. {curve.message}", "stopped": f"was stopped after {work}"}.get(curve.status, "")


def report(curve: Curve, axis: str) -> dict[str, Any]:
    """Return what is said of a racer beside a picture. `ending` holds from the time `end` on."""
    doubt = " It may not be at a minimum." if curve.status == "converged" and curve.warning else ""
    return {
        "label": plain_label(curve.label),
        "pick": curve.label,
        "colour": curve.colour,
        "status": curve.status,
        "ending": f"{ending}.{doubt}".replace("..", ".") if len(curve) and (ending := _ending(curve, axis)) else "",
        "end": float(f"{curve.last(axis):.6g}") if len(curve) else 0,
        "diverged": is_diverging(curve),
    }
