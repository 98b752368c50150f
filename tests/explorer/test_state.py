"""Races as the page runs them: on background threads, in slices."""

import gc
import os
import threading
import time
import weakref

import numpy as np
import pytest
from support.states import new, raced, until

import explorer
import solvers
from explorer.race.frames import Frames
from explorer.setup import building
from explorer.views.gap import GapPlot

ENDLESS = {"tol": 0, "max_passes": 10**7}


def test_a_seed_gives_the_same_iterates_alone_beside_others_and_paused():
    common = {"tol": 0, "max_passes": 3000, "seed": 5}
    state = new(methods=["fista", "vr-a-coder", "svrg"], pace="fast", **common)
    state.run()
    for _ in range(3):
        state.step()
        state.wait()
        assert state.phase == "paused"
        state.run()
        time.sleep(0.05)
    state.wait()
    for result in state.results().values():
        assert np.array_equal(result.x, solvers.solve(result.problem, result.method, **common).x)


def test_step_takes_one_iteration_of_each():
    state = new(methods=["a-coder", "saga"])
    for count in (1, 2, 3):
        state.step()
        state.wait()
        assert [curve.last("iteration") for curve in state.curves] == [count, count]


def test_the_first_frame_of_a_race_waits_for_a_curve(monkeypatch):
    state, gate, shown = new(methods=["ista"], **ENDLESS), threading.Event(), []
    kind = solvers.METHODS["ista"]
    advance = kind.advance
    monkeypatch.setattr(kind, "advance", lambda *arguments: gate.wait(120) and advance(*arguments))
    monkeypatch.setattr("explorer.race.state.SPARSE_FRAME_SECONDS", 120)
    state.run()
    state.param.watch(lambda _: shown.append(len(state.curves[0])), "frame")
    for _ in range(10):
        time.sleep(0.02)
        state.frames.tick()
    gate.set()
    until(state, lambda: shown)
    state.close()
    assert shown[0] > 1


def test_a_diverging_run_ends_alone_with_a_hint():
    state = new(methods=[("ista", {"multiplier": 3}), "ista"], loss="squared", penalty="none")
    state.use_data(solvers.Dataset([[1.0]], [1.0]))
    state.settings.assign({"intercept": False, "scaling": "none", "held_out": 0.0})
    wild, tame = raced(state).curves
    assert (wild.status, tame.status) == ("diverged", "converged")
    assert "step is too large" in wild.message and tame.x == pytest.approx([1])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"l1": -1.0}, "l1 must be at least 0"),
        ({"partition": "count", "block_count": 99}, "only 60 features"),
        ({"methods": [("a-coder", {"L": 0})]}, "L must be greater than 0"),
        ({"methods": ["acdm"]}, "needs a smooth objective"),
        ({"methods": [("vr-a-coder", {"K": 10**9})]}, "too long to pause"),
        ({"dataset": "synthetic", "n": 10**6, "d": 10**6}, "limited to"),
        ({"dataset": "a1a"}, "Downloads are switched off"),
        ({"tol": -1.0}, "tolerance must be"),
    ],
)
def test_bad_settings_are_explained_and_the_curves_stay(change, message, monkeypatch, tmp_path):
    monkeypatch.setenv("DESCENT_DATA_DIR", str(tmp_path))
    state = raced(methods=["fista"], max_passes=50)
    before = state.outcome
    state.settings.assign(change)
    state.run()
    state.wait()
    assert message in state.error
    assert state.outcome is before and len(before.curves[0]) == 51


def test_several_seeds_are_a_median_with_a_band():
    curve = raced(methods=["rcdm"], seeds=5, tol=0, max_passes=30).curves[0]
    problem = solvers.Problem(solvers.load_dataset("sonar"), penalty=solvers.ElasticNet(1e-4, 1e-4))
    gaps = [solvers.solve(problem, "rcdm", seed=seed, tol=0, max_iter=20).gap for seed in range(5)]
    shown = [curve.column(name)[20] for name in ("gap_min", "gap", "gap_max")]
    assert shown == pytest.approx([min(gaps), np.median(gaps), max(gaps)], rel=1e-12)


def test_pinned_curves_keep_their_problem():
    state = raced(methods=["fista"], max_passes=20)
    state.pin()
    state.settings.assign({"dataset": "german"})
    assert [curve.pinned_from[:5] for curve in raced(state).curves] == ["", "sonar"]


def test_a_very_long_race_has_few_points_and_keeps_its_start():
    methods = ["a-coder", "coder", "rcdm", "ista", "fista"]
    state = new(dataset="synthetic", n=20, d=4, methods=methods, axis="iteration", **ENDLESS)
    state.step()
    state.wait()  # or those that are compiled already would set off alone
    state.run()
    until(state, lambda: state.outcome and min(np.nan_to_num(c.last("iteration")) for c in state.curves) >= 100_000)
    state.stop()
    state.wait()
    for curve in state.curves:
        assert curve.status == "stopped" and len(curve) < 1500
        assert list(curve.column("iteration")[:100]) == list(range(100))


