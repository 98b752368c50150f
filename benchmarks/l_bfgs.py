"""Our L-BFGS beside scikit-learn's on ridge logistic regression, timed as in `peers`.

python -m benchmarks.l_bfgs [DATA ...]
"""

import sys
from collections.abc import Iterator, Sequence
from functools import partial

import solvers
from benchmarks.common import begin, cpu_times, dataset, table
from benchmarks.peers import GAP, TOLERANCES, WEIGHT, call, loosest, scikit, shown


def rows(names: Sequence[str]) -> Iterator[list[object]]:
    for name in names:
        data = dataset(name)
        problem = solvers.Problem(data, "logistic", solvers.Ridge(WEIGHT))
        fit = partial(scikit, data.X.copy(), data.y.copy(), 0.0, WEIGHT, "lbfgs", 10_000)
        found, count = loosest(problem, fit, TOLERANCES, 10), solvers.solve(problem, "l-bfgs", tol=GAP).iterations
        assert found
        own = partial(call, problem, "l-bfgs", tol=0, max_iter=count, record_every=count)
        theirs, *ours = cpu_times({0: found[1], 1: own, 2: partial(call, problem, "l-bfgs", tol=GAP)}).values()
        yield [name, shown(theirs), *(f"{shown(each)} (**{each / theirs:.2f}**)" for each in ours)]


if __name__ == "__main__":
    begin()
    names = sys.argv[1:] or ("a9a", "ijcnn1", "mushrooms", "sonar")
    table(["Data", "scikit-learn", "l-bfgs, its own time", "A call"], rows(names))
