import time

import numpy as np
import pytest
from support import cases

import solvers
from solvers.methods import registry
from solvers.running import recording


def test_too_large_a_step_diverges_with_a_hint():
    problem = cases.tiny([[1]], [1], "squared")
    wild, tame = (solvers.solve(problem, "ista", multiplier=factor) for factor in (3, 1))
    assert wild.status == "diverged" and "step is too large" in wild.message
    assert tame.status == "converged" and tame.x[0] == 1


def test_bouncing_far_above_the_start_counts_as_diverging():
    assert solvers.solve(cases.problem(penalty="lasso"), "ista", multiplier=1000).status == "diverged"


def test_an_early_overshoot_in_many_short_iterations_is_not_divergence():
    problem = solvers.Problem(solvers.load_dataset("a9a"), penalty=solvers.Lasso(1e-3))
    result = solvers.solve(problem, "aepg-spider", max_passes=100)
    objective = result.trace["objective"]
    assert objective.rolling(100).min().max() > 2 * objective[0]
    assert result.status == "converged"


def test_converged_means_certified():
    problem = cases.problem()
    result, best = solvers.solve(problem, "fista", tol=1e-9), solvers.optimum(problem)
    assert result.objective - best.value + best.gap <= 1e-9 < result.trace["gap"].iloc[-2]


@pytest.mark.parametrize(
    ("budget", "iterations"), [({"max_iter": 1234}, 1234), ({"max_passes": 777}, 389), ({"max_iter": 0}, 0)]
)
def test_budgets_end_a_run_at_the_first_iteration_that_spends_them(budget, iterations):
    result = solvers.solve(cases.problem(), "a-coder", tol=0, **budget)
    assert (result.status, result.iterations, result.passes) == ("budget", iterations, 2 * iterations)


def test_a_long_trace_is_short_and_keeps_its_start():
    trace = solvers.solve(cases.problem(), "ista", tol=0, max_iter=100_000).trace
    assert len(trace) < 1000
    assert list(trace["iteration"][:100]) == list(range(100))


def test_a_callback_can_stop_the_run_and_its_time_is_not_counted():
    def busy(x, row):
        end = time.thread_time() + 0.02
        while time.thread_time() < end:
            x[:] = np.nan
        return row["iteration"] == 5

    began = time.thread_time()
    result = solvers.solve(cases.problem(), "ista", callback=busy)
    assert (result.status, result.iterations) == ("stopped", 5)
    assert np.isfinite(result.x).all()
    assert result.time <= time.thread_time() - began - 0.12


def test_curvature_along_the_path():
    problem = cases.tiny([[2.0]], [1], "squared")
    assert solvers.solve(problem, "ista", multiplier=0.1, max_iter=5).trace["curvature"][1:].tolist() == pytest.approx(
        [4] * 5
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "acoder"}, "Did you mean 'a-coder'"),
        ({"L": -1}, "A-CODER: L must be greater than 0"),
        ({"multipler": 2}, "Did you mean 'multiplier'"),
        ({"tol": -1}, "tol must be at least 0"),
        ({"max_passes": "many"}, "max_passes must be a number"),
        ({"seed": 1.5}, "whole number"),
        ({"x0": [1, 2]}, "must have shape"),
    ],
)
def test_bad_arguments_are_explained(arguments, message):
    with pytest.raises(ValueError, match=message):
        solvers.solve(cases.problem(), **arguments)


def test_a_method_written_in_numpy(request):
    request.addfinalizer(lambda: registry._methods.pop("mine"))

    @solvers.register
    class Mine(solvers.Method):
        name = "mine"
        rate = solvers.Number(1.0, "The step, times M.", above=0)

        def iterate(self):
            self.step = self.rate / solvers.lipschitz(self.problem).M
            self.x = self.problem.prox(self.x - self.step * self.problem.gradient(self.x), self.step)
            self.passes += 1

    problem = cases.problem(size=3)
    mine, ista = solvers.solve(problem, "mine", rate=0.5), solvers.solve(problem, "ista", multiplier=0.5)
    assert mine.passes == ista.passes
    np.testing.assert_allclose(mine.x, ista.x, atol=1e-12)
    with pytest.raises(ValueError, match="built-in"):
        solvers.register(type("Impostor", (Mine,), {"name": "ista"}))


def test_a_later_built_in_gives_way_to_a_user_s_method_of_its_name(monkeypatch):
    monkeypatch.setitem(registry._methods, "heavy-ball", solvers.METHODS["heavy-ball"])
    solvers.register(type("Mine", (solvers.Method,), {"name": "heavy-ball", "iterate": lambda self: self.x.fill(7)}))
    assert set(solvers.solve(cases.problem(), "heavy-ball", max_iter=1).x) == {7}


@pytest.mark.parametrize("name", ["fista", "a-coder", "saga"])
def test_with_rtol_the_passes_do_not_depend_on_the_targets_unit(name):
    data, passes = solvers.synthetic(80, 6, task="regression"), set()
    for unit in (2.0**-20, 1, 2.0**20):
        problem = solvers.Problem(solvers.Dataset(data.X, unit * data.y), "squared", solvers.Lasso(0.1, relative=True))
        result = solvers.solve(problem, name, rtol=1e-7)
        gaps = result.trace["gap"] / result.trace["gap"][0]
        gaps = gaps[~result.trace["iteration"].map(recording.is_extra)]  # only a checkpoint can end a run
        assert result.status == "converged" and gaps.iloc[-1] <= 1e-7 < gaps.iloc[-2]
        passes.add(result.passes)
    assert len(passes) == 1


def test_rtol_alone_replaces_tol_and_beside_it_either_ends_the_run():
    problem = cases.problem()
    assert solvers.solve(problem, "ista", rtol=1e-10).gap < 1e-10
    assert 1e-7 < solvers.solve(problem, "ista", tol=1e-6, rtol=1e-10).gap <= 1e-6
    assert solvers.solve(cases.three_to_one(solvers.Lasso(0.3)), rtol=1e-6).passes == 0
    with pytest.raises(ValueError, match="rtol must be less than 1"):
        solvers.solve(problem, rtol=1)


def test_a_users_option_called_rtol_stays_theirs(monkeypatch):
    class Own(solvers.Method):
        name, label, rtol = "own", "Own", solvers.Number(0.5)

        def iterate(self):
            self.x, self.passes = self.x + self.rtol, self.passes + 1

    monkeypatch.setitem(solvers.methods.registry._methods, "own", Own)
    assert solvers.solve(cases.problem(), "own", rtol=2, tol=0, max_iter=1).x[0] == 2
