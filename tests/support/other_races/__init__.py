"""The races, beyond its own, on which each step of a built-in lesson is tested.

A claim is taken to be general, and must hold on all of its step's `others`, unless its sentence is in `this_race`.
A sentence belongs there only if a student would read it as a report of the race on screen.
"""

from support.other_races import basics, coordinates_and_papers, first_steps, kinks_and_samples

ELSEWHERE = first_steps.ELSEWHERE | basics.ELSEWHERE | kinks_and_samples.ELSEWHERE | coordinates_and_papers.ELSEWHERE
