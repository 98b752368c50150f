"""The runs on which docs/papers.md's verdicts rest, and the tuned steps that the presets store."""

import numpy as np
import pytest

import solvers
from benchmarks.papers import figure, settings
from benchmarks.protocol import Bench, with_step
from explorer.setup import recipe
from explorer.setup.lineup import label
from explorer.setup.settings import checked, defaults, racer
from explorer.teaching.papers import FIGURES, TUNED, UNTUNED
from solvers.data.download import DOWNLOADS


def race(paper, topic, panel, only=None, **changes):
    """A preset as the page runs it: each racer's result by its untuned label."""
    source = figure(paper, topic)
    values = {**defaults(), **checked(FIGURES[UNTUNED.index(source)].panels[panel]), **changes}
    problem, results = recipe.build(values), {}
    limits = {name: values[name] for name in ("tol", "rtol", "max_passes", "seed")}
    for plain, entry in zip(source.panels[panel]["methods"], values["methods"], strict=True):
        if (name := label(plain["method"], plain["options"])) in (only or [name]):
            x0 = recipe.start(values, problem)
            results[name] = solvers.solve(problem, entry["method"], x0=x0, **limits, **entry["options"])
    return results


def passes(results):
    assert {result.status for result in results.values()} == {"converged"}
    return {name: result.passes for name, result in results.items()}


def test_every_offline_panel_that_a_paper_tunes_has_a_step_for_each_tuned_racer():
    panels = {each.key(name): (each, values) for each in UNTUNED if each.grid for name, values in each.panels.items()}
    assert {key for key, (_, values) in panels.items() if values["dataset"] not in DOWNLOADS} <= TUNED.keys()
    for key, steps in TUNED.items():
        each, values = panels[key]
        assert [bool(step) for step in steps] == [each.tunes(entry) for entry in values["methods"]]


@pytest.mark.parametrize(
    ("paper", "topic", "panel"),
    [("A-CODER", "2: ridge", "sonar"), ("A-CODER", "own constants", "adult-small"), ("AEPG", "rank 20", "digits")],
)
@pytest.mark.slow
def test_the_search_finds_the_stored_steps(paper, topic, panel):
    source, bench = figure(paper, topic), Bench(values := settings(paper, topic, panel), cache=None)
    for entry, stored in zip(values["methods"], TUNED[source.key(panel)], strict=True):
        if stored and entry["method"] != "coder":  # whose every trial runs the budget out
            assert bench.tune(entry, source.grid) == stored, entry


@pytest.mark.parametrize("method", ["a-coder", "apcg"])
def test_the_walk_agrees_with_trying_the_whole_grid(method):
    problem = recipe.build(values := settings("A-CODER", "2: ridge", "sonar"))
    runs = {2.0**i: solvers.solve(problem, method, L=2.0**i, max_passes=3000) for i in range(-9, 4)}
    best = min((run.passes, L) for L, run in runs.items() if run.status == "converged")
    assert Bench(values, cache=None).tune(racer(method), "L") == {"L": best[1]}


def test_a_kept_run_is_reused_only_if_it_went_far_enough(tmp_path, monkeypatch):
    bench = Bench(settings("A-CODER", "2: ridge", "sonar"), cache=tmp_path)
    entry = with_step(racer("apcg"), {"L": 0.25})
    assert bench.run(entry, budget=10).passes == np.inf
    assert (score := bench.run(entry)).passes == solvers.solve(bench.problem, "apcg", L=0.25).passes
    monkeypatch.setattr(bench, "solve", None)
    assert bench.run(entry) == score


def test_with_one_tuned_constant_a_coder_beats_rcdm_and_abcgd_but_not_apcg_or_acdm():
    expected = {"A-CODER": 576, "VR-A-CODER": 18, "RCDM": 1637, "APCG": 134, "ACDM": 126, "ABCGD": 932}
    assert passes(race("A-CODER", "2: ridge", "a9a", expected)) == pytest.approx(expected, rel=0.15)


def test_without_a_penalty_a_bcgd_beats_armijo_on_mushrooms_from_every_start():
    names = ["A-BCPG", "A-BCPG (random)", "BCPG-Armijo"]
    runs = [passes(race("A-BCPG", "Figure 5", "mushrooms", names, seed=seed)) for seed in range(7)]
    assert all(max(run[names[0]], run[names[1]]) < run[names[2]] for run in runs)
    assert [np.median([run[name] for run in runs]) for name in names] == pytest.approx([150, 182, 238], rel=0.1)


def test_with_a_lasso_armijo_needs_fewer_passes():
    found = passes(race("A-BCPG", "Figure 6", "mushrooms", ["A-BCPG", "BCPG-Armijo"]))
    assert found["BCPG-Armijo"] < 0.8 * found["A-BCPG"]


def test_vradas_lead_at_a_small_condition_number_shows_at_high_accuracy():
    found = passes(race("VRADA", "", "a9a, λ = 0.0001"))
    assert found == pytest.approx({"VRADA": 16, "SVRG": 15, "Katyusha": 39, "MiG": 39}, abs=3.1)


@pytest.mark.parametrize(("method", "topic"), [("davis", "1: lasso"), ("davis-admm", "2: fused")])
def test_printed_davis_descends_at_a_step_m_times_shorter_than_its_own(method, topic):
    problem = recipe.build(settings("DAVIS", topic, "a9a", scaling="rows"))
    m = 2 * problem.n / (50 if method == "davis-admm" else 1)
    assert solvers.solve(problem, method, variant="printed", max_passes=20).gap > 1
    tuned = solvers.solve(problem, method, variant="printed", multiplier=8 / m, max_passes=300)
    assert tuned.gap == pytest.approx(5e-3, rel=0.2)


@pytest.mark.parametrize("panel", ["digits", "sparse text", "Gaussian"])
def test_aepg_spiders_lead_on_phase_retrieval_is_its_step(panel):
    names = ["AEPG-SPIDER (v0=0.05, theta=0)", "SpiderBoost (eta=0.1)", "SpiderBoost (eta=20)", "ProxSARAH (eta=20)"]
    results = race("AEPG", "λ = 0.01", panel, names, max_passes=10) | race("AEPG", "equal", panel, names, max_passes=10)
    constant = 0.01 * 0.1 * results[names[0]].problem.d
    own, slow, *equal = (results[name].objective - constant for name in names)
    assert slow > 1e-3 and 0 < max(own, *equal) < 1e-6
    assert results[names[0]].trace["error"].iloc[-1] > 0.9


@pytest.mark.parametrize(("data", "expected"), [("a9a", 133), ("mushrooms", 76)])
def test_apg_needs_a_far_longer_step_than_its_theorys(data, expected):
    problem = solvers.EigenProblem(solvers.load_dataset(data), rank=20)
    runs = [solvers.solve(problem, "apg", tol=1e-4, max_passes=300, multiplier=2.0**i) for i in range(13)]
    assert runs[0].status == "budget" and min(run.passes for run in runs) == pytest.approx(expected, rel=0.1)
