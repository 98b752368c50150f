"""What the axes are called, on the page and in exports."""

AXIS_LABELS = {"passes": "data passes", "time": "solver CPU time (s)", "iteration": "iterations"}
METRIC_LABELS = {
    "gap": ("Primal gap", "F(x) − F*"),
    "stationarity": ("Stationarity (no optimum is certified)", "distance from stationarity"),
    "objective": ("Objective (F* is on its way)", "F(x)"),
}
STANDINGS = {"estimate": " (F* is an estimate)", "given": " (F* is given)"}
"""What a gap's title must add, by the kind of its optimum."""