@pytest.mark.parametrize("gaps", [[], [0.0], [1.0, -1e-17]])
def test_gaps_that_a_log_axis_cannot_show_are_drawn_on_the_floor(gaps):
    state = raced(methods=["fista"], max_passes=5, tol=0)
    state.curves[0].columns = {"gap": np.array(gaps), **dict.fromkeys(("iteration", "passes"), np.arange(len(gaps)))}
    plot = GapPlot(state)
    plot.draw()
    assert 0 < plot.figure.y_range.start < plot.figure.y_range.end < np.inf
    if gaps:
        assert plot.figure.select_one({"name": "FISTA"}).data_source.data["gap"][-1] == state.outcome.floor
        assert plot._floor_line.visible


def test_closed_pages_leave_no_work_timer_or_memory():
    states = [new(methods=["fista", "rcdm"], **ENDLESS) for _ in range(20)]
    for state in states:
        state.run()
    races = [state._race._scheduler for state in states]
    for state in states:
        state.close()
    until(state, lambda races=races: all(race.finished for race in races))
    assert not any(state.frames in Frames.ticking or state.frames.active for state in states)
    remains = [weakref.ref(race) for race in races]
    del state, states, races
    deadline = time.monotonic() + 60  # a thread may still be on its way out of a race's last slice
    while gc.collect() >= 0 and any(ref() for ref in remains):
        assert time.monotonic() < deadline
        time.sleep(0.1)


def test_an_endless_race_does_not_starve_another():
    greedy = new(dataset="a9a", methods=["a-coder", "ista", "fista", "rcdm"] * 2, **ENDLESS)
    greedy.run()
    assert raced(methods=["a-coder"]).curves[0].status == "converged"
    assert greedy.racing
    greedy.close()


def test_visitors_share_bundled_problems_but_not_their_own_data():
    first, second = new(), new()
    assert first.preview.problem is second.preview.problem
    first.use_data(solvers.Dataset([[1.0], [2.0]], [1, -1]))
    second.settings.assign({"dataset": "own"})
    second.wait()
    assert "no data of your own" in second.error


def test_the_notebook_object_hands_back_results_and_leaves_no_timer():
    race = explorer.Explorer("airfoil", ["fista", ("ista", {"multiplier": 1.5})], pace="full")
    results = race.run().wait()
    assert list(results) == ["FISTA", "ISTA ×1.5"] and race.settings["loss"] == "squared"
    assert "converged" in results["FISTA"]._repr_html_()
    assert not race._state.frames.active
    drawn = explorer.plot(results, bounds=True)
    assert len(drawn) == 4
    assert list(drawn.values()[0].dimension_values(1)) == list(results["FISTA"].trace["gap"])
    with pytest.raises(ValueError, match="l1 must be"):
        race.update(l1=-1).run().wait()


@pytest.mark.parametrize("penalty", ["ridge", "none"])
def test_a_late_optimum_does_not_change_the_results(monkeypatch, tmp_path, penalty):
    data = solvers.synthetic(12, 30)  # separable, so with no penalty the measure is stationarity
    real, released = building._examined, tmp_path / "released"

    def held_back(*arguments):
        while not released.exists():
            time.sleep(0.01)
        return real(*arguments)

    monkeypatch.setattr(building, "_examined", held_back)
    settings = {"penalty": penalty, "l2": 0.1, "tol": 1e-3, "max_passes": 2000, "methods": ["fista", "vrada"]}
    race = explorer.Explorer(data, pace="full", **settings).run()
    state = race._state
    try:
        while state.phase != "finished":
            state.frames.tick()
        assert [(curve.status, curve.last("passes") >= 2000) for curve in state.curves] == [("waiting", True)] * 2
    finally:
        released.touch()
    for curve, result in zip(state.curves, race.wait().values(), strict=True):
        alone = solvers.solve(result.problem, result.method, tol=1e-3)
        assert (curve.status, curve.last("passes"), result.passes) == ("converged", alone.passes, alone.passes)
        assert alone.passes < 1000
        np.testing.assert_array_equal(curve.x, alone.x)


def test_a_race_whose_optimum_is_lost_says_so_keeps_its_curves_and_can_be_run_again(monkeypatch):
    race = explorer.Explorer(solvers.synthetic(20, 3), ["fista"], l2=0.1, max_passes=300, pace="full")
    with monkeypatch.context() as patch:
        patch.setattr(building, "_examined", lambda *_: os._exit(1))
        with pytest.raises(ValueError, match="was cut short"):
            race.run().wait()
    assert [(curve.status, curve.last("passes")) for curve in race._state.curves] == [("budget", 300)]
    assert race.run().wait()["FISTA"].status == "converged"
