"""Problems on which a default once gave a wrong result, each with its right value, and a search for more."""

import dataclasses

import numpy as np
import pytest
from support import awkward, cases
from support.reference import Plain

import solvers
from solvers import Blocks, Dataset, GroupLasso, Lasso, Problem, load_dataset, solve
from solvers.methods.options import variants
from solvers.running import advice
from solvers.running.optimum import adopt


@pytest.mark.parametrize(
    "seed",
    [*range(12), 55, 59, *range(awkward.KINKED, awkward.KINKED + 8), *range(awkward.QUADRATIC, awkward.QUADRATIC + 6)],
)
def test_an_awkward_problem(seed):
    assert awkward.faults(seed) == []


@pytest.mark.parametrize("name", ["adagrad", "rmsprop", "adam", "sgd"])
def test_a_rise_from_a_very_good_start_is_not_divergence(name):
    for seed in (33, 35):
        problem, x0 = awkward.case(awkward.QUADRATIC + seed)
        assert solve(problem, name, tol=0, max_passes=400, x0=x0).status == "budget"
        assert solve(problem, "gd", tol=0, max_passes=400, x0=x0, multiplier=2.5).status == "diverged"


def test_the_group_lasso_with_an_intercept_and_one_block():
    problem = Problem(load_dataset("sonar"), "logistic", GroupLasso(0.3), Blocks(count=1), intercept=True)
    best = solvers.optimum(problem)
    assert best.value == pytest.approx(0.690820, abs=5e-7)
    assert best.value == pytest.approx(Plain(problem).minimum(), abs=1e-8)
    assert best.kind == "certified" and best.gap < 1e-12
    assert solve(problem, "fista").trace["gap"].min() >= 0
    assert np.all(np.diff(solve(problem, "prox-newton", tol=0, max_iter=10).trace["objective"]) <= 1e-15)


@pytest.mark.parametrize("loss", cases.LOSSES)
@pytest.mark.parametrize("penalty", ["none", "lasso", "group-lasso", "non-negative"])
def test_prox_newton_descends_from_far_away(loss, penalty):
    for n, seed in [(3, 0), (3, 1), (60, 2)]:
        data = solvers.synthetic(n, 8, seed=seed)
        problem = Problem(data, loss, cases.PENALTIES[penalty], Blocks(size=3), intercept=True)
        F = solve(problem, "prox-newton", x0=100 * problem.random_start(seed), tol=0, max_iter=30).trace["objective"]
        assert np.diff(F).max() <= 1e-13 * F[0] and F.iloc[-1] < F[0] / 10


@pytest.mark.parametrize("seed", [84, 624, 673, 1134, 1560])
def test_prox_newton_descends_where_the_loss_is_flat_to_rounding(seed):
    """On these, one step once raised F by up to 186 orders of magnitude."""
    rng = np.random.default_rng(seed)
    n, d = rng.integers(2, 6), rng.integers(1, 6)
    X, y = rng.standard_normal((n, d)) * 10 ** rng.uniform(-1, 3), [1, -1, *np.sign(rng.standard_normal(n - 2))]
    penalty, blocks = [Lasso, GroupLasso][seed % 6](10 ** rng.uniform(-10, 3)), Blocks(count=[1, d][rng.integers(2)])
    problem = Problem(Dataset(X, y), "logistic", penalty, blocks, intercept=rng.random() < 0.6)
    F = solve(problem, "prox-newton", x0=100 * rng.standard_normal(problem.d), tol=0, max_iter=30).trace["objective"]
    assert np.diff(F).max() <= 1e-13 * F[0] and F.iloc[-1] < F[0] / 10


@pytest.mark.parametrize(("loss", "l1", "printed"), [("squared-hinge", 1e-6, 5e-6), ("logistic", 1e-5, 2e-6)])
def test_our_decay_beats_the_printed_search_and_keeps_its_bound(loss, l1, printed):
    problem = Problem(load_dataset("adult-small"), loss, Lasso(l1))
    ours, paper = (solve(problem, "ada-a-coder", tol=1e-12, max_passes=10_000, decay=decay) for decay in (0.9, 1))
    assert paper.gap == pytest.approx(printed, rel=0.1) and ours.gap < paper.gap
    assert np.all(ours.trace["gap"][1:] <= ours.trace["bound"][1:])
    assert ours.guarantee == "Theorem 1, guaranteed" and "not guaranteed" in paper.guarantee


@pytest.mark.parametrize("scale", [1e-12, 1e-6, 1, 1e6, 1e12])
def test_a_bcpg_at_any_scale_of_the_data(scale):
    result = solve(Problem(Dataset(scale * np.array([[1], [2], [3]]), [1, 2, 2]), "squared"), "a-bcpg", max_passes=200)
    assert result.status == "converged" and result.x[0] * scale == pytest.approx(11 / 14, rel=1e-3)
    assert scale < 1 or result.passes <= 25


def test_a_bcpg_comes_back_from_a_step_that_grew_on_a_flat_stretch():
    problem = Problem(load_dataset("mushrooms"), "squared-hinge", Lasso(1e-3))
    trace = solve(problem, "a-bcpg", x0=problem.random_start(0), max_passes=600, record_every=1).trace
    assert np.all(trace["objective"] <= 2 * trace["objective"].cummin()) and trace["gap"].iloc[-1] < 5e-3


