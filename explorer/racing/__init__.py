"""Running solvers in the background, in step with each other and fairly among visitors."""
