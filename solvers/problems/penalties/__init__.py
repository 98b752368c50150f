"""Regularisers and constraints. Each family is a file here."""

from solvers.problems.declared import discover
from solvers.problems.penalties.base import PENALTIES, Penalty

__all__ = ["PENALTIES", "Penalty"]

discover(__name__)
