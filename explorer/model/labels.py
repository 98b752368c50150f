"""What the axes are called, on the page and in exports."""

AXIS_LABELS = {"passes": "data passes", "time": "solver CPU time (s)", "iteration": "iterations"}
METRIC_LABELS = {
    "gap": ("Primal gap", "F(x) − F*"),
    "stationarity": ("Stationarity (no optimum is certified)", "distance from stationarity"),
    "objective": ("Objective (F* is on its way)", "F(x)"),
    "distance": ("Distance to the optimum", "‖x − x*‖"),
    "held_out_loss": ("Held-out loss", "mean loss"),
    "held_out_error": ("Held-out error", "wrong labels, or mean squared error"),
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
