"""Our L-BFGS beside scikit-learn's on ridge logistic regression, timed as in `peers`.

python -m benchmarks.l_bfgs [DATA ...]
"""

import sys
from collections.abc import Iterator, Sequence
from functools import partial

import solvers
from benchmarks.common import begin, dataset, table
from benchmarks.peers import TOLERANCES, WEIGHT, our_time, peer_time, scikit, shown


def rows(names: Sequence[str]) -> Iterator[list[object]]:
    for name in names:
        data = dataset(name)
        problem = solvers.Problem(data, "logistic", solvers.Ridge(WEIGHT))
        fit = partial(scikit, data.X.copy(), data.y.copy(), 0.0, WEIGHT, "lbfgs", 10_000)
        theirs, ours = peer_time(problem, fit, TOLERANCES, 10), our_time(problem, "l-bfgs")
        yield [name, shown(theirs), shown(ours), f"**{ours / theirs:.2f}**"]


if __name__ == "__main__":
    begin()
    table(["Data", "scikit-learn", "l-bfgs", "ratio"], rows(sys.argv[1:] or ("a9a", "ijcnn1", "mushrooms", "sonar")))
