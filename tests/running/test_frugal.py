"""`solve` finds F* only as closely as its tolerance needs, and ends where it would with F* known in full."""

import itertools

import numpy as np
import pytest
from support import cases
from support.reference import Plain

import solvers
from solvers.methods.newton.prox_newton import ProxNewton
from solvers.running import frugal, optimum
from solvers.running.descent import Descent

PENALTIES = [
    solvers.Lasso(3e-3),
    solvers.Ridge(1e-3),
    solvers.ElasticNet(3e-3, 1e-3),
    solvers.GroupLasso(3e-3),
    solvers.Box(-0.2, 0.3),
    solvers.NonNegative(),
    None,
]
LOSSES = ["logistic", "squared", "huber", "squared-hinge"]
KINDS = list(itertools.product(LOSSES, PENALTIES, (False, True)))


def fresh(loss="logistic", penalty=PENALTIES[0], intercept=False, n=150, d=8, **more):
    blocks = solvers.Blocks(size=3, grouping="random")
    return solvers.Problem(solvers.synthetic(n, d, **more), loss, penalty, blocks, intercept=intercept)


@pytest.fixture
def newton_steps(monkeypatch):
    taken, iterate = [], ProxNewton.iterate
    monkeypatch.setattr(ProxNewton, "iterate", lambda self: taken.append(iterate(self)))
    return taken


@pytest.mark.parametrize(("loss", "penalty", "intercept"), KINDS, ids=str)
def test_a_run_ends_as_it_would_with_the_optimum_known(loss, penalty, intercept):
    known = fresh(loss, penalty, intercept)
    solvers.optimum(known)
    limits = [{"tol": 1e-3}, {"tol": 1e-8}, {"rtol": 1e-5}, {"max_iter": 2}, {"tol": 1e-20, "max_iter": 20}]
    for method, limit in itertools.product(("prox-newton", "fista"), limits):
        ours, theirs = (solvers.solve(each, method, **limit) for each in (fresh(loss, penalty, intercept), known))
        assert (ours.status, ours.iterations, ours.passes) == (theirs.status, theirs.iterations, theirs.passes)
        np.testing.assert_array_equal(ours.x, theirs.x)
        assert set(ours.trace) == set(theirs.trace) and ours.message[:22] == theirs.message[:22]
        for column in set(theirs.trace) - {"time"}:
            rtol = 1e-5 if column == "curvature" else 1e-12
            np.testing.assert_allclose(ours.trace[column], theirs.trace[column], rtol, 1e-14, err_msg=column)


@pytest.mark.parametrize("case", [("logistic", "lasso"), ("squared", "elastic-net"), ("huber", "ridge")])
def test_every_bracket_holds_an_independent_minimum(case):
    problem = cases.problem(*case)
    minimum, descent = Plain(problem).minimum(), Descent(problem)
    for width in (1e-1, 1e-3, 1e-5, 1e-7):
        found = descent.bracket(lambda _, width=width: width)
        assert found.value - found.gap - 1e-9 <= minimum <= found.value + 1e-9 and found.gap <= width


def test_proximal_newton_solves_once_even_if_the_gap_is_asked_for(newton_steps):
    solvers.optimum(fresh())
    for_the_optimum = len(newton_steps)
    newton_steps.clear()
    seen = []
    result = solvers.solve(problem := fresh(), "prox-newton", tol=1e-3, callback=lambda x, _: seen.append(x))
    assert result.iterations <= len(newton_steps) < for_the_optimum and not optimum.known_optimum(problem)
    assert len(seen) == result.iterations + 1 and np.array_equal(seen[-1], result.x)
    assert 0 <= result.gap <= 1e-3 and len(newton_steps) == for_the_optimum
    assert np.all(np.diff(result.trace["time"]) > 0)


def test_a_warm_start_is_certified_from_where_it_stands(newton_steps):
    near = solvers.optimum(fresh()).x
    newton_steps.clear()
    result = solvers.solve(fresh(), "prox-newton", x0=near)
    assert (result.status, result.iterations) == ("converged", 0) and len(newton_steps) <= 1
    assert abs(result.gap) < 1e-13


def test_a_second_method_uses_what_the_first_found_out(newton_steps):
    solvers.solve(problem := fresh(), "fista", tol=1e-5)
    newton_steps.clear()
    assert solvers.solve(problem, "ista", tol=1e-2).status == "converged" and not newton_steps


def test_every_distance_is_given_when_the_points_outgrow_their_room(monkeypatch):
    monkeypatch.setattr(frugal, "ROOM", 80)
    seen, problem = [], fresh()
    trace = solvers.solve(problem, "ista", callback=lambda x, _: seen.append(x)).trace
    assert len(seen) > 20
    np.testing.assert_allclose(trace["distance"], np.linalg.norm(seen - solvers.optimum(problem).x, axis=1))


def test_an_interrupted_search_does_not_spoil_the_optimum(monkeypatch):
    result = solvers.solve(problem := fresh(), "fista", tol=1e-2)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(ProxNewton, "_search", lambda *_: (_ for _ in ()).throw(KeyboardInterrupt))
        result.gap  # noqa: B018
    assert result.gap == result.objective - solvers.optimum(fresh()).value
    assert solvers.optimum(problem).kind == "certified"


def test_a_kept_hessian_still_leads_to_the_optimum(monkeypatch):
    kept, corrected = [], ProxNewton._corrected
    monkeypatch.setattr(ProxNewton, "_corrected", lambda *given: kept.append(corrected(*given)) or kept[-1])
    data = solvers.load_dataset("a9a")
    problem = solvers.Problem(solvers.Dataset(data.X, data.y), penalty=solvers.Ridge(1e-4))
    x = solvers.solve(problem, "prox-newton", tol=1e-13).x
    gradient = data.X.T @ (-data.y / (1 + np.exp(data.y * (data.X @ x)))) / len(data.y) + 1e-4 * x
    assert any(H is not None for H in kept) and gradient @ gradient / 2e-4 < 1e-9