@pytest.mark.parametrize("x0", [None, np.full(60, 1e-4)])
def test_sgp_spider_stays_below_its_start_under_a_heavy_penalty(x0):
    result = solve(Problem(load_dataset("sonar"), penalty=Lasso(1000)), "sgp-spider", x0=x0, max_passes=300)
    assert result.status != "diverged" and result.objective < 1.25 * result.trace["objective"][0]


@pytest.mark.parametrize(("n", "d"), [(6, 12), (84, 6), (166, 1), (20, 20)])
def test_aepg_on_small_phase_retrieval(n, d):
    for seed in range(15):
        problem = Problem(solvers.phase_retrieval(n, d, seed=seed), "phase-retrieval")
        assert solve(problem, "aepg", max_passes=150, seed=seed).status != "diverged"


def test_aepg_overshoots_from_far_away_as_its_card_says():
    problem = Problem(solvers.phase_retrieval(84, 6), "phase-retrieval")
    far = {"x0": 10 * problem.start(), "max_passes": 150}
    assert solve(problem, "aepg", **far).status == "diverged"
    assert solve(problem, "aepg", v0=100 * problem.smoothness, **far).status != "diverged"


def test_printed_davis_fails_with_no_randomness():
    trace = solve(
        Problem(Dataset(np.ones((10, 1)), np.ones(10)), "squared"), "davis", variant="printed", max_iter=3
    ).trace
    assert list(trace["gap"][1:]) == pytest.approx([154, 4.97e4, 1.63e7], rel=5e-3)
    assert list(trace["bound"][1:]) == pytest.approx([0.025, 0.011, 0.006], abs=3e-4)


def test_printed_davis_admm_crosses_theorem_4_3():
    problem = Problem(load_dataset("adult-small").normalize_rows(), penalty=solvers.GraphFusedLasso(1e-4, "chain"))
    results = [solve(problem, "davis-admm", variant="printed", max_iter=40, seed=seed) for seed in range(5)]
    mean = sum(result.trace[["gap", "bound"]] for result in results) / 5
    assert mean["gap"].iloc[-1] > 10 * mean["bound"].iloc[-1] and "not guaranteed" in results[0].guarantee
    assert mean["bound"][1] * 2 == pytest.approx(mean["bound"][40] * 41)
    assert solve(problem, "davis-admm", max_iter=2).guarantee is None


def test_strong_convexity_in_the_first_race():
    problem = Problem(load_dataset("sonar"), penalty=solvers.ElasticNet(1e-4, 1e-4))
    runs = [("a-coder", {}), ("a-coder", {"constant": "safe"}), ("fista", {}), ("fista", {"restart": True})]
    assert [solve(problem, name, tol=1e-8, **options).passes for name, options in runs] == [6672, 7808, 10270, 1432]
    P, best = Plain(problem), solvers.optimum(problem).value
    x, y, root, textbook = P.x0, P.x0, np.sqrt(P.gamma / (P.M + P.gamma)), 0
    while P.objective(x) - best > 1e-8:
        x_old, x, textbook = x, P.prox(y - P.grad(y) / P.M, 1 / P.M), textbook + 1
        y = x + (1 - root) / (1 + root) * (x - x_old)
    assert textbook == pytest.approx(1439, rel=0.01)
    assert solve(problem, "fista", tol=1e-8, strong=True).passes <= textbook


@pytest.mark.parametrize("name", ["fista", "abcgd", "varag"])
def test_a_strong_form_gains_with_a_ridge_and_is_the_plain_one_without(name):
    ridge = Problem(load_dataset("sonar"), penalty=solvers.ElasticNet(0 if name == "abcgd" else 1e-4, 1e-4))
    assert solve(ridge, name, tol=1e-10, strong=True).passes < 0.5 * solve(ridge, name, tol=1e-10).passes
    flat = cases.problem(penalty="none")
    assert np.array_equal(*(solve(flat, name, tol=0, max_iter=12, strong=strong).x for strong in (True, False)))


STEPLESS = ("prox-newton", "cg", "bfgs", "l-bfgs", "frank-wolfe", "sdca")
"""No option sets their step."""


@pytest.mark.parametrize("name", solvers.METHODS)
def test_a_hint_names_only_options_that_the_method_has(name):
    kind = solvers.METHODS[name]
    everyones = {option for each in solvers.METHODS.values() for option in each.options}
    for options in variants(kind.options):
        named = set(advice.on_divergence(kind, options).partition(":")[2].strip(".").split()) & everyones
        assert named <= set(kind.options) and bool(named) == (name not in STEPLESS)
    assert kind.checked(kind.printed).keys() == kind.printed.keys()


def test_a_loose_certificate_is_not_called_certified(monkeypatch):
    monkeypatch.setattr("solvers.running.optimum.MAX_NEWTON_STEPS", 1)
    best = solvers.optimum(Problem(solvers.synthetic(50, 8), penalty=Lasso(1e-3)))
    assert best.kind == "estimate" and best.gap > 1e-4 and "only known to within" in best.message


def test_a_clearly_negative_gap_is_owned_up_to_and_never_given():
    right, problem = (Problem(solvers.synthetic(50, 8), penalty=Lasso(1e-3)) for _ in range(2))
    best = solvers.optimum(right)
    adopt(problem, dataclasses.replace(best, value=best.value + 0.03, lowest=best.lowest + 0.03))
    result = solve(problem, "fista")
    assert result.status == "stopped" and "fault of Descent Explorer" in result.message
    assert np.isnan(result.gap) and not np.any(result.trace["gap"] < 0)
    with pytest.warns(UserWarning, match="fault of Descent Explorer"):
        assert np.isnan(solve(problem, "fista", tol=0, max_iter=100).gap)
