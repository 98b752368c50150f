"""Methods for kinks and constraints that take no prox."""
