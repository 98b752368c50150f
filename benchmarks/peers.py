"""CPU time on one thread from arrays to a gap of 1e-6, beside cyanure, scikit-learn and skglm.

python -m benchmarks.peers [DATA ...]

Conversion and set-up count, and compilation does not. A peer is first run to find its loosest setting that reaches
the gap, and then timed at that setting. So is a stochastic method's own time. A call is `solve` on a fresh problem,
told nothing but the gap.
"""

import contextlib
import io
import logging
import math
import sys
import time
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp
from sklearn.linear_model import LogisticRegression

import solvers
from benchmarks.common import begin, cpu_times, dataset, table

GAP, WEIGHT = 1e-6, 1e-4
GIVE_UP_SECONDS, GIVE_UP_RATIO = 2.0, 5
"""A solver is given up on after this long, or this many times the fastest peer so far."""
DATA = ("a9a", "ijcnn1", "mushrooms", "sonar", "colon-cancer", "wide")
PENALTIES = {"lasso": (WEIGHT, 0.0), "ridge": (0.0, WEIGHT), "elastic net": (WEIGHT, WEIGHT)}
PEERS = ("cyanure", "SAGA", "liblinear", "L-BFGS", "skglm")
STOCHASTIC = ("vrada", "davis", "vr-a-coder")
TOLERANCES = [10 ** (-k / 2) for k in range(25)]
EPOCHS = sorted({round(1.25**k) for k in range(60)})

Fit = Callable[[Any], Any]
"""From a setting to the coefficients."""
Timed = tuple[float, Callable[[], object]]
"""A first measure of some work, and the work."""


def scikit(X: Any, y: Any, l1: float, l2: float, solver: str, max_iter: int, tol: float = 0.0) -> Any:
    model = LogisticRegression(C=1 / (len(y) * (l1 + l2)), l1_ratio=l1 / (l1 + l2), solver=solver, tol=tol)
    return model.set_params(max_iter=max_iter, fit_intercept=False, random_state=0).fit(X, y).coef_


def peers(X: Any, y: Any, l1: float, l2: float) -> Iterator[tuple[str, Fit, Sequence[float]]]:
    from cyanure.estimators import Classifier
    from skglm import GeneralizedLinearEstimator, datafits, penalties
    from skglm.solvers import LBFGS, ProxNewton

    def cyanure(solver: str, epochs: int) -> Any:
        kind = {"penalty": "elasticnet", "lambda_2": l2} if l1 and l2 else {"penalty": "l1" if l1 else "l2"}
        quiet = {"verbose": False, "n_threads": 1, "duality_gap_interval": epochs, "tol": 1e-16}
        model = Classifier(
            loss="logistic", lambda_1=l1 or l2, solver=solver, max_iter=epochs, fit_intercept=False, **kind, **quiet
        )
        return model.fit(X, y).coef_

    def skglm(tol: float) -> Any:
        if not l1:
            columns = X.tocsc() if sp.issparse(X) else X
            return LBFGS(max_iter=10_000, tol=tol).solve(columns, y, datafits.Logistic(), penalties.L2(l2))[0]
        penalty = penalties.L1_plus_L2(l1 + l2, l1 / (l1 + l2))
        solver = ProxNewton(tol=tol, max_iter=200, fit_intercept=False)
        return GeneralizedLinearEstimator(datafits.Logistic(), penalty, solver).fit(X, y).coef_

    if not (l1 and l2):
        yield "liblinear", partial(scikit, X, y, l1, l2, "liblinear", 1000), TOLERANCES
    if not l1:
        yield "L-BFGS", partial(scikit, X, y, l1, l2, "lbfgs", 10_000), TOLERANCES
    # cyanure's own choice of solver stalls short of the gap on the elastic net, so two more get their turn.
    for solver in ("svrg", "acc-svrg", "auto"):
        yield "cyanure", partial(cyanure, solver), EPOCHS
    yield "SAGA", partial(scikit, X, y, l1, l2, "saga"), EPOCHS
    yield "skglm", skglm, TOLERANCES


def loosest(problem: solvers.Problem, fit: Fit, settings: Sequence[float], limit: float) -> Timed | None:
    fit(settings[0])  # compiles
    for setting in settings:
        began = time.process_time()
        x = np.ravel(fit(setting))
        spent = time.process_time() - began
        if problem.objective(x) - solvers.optimum(problem).value <= GAP:
            return spent, partial(fit, setting)
        if spent > limit:
            break
    return None


def call(problem: solvers.Problem, method: str, **how: Any) -> None:
    fresh = solvers.Problem(solvers.Dataset(problem.data.X, problem.y), "logistic", problem.penalty)
    solvers.solve(fresh, method, **how)


def contenders(problem: solvers.Problem, l1: float, l2: float) -> dict[tuple[str, object], Callable[[], object]]:
    """All that reaches the gap in time, by the solver's name and what tells its entries apart."""
    work, limit = dict[tuple[str, object], Callable[[], object]](), GIVE_UP_SECONDS
    for k, (peer, fit, settings) in enumerate(peers(problem.data.X.copy(), problem.data.y.copy(), l1, l2)):
        if found := loosest(problem, fit, settings, limit):
            limit, work[peer, k] = min(limit, GIVE_UP_RATIO * found[0]), found[1]
    for method in ("prox-newton", *STOCHASTIC):
        if solvers.METHODS[method].effort(problem, {}) > 1e9:
            continue
        run = solvers.solve(problem, method, tol=GAP, max_time=GIVE_UP_SECONDS, record_every=1)
        if run.status == "converged":
            work[method, "own"] = partial(call, problem, method, tol=0, max_iter=run.iterations, record_every=10**9)
            work[method, "call"] = partial(call, problem, method, tol=GAP)
    return work


def shown(seconds: float) -> str:
    return "–" if math.isinf(seconds) else f"{1000 * seconds:,.{int(seconds < 0.01)}f}"


def row(data: solvers.Dataset, l1: float, l2: float) -> list[object]:
    problem = solvers.Problem(data, "logistic", solvers.ElasticNet(l1, l2))
    with contextlib.redirect_stdout(io.StringIO()):
        times = defaultdict(lambda: math.inf, cpu_times(contenders(problem, l1, l2)))
    able = {name for name, _, _ in peers(data.X, data.y, l1, l2)}
    theirs = {peer: min([math.inf, *(t for (name, _), t in times.items() if name == peer)]) for peer in able}
    fastest, best = min(theirs.values()), min(STOCHASTIC, key=lambda method: times[method, "own"])

    def against(ours: float) -> list[str]:
        return [shown(ours), "–" if math.isinf(ours + fastest) else f"**{ours / fastest:.2f}**"]

    return [
        *(shown(theirs[peer]) if peer in able else "" for peer in PEERS),
        *against(times["prox-newton", "call"]),
        best if math.isfinite(times[best, "own"]) else "–",
        *against(times[best, "own"]),
        shown(times[best, "call"]),
    ]


if __name__ == "__main__":
    import cyanure.estimators  # noqa: F401  (so that its thread pools are among those limited)
    import skglm  # noqa: F401

    warnings.simplefilter("ignore")
    logging.disable()
    begin()
    ours = ("prox-newton, a call", "ratio", "Best stochastic", "its own time", "ratio", "a call")
    sets = ((name, dataset(name)) for name in sys.argv[1:] or DATA)
    table(
        ["Data", "Penalty", *PEERS, *ours],
        ([name, label, *row(data, *weights)] for name, data in sets for label, weights in PENALTIES.items()),
    )
