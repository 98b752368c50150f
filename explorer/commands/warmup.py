"""`descent-explorer warmup`, which fills the compile cache."""

import time
from argparse import Namespace

from tqdm import tqdm

import solvers
from explorer.model.warming import compile_method
from solvers.kernels.cache import cache_notice, cache_root
from solvers.kernels.jit import compilations


def run(arguments: Namespace) -> None:
    if notice := cache_notice():
        raise ValueError(notice)
    began = time.perf_counter()
    for name in (bar := tqdm(solvers.METHODS, unit="method", disable=None, leave=False)):
        bar.set_description_str(name)
        compile_method(name)
    seconds = time.perf_counter() - began
    done = f"Compiled in {seconds:.0f} s" if compilations.finished else "Nothing needed compiling"
    print(f"{done}. All {len(solvers.METHODS)} methods are ready in {cache_root()}.")
