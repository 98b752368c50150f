"""CPU time on one thread from arrays to a gap of 1e-6, beside cyanure, scikit-learn and skglm.

python -m benchmarks.peers [DATA ...]

Conversion and set-up count, and compilation does not. Every solver, ours too, is first run to find its loosest
setting that reaches the gap, and then timed at that setting.
"""

import contextlib
import io
import logging
import math
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp
from sklearn.linear_model import LogisticRegression

import solvers
from benchmarks.common import begin, cpu_time, dataset, table

GAP, WEIGHT = 1e-6, 1e-4
GIVE_UP_SECONDS, GIVE_UP_RATIO = 2.0, 5
"""A solver is given up on after this long, or this many times the fastest peer so far."""
DATA = ("a9a", "ijcnn1", "mushrooms", "sonar", "colon-cancer", "wide")
PENALTIES = {"lasso": (WEIGHT, 0.0), "ridge": (0.0, WEIGHT), "elastic net": (WEIGHT, WEIGHT)}
STOCHASTIC = ("vrada", "davis", "vr-a-coder")
TOLERANCES = [10 ** (-k / 2) for k in range(25)]
EPOCHS = sorted({round(1.25**k) for k in range(60)})

Fit = Callable[[Any], Any]
"""From a setting to the coefficients."""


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


def peer_time(problem: solvers.Problem, fit: Fit, settings: Sequence[float], limit: float) -> float:
    fit(settings[0])  # compiles
    for setting in settings:
        began = time.process_time()
        x = np.ravel(fit(setting))
        spent = time.process_time() - began
        if problem.objective(x) - solvers.optimum(problem).value <= GAP:
            return min(spent, cpu_time(lambda: fit(setting)))  # noqa: B023
        if spent > limit:
            break
    return math.inf


def our_time(problem: solvers.Problem, method: str) -> float:
    X, y, slow = problem.data.X, problem.y, solvers.METHODS[method].effort(problem, {}) > 1e9
    if (
        slow
        or (found := solvers.solve(problem, method, tol=GAP, max_time=GIVE_UP_SECONDS, record_every=1)).status
        != "converged"
    ):
        return math.inf
    count = found.iterations

    def from_arrays() -> None:
        fresh = solvers.Problem(solvers.Dataset(X, y), "logistic", problem.penalty)
        solvers.solve(fresh, method, tol=0, max_iter=count, record_every=count)

    return cpu_time(from_arrays)


def shown(seconds: float) -> str:
    return "–" if math.isinf(seconds) else f"{1000 * seconds:,.{int(seconds < 0.01)}f}"


def rows(names: Sequence[str]) -> Iterator[list[object]]:
    for name in names:
        data = dataset(name)
        for label, (l1, l2) in PENALTIES.items():
            problem, theirs = solvers.Problem(data, "logistic", solvers.ElasticNet(l1, l2)), dict[str, float]()
            with contextlib.redirect_stdout(io.StringIO()):
                for peer, fit, settings in peers(data.X.copy(), data.y.copy(), l1, l2):
                    limit = min([GIVE_UP_SECONDS, *(GIVE_UP_RATIO * seconds for seconds in theirs.values())])
                    theirs[peer] = min(theirs.get(peer, math.inf), peer_time(problem, fit, settings, limit))
            newton, stochastic = (
                our_time(problem, "prox-newton"),
                {each: our_time(problem, each) for each in STOCHASTIC},
            )
            fastest, best = min(theirs.values()), min(stochastic, key=stochastic.__getitem__)
            ratios = [
                "–" if math.isinf(ours + fastest) else f"{ours / fastest:.2f}" for ours in (newton, stochastic[best])
            ]
            others = (
                shown(theirs[peer]) if peer in theirs else ""
                for peer in ("cyanure", "SAGA", "liblinear", "L-BFGS", "skglm")
            )
            named = f" ({best})" * math.isfinite(stochastic[best])
            yield [
                name,
                label,
                *others,
                shown(newton),
                f"**{ratios[0]}**",
                shown(stochastic[best]) + named,
                f"**{ratios[1]}**",
            ]


if __name__ == "__main__":
    import cyanure.estimators  # noqa: F401  (so that its thread pools are among those limited)
    import skglm  # noqa: F401

    warnings.simplefilter("ignore")
    logging.disable()
    begin()
    peer_names = ("cyanure", "SAGA", "liblinear", "L-BFGS", "skglm")
    table(
        ["Data", "Penalty", *peer_names, "prox-newton", "ratio", "Best stochastic", "ratio"], rows(sys.argv[1:] or DATA)
    )
