"""Marking a student's method. `marking.py` says what is checked and in what order, and each check has its own file."""

from solvers.running.check.marking import check

__all__ = ["check"]
