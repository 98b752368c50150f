"""Stochastic methods for finite sums: VRADA, DAVIS and their rivals."""
