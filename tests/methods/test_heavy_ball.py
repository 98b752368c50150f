"""Polyak's tuning: its bound, and the rise that comes before its fall."""

import numpy as np
import pytest
from sklearn.datasets import load_breast_cancer, load_diabetes

from solvers import Dataset, Problem, Ridge, solve


def test_the_bound_is_attained_along_the_direction_of_most_curvature():
    """The three values are the worst cases that PEPit finds for M = 1 and mu = 0.01."""
    problem = Problem(Dataset(np.diag(np.sqrt([2, 0.02])), [0, 0]), "squared")
    trace = solve(problem, "heavy-ball", tuning="polyak", x0=[1, 0], max_iter=50).trace
    assert trace["bound"][[1, 3, 5]].tolist() == pytest.approx([2.658, 6.249, 6.844], abs=5e-4)
    np.testing.assert_allclose(trace["gap"], trace["bound"], rtol=1e-8)


def test_the_bound_holds_on_the_diabetes_data():
    result = solve(Problem(Dataset(*load_diabetes(return_X_y=True)), "squared"), "heavy-ball", tuning="polyak")
    assert result.guarantee.endswith(", guaranteed") and (result.trace["gap"] <= result.trace["bound"]).all()


@pytest.mark.parametrize("options", [{}, {"multiplier": 0.999999}], ids=str)
def test_a_long_rise_is_not_taken_for_divergence(options):
    X, y = load_breast_cancer(return_X_y=True)
    problem = Problem(Dataset(X, 2 * y - 1).standardize(), "squared")
    result = solve(problem, "heavy-ball", tuning="polyak", record_every=1, **options)
    F = result.trace["objective"]
    assert result.status == "converged" and F[20:120].min() > 100 * F[0]
    assert options or result.iterations == 2327


@pytest.mark.parametrize(("loss", "multiplier"), [("squared", 1.05), ("squared-hinge", 30)])
def test_a_step_past_the_stable_one_is_still_caught(loss, multiplier):
    problem = Problem(Dataset(*load_breast_cancer(return_X_y=True)).standardize(), loss, Ridge(1e-3))
    assert solve(problem, "heavy-ball", tuning="polyak", multiplier=multiplier).status == "diverged"
