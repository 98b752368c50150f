"""Losses of one sample, as functions of its margin u = a.x and its target y. Each is a file here."""

from solvers.problems.declared import discover
from solvers.problems.losses.base import LOSSES, Loss

__all__ = ["LOSSES", "Loss"]

discover(__name__)
