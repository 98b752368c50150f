"""The threads that every visitor's work shares."""

from concurrent.futures import ThreadPoolExecutor

from explorer.work.room import CORES

SLICES = ThreadPoolExecutor(CORES + 2, thread_name_prefix="solver")
"""Short slices of races, first come first served, so races take turns. One race holds at most `CORES` threads,
which leaves two for the rest even while its iterations are too long to slice."""
