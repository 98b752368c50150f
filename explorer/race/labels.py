"""What the axes are called, on the page and in exports."""

from solvers.problems.base import Optimum

AXIS_LABELS = {"passes": "data passes", "time": "solver CPU time (s)", "iteration": "iterations"}
METRIC_LABELS = {
    "gap": ("Primal gap", "F(x) − F*"),
    "stationarity": ("Stationarity (no optimum is certified)", "distance from stationarity"),
    "objective": ("Objective (F* is on its way)", "F(x)"),
    "distance": ("Distance to the optimum", "‖x − x*‖"),
    "held_out_loss": ("Test loss", "mean loss on the test rows"),
    "held_out_error": ("Test error", "mean squared error"),
}
STEP_LABELS = {
    "step": ("Step sizes", "effective step", "step"),
    "weights": ("Weights", "weight", "A"),
    "momentum": ("Momentum", "extrapolation", "momentum"),
}
"""A title, an axis and the main column."""
LINEAR = ("objective", "held_out_loss", "held_out_error")
"""The metrics that are not drawn on a log axis."""
STANDINGS = {"estimate": " (F* is an estimate)", "given": " (F* is given)"}
"""What a gap's title must add, by the kind of its optimum."""


def metric_labels(metric: str, best: Optimum | None, classifies: bool = False) -> tuple[str, str]:
    """A plot's title and axis, with what they must add about the optimum that they measure from."""
    title, axis = METRIC_LABELS[metric]
    if metric == "held_out_error" and classifies:
        axis = "share of wrong labels"
    elif best and metric == "gap":
        title += STANDINGS.get(best.kind, "")
    elif best and metric == "distance" and not best.unique:
        title = (
            "Distance to one of perhaps many minimisers" if best._span is None else "Distance to the nearest minimiser"
        )
    return title, axis
