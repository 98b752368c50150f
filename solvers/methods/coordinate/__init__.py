"""Randomised coordinate methods."""
