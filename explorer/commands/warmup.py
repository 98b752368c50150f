"""`descent-explorer warmup`, which fills the compile cache."""

import sys
import time
from argparse import Namespace

from tqdm import tqdm

import solvers
from explorer.race.warming import compile_method
from solvers.kernels.cache_folders import cache_notice, cache_root, readable_roots
from solvers.kernels.jit import compilations


def run(arguments: Namespace) -> None:
    if cache_root() is None:
        raise ValueError(cache_notice() or "No cache folder can be written to. Set NUMBA_CACHE_DIR to one.")
    if notice := cache_notice():
        print(notice, file=sys.stderr)
    began = time.perf_counter()
    for name in (bar := tqdm(solvers.METHODS, unit="method", disable=None, leave=False)):
        bar.set_description_str(name)
        compile_method(name)
    seconds = time.perf_counter() - began
    done = f"Compiled in {seconds:.0f} s" if compilations.finished else "Nothing needed compiling"
    print(f"{done}. All {len(solvers.METHODS)} methods are ready in {' and '.join(map(str, readable_roots()))}.")
