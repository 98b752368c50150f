"""The values that textbooks and courses give for the instances with known answers."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize, rosen, rosen_der
from support.reference import iterates

import solvers
from explorer.setup.sources import CYCLE


def hard(name, *size, **options):
    return solvers.Problem(solvers.hard_instance(name, *size, **options), "squared")


def ratio(problem):
    constants = solvers.lipschitz(problem)
    return constants.L / constants.M


def test_no_gradient_method_beats_nesterov_s_bound_and_conjugate_gradients_attains_it():
    problem, k = hard("nesterov-worst", 100), np.arange(61)
    assert solvers.optimum(problem).value == pytest.approx(1 / (2 * 101**2), rel=1e-9)
    assert ratio(problem) == pytest.approx(1.118, abs=1e-3)
    least = (1 / (k + 1) - 1 / 101) / (2 * 101)
    trace = solvers.solve(problem, "cg", tol=0, max_iter=60, record_every=1).trace
    np.testing.assert_allclose(trace["gap"], least, rtol=1e-9)
    np.testing.assert_allclose(trace["lower_bound"], least, rtol=1e-12)
    for name in ("gd", "ista", "fista", "heavy-ball", "bfgs", "l-bfgs"):
        trace = solvers.solve(problem, name, tol=0, max_passes=60, record_every=1).trace
        assert (trace["gap"] >= trace["lower_bound"] * (1 - 1e-9)).all(), name


def test_the_lower_bound_is_not_drawn_where_it_says_nothing():
    problem = hard("nesterov-worst", 20)
    assert "lower_bound" not in solvers.solve(problem, "a-coder", max_iter=5).trace
    assert "lower_bound" not in solvers.solve(problem, "gd", max_iter=5, x0=np.ones(20)).trace
    assert "lower_bound" not in solvers.solve(solvers.Problem(problem.data, "huber"), "gd", max_iter=5).trace


@pytest.mark.parametrize("N", [1, 10, 50])
def test_drori_and_teboulle_s_bound_is_tight(N):
    problem = solvers.Problem(solvers.hard_instance("drori-teboulle"), "huber", huber_delta=1 / (2 * N + 1))
    solvers.optimum(problem)
    last = solvers.solve(problem, "gd", tol=0, max_iter=N).trace.iloc[-1]
    assert (last["gap"], last["bound"]) == pytest.approx((1 / (4 * N + 2),) * 2, rel=1e-9)


def test_equal_correlations_defeat_any_fixed_order():
    problem = hard("equal-correlations", 100, correlation=0.5)
    assert ratio(problem) == pytest.approx(1.267, abs=1e-3)

    def rate(order, first, last, seed=0):
        run = solvers.solve(
            problem, "bcpg", constant="block", order=order, tol=0, max_iter=last, record_every=1, seed=seed
        )
        return (run.objective / run.trace["objective"][first]) ** (1 / (last - first))

    assert [rate(order, 1000, 2000) for order in ("cyclic", "shuffled")] == pytest.approx([0.9924] * 2, abs=1e-4)
    for order in ("random", "reshuffled"):
        assert np.mean([rate(order, 0, 20, seed) ** 20 for seed in range(10)]) < 0.606**20


def test_heavy_ball_cycles_on_a_strongly_convex_function():
    def ends(start):
        return iterates(solvers.Function(CYCLE, [start]), "heavy-ball", 300, eta=1 / 9, momentum=4 / 9)[-3:, 0]

    assert sorted(ends(3.3)) == pytest.approx(np.array([-2208, 792, 2592]) / 1225)
    assert abs(ends(3.5)).max() < 1e-12


def test_l_over_m():
    assert [ratio(hard("prolate", d)) for d in (10, 100, 400)] == pytest.approx([1.26, 1.79, 2.18], abs=5e-3)
    assert ratio(hard("equal-correlations", 400, correlation=0.999)) == pytest.approx(4 / np.pi, abs=2e-3)
    assert ratio(hard("equal-correlations", 10, correlation=0)) == pytest.approx(np.sqrt(2))


def test_rosenbrock_takes_tens_of_iterations_with_curvature_and_thousands_without():
    problem = solvers.Function("100*(y - x^2)^2 + (1 - x)^2", [-1.2, 1], minimum=0)

    def iterations(name, **options):
        result = solvers.solve(problem, name, tol=1e-10, max_passes=10**5, record_every=1, **options)
        assert result.status == "converged"
        return result.iterations

    for ours, theirs in {"bfgs": "BFGS", "l-bfgs": "L-BFGS-B", "cg": "CG"}.items():
        count = minimize(rosen, [-1.2, 1], jac=rosen_der, method=theirs).nit
        assert 30 <= count <= 40 and iterations(ours) <= 1.5 * count
    assert iterations("gd", search="wolfe") > 1000


def test_epfl_s_lab_on_concrete(reference_data):
    data = solvers.load_dataset(reference_data / "tables" / "concrete.csv").standardize()
    trace = solvers.solve(solvers.Problem(data, "squared"), "gd", tol=0, max_iter=49, record_every=1).trace
    expected = [780.8686016505, 721.5052560261, 706.7843584315, 695.6317505601]
    np.testing.assert_allclose(trace["objective"][[0, 1, 2, 49]], expected, atol=1e-9)


def test_the_elements_of_statistical_learning_on_prostate(reference_data):
    table = pd.read_csv(reference_data / "tables" / "prostate.data", sep="\t", index_col=0)
    train, y, X = table.pop("train") == 1, table.pop("lpsa"), (table - table.mean()) / table.std()
    problem = solvers.Problem(solvers.Dataset(X[train], y[train]), "squared", intercept=True)
    x = solvers.solve(problem, "cg", tol=1e-12).x
    assert x == pytest.approx([0.680, 0.263, -0.141, 0.210, 0.305, -0.288, -0.021, 0.267, 2.465], abs=5e-4)
    assert np.mean((X[~train] @ x[:-1] + x[-1] - y[~train]) ** 2) == pytest.approx(0.521, abs=5e-4)
