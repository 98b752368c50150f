"""How good a fit is, in numbers: its errors beside those of a guess that ignores the features, and the best weight."""

from typing import Any, NamedTuple

import numpy as np

import solvers
from explorer.pictures.fit import class_names
from solvers.arrays import Floats
from solvers.running.held_out import HeldOut
from solvers.running.path import Path


class Errors(NamedTuple):
    """Shares of wrong labels, or mean squared errors."""

    rows: int
    fit: float
    trivial: float


class Summary(NamedTuple):
    x: Floats
    classifies: bool
    guess: str
    """What the trivial predictor always answers."""
    training: Errors
    test: Errors | None
    doubt: str
    """Why these coefficients may not be the best, if they are not certified."""


class Weight(NamedTuple):
    l1: float
    said: str


def error_text(error: float, classifies: bool) -> str:
    return f"{error:.1%}" if classifies else f"{error:,.0f}" if 1000 <= error < 1e9 else f"{error:.3g}"


def summarise(problem: Any) -> Summary:
    """Return the summary of the best fit. The trivial predictor knows only the training rows' targets."""
    best, data, classifies = solvers.optimum(problem), problem.data, problem.loss.classifies
    if best.x is None:
        raise ValueError(f"There is no best fit to sum up. {best.message}")
    if classifies:
        upper = bool(np.mean(data.y == data.classes[-1]) > 0.5)
        answer, guess = data.classes[-1 if upper else 0], f"“{class_names(data)[upper]}”"
    else:
        answer, guess = data.y.mean(), f"the mean, {data.y.mean():.4g}"

    def errors(rows: solvers.Dataset) -> Errors:
        trivial = np.mean(rows.y != answer if classifies else (rows.y - answer) ** 2)
        return Errors(rows.n_samples, HeldOut(problem, rows).read(best.x)["held_out_error"], float(trivial))  # type: ignore[arg-type]

    doubt = "" if best.kind == "certified" else best.message
    return Summary(best.x, classifies, guess, errors(data), data._held_out and errors(data._held_out), doubt)


def best_index(path: Path, classifies: bool) -> int:
    """Classes are judged by the test loss, since a count of wrong labels has many ties and lucky dips."""
    return int(np.argmin(path.held_out_loss if classifies else path.held_out_error))  # type: ignore[arg-type]


def best_weight(path: Path, classifies: bool) -> Weight:
    """Return the weight that does best on the test rows."""
    assert path.held_out_error is not None
    best = best_index(path, classifies)
    l1, error = float(f"{path.l1[best]:.3g}"), error_text(path.held_out_error[best], classifies)
    how = f"loss, with {error} wrong labels" if classifies else f"error, {error}"
    return Weight(l1, f"λ₁ = {l1:g} has the least test {how}")


def with_weight(problem: Any, l1: float) -> dict[str, Any]:
    """Return the settings that give the problem this weight, and keep its ridge term and its groups."""
    penalty = problem.penalty
    name = "group-lasso" if penalty.grouped else "elastic-net" if penalty.l2 else "lasso"
    return {"penalty": name, "relative": False, "l1": float(f"{l1:.3g}"), "l2": penalty.l2}
