"""Methods that step along a noisy gradient as it is."""
