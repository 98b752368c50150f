"""The convex methods behind scikit-learn's interface. They stop on their own duality gap, with no reference solve."""

import contextlib
import inspect
import pickle
import sys
import warnings
from collections.abc import Mapping
from typing import Any, Self

import cloudpickle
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
from solvers.methods.base import Method
from solvers.methods.registry import METHODS, find, is_built_in
from solvers.problems.losses import LOSSES
from solvers.problems.penalties import Penalty
from solvers.problems.penalties.elastic import ElasticNet
from solvers.problems.problem import Problem
from solvers.running.fit import fit

DEFAULT_L1 = 1e-4


def _arguments(penalty: object) -> dict[str, Any]:
    """Those that would make this penalty again."""
    names = inspect.signature(type(penalty)).parameters if isinstance(penalty, Penalty) else ()
    return {name: getattr(penalty, name) for name in names}


def _own_method(name: object) -> type[Method] | None:
    """The user's class of this name, if this process has one."""
    kind = METHODS.get(name) if isinstance(name, str) else None
    return kind if kind and not is_built_in(kind) else None


class _LinearModel(BaseEstimator):  # type: ignore[misc]
    _usual_loss: str
    n_iter_: Any
    _carried: Mapping[str, bytes] = {}
    """A user's method by its name, pickled, for a process in which it is not registered."""

    def __init__(
        self,
        method: str = "prox-newton",
        l1: float = DEFAULT_L1,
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

    @property
    def penalty(self) -> Any:
        """As it was given.

        scikit-learn's SelectFromModel keeps all the nonzero coefficients only of a model whose penalty is "l1", and
        offers no other way to say so. To it alone, a penalty that makes coefficients zero goes by that name.
        """
        given = self.__dict__["penalty"]
        if not sys._getframe(1).f_globals.get("__name__", "").startswith("sklearn.feature_selection"):
            return given
        is_sparse = self.l1 if given is None else getattr(given, "l1", 0) or getattr(given, "radius", 0)
        return "l1" if is_sparse else given

    @penalty.setter
    def penalty(self, given: Penalty | None) -> None:
        self.__dict__["penalty"] = given

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The parameters. With `deep`, the penalty's own are among them, under names such as `penalty__l1`."""
        nested = _arguments(self.penalty) if deep else {}
        return {**super().get_params(deep), **{f"penalty__{name}": value for name, value in nested.items()}}

    def set_params(self, **params: Any) -> Self:
        """Set parameters. A name such as `penalty__l1` replaces the penalty with a changed copy."""
        nested = {key.removeprefix("penalty__"): params.pop(key) for key in [*params] if key.startswith("penalty__")}
        penalty = params.get("penalty", self.penalty)
        if nested and penalty is None:
            raise ValueError(f"There is no penalty to set {next(iter(nested))} of. Give one, or set l1 and l2.")
        for name in nested:
            checks.one_of(f"parameter of {type(penalty).__name__}", name, _arguments(penalty))
        if nested:
            params["penalty"] = type(penalty)(**{**_arguments(penalty), **nested})
        return super().set_params(**params)  # type: ignore[no-any-return]

    def __getstate__(self) -> dict[str, Any]:
        state = dict(super().__getstate__())
        if kind := _own_method(self.method):
            with contextlib.suppress(pickle.PicklingError, TypeError):  # it is then known by its name alone
                state["_carried"] = {self.method: cloudpickle.dumps(kind)}
        return state

    def __sklearn_clone__(self) -> Self:
        twin: Self = super().__sklearn_clone__()
        if self._carried:
            twin._carried = self._carried
        return twin

    def _method(self) -> type[Method]:
        if not _own_method(self.method) and isinstance(self.method, str) and self.method in self._carried:
            return pickle.loads(self._carried[self.method])  # type: ignore[no-any-return]
        return find(self.method)

    def _fit_each(self, X: Any, targets: list[Floats], classifies: bool) -> tuple[Floats, Floats]:
        """A row of coefficients, and an intercept, for each vector of targets."""
        able = [name for name, kind in LOSSES.items() if kind.classifies == classifies and kind.convex]
        loss = checks.one_of("loss", self.loss or self._usual_loss, able)
        d, penalty = X.shape[1], self.penalty or ElasticNet(self.l1, self.l2)
        if self.penalty is not None and (self.l1 not in (0, DEFAULT_L1) or self.l2):
            ignored = "l1 and l2 are ignored, since a penalty is given. Set its own weights, as in penalty__l1."
            warnings.warn(ignored, stacklevel=3)
        starts: Any = [None] * len(targets)
        if self.warm_start and np.size(getattr(self, "coef_", ())) == d * len(targets):
            starts = np.c_[np.reshape(self.coef_, (-1, d)), np.ravel(self.intercept_)][
                :, : d + bool(self.fit_intercept)
            ]
        seed = 0 if self.random_state is None else check_random_state(self.random_state).randint(2**31 - 1)
        problems = (Problem(Dataset(X, y), loss, penalty, intercept=self.fit_intercept) for y in targets)
        limits = checks.number("tol", self.tol, at_least=0), self.max_passes
        kind, options = self._method(), self.options or {}
        fits = [fit(problem, kind, options, *limits, seed, x0) for problem, x0 in zip(problems, starts, strict=True)]
        for warning in dict.fromkeys(each.warning for each in fits if each.warning):
            warnings.warn(warning, ConvergenceWarning, stacklevel=3)
        x, self.dual_gap_, self.n_passes_, self.n_iter_, _ = map(np.array, zip(*fits, strict=True))
        return x[:, :d], x[:, d:].sum(axis=1)

    def _margins(self, X: Any) -> Floats:
        check_is_fitted(self)
        X = validate_data(self, X, accept_sparse="csr", dtype=np.float64, reset=False)
        return X @ self.coef_.T + self.intercept_


class Classifier(ClassifierMixin, _LinearModel):  # type: ignore[misc]
    """Minimises the mean loss plus l1 |w|_1 + (l2/2) |w|^2, or plus `penalty` if that is given.

    It stops at a duality gap of `tol` times the loss at zero (less if a class is rare), and warns if `max_passes`
    runs out first. `options` go to the method. Of several classes, each is fitted against the rest. The loss is the
    logistic one unless another is named. A search can vary the penalty's own weights, as in `penalty__l1`.
    After fitting it has `coef_` and `intercept_`, and for each fit its `dual_gap_`, `n_passes_` and `n_iter_`.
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
    """As `Classifier`, with the squared or the Huber loss. `tol` is a fraction of the best constant's loss."""

    _usual_loss = "squared"

    def fit(self, X: Any, y: Any) -> Self:
        X, y = validate_data(self, X, y, accept_sparse="csr", dtype=np.float64, y_numeric=True)
        (self.coef_,), (self.intercept_,) = self._fit_each(X, [y], classifies=False)
        self.n_iter_ = int(self.n_iter_[0])
        return self

    def predict(self, X: Any) -> Floats:
        return self._margins(X)
