"""A thinned trace keeps the highs and lows of an oscillation, and a run still ends only at a checkpoint."""

import itertools
import math

import numpy as np
import pytest

import solvers
from solvers.running import recording, trail
from solvers.running.run import Run
from solvers.running.stopping import Stopping

THREE_PARABOLAS = "if(x < 1, 12.5*x^2, if(x < 2, x^2/2 + 24*x - 12, 12.5*x^2 - 24*x + 36))"


def up_to(last, following):
    iterations = [0]
    while iterations[-1] < last:
        iterations.append(following(iterations[-1]))
    return np.array(iterations)


def checkpoints(last):
    return up_to(last, lambda k: k + max(1, k // 100))


def valley(conditioning=200):
    return solvers.Problem(solvers.synthetic(200, 20, task="regression", conditioning=conditioning), "squared")


@pytest.mark.parametrize("period", recording.PERIODS)
def test_every_phase_of_a_period_is_recorded_at_every_stage(period):
    recorded = up_to(10**10, recording.next_record)
    for phase in range(period):
        seen = recorded[(recorded % period == phase) & (recorded > 100)]
        assert seen[0] <= 100 + period and seen[-1] > 10**10 / 1.6
        assert np.all(seen[1:] <= seen[:-1] * (1 + 5 * period / 100))


def test_the_schedule_is_the_checkpoints_and_under_a_fifth_as_many_again():
    for last in (10**3, 10**4, 10**6):
        recorded = up_to(last, recording.next_record)
        ordinary = [k for k in recorded.tolist() if not recording.is_extra(k)]
        assert ordinary[:-1] == checkpoints(last).tolist()[: len(ordinary) - 1]
        assert len(recorded) < 1.2 * len(ordinary)


@pytest.mark.parametrize(
    ("problem", "method", "options", "column"),
    [
        (valley(10_000), "gd", {"search": "exact"}, "step"),
        (solvers.Function(THREE_PARABOLAS, [3.3]), "heavy-ball", {"eta": 1 / 9, "momentum": 4 / 9}, "objective"),
    ],
    ids=["period 2", "period 3"],
)
def test_a_thinned_trace_has_the_envelope_of_the_whole_one(problem, method, options, column):
    thinned, whole = (
        solvers.solve(problem, method, tol=0, max_iter=3000, record_every=every, **options).trace.set_index("iteration")
        for every in (None, 1)
    )
    assert len(thinned) < len(whole) / 4
    np.testing.assert_array_equal(thinned[column], whole[column][thinned.index])
    for first, last in itertools.pairwise(np.geomspace(150, 3000, 25).astype(int)):
        kept, truth = thinned[column].loc[first:last], whole[column].loc[first:last]
        swing = truth.max() - truth.min()
        assert swing > 0.01 * truth.max()
        assert (kept.min(), kept.max()) == pytest.approx((truth.min(), truth.max()), abs=0.05 * swing)


def test_a_tolerance_ends_a_run_at_a_checkpoint_and_a_callback_at_any_record():
    problem = valley()
    minimum = solvers.optimum(problem).value
    gaps = solvers.solve(problem, "gd", tol=0, max_iter=900, record_every=1).trace["objective"].to_numpy() - minimum
    extras = [k for k in range(800) if recording.is_extra(k)]
    for k in extras[::20]:
        tol, end = (gaps[k - 1] + gaps[k]) / 2, checkpoints(k)[-1]
        seen = []

        def is_close(_, row, tol=tol, seen=seen):
            seen.append(row["iteration"])
            return bool(row["objective"] - minimum <= tol)

        stopped = solvers.solve(problem, "gd", tol=0, callback=is_close)
        assert stopped.iterations == k < end == solvers.solve(problem, "gd", tol=tol).iterations
        assert seen == stopped.trace["iteration"].tolist()
        assert solvers.solve(problem, "gd", tol=tol, max_iter=k).status == "converged"


def test_neither_slicing_nor_a_late_optimum_changes_what_is_recorded():
    whole = solvers.solve(valley(), "gd", search="exact", tol=1e-9)
    run = Run(problem := valley(), "gd", {"search": "exact"}, Stopping(1e-9))
    while run.position["iteration"] < 1.2 * whole.iterations:
        run.advance(seconds=0)
    solvers.optimum(problem)
    run.judge()
    assert run.status == "converged" and whole.iterations > 300
    for column in ("iteration", "objective", "step"):
        np.testing.assert_array_equal(run.result().trace[column], whole.trace[column])


def test_judging_between_checkpoints_ends_nothing():
    extra, problem = next(filter(recording.is_extra, itertools.count(400))), valley()
    tol = solvers.solve(problem, "gd", tol=0, max_iter=extra).gap * 1.001
    run = Run(problem, "gd", {}, Stopping(tol))
    run.work(math.inf, "iteration", extra)
    run.judge()
    assert (run.status, run.records[-1]["iteration"]) == ("running", extra)


@pytest.mark.parametrize("offered", [150, 700, 3000])
def test_a_trail_keeps_points_of_every_phase(offered):
    kept, x = trail.Trail(), np.zeros(trail.ROOM // 100)
    for k in range(offered):
        kept.offer(k, x)
    iterations = np.array([k for k, _ in kept.points])
    assert 45 < len(iterations) <= 100 and np.diff(iterations).max() < 2 * offered / len(iterations)
    assert all(len(set(iterations % period)) == period for period in range(2, 9))


def test_the_curvature_of_a_thinned_trace_is_that_of_single_steps():
    thinned, whole = (
        solvers.solve(valley(), "gd", search="exact", tol=0, max_iter=600, record_every=every).trace.set_index(
            "iteration"
        )
        for every in (None, 1)
    )
    assert len(thinned) < 400 and thinned["curvature"].loc[200:].notna().all()
    np.testing.assert_allclose(thinned["curvature"][:-1], whole["curvature"][thinned.index[:-1]], rtol=1e-6)
