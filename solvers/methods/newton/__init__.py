"""The second-order method that finds the reference optimum."""
