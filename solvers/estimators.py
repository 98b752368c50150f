"""The convex methods behind scikit-learn's interface. They stop on their own duality gap, with no reference solve."""

import math
import warnings
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from scipy.special import expit, log_expit, softmax
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_random_state
from sklearn.utils.metaestimators import available_if
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from solvers import checks
from solvers.arrays import Floats
from solvers.data.dataset import Dataset
from solvers.methods.base import CompiledMethod, Method
from solvers.problems import offers
from solvers.problems.duality import duality_gap, fused_duality_gap
from solvers.problems.losses import LOSSES
from solvers.problems.penalties import Penalty
from solvers.problems.penalties.elastic import ElasticNet
from solvers.problems.problem import Problem
from solvers.running.run import Run
from solvers.running.stopping import Stopping


class _LinearModel(BaseEstimator):  # type: ignore[misc]
    _usual_loss: str

    def __init__(
        self,
        method: str = "prox-newton",
        l1: float = 1e-4,
        l2: float = 0.0,
        fit_intercept: bool = True,
        *,
        loss: str | None = None,
        penalty: Penalty | None = None,
        tol: float = 1e-6,
        max_passes: float = 20_000,
        warm_start: bool = False,
        random_state: Any = None,
        options: Mapping[str, Any] | None = None,
    ) -> None:
        self.method, self.l1, self.l2, self.fit_intercept, self.loss = method, l1, l2, fit_intercept, loss
        self.penalty, self.tol, self.max_passes, self.warm_start = penalty, tol, max_passes, warm_start
        self.random_state, self.options = random_state, options

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def _fit_each(self, X: Any, targets: list[Floats], classifies: bool) -> tuple[Floats, Floats]:
        """A row of coefficients, and an intercept, for each vector of targets."""
        able = [name for name, kind in LOSSES.items() if kind.classifies == classifies and kind.convex]
        loss = checks.one_of("loss", self.loss or self._usual_loss, able)
        d, penalty = X.shape[1], self.penalty or ElasticNet(self.l1, self.l2)
        starts: Any = [None] * len(targets)
        if self.warm_start and np.size(getattr(self, "coef_", ())) == d * len(targets):
            starts = np.c_[np.reshape(self.coef_, (-1, d)), np.ravel(self.intercept_)][
                :, : d + bool(self.fit_intercept)
            ]
        seed = 0 if self.random_state is None else check_random_state(self.random_state).randint(2**31 - 1)
        problems = (Problem(Dataset(X, y), loss, penalty, intercept=self.fit_intercept) for y in targets)
        found = [self._solved(problem, x0, seed) for problem, x0 in zip(problems, starts, strict=True)]
        x, self.dual_gap_, self.n_passes_ = map(np.array, zip(*found, strict=True))
        return x[:, :d], x[:, d:].sum(axis=1)

    def _solved(self, problem: Problem, x0: Floats | None, seed: int) -> tuple[Floats, float, float]:
        if not problem.convex or not (problem.penalty.coercive or offers.GRADIENT in problem.offers):
            raise ValueError("An estimator stops on a duality gap. Give a convex penalty, and with a kink some weight.")
        x0 = x0 if x0 is None or math.isfinite(problem.g(x0)) else problem.prox(x0, 0.0)
        run = Run(problem, self.method, self.options or {}, Stopping(0.0, self.max_passes), seed=seed, x0=x0)
        enough = checks.number("tol", self.tol, at_least=0) * problem.f(np.zeros(problem.d))
        gap = before = math.inf
        while run.status == "running" and gap > enough:
            run.advance()
            # A gap costs a pass, and cannot be small while the objective is still falling fast.
            now = run.records[-1]["objective"]
            if run.status != "running" or before == math.inf or abs(before - now) <= 1000 * enough:
                gap = _gap(problem, run.x, run.method)
            before = now
        if not gap <= enough:
            said = f"{run.kind.label} ended with a duality gap of {gap:.1e}, above {enough:.1e}. {run.message}"
            warnings.warn(said, ConvergenceWarning, stacklevel=5)
        return run.x, gap, run.position["passes"]

    def _margins(self, X: Any) -> Floats:
        check_is_fitted(self)
        X = validate_data(self, X, accept_sparse="csr", dtype=np.float64, reset=False)
        return X @ self.coef_.T + self.intercept_


def _gap(problem: Problem, x: Floats, method: Method) -> float:
    """With no penalty there is no dual point, and the gradient's size, in the objective's units, stands in."""
    if not problem.penalty.coercive:
        return problem.stationarity(x) * math.sqrt(problem.f(np.zeros(problem.d)) / problem.lipschitz.M)
    duals = method.multipliers() if isinstance(method, CompiledMethod) else None
    if offers.SPLITTING in problem.offers:
        gap = math.inf if duals is None else fused_duality_gap(problem, x, duals)
    else:  # at a kink, the derivative at x does not tend to the best dual point
        gap = duality_gap(problem, x, None if offers.GRADIENT in problem.offers else duals)
    return min(gap, problem.objective(x))


class Classifier(ClassifierMixin, _LinearModel):  # type: ignore[misc]
    """Minimises the mean loss plus l1 |w|_1 + (l2/2) |w|^2, or plus `penalty` if that is given.

    It stops at a duality gap of `tol` times the loss at zero. `options` go to the method. Of several classes, each is
    fitted against the rest. The loss is the logistic one unless another is named.
    """

    _usual_loss = "logistic"

    def fit(self, X: Any, y: Any) -> Self:
        X, y = validate_data(self, X, y, accept_sparse="csr", dtype=np.float64)
        check_classification_targets(y)
        if len(classes := np.unique(y)) < 2:
            raise ValueError("There is only one class, and classification needs two.")
        targets = [np.where(y == each, 1.0, -1.0) for each in classes[len(classes) == 2 :]]
        self.coef_, self.intercept_ = self._fit_each(X, targets, classifies=True)
        self.classes_ = classes
        return self

    def decision_function(self, X: Any) -> Floats:
        margins = self._margins(X)
        return margins.ravel() if margins.shape[1] == 1 else margins

    def predict(self, X: Any) -> Any:
        margins = self.decision_function(X)
        return self.classes_[margins.argmax(axis=1) if margins.ndim == 2 else (margins > 0).astype(int)]

    @available_if(lambda self: self.loss in (None, self._usual_loss))  # type: ignore[untyped-decorator]
    def predict_proba(self, X: Any) -> Floats:
        margins = self._margins(X)
        if margins.shape[1] == 1:
            return expit(np.c_[-margins, margins])
        return softmax(log_expit(margins), axis=1)


class Regressor(RegressorMixin, _LinearModel):  # type: ignore[misc]
    """As `Classifier`, with the squared or the Huber loss."""

    _usual_loss = "squared"

    def fit(self, X: Any, y: Any) -> Self:
        X, y = validate_data(self, X, y, accept_sparse="csr", dtype=np.float64, y_numeric=True)
        (self.coef_,), (self.intercept_,) = self._fit_each(X, [y], classifies=False)
        return self

    def predict(self, X: Any) -> Floats:
        return self._margins(X)
