"""The threads that every visitor's work shares."""

import os
from concurrent.futures import ThreadPoolExecutor

CORES = min(8, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)

SLICES = ThreadPoolExecutor(CORES + 2, thread_name_prefix="solver")
"""Short slices of races, first come first served, so races take turns. One race holds at most `CORES` threads,
which leaves two for the rest even while its iterations are too long to slice."""

CHORES = ThreadPoolExecutor(CORES + 4, thread_name_prefix="chore")
"""Work that cannot be sliced: reading data, building problems, compiling, finding optima."""
