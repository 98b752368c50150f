"""`descent-explorer warmup`, which fills the compile cache."""

import itertools
import time
from argparse import Namespace

from tqdm import tqdm

import solvers
from solvers.kernels.jit import cache_notice, cache_root, compilations
from solvers.methods.options import variants
from solvers.problems.base import BaseProblem


def samples() -> list[BaseProblem]:
    """Small problems that between them reach every kernel."""
    dense, wide = solvers.synthetic(40, 6), solvers.synthetic(60, 4000, density=0.001)
    penalties = (solvers.Ridge(0.1), solvers.GroupLasso(0.01), solvers.GraphFusedLasso(0.01, edges="chain"))
    return [
        *(solvers.Problem(dense, penalty=penalty) for penalty in penalties),
        solvers.Problem(wide, penalty=solvers.Lasso(0.1, relative=True)),
        solvers.Problem(solvers.phase_retrieval(60, 10), "phase-retrieval", solvers.CappedL1(1e-3, 0.1, 10)),
        solvers.EigenProblem(dense, rank=2),
    ]


def run(arguments: Namespace) -> None:
    if notice := cache_notice():
        raise ValueError(notice)
    began, problems = time.perf_counter(), samples()
    for name, kind in (bar := tqdm(solvers.METHODS.items(), unit="method", disable=None, leave=False)):
        bar.set_description_str(name)
        for problem, options in itertools.product(problems, variants(kind.options)):
            if not kind.refusal(problem, options):
                solvers.solve(problem, name, max_iter=3, **options)
    seconds = time.perf_counter() - began
    done = f"Compiled in {seconds:.0f} s" if compilations.finished else "Nothing needed compiling"
    print(f"{done}. All {len(solvers.METHODS)} methods are ready in {cache_root()}.")
